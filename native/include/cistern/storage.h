/* The medium under the journal: a flash partition, an EEPROM or a file. Script thread only. */
#ifndef CISTERN_STORAGE_H_
#define CISTERN_STORAGE_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CISTERN_STORAGE_RUNS 6

/** Neighbouring erase blocks of one size. */
struct cistern_block_run {
	uint32_t count;
	uint32_t size;
};

/**
 * Offsets count from the start of the partition. Offsets, sizes and buffers are multiples of 4,
 * and for a write also of write_unit. Each callback returns 0 or a negative errno.
 */
struct cistern_storage {
	/**
	 * Makes the medium ready, and may fill in the geometry below. Called before each mount: at
	 * boot, and each minute after a failure. May be NULL.
	 */
	int (*open)(struct cistern_storage *storage);

	/**
	 * -EBADMSG says that these bytes are unreadable, as after an ECC error. Any other error
	 * says that the medium is gone.
	 */
	int (*read)(struct cistern_storage *storage, uint32_t offset, void *data, size_t size);

	/**
	 * Durable when it returns. The journal writes a unit once between erases. A power cut may
	 * leave anything in the bytes being written, but must not change any others.
	 */
	int (*write)(struct cistern_storage *storage, uint32_t offset, const void *data,
		     size_t size);

	/**
	 * Erases whole blocks. A power cut may leave anything in them. NULL for a medium that can
	 * be overwritten, which the journal then fills with erase_value.
	 */
	int (*erase)(struct cistern_storage *storage, uint32_t offset, uint32_t size);

	/** The erase blocks in order; unused runs are zeros. With no erase, the pages to use. */
	struct cistern_block_run blocks[CISTERN_STORAGE_RUNS];

	/** 1, 2, 4, 8, 16 or 32 bytes. */
	uint8_t write_unit;

	/** 0xff or 0x00. */
	uint8_t erase_value;

	/**
	 * Whether an interrupted write only ever leaves bits as erased, as on NOR flash without
	 * ECC. That allows a 5-bit check on a record instead of a CRC.
	 */
	bool one_way;

	void *context;
};

#endif
