/* The slots for pushed bundles, in the partitions labelled cistern_slot0 and cistern_slot1. */
#include <errno.h>

#include <zephyr/drivers/flash.h>
#include <zephyr/logging/log.h>
#include <zephyr/storage/flash_map.h>
#include <zephyr/storage/stream_flash.h>

#include <cistern/port_console.h>

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#if FIXED_PARTITION_EXISTS(cistern_slot0) || FIXED_PARTITION_EXISTS(cistern_slot1)

BUILD_ASSERT(FIXED_PARTITION_EXISTS(cistern_slot0) && FIXED_PARTITION_EXISTS(cistern_slot1),
	     "cistern_slot0 and cistern_slot1 come as a pair");
BUILD_ASSERT(FIXED_PARTITION_SIZE(cistern_slot0) == FIXED_PARTITION_SIZE(cistern_slot1),
	     "cistern_slot0 and cistern_slot1 must have the same size");
BUILD_ASSERT(IS_ENABLED(CONFIG_FLASH_MAP) && IS_ENABLED(CONFIG_FLASH_PAGE_LAYOUT) &&
		     IS_ENABLED(CONFIG_STREAM_FLASH),
	     "The bundle slots need CONFIG_FLASH_MAP, FLASH_PAGE_LAYOUT and STREAM_FLASH");
BUILD_ASSERT(IS_ENABLED(CONFIG_STREAM_FLASH_ERASE) || !IS_ENABLED(CONFIG_FLASH_HAS_EXPLICIT_ERASE),
	     "The bundle slots need CONFIG_STREAM_FLASH_ERASE");

#define SLOT_SIZE FIXED_PARTITION_SIZE(cistern_slot0)

static const struct flash_area *areas[2];
static struct stream_flash_ctx stream;
static bool is_open;

/* Its size divides the erase block, so it is always written out at the end of one. */
static uint8_t buffer[256] __aligned(4);

/* @return The one size of erase block that both slots are made of, or 0. */
static uint32_t open_areas(void)
{
	static const uint8_t ids[] = {FIXED_PARTITION_ID(cistern_slot0),
				      FIXED_PARTITION_ID(cistern_slot1)};
	uint32_t block = 0;

	for (size_t i = 0; i < ARRAY_SIZE(areas); i++) {
		if (flash_area_open(ids[i], &areas[i]) != 0) {
			LOG_ERR("No bundle slots: their flash is not ready");
			return 0;
		}
		for (uint32_t at = 0; at < SLOT_SIZE; at += block) {
			off_t start = areas[i]->fa_off + (off_t)at;
			struct flash_pages_info page;

			if (flash_get_page_info_by_offs(areas[i]->fa_dev, start, &page) != 0 ||
			    page.start_offset != start || page.size > SLOT_SIZE - at ||
			    page.size % sizeof(buffer) != 0 || (block != 0 && page.size != block)) {
				LOG_ERR("No bundle slots: they are not whole, equal erase blocks");
				return 0;
			}
			block = page.size;
		}
	}
	return block;
}

struct cistern_slot_geometry cistern_port_slot_geometry(void)
{
	static bool known;
	static uint32_t block;

	if (!known) {
		block = open_areas();
		known = true;
	}
	return (struct cistern_slot_geometry){.size = block != 0 ? SLOT_SIZE : 0, .block = block};
}

int cistern_port_slot_open(unsigned int slot, uint32_t offset)
{
	struct cistern_slot_geometry geometry = cistern_port_slot_geometry();

	if (slot >= ARRAY_SIZE(areas) || offset >= geometry.size || offset % geometry.block != 0) {
		return -EINVAL;
	}

	/* To resume, the stream is simply given what is left of the slot. */
	int err = stream_flash_init(&stream, areas[slot]->fa_dev, buffer, sizeof(buffer),
				    areas[slot]->fa_off + offset, SLOT_SIZE - offset, NULL);

	is_open = err == 0;
	return err;
}

int cistern_port_slot_write(const uint8_t *data, size_t size, bool last)
{
	int err = is_open ? stream_flash_buffered_write(&stream, data, size, last) : -EBADF;

	is_open = err == 0 && !last;
	return err;
}

int cistern_port_slot_read(unsigned int slot, uint32_t offset, void *data, size_t size)
{
	if (slot >= ARRAY_SIZE(areas) || cistern_port_slot_geometry().size == 0) {
		return -EINVAL;
	}
	return flash_area_read(areas[slot], offset, data, size);
}

#else

struct cistern_slot_geometry cistern_port_slot_geometry(void)
{
	return (struct cistern_slot_geometry){0};
}

int cistern_port_slot_open(unsigned int slot, uint32_t offset)
{
	return -ENODEV;
}

int cistern_port_slot_write(const uint8_t *data, size_t size, bool last)
{
	return -ENODEV;
}

int cistern_port_slot_read(unsigned int slot, uint32_t offset, void *data, size_t size)
{
	return -ENODEV;
}

#endif
