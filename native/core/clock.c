#include "core/clock.h"

#include <cistern/port.h>

#include "core/log.h"

/* July 1978. SenML takes anything earlier for a relative time. */
#define EARLIEST_WALL_TIME (INT64_C(1000) << 28)

static bool known;
/* Wall time at uptime 0. */
static int64_t epoch;

void clock_init(void)
{
	known = false;
}

void cistern_set_time(int64_t wall)
{
	int64_t uptime = cistern_port_uptime();

	if (wall < EARLIEST_WALL_TIME) {
		log_warning("Ignoring a time before July 1978: the clock that gave it is not set");
		return;
	}
	cistern_port_lock();
	epoch = wall - uptime;
	known = true;
	cistern_port_unlock();
}

void clock_resolve(struct cistern_reading *reading)
{
	cistern_port_lock();
	if (known && reading->time_base == CISTERN_TIME_UPTIME) {
		reading->time += epoch;
		reading->time_base = CISTERN_TIME_WALL;
	}
	cistern_port_unlock();
}
