/* RFC 8613, appendix C. The probe is a client, so it verifies the responses of C.7 and C.8. */
#include <stdlib.h>

#include "../support/harness.h"
#include "security/oscore.h"

#define SALT       "9e7ca92223786340"
#define ID_CONTEXT "37cbf3210017a2d3"
#define SEQUENCE   20

#define RESPONSE    "64455d1f00003974ff48656c6c6f20576f726c6421"
#define RESPONSE_C7 "64445d1f0000397490ffdbaad1e9a7e7b2a813d3c31524378303cdafae119106"
#define RESPONSE_C8 "64445d1f00003974920100ff4d4c13669384b67354b2b6175ff4b8658c666a6cf88e"

/* The bytes last until the test ends. */
static struct slice hex(const char *text)
{
	static uint8_t pool[4096];
	static size_t used;
	struct slice bytes = {&pool[used], strlen(text) / 2};

	CHECK(used + bytes.size <= sizeof(pool));
	for (; *text != '\0'; text += 2) {
		pool[used++] = (uint8_t)strtoul((const char[]){text[0], text[1], '\0'}, NULL, 16);
	}
	return bytes;
}

#define CHECK_BYTES(bytes, count, text)                                                            \
	CHECK((size_t)(count) == strlen(text) / 2 && memcmp(bytes, hex(text).data, count) == 0)

static struct oscore_context derive(const char *salt, const char *id_context, const char *sender,
				    const char *recipient)
{
	struct oscore_context context;
	const struct oscore_inputs inputs = {
		.secret = hex("0102030405060708090a0b0c0d0e0f10"),
		.salt = hex(salt),
		.sender_id = hex(sender),
		.recipient_id = hex(recipient),
		.id_context = id_context != NULL ? hex(id_context) : (struct slice){0},
	};

	CHECK_EQ(cistern_oscore_derive(&context, &inputs), 0);
	return context;
}

struct endpoint {
	const char *id;
	const char *key;
	const char *first_nonce;
};

static void check_side(const char *salt, const char *id_context, const char *iv,
		       struct endpoint sender, struct endpoint recipient)
{
	struct oscore_context context = derive(salt, id_context, sender.id, recipient.id);
	uint8_t nonce[AEAD_NONCE_SIZE];

	CHECK_BYTES(context.sender_key, AEAD_KEY_SIZE, sender.key);
	CHECK_BYTES(context.recipient_key, AEAD_KEY_SIZE, recipient.key);
	CHECK_BYTES(context.common_iv, AEAD_NONCE_SIZE, iv);
	cistern_oscore_nonce(&context, context.sender_id, 0, nonce);
	CHECK_BYTES(nonce, sizeof(nonce), sender.first_nonce);
	cistern_oscore_nonce(&context, context.recipient_id, 0, nonce);
	CHECK_BYTES(nonce, sizeof(nonce), recipient.first_nonce);
}

static void check_both(const char *salt, const char *id_context, const char *iv,
		       struct endpoint client, struct endpoint server)
{
	check_side(salt, id_context, iv, client, server);
	check_side(salt, id_context, iv, server, client);
}

TEST("derives C.1's client and server, with a master salt")
{
	check_both(SALT, NULL, "4622d4dd6d944168eefb54987c",
		   (struct endpoint){"", "f0910ed7295e6ad4b54fc793154302ff",
				     "4622d4dd6d944168eefb54987c"},
		   (struct endpoint){"01", "ffb14e093c94c9cac9471648b4f98710",
				     "4722d4dd6d944169eefb54987c"});
}

TEST("derives C.2's client and server, with no master salt")
{
	check_both("", NULL, "be35ae297d2dace910c52e99f9",
		   (struct endpoint){"00", "321b26943253c7ffb6003b0b64d74041",
				     "bf35ae297d2dace910c52e99f9"},
		   (struct endpoint){"01", "e57b5635815177cd679ab4bcec9d7dda",
				     "bf35ae297d2dace810c52e99f9"});
}

TEST("derives C.3's client and server, with an ID context")
{
	check_both(SALT, ID_CONTEXT, "2ca58fb85ff1b81c0b7181b85e",
		   (struct endpoint){"", "af2a1300a5e95788b356336eeecd2b92",
				     "2ca58fb85ff1b81c0b7181b85e"},
		   (struct endpoint){"01", "e39a0c7c77b43f03b4b39ab9a268699f",
				     "2da58fb85ff1b81d0b7181b85e"});
}

