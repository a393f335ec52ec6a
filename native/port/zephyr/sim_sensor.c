/* An emulated thermometer and hygrometer. Its binding gives the values. */
#define DT_DRV_COMPAT cistern_emulated_sensor

#include <zephyr/device.h>
#include <zephyr/drivers/sensor.h>

#include "port/zephyr/sim_options.h"

struct emulated_sensor {
	int64_t fetches;
};

static int fetch(const struct device *device, enum sensor_channel channel)
{
	struct emulated_sensor *sensor = device->data;

	ARG_UNUSED(channel);
	return cistern_sim_spans_hold(&cistern_sim_sensor_faults, sensor->fetches++) ? -EIO : 0;
}

static int get(const struct device *device, enum sensor_channel channel, struct sensor_value *value)
{
	const struct emulated_sensor *sensor = device->data;
	int64_t n = sensor->fetches - 1;

	if (n < 0) {
		return -ENODATA;
	}
	switch (channel) {
	case SENSOR_CHAN_AMBIENT_TEMP:
		return sensor_value_from_milli(value, 20000 + n % 1000 * 10);
	case SENSOR_CHAN_HUMIDITY:
		return sensor_value_from_milli(value, 40000 + n % 500 * 100);
	default:
		return -ENOTSUP;
	}
}

/* Later versions of Zephyr want a driver's API in a section of its own. */
#ifndef DEVICE_API
#define DEVICE_API(class, name) const struct class##_driver_api name
#endif

static DEVICE_API(sensor, api) = {.sample_fetch = fetch, .channel_get = get};

#define DEFINE_SENSOR(instance)                                                                    \
	static struct emulated_sensor sensor_##instance;                                           \
	SENSOR_DEVICE_DT_INST_DEFINE(instance, NULL, NULL, &sensor_##instance, NULL, POST_KERNEL,  \
				     CONFIG_SENSOR_INIT_PRIORITY, &api);

DT_INST_FOREACH_STATUS_OKAY(DEFINE_SENSOR)
