/* The two slots for bundles, kept in RAM. A breach of the port's contract ends the run. */
#include <string.h>

#include <cistern/port_console.h>

#include "port/qemu/qemu.h"

#define SLOT_SIZE 32768
#define BLOCK     4096
#define WORD      4

static uint8_t slots[2][SLOT_SIZE];
static uint8_t *open_slot;
static uint32_t position;

struct cistern_slot_geometry cistern_port_slot_geometry(void)
{
	return (struct cistern_slot_geometry){.size = SLOT_SIZE, .block = BLOCK};
}

int cistern_port_slot_open(unsigned int slot, uint32_t offset)
{
	if (slot > 1 || offset % BLOCK != 0 || offset > SLOT_SIZE) {
		die("a slot was opened off a block or out of range");
	}
	open_slot = slots[slot];
	position = offset;
	return 0;
}

int cistern_port_slot_write(const uint8_t *data, size_t size, bool last)
{
	if (open_slot == NULL || size > SLOT_SIZE - position) {
		die("a slot was written while closed or past its end");
	}
	for (size_t i = 0; i < size; i++) {
		if (position % BLOCK == 0) {
			memset(open_slot + position, 0xff, BLOCK);
		}
		open_slot[position++] &= data[i];
	}
	if (last) {
		open_slot = NULL;
	}
	return 0;
}

int cistern_port_slot_read(unsigned int slot, uint32_t offset, void *data, size_t size)
{
	if (slot > 1 || (offset | size | (uintptr_t)data) % WORD != 0 || offset > SLOT_SIZE ||
	    size > SLOT_SIZE - offset) {
		die("a slot's read is unaligned or out of range");
	}
	memcpy(data, &slots[slot][offset], size);
	return 0;
}
