#include "rig.h"

#define EPOCH INT64_C(1800000000000)
#define DAY   INT64_C(86400000)

static void start(void)
{
	rig_start("flash:4:255:16x512", 0);
	rig_boot();
}

static void learn(int64_t epoch)
{
	CHECK_EQ(journal_begin(rig.boot, &epoch), 0);
}

/* The readings of one boot, from its first. */
static void check_exact(uint32_t from, uint32_t count, int64_t epoch)
{
	for (uint32_t i = 0; i < count; i++) {
		CHECK_EQ(rig_seen[from + i].time_base, CISTERN_TIME_WALL);
		CHECK_EQ(rig_seen[from + i].time, epoch + (i + 1) * RIG_INTERVAL);
	}
}

static void check_rising(uint32_t from, uint32_t to, enum cistern_time_base base)
{
	for (uint32_t seq = from; seq < to; seq++) {
		CHECK_EQ(rig_seen[seq].time_base, base);
		CHECK(seq == 0 || rig_seen[seq].time > rig_seen[seq - 1].time);
	}
}

TEST("gives earlier readings their true time once the boot learns it")
{
	start();
	rig_append(CISTERN_NORMAL, 300);
	learn(EPOCH);
	rig_append(CISTERN_NORMAL, 10);
	CHECK_EQ(rig_drain(), 310);
	check_exact(0, 310, EPOCH);
}

TEST("still does after a reboot, in both streams and wherever in a page it was learned")
{
	for (uint32_t before = 1; before < 250; before++) {
		start();
		rig_append(CISTERN_HIGH, 3);
		rig_append(CISTERN_NORMAL, before);
		learn(EPOCH);
		rig_append(CISTERN_NORMAL, before % 3 * 60);

		uint32_t count = rig.seq;

		rig_boot();
		rig_append(CISTERN_NORMAL, 100);
		learn(EPOCH + DAY);
		rig_boot();
		CHECK_EQ(rig_drain(), count + 100);
		check_exact(0, count, EPOCH);
		check_exact(count, 100, EPOCH + DAY);
	}
}

TEST("puts boots that never learned the time between their neighbours, and marks them")
{
	start();
	learn(EPOCH);
	rig_append(CISTERN_NORMAL, 100);
	for (int boot = 0; boot < 2; boot++) {
		rig_boot();
		rig_append(boot, 100);
	}
	rig_boot();
	rig_append(CISTERN_NORMAL, 10);
	learn(EPOCH + DAY);
	CHECK_EQ(rig_drain(), 310);
	check_exact(0, 100, EPOCH);
	check_rising(100, 300, CISTERN_TIME_WALL_ESTIMATE);
	CHECK(rig_seen[299].time < EPOCH + DAY);
	check_exact(300, 10, EPOCH + DAY);
}

TEST("puts first boots with no clock just before the one that had it, not in 1970")
{
	start();
	for (int boot = 0; boot < 2; boot++) {
		rig_append(CISTERN_NORMAL, 100);
		rig_boot();
	}
	learn(EPOCH);
	rig_boot();
	CHECK_EQ(rig_drain(), 200);
	check_rising(0, 200, CISTERN_TIME_WALL_ESTIMATE);
	CHECK(rig_seen[0].time > EPOCH - 201 * RIG_INTERVAL && rig_seen[199].time < EPOCH);
}

TEST("counts back from this boot while no clock has ever been seen")
{
	start();
	rig_append(CISTERN_NORMAL, 100);
	rig_boot();
	rig_append(CISTERN_NORMAL, 10);
	CHECK_EQ(rig_drain(), 110);
	check_rising(0, 100, CISTERN_TIME_UPTIME_ESTIMATE);
	CHECK(rig_seen[99].time < 0);
	check_rising(100, 110, CISTERN_TIME_UPTIME);
}
