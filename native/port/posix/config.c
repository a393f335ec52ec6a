/* The console's settings. The radio and the sensor are the simulator's, so it hears each change. */
#define _POSIX_C_SOURCE 200809L

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cistern/port_console.h>

#include "core/log.h"
#include "core/outbox.h"
#include "core/probe.h"
#include "core/util.h"
#include "port/posix/posix.h"

#define DIGITS      "0123456789"
#define SCHEME      "coap://"
#define DATASET_MAX 254

/* A saved setting is this byte and then its text. */
#define VERSION    1
#define RECORD_MAX (1 + 2 * DATASET_MAX)

enum { SERVER, INTERVAL, DATASET };

static char shown[3][CISTERN_CONFIG_TEXT_SIZE];
static char path[65];

/* @return Where the address that starts @p text ends, or NULL if it is none. */
static const char *skip_address(const char *text)
{
	bool is_ipv6 = text[0] == '[';
	size_t length = strcspn(text + is_ipv6, is_ipv6 ? "]" : ":/");
	char host[INET6_ADDRSTRLEN];
	struct in6_addr unused;

	if (length >= sizeof(host) || (is_ipv6 && text[1 + length] != ']')) {
		return NULL;
	}
	snprintf(host, sizeof(host), "%.*s", (int)length, text + is_ipv6);
	return inet_pton(is_ipv6 ? AF_INET6 : AF_INET, host, &unused) == 1
		       ? text + length + 2 * is_ipv6
		       : NULL;
}

/* @return The path in a server's URL, or NULL if that is not sound. */
static const char *path_in(const char *url)
{
	const char *rest =
		strncmp(url, SCHEME, strlen(SCHEME)) == 0 ? skip_address(url + strlen(SCHEME)) : NULL;

	if (rest != NULL && *rest == ':') {
		size_t digits = strspn(++rest, DIGITS);
		long port = strtol(rest, NULL, 10);

		rest = digits > 0 && port >= 1 && port <= UINT16_MAX ? rest + digits : NULL;
	}
	if (rest == NULL || (*rest != '\0' && *rest++ != '/')) {
		return NULL;
	}
	for (const char *c = rest; *c != '\0'; c++) {
		if (*c <= ' ' || *c > '~' || strchr("?#%", *c) != NULL) {
			return NULL;
		}
	}
	return *rest != '\0' ? rest : "readings";
}

static const char *check_server(const char *value)
{
	const char *wanted = path_in(value);
	char kept[sizeof(path)];

	if (wanted == NULL || strlen(value) >= CISTERN_CONFIG_TEXT_SIZE) {
		return "expected coap://ADDRESS:PORT/PATH, with an IPv4 or [IPv6] address";
	}
	if (strlen(wanted) >= sizeof(path)) {
		return "the path has at most 64 bytes";
	}
	strcpy(kept, path);
	strcpy(path, wanted);

	bool fits = outbox_worst_datagram() <= probe_config()->datagram_size;

	strcpy(path, kept);
	return fits ? NULL : "the path leaves no room for a reading in a datagram";
}

static const char *check_interval(const char *value)
{
	const char *point = value + strspn(value, DIGITS);
	size_t decimals = *point == '.' ? strspn(point + 1, DIGITS) : 0;
	const char *end = decimals > 0 ? point + 1 + decimals : point;
	double seconds = strtod(value, NULL);

	return *end == '\0' && end - value < 16 && decimals <= 3 && seconds >= 0.01 &&
			       seconds <= 86400
		       ? NULL
		       : "expected seconds from 0.01 to 86400, with at most 3 decimals";
}

/* A run of TLVs: a type, a length, and that many bytes. */
static const char *check_dataset(const char *value)
{
	size_t length = strlen(value);
	size_t at = 0;

	if (length == 0 || length > 2 * DATASET_MAX ||
	    strspn(value, DIGITS "abcdefABCDEF") != length) {
		return "expected up to 254 bytes in hex, as `ot-ctl dataset active -x` prints them";
	}
	while (at + 4 <= length) {
		at += 4 + 2 * strtoul((const char[]){value[at + 2], value[at + 3], '\0'}, NULL, 16);
	}
	return at == length ? NULL : "the dataset is cut short";
}

static const struct {
	const char *key;
	const char *(*check)(const char *value);
} settings[] = {
	[SERVER] = {"server", check_server},
	[INTERVAL] = {"interval", check_interval},
	[DATASET] = {"dataset", check_dataset},
};

static size_t index_of(const char *key)
{
	size_t i = 0;

	while (i < COUNT_OF(settings) && strcmp(settings[i].key, key) != 0) {
		i++;
	}
	return i;
}

static void apply(size_t index, const char *value)
{
	snprintf(shown[index], sizeof(shown[index]), "%.*s", CISTERN_CONFIG_TEXT_SIZE - 1,
		 index == DATASET ? "set" : value);
	if (index == SERVER) {
		strcpy(path, path_in(value));
	}
	printf("config %s %s\n", settings[index].key, shown[index]);
}

const char *config_defaults(const struct options *options)
{
	if (options->config.path == NULL || strlen(options->config.path) >= sizeof(path)) {
		return options->config.path;
	}
	snprintf(shown[SERVER], sizeof(shown[SERVER]), "%s", options->server);
	snprintf(shown[INTERVAL], sizeof(shown[INTERVAL]), "%s", options->interval);
	strcpy(shown[DATASET], "unset");
	return strcpy(path, options->config.path);
}

void config_load(void)
{
	for (size_t i = 0; i < COUNT_OF(settings); i++) {
		char record[RECORD_MAX + 1] = "";

		if (cistern_port_setting_load(settings[i].key, record, RECORD_MAX) < 0) {
			continue;
		}

		const char *problem =
			record[0] == VERSION ? settings[i].check(record + 1) : "its format is unknown";

		if (problem == NULL) {
			apply(i, record + 1);
		} else {
			log_warning("The saved %s is ignored: %s", settings[i].key, problem);
		}
	}
}

const char *cistern_port_config_key(size_t index)
{
	return index < COUNT_OF(settings) ? settings[index].key : NULL;
}

int cistern_port_config_get(const char *key, char text[CISTERN_CONFIG_TEXT_SIZE])
{
	size_t index = index_of(key);

	if (index == COUNT_OF(settings)) {
		return -ENOENT;
	}
	strcpy(text, shown[index]);
	return 0;
}

int cistern_port_config_set(const char *key, const char *value, const char **why)
{
	size_t index = index_of(key);

	if (index == COUNT_OF(settings)) {
		*why = "no such setting: there are server, interval and dataset";
		return -ENOENT;
	}
	*why = settings[index].check(value);
	if (*why != NULL) {
		return -EINVAL;
	}

	char record[RECORD_MAX + 1];
	int length = snprintf(record, sizeof(record), "%c%s", VERSION, value);
	int err = cistern_port_setting_save(key, record, length);

	if (err != 0) {
		*why = "it cannot be saved";
		return err;
	}
	apply(index, value);
	return 0;
}

int cistern_port_sample_now(void)
{
	puts("wanted");
	return 0;
}
