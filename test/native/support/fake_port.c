#include "fake_port.h"

#include <pthread.h>
#include <stdio.h>

#include "harness.h"

struct fake_port fake;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool holding;

static struct fake_datagram sent[16];
static struct fake_datagram replies[64];
static size_t replies_in;
static size_t replies_out;

static pthread_mutex_t log_mutex = PTHREAD_MUTEX_INITIALIZER;
static char lines[64][256];
static size_t line_count;
static enum cistern_log_level last_level;

static struct setting {
	char key[32];
	uint8_t value[512];
	size_t size;
} settings[16];
static size_t setting_count;

void fake_check_unlocked(void)
{
	CHECK(!holding);
}

void cistern_port_lock(void)
{
	fake_check_unlocked();
	pthread_mutex_lock(&mutex);
	holding = true;
}

void cistern_port_unlock(void)
{
	CHECK(holding);
	holding = false;
	pthread_mutex_unlock(&mutex);
}

int64_t cistern_port_uptime(void)
{
	return fake.now;
}

uint32_t cistern_port_budget_clock(void)
{
	static uint32_t ticked;

	ticked += fake.budget_tick;
	return (uint32_t)fake.now + ticked;
}

uint32_t cistern_port_random(void)
{
	static uint64_t state = 1;

	return test_next_random(&state);
}

void cistern_port_wake(void)
{
	fake.wakes++;
}

void cistern_port_await_reply(bool awaiting)
{
	CHECK(awaiting != fake.awaiting_reply);
	fake.awaiting_reply = awaiting;
}

void cistern_port_log(enum cistern_log_level level, const char *line)
{
	fake_check_unlocked();
	pthread_mutex_lock(&log_mutex);
	snprintf(lines[line_count++ % COUNT_OF(lines)], sizeof(lines[0]), "%s", line);
	last_level = level;
	pthread_mutex_unlock(&log_mutex);
}

size_t fake_logged(const char *text)
{
	size_t count = 0;

	for (size_t i = 0; i < LESSER(line_count, COUNT_OF(lines)); i++) {
		count += strstr(lines[i], text) != NULL;
	}
	return count;
}

const char *fake_last_log(void)
{
	return line_count == 0 ? "" : lines[(line_count - 1) % COUNT_OF(lines)];
}

enum cistern_log_level fake_last_log_level(void)
{
	return last_level;
}

static void record(struct fake_datagram *datagram, const uint8_t *data, size_t size)
{
	CHECK(size <= sizeof(datagram->data));
	datagram->time = fake.now;
	datagram->size = size;
	memcpy(datagram->data, data, size);
}

int cistern_port_send(const uint8_t *data, size_t size)
{
	fake_check_unlocked();
	if (fake.send_error == 0) {
		record(&sent[fake.sent++ % COUNT_OF(sent)], data, size);
	}
	return fake.send_error;
}

const struct fake_datagram *fake_sent(size_t back)
{
	CHECK(back < LESSER(fake.sent, COUNT_OF(sent)));
	return &sent[(fake.sent - 1 - back) % COUNT_OF(sent)];
}

void fake_reply(const uint8_t *data, size_t size)
{
	CHECK(replies_in - replies_out < COUNT_OF(replies));
	record(&replies[replies_in++ % COUNT_OF(replies)], data, size);
}

int cistern_port_receive(uint8_t *data, size_t size)
{
	fake_check_unlocked();
	if (replies_out == replies_in) {
		return -EAGAIN;
	}

	const struct fake_datagram *reply = &replies[replies_out++ % COUNT_OF(replies)];

	size = LESSER(size, reply->size);
	memcpy(data, reply->data, size);
	return (int)size;
}

static struct setting *find_setting(const char *key)
{
	for (size_t i = 0; i < setting_count; i++) {
		if (strcmp(settings[i].key, key) == 0) {
			return &settings[i];
		}
	}
	return NULL;
}

void fake_forget_settings(void)
{
	setting_count = 0;
}

int cistern_port_setting_load(const char *key, void *value, size_t size)
{
	const struct setting *setting = find_setting(key);

	fake_check_unlocked();
	if (fake.load_error != 0) {
		return fake.load_error;
	}
	if (setting == NULL) {
		return -ENOENT;
	}
	memcpy(value, setting->value, LESSER(size, setting->size));
	return (int)setting->size;
}

int cistern_port_setting_save(const char *key, const void *value, size_t size)
{
	struct setting *setting = find_setting(key);

	fake_check_unlocked();
	if (fake.save_error != 0) {
		return fake.save_error;
	}
	if (fake.around_save != NULL) {
		fake.around_save();
	}
	if (setting == NULL) {
		CHECK(setting_count < COUNT_OF(settings) && strlen(key) < sizeof(settings[0].key));
		setting = &settings[setting_count++];
		strcpy(setting->key, key);
	}
	CHECK(size <= sizeof(setting->value));
	memcpy(setting->value, value, size);
	setting->size = size;
	fake.saves++;
	if (fake.around_save != NULL) {
		fake.around_save();
	}
	return 0;
}
