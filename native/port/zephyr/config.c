#include "port/zephyr/config.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include <zephyr/drivers/hwinfo.h>
#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>

#include <cistern/port.h>
#include <cistern/reading.h>

#include "port/zephyr/server_url.h"
#include "port/zephyr/thread.h"
#include "port/zephyr/zephyr_port.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#define INTERVAL_MIN_MS 10
#define INTERVAL_MAX_MS 86400000

/* A setting is stored as this byte and then its text, as the user gave it, unterminated. */
#define FORMAT_VERSION 1

struct values {
	/* Empty while there is no server. */
	char server_text[CISTERN_CONFIG_TEXT_SIZE];
	struct server_url server;
	uint32_t interval_ms;
	char device[CISTERN_NAME_MAX + 1];
};

struct setting {
	const char *key;
	/* @return NULL, or what is wrong with the text. */
	const char *(*parse)(const char *text, struct values *values);
	void (*show)(const struct values *values, char *text);
	/* Tells the running probe of a change. NULL if the change waits for the next boot. */
	void (*notify)(void);
};

/* Writers hold both locks and readers either, so the getters never wait for flash. */
static K_MUTEX_DEFINE(writing);
static struct k_spinlock lock;
static struct values current = {
	.server.path = SERVER_PATH_DEFAULT,
	.interval_ms = CONFIG_CISTERN_INTERVAL_MS,
};
static char boot_device[CISTERN_NAME_MAX + 1];

static const char *parse_server(const char *text, struct values *values)
{
	if (text[0] == '\0' || strcmp(text, "unset") == 0) {
		values->server_text[0] = '\0';
		return NULL;
	}

	const char *why = cistern_server_url_parse(text, &values->server);

	if (why != NULL) {
		return why;
	}
	if (!values->server.ipv6 && IS_ENABLED(CONFIG_NET_L2_OPENTHREAD)) {
		return "Thread carries only IPv6: give an address in brackets";
	}
	if (values->server.ipv6 && sizeof(struct sockaddr) < sizeof(struct sockaddr_in6)) {
		return "this build has no IPv6 (CONFIG_NET_IPV6)";
	}
	strcpy(values->server_text, text);
	return NULL;
}

static void show_server(const struct values *values, char *text)
{
	strcpy(text, values->server_text[0] != '\0' ? values->server_text : "unset");
}

static void notify_server(void)
{
	cistern_udp_reconnect();
	if (IS_ENABLED(CONFIG_NET_L2_OPENTHREAD)) {
		cistern_thread_report();
	}
}

static const char *parse_interval(const char *text, struct values *values)
{
	uint64_t ms = 0;

	for (; isdigit((unsigned char)*text) && ms <= INTERVAL_MAX_MS; text++) {
		ms = ms * 10 + (*text - '0') * MSEC_PER_SEC;
	}
	if (*text == '.') {
		text++;
		for (int unit = 100; unit > 0 && isdigit((unsigned char)*text); unit /= 10) {
			ms += (*text++ - '0') * unit;
		}
	}
	if (*text != '\0' || ms < INTERVAL_MIN_MS || ms > INTERVAL_MAX_MS) {
		return "expected seconds from 0.01 to 86400, with at most 3 decimals";
	}
	values->interval_ms = (uint32_t)ms;
	return NULL;
}

static void show_interval(const struct values *values, char *text)
{
	int length = snprintk(text, CISTERN_CONFIG_TEXT_SIZE, "%u.%03u",
			      values->interval_ms / 1000U, values->interval_ms % 1000U);

	while (text[length - 1] == '0') {
		length--;
	}
	text[text[length - 1] == '.' ? length - 1 : length] = '\0';
}

static const char *parse_device(const char *text, struct values *values)
{
	bool valid = isalnum((unsigned char)text[0]) && strlen(text) <= CISTERN_NAME_MAX;

	for (const char *c = text; valid && *c != '\0'; c++) {
		valid = isalnum((unsigned char)*c) || strchr("._-", *c) != NULL;
	}
	if (!valid) {
		return "use 1 to 31 of A-Z a-z 0-9 . _ -, starting with a letter or digit";
	}
	strcpy(values->device, text);
	return NULL;
}

static void show_device(const struct values *values, char *text)
{
	strcpy(text, values->device);
}

enum {
	SERVER,
	INTERVAL,
	DEVICE
};

static const struct setting settings[] = {
	[SERVER] = {"server", parse_server, show_server, notify_server},
	[INTERVAL] = {"interval", parse_interval, show_interval, cistern_sampler_reschedule},
	[DEVICE] = {"device", parse_device, show_device, NULL},
};

/* The dataset is not in the table, because OpenThread stores it. */
static bool is_dataset(const char *key)
{
	return IS_ENABLED(CONFIG_NET_L2_OPENTHREAD) && strcmp(key, "dataset") == 0;
}

static const struct setting *find(const char *key)
{
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		if (strcmp(settings[i].key, key) == 0) {
			return &settings[i];
		}
	}
	return NULL;
}

static int save(const char *key, const char *text)
{
	char record[CISTERN_CONFIG_TEXT_SIZE] = {FORMAT_VERSION};

	memcpy(&record[1], text, strlen(text));
	return cistern_port_setting_save(key, record, 1 + strlen(text));
}

