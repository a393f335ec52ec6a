/* Lists such as 60-300,600- from native_sim's command line. A span holds FROM and not TO. */
#ifndef CISTERN_PORT_ZEPHYR_SIM_SPANS_H_
#define CISTERN_PORT_ZEPHYR_SIM_SPANS_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIM_SPANS_MAX 32

struct sim_spans {
	struct {
		int64_t from;
		int64_t to;
	} spans[SIM_SPANS_MAX];
	size_t count;
};

/** Adds those in @p text, with each number times @p scale. @return false if it is no such list. */
bool cistern_sim_spans_add(struct sim_spans *list, const char *text, int scale);

bool cistern_sim_spans_hold(const struct sim_spans *list, int64_t at);

/** @return The first start or end after @p at, or INT64_MAX. */
int64_t cistern_sim_spans_next(const struct sim_spans *list, int64_t at);

#endif
