/* Keeps a policy running: loads bundles, and falls back when one fails. */
#ifndef CISTERN_SCRIPT_SUPERVISOR_H_
#define CISTERN_SCRIPT_SUPERVISOR_H_

#include <cistern/script.h>

#include "script/events.h"

/** The running bundle, or NULL. */
const struct cistern_bundle *supervisor_bundle(void);

/** Gives the running bundle an event, and falls back if it fails on it. */
void supervisor_deliver(struct event *event);

/** Stops the running bundle, logs why, and starts the next one. */
void supervisor_fail(const char *reason);

/** Tries the last bundle again if none runs. It leaves the pace to the caller. */
void supervisor_revive(void);

#endif
