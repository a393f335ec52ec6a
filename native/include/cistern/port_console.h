/* What a port provides for the console and for pushed bundles. Script thread only. */
#ifndef CISTERN_PORT_CONSOLE_H_
#define CISTERN_PORT_CONSOLE_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cistern/port.h>

/**
 * Takes one received byte, without blocking. The port calls cistern_port_wake() when more come.
 *
 * @return The byte; -EAGAIN if none waits; -EOVERFLOW, once, where bytes were lost or garbled.
 */
int cistern_port_serial_read(void);

/** Whether a Ctrl-C (3) is among the bytes that wait. Called often while script runs. */
bool cistern_port_serial_has_break(void);

/** Sends bytes. It may wait for the line, but not for anyone to listen. */
void cistern_port_serial_write(const void *data, size_t size);

/** Room for any text that cistern_port_config_get() gives, with its terminator. */
#define CISTERN_CONFIG_TEXT_SIZE 132

/** The name of the setting numbered @p index, from 0, or NULL past the last. */
const char *cistern_port_config_key(size_t index);

/** Shows a setting, or for a secret only whether it is set. @return 0, or -ENOENT. */
int cistern_port_config_get(const char *key, char text[CISTERN_CONFIG_TEXT_SIZE]);

/**
 * Checks, saves and applies a setting. A failure changes nothing.
 *
 * @return 0; 1 if it takes effect at the next boot; or a negative errno, with its cause in @p why.
 */
int cistern_port_config_set(const char *key, const char *value, const char **why);

/** Asks the sampler for a reading now. @return 0, or -ENOTSUP if the probe has no sampler. */
int cistern_port_sample_now(void);

/** Restarts the probe once what was written to the serial line has left. */
void cistern_port_reboot(void);

/** Whether this boot follows a watchdog reset or a crash, and not a power cut or a request. */
bool cistern_port_reset_was_fault(void);

/** The two flash slots for bundles. */
struct cistern_slot_geometry {
	/** Of each slot; 0 if the probe has none. */
	uint32_t size;
	/** The erase block. Whatever was written below a multiple of it is durable. */
	uint32_t block;
};

struct cistern_slot_geometry cistern_port_slot_geometry(void);

/** Starts to write slot 0 or 1 at @p offset, a multiple of the block. @return 0 or an errno. */
int cistern_port_slot_open(unsigned int slot, uint32_t offset);

/**
 * Appends bytes of any length, erasing each block as it is reached.
 *
 * @param last Pads and writes what is buffered, and ends the stream. @p size may then be 0.
 */
int cistern_port_slot_write(const uint8_t *data, size_t size, bool last);

/** Reads a slot. The offset, the size and the buffer are multiples of 4. */
int cistern_port_slot_read(unsigned int slot, uint32_t offset, void *data, size_t size);

/**
 * The one call in the other direction: shows a line from the system's own log at the console. The
 * lines that come through cistern_port_log() are shown already. Any thread, but no interrupt.
 */
void cistern_console_log(enum cistern_log_level level, const char *line);

#endif
