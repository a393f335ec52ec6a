/*
 * The primitives that Cistern needs. crypto_psa.c takes them from PSA Crypto. In a build without
 * CONFIG_CISTERN_SECURITY each one fails, so a probe can be given no key, and one that has a key
 * from earlier firmware stays shut. Script thread only.
 *
 * Each returns 0; -EBADMSG if a tag or a signature is wrong; -ENOTSUP; or -EIO.
 */
#ifndef CISTERN_SECURITY_CRYPTO_H_
#define CISTERN_SECURITY_CRYPTO_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* AES-CCM-16-64-128. */
#define AEAD_KEY_SIZE   16
#define AEAD_NONCE_SIZE 13
#define AEAD_TAG_SIZE   8

/* SHA-256, and ECDSA on P-256: an uncompressed point, and r and s. */
#define DIGEST_SIZE    32
#define POINT_SIZE     65
#define SIGNATURE_SIZE 64

struct slice {
	const uint8_t *data;
	size_t size;
};

struct aead {
	const uint8_t *key;
	uint8_t nonce[AEAD_NONCE_SIZE];
	struct slice additional;
};

/** HKDF with SHA-256. */
int cistern_crypto_derive(struct slice salt, struct slice secret, struct slice info, uint8_t *out,
			  size_t size);

/** Encrypts @p size bytes in place, and appends the tag. */
int cistern_crypto_seal(const struct aead *aead, uint8_t *text, size_t size);

/** Decrypts in place. @p size counts the tag. After a failure the text is spoiled. */
int cistern_crypto_open(const struct aead *aead, uint8_t *text, size_t size);

/** One SHA-256 at a time. A failure of any step is reported by the last. */
void cistern_crypto_digest_begin(void);
void cistern_crypto_digest_add(const void *data, size_t size);
int cistern_crypto_digest_end(uint8_t digest[DIGEST_SIZE]);

int cistern_crypto_verify(const uint8_t point[POINT_SIZE], const uint8_t digest[DIGEST_SIZE],
			  const uint8_t signature[SIGNATURE_SIZE]);

/** Bytes that nobody can predict, which cistern_port_random() does not promise. */
int cistern_crypto_random(uint8_t *out, size_t size);

/** What to tell the user of an -ENOTSUP. */
#define NO_CRYPTO "this firmware is built without CONFIG_CISTERN_SECURITY"

static inline int cistern_crypto_digest(const void *data, size_t size, uint8_t digest[DIGEST_SIZE])
{
	cistern_crypto_digest_begin();
	cistern_crypto_digest_add(data, size);
	return cistern_crypto_digest_end(digest);
}

#endif