static int change(const struct setting *setting, const char *text, bool durable, const char **why)
{
	if (setting == NULL) {
		*why = "no such setting";
		return -ENOENT;
	}
	if (strlen(text) >= CISTERN_CONFIG_TEXT_SIZE) {
		*why = "the value is too long";
		return -EINVAL;
	}
	k_mutex_lock(&writing, K_FOREVER);

	struct values next = current;
	int err = 0;

	*why = setting->parse(text, &next);
	if (*why != NULL) {
		err = -EINVAL;
	} else if (durable && (err = save(setting->key, text)) != 0) {
		*why = "the flash did not take it";
	} else {
		K_SPINLOCK(&lock)
		{
			current = next;
		}
	}
	k_mutex_unlock(&writing);
	return err;
}

static void load(const struct setting *setting)
{
	char record[CISTERN_CONFIG_TEXT_SIZE + 1] = {0};
	int length = cistern_port_setting_load(setting->key, record, sizeof(record) - 1);
	const char *why = NULL;

	if (length == -ENOENT) {
		return;
	}
	if (length < 0) {
		why = "it cannot be read";
	} else if (record[0] != FORMAT_VERSION) {
		why = "its format is unknown";
	} else {
		(void)change(setting, &record[1], false, &why);
	}
	if (why != NULL) {
		LOG_WRN("Ignoring the saved %s: %s", setting->key, why);
	}
}

/* "probe-" and the chip's serial number, or plain "probe" on a board that has none. */
static void name_after_chip(char *name, size_t size)
{
	uint8_t id[12];
	ssize_t length = IS_ENABLED(CONFIG_HWINFO) ? hwinfo_get_device_id(id, sizeof(id)) : 0;
	int at = snprintk(name, size, length > 0 ? "probe-" : "probe");

	if (length > 0) {
		bin2hex(id, length, &name[at], size - at);
	}
}

int cistern_config_start(void)
{
	const char *why;

	if (change(&settings[SERVER], CONFIG_CISTERN_SERVER, false, &why) != 0) {
		LOG_ERR("CONFIG_CISTERN_SERVER: %s", why);
		return -EINVAL;
	}
	if (CONFIG_CISTERN_DEVICE_NAME[0] == '\0') {
		name_after_chip(current.device, sizeof(current.device));
	} else if (change(&settings[DEVICE], CONFIG_CISTERN_DEVICE_NAME, false, &why) != 0) {
		LOG_ERR("CONFIG_CISTERN_DEVICE_NAME: %s", why);
		return -EINVAL;
	}
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		load(&settings[i]);
	}
	strcpy(boot_device, current.device);
	return 0;
}

const char *cistern_config_device(void)
{
	return boot_device;
}

uint32_t cistern_config_interval_ms(void)
{
	k_spinlock_key_t key = k_spin_lock(&lock);
	uint32_t interval = current.interval_ms;

	k_spin_unlock(&lock, key);
	return interval;
}

int cistern_config_server(struct sockaddr *addr, socklen_t *len)
{
	k_spinlock_key_t key = k_spin_lock(&lock);
	struct server_url url = current.server;
	bool set = current.server_text[0] != '\0';

	k_spin_unlock(&lock, key);
	if (!set) {
		return -ENOENT;
	}
	memset(addr, 0, sizeof(*addr));
	if (url.ipv6) {
		addr->sa_family = AF_INET6;
		net_sin6(addr)->sin6_port = htons(url.port);
		memcpy(&net_sin6(addr)->sin6_addr, url.address, sizeof(struct in6_addr));
		*len = sizeof(struct sockaddr_in6);
	} else {
		addr->sa_family = AF_INET;
		net_sin(addr)->sin_port = htons(url.port);
		memcpy(&net_sin(addr)->sin_addr, url.address, sizeof(struct in_addr));
		*len = sizeof(struct sockaddr_in);
	}
	return 0;
}

const char *cistern_config_path(void)
{
	return current.server.path;
}

const char *cistern_port_config_key(size_t index)
{
	if (index < ARRAY_SIZE(settings)) {
		return settings[index].key;
	}
	return index == ARRAY_SIZE(settings) && is_dataset("dataset") ? "dataset" : NULL;
}

int cistern_port_config_get(const char *key, char text[CISTERN_CONFIG_TEXT_SIZE])
{
	const struct setting *setting = find(key);

	if (IS_ENABLED(CONFIG_NET_L2_OPENTHREAD) && is_dataset(key)) {
		cistern_thread_dataset_show(text, CISTERN_CONFIG_TEXT_SIZE);
		return 0;
	}
	if (setting == NULL) {
		return -ENOENT;
	}
	k_mutex_lock(&writing, K_FOREVER);
	setting->show(&current, text);
	k_mutex_unlock(&writing);
	return 0;
}

int cistern_port_config_set(const char *key, const char *value, const char **why)
{
	if (IS_ENABLED(CONFIG_NET_L2_OPENTHREAD) && is_dataset(key)) {
		return cistern_thread_dataset_set(value, why);
	}

	const struct setting *setting = find(key);
	int err = change(setting, value, true, why);

	if (err != 0) {
		return err;
	}
	if (setting->notify == NULL) {
		return 1;
	}
	setting->notify();
	return 0;
}

int cistern_config_override(const char *key, const char *value, const char **why)
{
	int err = change(find(key), value, false, why);

	if (err == 0) {
		strcpy(boot_device, current.device);
	}
	return err;
}
