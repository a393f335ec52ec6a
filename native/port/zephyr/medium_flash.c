/* The journal in a fixed partition, through the flash map. */
#include <errno.h>
#include <string.h>

#include <zephyr/drivers/flash.h>
#include <zephyr/logging/log.h>
#include <zephyr/storage/flash_map.h>

#include "port/zephyr/medium.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#define PART DT_MTD_FROM_FIXED_PARTITION(MEDIUM_NODE)

#define OVERLAPS(other)                                                                            \
	(DT_SAME_NODE(DT_GPARENT(other), DT_GPARENT(MEDIUM_NODE)) &&                               \
	 DT_REG_ADDR(other) < DT_REG_ADDR(MEDIUM_NODE) + DT_REG_SIZE(MEDIUM_NODE) &&               \
	 DT_REG_ADDR(MEDIUM_NODE) < DT_REG_ADDR(other) + DT_REG_SIZE(other))

#if DT_HAS_CHOSEN(zephyr_settings_partition)
#define SETTINGS_NODE DT_CHOSEN(zephyr_settings_partition)
#else
#define SETTINGS_NODE DT_NODELABEL(storage_partition)
#endif

#if DT_NODE_EXISTS(SETTINGS_NODE)
BUILD_ASSERT(!OVERLAPS(SETTINGS_NODE), "cistern,journal overlaps the partition of the settings");
#endif

#if DT_HAS_CHOSEN(zephyr_code_partition)
BUILD_ASSERT(!OVERLAPS(DT_CHOSEN(zephyr_code_partition)),
	     "cistern,journal overlaps zephyr,code-partition");
#endif

/* Zephyr does not say whether a part has ECC, so any that is not listed here gets the CRC. */
#define PLAIN_NOR                                                                                  \
	(DT_NODE_HAS_COMPAT(PART, nordic_nrf52_flash_controller) ||                                \
	 DT_NODE_HAS_COMPAT(PART, nordic_qspi_nor) || DT_NODE_HAS_COMPAT(PART, jedec_spi_nor) ||   \
	 DT_NODE_HAS_COMPAT(PART, zephyr_sim_flash))

static const struct flash_area *area;

/* The journal's buffers are in RAM and aligned to 4, as the QSPI peripheral's DMA needs. */
static int read_area(struct cistern_storage *storage, uint32_t offset, void *data, size_t size)
{
	return flash_area_read(area, offset, data, size);
}

static int write_area(struct cistern_storage *storage, uint32_t offset, const void *data,
		      size_t size)
{
	return flash_area_write(area, offset, data, size);
}

static int erase_area(struct cistern_storage *storage, uint32_t offset, uint32_t size)
{
	return flash_area_erase(area, offset, size);
}

static int list_blocks(struct cistern_block_run runs[CISTERN_STORAGE_RUNS])
{
	struct cistern_block_run *run = runs;
	struct flash_pages_info block;

	memset(runs, 0, CISTERN_STORAGE_RUNS * sizeof(*runs));
	for (size_t at = 0; at < area->fa_size; at += block.size) {
		off_t start = area->fa_off + (off_t)at;

		/* An erase of part of a block would take the neighbour's data with it. */
		if (flash_get_page_info_by_offs(area->fa_dev, start, &block) != 0 ||
		    block.start_offset != start || block.size > area->fa_size - at) {
			LOG_ERR("The journal's partition is not whole erase blocks, at 0x%lx",
				(unsigned long)start);
			return -EINVAL;
		}
		if (run->count > 0 && run->size != block.size &&
		    ++run == &runs[CISTERN_STORAGE_RUNS]) {
			LOG_WRN("Erase blocks change size too often: the journal takes %zu bytes",
				at);
			break;
		}
		run->size = block.size;
		run->count++;
	}
	if (DT_NODE_HAS_COMPAT(PART, nordic_qspi_nor) && runs[0].size > MEDIUM_PAGE_MAX) {
		LOG_WRN("Journal pages are large: CONFIG_NORDIC_QSPI_NOR_FLASH_LAYOUT_PAGE_SIZE");
	}
	return 0;
}

static int open_area(struct cistern_storage *storage)
{
	if (flash_area_open(DT_FIXED_PARTITION_ID(MEDIUM_NODE), &area) != 0) {
		return -ENODEV;
	}

	const struct flash_parameters *part = flash_get_parameters(area->fa_dev);

	if (part->write_block_size > 32) {
		return -EINVAL;
	}
	storage->write_unit = part->write_block_size;
	storage->erase_value = part->erase_value;
	if ((flash_params_get_erase_cap(part) & FLASH_ERASE_C_EXPLICIT) == 0) {
		storage->blocks[0] = medium_pages(area->fa_size);
		return 0;
	}
	storage->erase = erase_area;
	storage->one_way = PLAIN_NOR;
	return list_blocks(storage->blocks);
}

struct cistern_storage cistern_medium = {.open = open_area, .read = read_area, .write = write_area};
