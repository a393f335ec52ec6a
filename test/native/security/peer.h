/* The server's end of OSCORE for the tests' key, built by hand from the RFC's tables. */
#ifndef CISTERN_TEST_PEER_H_
#define CISTERN_TEST_PEER_H_

#include "../support/fake_port.h"
#include "security/device_key.h"

#define SLICE(literal) ((struct slice){(const uint8_t *)literal, sizeof(literal) - 1})

/** Every sequence number is its own. */
extern const struct device_key peer_key;

/** The Partial IV of a protected request. */
uint64_t peer_sequence(const struct fake_datagram *request);

/** A piggybacked response to @p request, whose @p plaintext is a code, options and a payload. */
struct fake_datagram peer_reply(const struct fake_datagram *request, struct slice plaintext);

#endif
