/* The wall clock, which a probe may not have. cistern_set_time() sets it. Any thread. */
#ifndef CISTERN_CORE_CLOCK_H_
#define CISTERN_CORE_CLOCK_H_

#include <cistern/probe.h>

void clock_init(void);

/** Turns a time since boot into wall time, if that is known by now. */
void clock_resolve(struct cistern_reading *reading);

#endif