static void check_request(struct oscore_context context, const char *plain, const char *expected)
{
	uint8_t bytes[64] = {0};
	struct writer out = {.data = bytes, .size = strlen(expected) / 2};
	struct coap_message request;

	CHECK_EQ(cistern_coap_parse(hex(plain).data, strlen(plain) / 2, &request), 0);
	CHECK_EQ(cistern_oscore_protect(&context, SEQUENCE, &request, hex(""), &out), 0);
	CHECK_BYTES(bytes, out.length, expected);

	out = (struct writer){.data = bytes, .size = out.size - 1};
	CHECK_EQ(cistern_oscore_protect(&context, SEQUENCE, &request, hex(""), &out), -EMSGSIZE);
}

TEST("protects C.4's request")
{
	check_request(derive(SALT, NULL, "", "01"), "44015d1f00003974396c6f63616c686f737483747631",
		      "44025d1f00003974396c6f63616c686f7374620914ff612f1092f1776f1c1668b3825e");
}

TEST("protects C.5's request, with a sender ID")
{
	check_request(derive("", NULL, "00", "01"), "440171c30000b932396c6f63616c686f737483747631",
		      "440271c30000b932396c6f63616c686f737463091400ff4ed339a5a379b0b8bc731fffb0");
}

TEST("protects C.6's request, with an ID context")
{
	check_request(derive(SALT, ID_CONTEXT, "", "01"),
		      "44012f8eef9bbf7a396c6f63616c686f737483747631",
		      "44022f8eef9bbf7a396c6f63616c686f73746b19140837cbf3210017a2d3ff"
		      "72cd7273fd331ac45cffbe55c3");
}

static uint8_t opened[64];

static int unprotect(const char *response, uint64_t sequence)
{
	struct oscore_context context = derive(SALT, NULL, "", "01");

	memcpy(opened, hex(response).data, strlen(response) / 2);
	return cistern_oscore_unprotect(&context, sequence, opened, strlen(response) / 2);
}

TEST("verifies C.7's response, which has its request's nonce")
{
	int length = unprotect(RESPONSE_C7, SEQUENCE);

	CHECK_BYTES(opened, length, RESPONSE);
}

TEST("verifies C.8's response, which has a Partial IV")
{
	int length = unprotect(RESPONSE_C8, SEQUENCE);

	CHECK_BYTES(opened, length, RESPONSE);
}

TEST("refuses those responses as answers to another request")
{
	CHECK_EQ(unprotect(RESPONSE_C7, SEQUENCE + 1), -EBADMSG);
	CHECK_EQ(unprotect(RESPONSE_C8, SEQUENCE + 1), -EBADMSG);
}

TEST("tells an unprotected response from a malformed one")
{
#define WITH_OPTIONS(options)                                                                      \
	"64445d1f00003974" options "ff4d4c13669384b67354b2b6175ff4b8658c666a6cf88e"
	CHECK_EQ(unprotect(RESPONSE, SEQUENCE), -ENOMSG);
	/* With a kid, and with a kid context too: both are allowed. */
	CHECK(unprotect(WITH_OPTIONS("93090001"), SEQUENCE) > 0);
	CHECK(unprotect(WITH_OPTIONS("95190001aa01"), SEQUENCE) > 0);
	/* Twice; a reserved flag; a reserved length; cut short; left over; a context cut short. */
	CHECK_EQ(unprotect(WITH_OPTIONS("920100020100"), SEQUENCE), -EBADMSG);
	CHECK_EQ(unprotect(WITH_OPTIONS("922100"), SEQUENCE), -EBADMSG);
	CHECK_EQ(unprotect(WITH_OPTIONS("9706000000000000"), SEQUENCE), -EBADMSG);
	CHECK_EQ(unprotect(WITH_OPTIONS("920200"), SEQUENCE), -EBADMSG);
	CHECK_EQ(unprotect(WITH_OPTIONS("93010000"), SEQUENCE), -EBADMSG);
	CHECK_EQ(unprotect(WITH_OPTIONS("93110002"), SEQUENCE), -EBADMSG);
}
