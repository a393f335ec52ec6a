#include "port/zephyr/sensors.h"

#include <zephyr/device.h>
#include <zephyr/drivers/sensor.h>
#include <zephyr/logging/log.h>

#include <cistern/probe.h>

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#define PROBE DT_COMPAT_GET_ANY_STATUS_OKAY(cistern_probe)
#define COUNT ARRAY_SIZE(sources)

#define CHANNEL(node)                                                                              \
	{.name = DT_PROP_OR(node, channel_name, DT_NODE_FULL_NAME(node)),                          \
	 .unit = DT_PROP_OR(node, unit, NULL),                                                     \
	 .decimals = DT_PROP(node, decimals)},

#define SOURCE(node)                                                                               \
	{.sensor = DEVICE_DT_GET(DT_PHANDLE(node, sensor)),                                        \
	 .channel = UTIL_CAT(SENSOR_CHAN_, DT_STRING_UPPER_TOKEN(node, channel))},

static const struct source {
	const struct device *sensor;
	enum sensor_channel channel;
} sources[] = {DT_FOREACH_CHILD_STATUS_OKAY(PROBE, SOURCE)};

const struct cistern_channel cistern_sensor_channels[] = {
	DT_FOREACH_CHILD_STATUS_OKAY(PROBE, CHANNEL)};
const size_t cistern_sensor_channel_count = COUNT;

BUILD_ASSERT(DT_NUM_INST_STATUS_OKAY(cistern_probe) == 1, "There must be one cistern,probe node");
BUILD_ASSERT(COUNT >= 1 && COUNT <= CONFIG_CISTERN_MAX_CHANNELS,
	     "The cistern,probe node must have from 1 to CONFIG_CISTERN_MAX_CHANNELS children");

/* @param fetched The results for the channels before @p index. */
static int fetch_once(size_t index, const int *fetched)
{
	const struct device *sensor = sources[index].sensor;

	for (size_t earlier = 0; earlier < index; earlier++) {
		if (sources[earlier].sensor == sensor) {
			return fetched[earlier];
		}
	}
	return device_is_ready(sensor) ? sensor_sample_fetch(sensor) : -ENODEV;
}

static int get_nano(const struct source *source, int64_t *nano)
{
	/* A driver writes three values for a channel such as accel-xyz. The first is taken. */
	struct sensor_value value[3] = {0};
	int err = sensor_channel_get(source->sensor, source->channel, value);

	*nano = sensor_value_to_micro(&value[0]) * 1000;
	return err;
}

/* A sensor that stays broken is logged once, not at each sample. */
static void report(size_t index, int err)
{
	static bool failing[COUNT];
	const char *name = cistern_sensor_channels[index].name;

	if (err < 0 && !failing[index]) {
		LOG_WRN("Channel %s: cannot read %s (error %d)", name, sources[index].sensor->name,
			err);
	} else if (err >= 0 && failing[index]) {
		LOG_INF("Channel %s reads again", name);
	}
	failing[index] = err < 0;
}

uint32_t cistern_sensors_read(int32_t *values)
{
	int fetched[COUNT] = {0};
	uint32_t present = 0;

	for (size_t i = 0; i < COUNT; i++) {
		int64_t nano = 0;

		fetched[i] = fetch_once(i, fetched);

		int err = fetched[i] < 0 ? fetched[i] : get_nano(&sources[i], &nano);

		report(i, err);
		if (err >= 0 &&
		    cistern_channel_count(&cistern_sensor_channels[i], nano, &values[i]) == 0) {
			present |= BIT(i);
		}
	}
	return present;
}
