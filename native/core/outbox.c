#include "core/outbox.h"

#include <errno.h>

#include <cistern/port.h>

#include "core/clock.h"
#include "core/probe.h"
#include "core/ring.h"
#include "core/senml.h"
#include "core/util.h"

/*
 * A batch is every reading of its kinds in (before, last]. Readings are placed in order of
 * arrival, so none can join that span later; overflow can only take some away.
 */
static struct {
	size_t count;
	bool answered;
	unsigned int kinds;
	struct ring_handle before;
	struct ring_handle last;
} batch;

static struct senml_pack begin_pack(struct writer *out, const struct cistern_config *config)
{
	struct senml_pack pack = {
		.out = out,
		.device = config->device,
		.channels = config->channels,
		.channel_count = config->channel_count,
		.now = cistern_port_uptime(),
	};

	senml_begin(&pack);
	return pack;
}

/* Composes a request from the readings after batch.before. @return true if the size limited it. */
static bool compose(struct writer *out, size_t max_count, size_t max_bytes)
{
	const struct cistern_config *config = probe_config();
	struct cistern_reading reading;
	struct ring_handle at = batch.before;
	bool full = false;

	*out = uplink_compose(config->path, SENML_CBOR_FORMAT);

	struct senml_pack pack = begin_pack(out, config);
	size_t limit = config->datagram_size;

	batch.count = 0;
	while (!full && batch.count < max_count && ring_next(&at, batch.kinds, &reading)) {
		clock_resolve(&reading);
		full = !senml_add(&pack, &reading, limit);
		if (!full) {
			batch.last = at;
			batch.count++;
			limit = LESSER(limit, max_bytes);
		}
	}
	senml_end(&pack);
	return full;
}

size_t outbox_worst_datagram(const struct cistern_config *config)
{
	struct cistern_reading reading = {
		.id = {UINT32_MAX, UINT32_MAX},
		.time = INT64_MAX,
		.time_base = CISTERN_TIME_WALL,
		.priority = CISTERN_HIGH,
	};
	size_t worst = 0;

	for (size_t i = 0; i < config->channel_count; i++) {
		reading.values[i] = INT32_MIN;
	}
	/* One missing value saves a record but brings the list of channels. */
	for (size_t missing = 0; missing <= config->channel_count; missing++) {
		struct writer out = uplink_compose(config->path, SENML_CBOR_FORMAT);
		struct senml_pack pack = begin_pack(&out, config);

		reading.present = channel_mask(config->channel_count);
		if (missing < config->channel_count) {
			reading.present &= ~(UINT32_C(1) << missing);
		}
		senml_add(&pack, &reading, SIZE_MAX);
		worst = GREATER(worst, out.length);
	}
	uplink_cancel();
	return worst;
}

void outbox_reset(void)
{
	uplink_cancel();
	batch.count = 0;
	batch.answered = false;
}

int outbox_send(const struct outbox_plan *plan)
{
	struct writer request;

	if (batch.count > 0) {
		return -EBUSY;
	}
	batch.kinds = RING_PLACED(plan->priority);

	if (plan->order == OUTBOX_OLDEST) {
		batch.before = (struct ring_handle){0};
		compose(&request, plan->max_count, plan->max_bytes);
	} else {
		/* What does not fit must be left off at the old end. */
		size_t count = plan->max_count;
		bool full;

		do {
			batch.before = ring_before_newest(batch.kinds, count);
			full = compose(&request, count, plan->max_bytes);
			count = batch.count;
		} while (full && count > 0);
	}

	if (batch.count == 0) {
		uplink_cancel();
	} else if (probe_link().up) {
		uplink_start(&request);
	} else {
		uplink_go_offline();
	}
	return (int)batch.count;
}

size_t outbox_poll(struct uplink_outcome *outcome)
{
	if (!uplink_poll(outcome)) {
		return 0;
	}
	batch.answered = true;
	return batch.count;
}

int outbox_settle(enum outbox_fate fate)
{
	struct cistern_reading reading;
	struct ring_handle at = batch.before;

	if (!batch.answered) {
		return -ENOMSG;
	}
	while (fate != OUTBOX_KEEP && ring_next(&at, batch.kinds, &reading) &&
	       !ring_is_after(at, batch.last)) {
		ring_remove(at, fate == OUTBOX_RELEASE ? CISTERN_RELEASED : CISTERN_DISCARDED);
	}
	outbox_reset();
	return 0;
}
