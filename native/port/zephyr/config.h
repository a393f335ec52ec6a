/* The settings that a user changes without a rebuild. Any thread may call, but no interrupt. */
#ifndef CISTERN_ZEPHYR_CONFIG_H_
#define CISTERN_ZEPHYR_CONFIG_H_

#include <stddef.h>
#include <stdint.h>

#include <zephyr/net/net_ip.h>

#include <cistern/port_console.h>

/**
 * Loads the settings. Call once, when storage is ready and before anything below. A saved value
 * that is not valid is logged, and the default stays.
 *
 * @return 0, or -EINVAL after logging which Kconfig default is not valid.
 */
int cistern_config_start(void);

/** The name for this boot. The pointer stays valid. */
const char *cistern_config_device(void);

uint32_t cistern_config_interval_ms(void);

/** Copies out the server's address. @p len is only written. @return 0, or -ENOENT if unset. */
int cistern_config_server(struct sockaddr *addr, socklen_t *len);

/** The path on the server, of at most 64 bytes. The pointer stays valid; the text may change. */
const char *cistern_config_path(void);

/**
 * As cistern_port_config_set(), but for this boot only, and notifies nobody: call it between
 * cistern_config_start() and cistern_init(). The dataset cannot be overridden.
 */
int cistern_config_override(const char *key, const char *value, const char **why);

#endif
