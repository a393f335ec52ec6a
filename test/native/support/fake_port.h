/*
 * A port that a test controls and inspects. Its mutex is real, and fails the test if a thread takes
 * it twice or holds it while it sends, receives, logs or uses a setting.
 */
#ifndef CISTERN_TEST_FAKE_PORT_H_
#define CISTERN_TEST_FAKE_PORT_H_

#include <cistern/config.h>
#include <cistern/port.h>

struct fake_datagram {
	int64_t time;
	size_t size;
	uint8_t data[CONFIG_CISTERN_DATAGRAM_SIZE];
};

struct fake_port {
	/** The uptime. Only the test moves it. */
	int64_t now;
	/** While not 0, the call returns this negative errno and does nothing. */
	int send_error;
	int load_error;
	int save_error;
	/** If set, runs just before and just after a setting is saved, to cut the power there. */
	void (*around_save)(void);
	/** What each look at the budget's clock adds to it, so that a script's loop ends. */
	uint32_t budget_tick;

	size_t sent;
	size_t saves;
	_Atomic size_t wakes;
	bool awaiting_reply;
};

extern struct fake_port fake;

/** The datagram sent @p back before the latest. The last 16 are kept. */
const struct fake_datagram *fake_sent(size_t back);

/** Queues a datagram from the server. */
void fake_reply(const uint8_t *data, size_t size);

/** How many of the last 64 log lines contain @p text. */
size_t fake_logged(const char *text);

/** The latest log line, or "". */
const char *fake_last_log(void);
enum cistern_log_level fake_last_log_level(void);

/** Makes the settings those of a new device. */
void fake_forget_settings(void);

/** Fails the test if this thread holds the port's lock. */
void fake_check_unlocked(void);

#endif
