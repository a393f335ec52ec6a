/* Part of native_sim's runner, where each Zephyr thread is a thread of the host. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L

#include "sim_host_clock.h"

#include <time.h>

uint32_t cistern_sim_host_clock(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return (uint32_t)time.tv_sec * 1000U + (uint32_t)(time.tv_nsec / 1000000);
}
