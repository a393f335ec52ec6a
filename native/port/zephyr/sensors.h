/* The channels of the devicetree's `cistern,probe` node. */
#ifndef CISTERN_PORT_ZEPHYR_SENSORS_H_
#define CISTERN_PORT_ZEPHYR_SENSORS_H_

#include <stddef.h>

#include <cistern/reading.h>

extern const struct cistern_channel cistern_sensor_channels[];
extern const size_t cistern_sensor_channel_count;

/**
 * Fetches each sensor once, and puts a count for each channel in @p values.
 *
 * @return A mask with bit n set if channel n has a value.
 */
uint32_t cistern_sensors_read(int32_t *values);

#endif
