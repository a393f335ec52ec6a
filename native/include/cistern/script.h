/* The script thread's work. One thread makes all of these calls, after cistern_init(). */
#ifndef CISTERN_SCRIPT_H_
#define CISTERN_SCRIPT_H_

#include <stddef.h>
#include <stdint.h>

/** A policy as `cistern build` makes it: ES5 source. */
struct cistern_bundle {
	const char *name;
	const char *source;
	size_t size;
};

/**
 * Runs the newest pushed bundle, or with none the first of @p bundles. When one fails the next
 * takes over, and when the last fails it is tried again each minute. The array must stay valid.
 */
void cistern_start(const struct cistern_bundle *bundles, size_t count);

/**
 * Does all the work that is due.
 *
 * @return The uptime at which to call again, unless a wake or a datagram comes first.
 */
int64_t cistern_step(void);

#endif
