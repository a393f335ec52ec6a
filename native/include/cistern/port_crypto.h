/* What a port may provide when it is built with CONFIG_CISTERN_SECURITY. */
#ifndef CISTERN_PORT_CRYPTO_H_
#define CISTERN_PORT_CRYPTO_H_

#include <stdbool.h>

/**
 * Brackets each use of PSA Crypto, on the script thread. Mbed TLS has no lock of its own under
 * Zephyr, and one heap for all callers, so a port whose other threads use it keeps them out here.
 * The default does nothing.
 */
void cistern_port_crypto_lock(bool locked);

#endif
