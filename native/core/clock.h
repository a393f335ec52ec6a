/* The wall clock, which a probe does not have at boot. Any thread. */
#ifndef CISTERN_CORE_CLOCK_H_
#define CISTERN_CORE_CLOCK_H_

#include <cistern/probe.h>

/** Gives the wall time at uptime 0. @return false if the time is not known. */
bool cistern_clock_epoch(int64_t *epoch);

/**
 * Takes the collector's word for the time, unless the application has set it.
 *
 * @param certain Whether it is known which transmission was answered. If not, the time may be
 *        seconds off: good enough to set the clock, but not to correct it.
 */
void cistern_clock_learn(int64_t wall, bool certain);

/** Turns a time since boot into wall time, if that is known by now. */
void cistern_clock_resolve(struct cistern_reading *reading);

#endif
