/* A build whose application submits its own readings. */
#include <errno.h>

#include <cistern/port_console.h>

int cistern_port_sample_now(void)
{
	return -ENOTSUP;
}
