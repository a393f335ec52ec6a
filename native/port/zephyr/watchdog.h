/* The task watchdog over Cistern's threads. */
#ifndef CISTERN_PORT_ZEPHYR_WATCHDOG_H_
#define CISTERN_PORT_ZEPHYR_WATCHDOG_H_

#include <stdint.h>

#ifdef CONFIG_CISTERN_WATCHDOG

/** The longest that a watched thread may sleep after a feed. */
#define WATCHDOG_SLEEP_MAX_MS (CONFIG_CISTERN_WATCHDOG_TIMEOUT_S * 500)

/** A failure is logged, and leaves the probe running with less protection. */
void cistern_watchdog_start(void);

/** @return A channel to feed, for the thread that the log will call @p name. */
int cistern_watchdog_add(const char *name);

void cistern_watchdog_feed(int channel);

#else

#define WATCHDOG_SLEEP_MAX_MS INT32_MAX

static inline void cistern_watchdog_start(void)
{
}

static inline int cistern_watchdog_add(const char *name)
{
	(void)name;
	return -1;
}

static inline void cistern_watchdog_feed(int channel)
{
	(void)channel;
}

#endif

#endif
