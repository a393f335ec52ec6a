#ifndef CISTERN_PORT_ZEPHYR_SIM_HOST_CLOCK_H_
#define CISTERN_PORT_ZEPHYR_SIM_HOST_CLOCK_H_

#include <stdint.h>

/** Milliseconds of the host's CPU that this thread has used. Simulated time counts none of it. */
uint32_t cistern_sim_host_clock(void);

#endif
