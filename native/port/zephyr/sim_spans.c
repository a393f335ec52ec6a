#include "port/zephyr/sim_spans.h"

#include <stdlib.h>
#include <string.h>

/* Takes digits with an optional fraction. @return -1 if there are none, or too many. */
static int64_t take_number(const char **text, int scale)
{
	size_t length = strspn(*text, "0123456789.");
	char *end;
	double number = strtod(*text, &end);

	if (length == 0 || end != *text + length || number > UINT32_MAX) {
		return -1;
	}
	*text = end;
	return (int64_t)(number * scale + 0.5);
}

bool cistern_sim_spans_add(struct sim_spans *list, const char *text, int scale)
{
	do {
		int64_t from = take_number(&text, scale);

		if (from < 0 || *text++ != '-' || list->count == SIM_SPANS_MAX) {
			return false;
		}

		int64_t to = *text == ',' || *text == '\0' ? INT64_MAX : take_number(&text, scale);

		if (to <= from) {
			return false;
		}
		list->spans[list->count].from = from;
		list->spans[list->count++].to = to;
	} while (*text++ == ',');
	return text[-1] == '\0';
}

bool cistern_sim_spans_hold(const struct sim_spans *list, int64_t at)
{
	for (size_t i = 0; i < list->count; i++) {
		if (list->spans[i].from <= at && at < list->spans[i].to) {
			return true;
		}
	}
	return false;
}

int64_t cistern_sim_spans_next(const struct sim_spans *list, int64_t at)
{
	int64_t next = INT64_MAX;

	for (size_t i = 0; i < list->count; i++) {
		int64_t edge = list->spans[i].from > at ? list->spans[i].from : list->spans[i].to;

		if (edge > at && edge < next) {
			next = edge;
		}
	}
	return next;
}
