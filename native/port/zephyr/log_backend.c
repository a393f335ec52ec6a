/* Hands Zephyr's log to the console, which alone knows when a line may go to the UART. */
#include <zephyr/kernel.h>
#include <zephyr/logging/log_backend.h>
#include <zephyr/logging/log_ctrl.h>
#include <zephyr/logging/log_output.h>

#include <cistern/port_console.h>

static bool panicking;
static enum cistern_log_level level;
static char line[128];
static size_t length;

static int put(uint8_t *data, size_t size, void *unused)
{
	if (panicking) {
		cistern_port_serial_write(data, size);
		return size;
	}
	for (size_t i = 0; i < size; i++) {
		if (data[i] == '\n' && length > 0) {
			line[length] = '\0';
			length = 0;
			cistern_console_log(level, line);
			cistern_port_wake();
		} else if (data[i] >= ' ' && length < sizeof(line) - 1) {
			line[length++] = data[i];
		}
	}
	return size;
}

static uint8_t chunk[16];
LOG_OUTPUT_DEFINE(cistern_log_output, put, chunk, sizeof(chunk));

static void process(const struct log_backend *const backend, union log_msg_generic *message)
{
	struct log_msg *entry = &message->log;
	int source = log_msg_get_source_id(entry);
	uint8_t severity = log_msg_get_level(entry);

	if (panicking) {
		log_output_msg_process(&cistern_log_output, entry, LOG_OUTPUT_FLAG_LEVEL);
		return;
	}
	/* Only native_sim's immediate mode gets here without a thread, and stdout has the line. */
	if (k_is_in_isr() || k_is_pre_kernel()) {
		return;
	}
	/* The console has the core's lines at first hand. */
	if (source >= 0 && source == log_source_id_get("cistern_core")) {
		return;
	}
	level = severity == LOG_LEVEL_ERR   ? CISTERN_LOG_ERROR
		: severity == LOG_LEVEL_WRN ? CISTERN_LOG_WARNING
					    : CISTERN_LOG_INFO;
	log_output_msg_process(&cistern_log_output, entry,
			       source == log_source_id_get("cistern") ? LOG_OUTPUT_FLAG_SKIP_SOURCE
								      : 0);
}

static void dropped(const struct log_backend *const backend, uint32_t count)
{
	level = CISTERN_LOG_WARNING;
	log_output_dropped_process(&cistern_log_output, count);
}

/* The script thread may never run again, so lines now go straight to the UART. */
static void panic(const struct log_backend *const backend)
{
	panicking = true;
	cistern_port_serial_write("\r\n", 2);
}

static const struct log_backend_api api = {.process = process, .dropped = dropped, .panic = panic};

LOG_BACKEND_DEFINE(cistern_log_backend, api, true);
