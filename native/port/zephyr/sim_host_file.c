/* Part of native_sim's runner. Each call opens the file anew, and so sees that it has gone. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L

#include "sim_host_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

int64_t cistern_sim_host_size(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 ? status.st_size : -1;
}

bool cistern_sim_host_read(const char *path, int64_t offset, void *data, size_t size)
{
	int file = open(path, O_RDONLY);

	if (file < 0) {
		return false;
	}

	ssize_t done = pread(file, data, size, offset);

	return close(file) == 0 && done == (ssize_t)size;
}

bool cistern_sim_host_write(const char *path, int64_t offset, const void *data, size_t size)
{
	int file = open(path, O_WRONLY);

	if (file < 0) {
		return false;
	}

	ssize_t done = pwrite(file, data, size, offset);

	return close(file) == 0 && done == (ssize_t)size;
}
