/* The journal's medium: NOR flash with the nRF52840's geometry, kept in RAM. */
#include <string.h>

#include "port/qemu/qemu.h"

#define PAGE_SIZE 4096
#define PAGES     16
#define WORD      4

static uint8_t bytes[PAGES * PAGE_SIZE];

static void check_range(uint32_t offset, size_t size, size_t unit)
{
	if (offset % unit != 0 || size % unit != 0 || offset > sizeof(bytes) ||
	    size > sizeof(bytes) - offset) {
		die("a flash access is unaligned or out of range");
	}
}

static int flash_read(struct cistern_storage *storage, uint32_t offset, void *data, size_t size)
{
	(void)storage;
	check_range(offset, size, WORD);
	memcpy(data, &bytes[offset], size);
	return 0;
}

static int flash_write(struct cistern_storage *storage, uint32_t offset, const void *data,
		       size_t size)
{
	(void)storage;
	check_range(offset, size, WORD);
	for (size_t i = 0; i < size; i++) {
		bytes[offset + i] &= ((const uint8_t *)data)[i];
	}
	return 0;
}

static int flash_erase(struct cistern_storage *storage, uint32_t offset, uint32_t size)
{
	(void)storage;
	check_range(offset, size, PAGE_SIZE);
	memset(&bytes[offset], 0xff, size);
	return 0;
}

struct cistern_storage *flash_new(void)
{
	static struct cistern_storage storage = {
		.read = flash_read,
		.write = flash_write,
		.erase = flash_erase,
		.blocks = {{PAGES, PAGE_SIZE}},
		.write_unit = WORD,
		.erase_value = 0xff,
		.one_way = true,
	};

	flash_erase(&storage, 0, sizeof(bytes));
	return &storage;
}
