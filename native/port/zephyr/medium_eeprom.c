/* The journal on a whole EEPROM. The driver splits a write at the part's pages, which wrap. */
#include <errno.h>

#include <zephyr/drivers/eeprom.h>

#include "port/zephyr/medium.h"

BUILD_ASSERT(!DT_PROP_OR(MEDIUM_NODE, read_only, 0), "cistern,journal is read-only");

static const struct device *const eeprom = DEVICE_DT_GET(MEDIUM_NODE);

static int open_eeprom(struct cistern_storage *storage)
{
	if (!device_is_ready(eeprom)) {
		return -ENODEV;
	}
	storage->blocks[0] = medium_pages(eeprom_get_size(eeprom));
	return 0;
}

static int read_eeprom(struct cistern_storage *storage, uint32_t offset, void *data, size_t size)
{
	return eeprom_read(eeprom, offset, data, size) == 0 ? 0 : -EIO;
}

static int write_eeprom(struct cistern_storage *storage, uint32_t offset, const void *data,
			size_t size)
{
	return eeprom_write(eeprom, offset, data, size) == 0 ? 0 : -EIO;
}

struct cistern_storage cistern_medium = {
	.open = open_eeprom,
	.read = read_eeprom,
	.write = write_eeprom,
	.write_unit = 1,
	.erase_value = 0xff,
};
