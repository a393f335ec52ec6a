/*
 * OSCORE under the uplink. With a key, every request leaves protected, and a reply that does not
 * verify is as if it had been lost: neither the core nor a policy ever sees it.
 */
#ifndef CISTERN_SECURITY_SECURE_LINK_H_
#define CISTERN_SECURITY_SECURE_LINK_H_

#include "security/device_key.h"

/** Loads the key. While the settings cannot tell whether there is one, nothing is sent. */
void cistern_secure_link_start(void);

/** Saves a key, or that there is none, and uses it at once. @return NULL, or why not. */
const char *cistern_secure_link_set_key(const struct device_key *key);

/** What the user should know of the last request's fate, or NULL. */
const char *cistern_secure_link_problem(void);

#endif
