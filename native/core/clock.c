#include "core/clock.h"

#include <cistern/port.h>

#include "core/log.h"

/* July 1978. SenML takes anything earlier for a relative time. */
#define EARLIEST_WALL_TIME (INT64_C(1000) << 28)

/* Less is not corrected: it may be the network's delay, and each step costs a journal marker. */
#define DRIFT_MAX_MS 2000

static enum {
	UNKNOWN,
	LEARNED,
	SET
} source;
static int64_t boot_epoch;

void cistern_set_time(int64_t wall)
{
	int64_t uptime = cistern_port_uptime();

	if (wall < EARLIEST_WALL_TIME) {
		log_warning("Ignoring a time before July 1978: the clock that gave it is not set");
		return;
	}
	cistern_port_lock();
	boot_epoch = wall - uptime;
	source = SET;
	cistern_port_unlock();
}

void cistern_clock_learn(int64_t wall, bool certain)
{
	int64_t epoch = wall - cistern_port_uptime();

	cistern_port_lock();
	bool drifted = epoch > boot_epoch + DRIFT_MAX_MS || epoch < boot_epoch - DRIFT_MAX_MS;
	bool takes = wall >= EARLIEST_WALL_TIME &&
		     (source == UNKNOWN || (source == LEARNED && certain && drifted));

	if (takes) {
		boot_epoch = epoch;
		source = LEARNED;
	}
	cistern_port_unlock();

	if (takes) {
		log_info("Clock set from the collector");
	}
}

bool cistern_clock_epoch(int64_t *epoch)
{
	cistern_port_lock();
	bool known = source != UNKNOWN;

	*epoch = boot_epoch;
	cistern_port_unlock();
	return known;
}

void cistern_clock_resolve(struct cistern_reading *reading)
{
	int64_t epoch;

	if (!cistern_clock_epoch(&epoch)) {
		return;
	}
	if (reading->time_base == CISTERN_TIME_UPTIME) {
		reading->time += epoch;
		reading->time_base = CISTERN_TIME_WALL;
	} else if (reading->time_base == CISTERN_TIME_UPTIME_ESTIMATE) {
		reading->time += epoch;
		reading->time_base = CISTERN_TIME_WALL_ESTIMATE;
	}
}
