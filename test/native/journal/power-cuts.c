#include "../support/harness.h"
#include "workload.h"

static void cut_at_random(const char *part)
{
	workload_start(part, 0, 1);
	for (int boot = 0; boot < 300; boot++) {
		workload_boot(400, 1 + test_random(test_random(3) > 0 ? 100 : 5));
	}
	CHECK(workload_dropped() > 0);
}

TEST("keeps what was durable through random cuts, on flash")
{
	cut_at_random("flash:4:255:6x512");
}
