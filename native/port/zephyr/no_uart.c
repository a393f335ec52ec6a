/* The console of a build with no UART: nothing comes in, and output goes nowhere. */
#include <errno.h>

#include <cistern/port_console.h>

int cistern_port_serial_read(void)
{
	return -EAGAIN;
}

bool cistern_port_serial_has_break(void)
{
	return false;
}

void cistern_port_serial_write(const void *data, size_t size)
{
	(void)data;
	(void)size;
}
