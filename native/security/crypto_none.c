/* For a build with no cryptographic library. */
#include "security/crypto.h"

#ifndef CONFIG_CISTERN_SECURITY

#include <errno.h>

int cistern_crypto_derive(struct slice salt, struct slice secret, struct slice info, uint8_t *out,
			  size_t size)
{
	(void)salt, (void)secret, (void)info, (void)out, (void)size;
	return -ENOTSUP;
}

int cistern_crypto_seal(const struct aead *aead, uint8_t *text, size_t size)
{
	(void)aead, (void)text, (void)size;
	return -ENOTSUP;
}

int cistern_crypto_open(const struct aead *aead, uint8_t *text, size_t size)
{
	(void)aead, (void)text, (void)size;
	return -ENOTSUP;
}

void cistern_crypto_digest_begin(void)
{
}

void cistern_crypto_digest_add(const void *data, size_t size)
{
	(void)data, (void)size;
}

int cistern_crypto_digest_end(uint8_t digest[DIGEST_SIZE])
{
	(void)digest;
	return -ENOTSUP;
}

int cistern_crypto_verify(const uint8_t point[POINT_SIZE], const uint8_t digest[DIGEST_SIZE],
			  const uint8_t signature[SIGNATURE_SIZE])
{
	(void)point, (void)digest, (void)signature;
	return -ENOTSUP;
}

int cistern_crypto_random(uint8_t *out, size_t size)
{
	(void)out, (void)size;
	return -ENOTSUP;
}

#endif
