#include "core/counters.h"
#include "support/fake_port.h"
#include "support/harness.h"

#define RANDOM_RANGE UINT32_C(0x80000000)

TEST("counts boots from 1")
{
	for (uint32_t boot = 1; boot <= 300; boot++) {
		CHECK_EQ(counters_start_boot(), boot);
	}
}

TEST("reads a stored boot counter as four bytes, least significant first")
{
	cistern_port_setting_save("boot", "\x01\x02\x03\x04", 4);
	CHECK_EQ(counters_start_boot(), 0x04030202);
}

TEST("takes a random boot number, and says so, while settings cannot be saved")
{
	fake.save_error = -EIO;

	uint32_t first = counters_start_boot();
	uint32_t second = counters_start_boot();

	CHECK(first >= RANDOM_RANGE && second >= RANDOM_RANGE && first != second);
	CHECK_EQ(fake_logged("Cannot keep the boot counter"), 2);
}

TEST("does not restart the count after a failed read")
{
	counters_start_boot();
	fake.load_error = -EIO;
	CHECK(counters_start_boot() >= RANDOM_RANGE);
	fake.load_error = 0;
	CHECK_EQ(counters_start_boot(), 2);
}

TEST("does not trust a boot counter of the wrong length")
{
	cistern_port_setting_save("boot", "\x01", 1);
	CHECK(counters_start_boot() >= RANDOM_RANGE);
}

TEST("writes settings once for 256 messages")
{
	counters_start_boot();
	fake.saves = 0;
	for (int i = 0; i < 1024; i++) {
		counters_next_message();
	}
	CHECK_EQ(fake.saves, 4);
}
