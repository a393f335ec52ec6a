/* What the script thread tells the simulator. */
#include <inttypes.h>
#include <stdio.h>

#include "core/account.h"
#include "core/batch.h"
#include "core/probe.h"
#include "port/posix/posix.h"
#include "script/arena.h"
#include "script/engine.h"
#include "script/supervisor.h"

void report_idle(int64_t deadline)
{
	struct account totals;
	struct ring_state ring = ring_state(&totals);
	struct arena_usage arena = arena_usage();
	size_t pending = ring_count(RING_IN(RING_UNPLACED)) + batch_pending(CISTERN_NORMAL) +
			 batch_pending(CISTERN_HIGH);

	printf("idle {\"deadline\":%" PRId64 ",\"boot\":%" PRIu32 ",\"pending\":%zu,"
	       "\"capacity\":%zu,\"released\":%" PRIu32 ",\"arenaSize\":%zu,\"arenaUsed\":%zu,"
	       "\"arenaPeak\":%zu}\n",
	       deadline, probe_boot(), pending, ring.capacity, totals.departed[CISTERN_RELEASED],
	       arena.size, arena.used, arena.peak);
	fflush(stdout);
}

static bool print_pending(void *unused, const struct cistern_reading *reading,
			  const struct schema *schema)
{
	(void)unused;
	(void)schema;
	printf("pending %" PRIu32 " %" PRIu32 "\n", reading->id.boot, reading->id.seq);
	return true;
}

void report_pending(const char *unused)
{
	(void)unused;
	batch_visit_all(print_pending, NULL);
}

static void evaluate(duk_context *ctx, void *source)
{
	duk_eval_string(ctx, source);
	duk_json_encode(ctx, -1);
	printf("value %s\n", duk_get_string_default(ctx, -1, "null"));
}

void report_eval(const char *source)
{
	if (engine_run(evaluate, (void *)source, CONFIG_CISTERN_EVENT_BUDGET_MS) != 0) {
		printf("threw %s\n", engine_error());
	}
}
