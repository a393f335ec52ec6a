/* The host's files, for code that is built against Zephyr's C library. */
#ifndef CISTERN_PORT_ZEPHYR_SIM_HOST_FILE_H_
#define CISTERN_PORT_ZEPHYR_SIM_HOST_FILE_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** @return The size in bytes, or -1 if there is no such file. */
int64_t cistern_sim_host_size(const char *path);

/** @return Whether every byte was read. */
bool cistern_sim_host_read(const char *path, int64_t offset, void *data, size_t size);

/** Never creates the file. @return Whether every byte was written. */
bool cistern_sim_host_write(const char *path, int64_t offset, const void *data, size_t size);

#endif
