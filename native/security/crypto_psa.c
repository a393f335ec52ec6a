/* A key is imported for one call, so that no slot or memory of the library's is held between. */
#include "security/crypto.h"

#ifdef CONFIG_CISTERN_SECURITY

#include <errno.h>

#include <psa/crypto.h>

#include <cistern/port_crypto.h>

/* A call here takes up to 384 bytes of it. OpenThread and any random generator share it. */
#if defined(CONFIG_MBEDTLS_HEAP_SIZE) && CONFIG_MBEDTLS_HEAP_SIZE < 1024
#error "CONFIG_MBEDTLS_HEAP_SIZE must be 1024 or more: see native/app/prj.conf"
#endif

#define CCM   PSA_ALG_AEAD_WITH_SHORTENED_TAG(PSA_ALG_CCM, AEAD_TAG_SIZE)
#define ECDSA PSA_ALG_ECDSA(PSA_ALG_SHA_256)

static psa_hash_operation_t hash;
static psa_status_t hash_status;

__attribute__((weak)) void cistern_port_crypto_lock(bool locked)
{
	(void)locked;
}

static psa_status_t enter(void)
{
	cistern_port_crypto_lock(true);
	return psa_crypto_init();
}

static int leave(psa_status_t status)
{
	cistern_port_crypto_lock(false);
	return status == PSA_SUCCESS ? 0 : status == PSA_ERROR_INVALID_SIGNATURE ? -EBADMSG : -EIO;
}

static psa_status_t enter_with_key(psa_key_type_t type, psa_key_usage_t usage,
				   psa_algorithm_t algorithm, struct slice bytes, psa_key_id_t *key)
{
	psa_key_attributes_t attributes = psa_key_attributes_init();
	psa_status_t status = enter();

	psa_set_key_type(&attributes, type);
	psa_set_key_usage_flags(&attributes, usage);
	psa_set_key_algorithm(&attributes, algorithm);
	*key = 0;
	return status != PSA_SUCCESS ? status
				     : psa_import_key(&attributes, bytes.data, bytes.size, key);
}

static int leave_with_key(psa_status_t status, psa_key_id_t key)
{
	/* This does nothing for the null key of a failed import. */
	(void)psa_destroy_key(key);
	return leave(status);
}

int cistern_crypto_derive(struct slice salt, struct slice secret, struct slice info, uint8_t *out,
			  size_t size)
{
	static const psa_key_derivation_step_t steps[] = {PSA_KEY_DERIVATION_INPUT_SALT,
							  PSA_KEY_DERIVATION_INPUT_SECRET,
							  PSA_KEY_DERIVATION_INPUT_INFO};
	const struct slice inputs[] = {salt, secret, info};
	psa_key_derivation_operation_t operation = psa_key_derivation_operation_init();
	psa_status_t status = enter();

	if (status == PSA_SUCCESS) {
		status = psa_key_derivation_setup(&operation, PSA_ALG_HKDF(PSA_ALG_SHA_256));
	}
	/* The salt is optional, and left out it counts as empty. */
	for (size_t i = salt.size == 0; i < 3 && status == PSA_SUCCESS; i++) {
		status = psa_key_derivation_input_bytes(&operation, steps[i], inputs[i].data,
							inputs[i].size);
	}
	if (status == PSA_SUCCESS) {
		status = psa_key_derivation_output_bytes(&operation, out, size);
	}
	(void)psa_key_derivation_abort(&operation);
	return leave(status);
}

static int run_aead(const struct aead *aead, bool seals, uint8_t *text, size_t size)
{
	psa_key_id_t key;
	size_t length;
	psa_status_t status = enter_with_key(PSA_KEY_TYPE_AES,
					     seals ? PSA_KEY_USAGE_ENCRYPT : PSA_KEY_USAGE_DECRYPT,
					     CCM, (struct slice){aead->key, AEAD_KEY_SIZE}, &key);

	if (status == PSA_SUCCESS) {
		status = (seals ? psa_aead_encrypt : psa_aead_decrypt)(
			key, CCM, aead->nonce, AEAD_NONCE_SIZE, aead->additional.data,
			aead->additional.size, text, size, text,
			seals ? size + AEAD_TAG_SIZE : size, &length);
	}
	return leave_with_key(status, key);
}

int cistern_crypto_seal(const struct aead *aead, uint8_t *text, size_t size)
{
	return run_aead(aead, true, text, size);
}

int cistern_crypto_open(const struct aead *aead, uint8_t *text, size_t size)
{
	return run_aead(aead, false, text, size);
}

void cistern_crypto_digest_begin(void)
{
	hash_status = enter();
	(void)psa_hash_abort(&hash);
	if (hash_status == PSA_SUCCESS) {
		hash_status = psa_hash_setup(&hash, PSA_ALG_SHA_256);
	}
	(void)leave(hash_status);
}

void cistern_crypto_digest_add(const void *data, size_t size)
{
	if (hash_status == PSA_SUCCESS) {
		cistern_port_crypto_lock(true);
		hash_status = psa_hash_update(&hash, data, size);
		(void)leave(hash_status);
	}
}

int cistern_crypto_digest_end(uint8_t digest[DIGEST_SIZE])
{
	size_t length;

	cistern_port_crypto_lock(true);
	return leave(hash_status != PSA_SUCCESS
			     ? hash_status
			     : psa_hash_finish(&hash, digest, DIGEST_SIZE, &length));
}

int cistern_crypto_verify(const uint8_t point[POINT_SIZE], const uint8_t digest[DIGEST_SIZE],
			  const uint8_t signature[SIGNATURE_SIZE])
{
	psa_key_id_t key;
	psa_status_t status = enter_with_key(PSA_KEY_TYPE_ECC_PUBLIC_KEY(PSA_ECC_FAMILY_SECP_R1),
					     PSA_KEY_USAGE_VERIFY_HASH, ECDSA,
					     (struct slice){point, POINT_SIZE}, &key);

	if (status == PSA_SUCCESS) {
		status =
			psa_verify_hash(key, ECDSA, digest, DIGEST_SIZE, signature, SIGNATURE_SIZE);
	}
	return leave_with_key(status, key);
}

int cistern_crypto_random(uint8_t *out, size_t size)
{
	psa_status_t status = enter();

	return leave(status != PSA_SUCCESS ? status : psa_generate_random(out, size));
}

#endif
