/* Built without CONFIG_CISTERN_SECURITY. */
#include "../support/bench.h"
#include "peer.h"
#include "security/owner.h"
#include "security/secure_link.h"
#include "security/setting.h"

TEST("refuses a key and an owner, and goes on sending")
{
	const uint8_t bytes[POINT_SIZE] = {4};

	bench_boot(NULL);
	cistern_owner_load();
	cistern_secure_link_start();
	CHECK(strcmp(cistern_secure_link_set_key(&peer_key), NO_CRYPTO) == 0);
	CHECK(strcmp(cistern_owner_set(bytes, bytes), NO_CRYPTO) == 0);
	CHECK(!cistern_owner_is_set());
	bench_sample(CISTERN_NORMAL, 1);
	CHECK_EQ(bench_send(OUTBOX_OLDEST, 1), 1);
	CHECK_EQ(bench_answer(CHANGED, WALL).code, CHANGED);
}

TEST("stays shut if earlier firmware had a key and an owner")
{
	const uint8_t owner[1 + POINT_SIZE] = {1, 4};
	const struct slice key = SLICE("\1\2idsixteen byte key\5\6");

	CHECK_EQ(cistern_checked_save("owner", owner, sizeof(owner)), 0);
	CHECK_EQ(cistern_checked_save("oscore", key.data, key.size), 0);
	bench_boot(NULL);
	cistern_owner_load();
	cistern_secure_link_start();
	bench_sample(CISTERN_NORMAL, 1);
	CHECK_EQ(bench_send(OUTBOX_OLDEST, 1), 1);
	CHECK_EQ(fake.sent, 0);
	CHECK(cistern_owner_is_set());
	CHECK_EQ(fake_logged(NO_CRYPTO), 2);
}
