/* What the script thread tells the simulator. */
#include <inttypes.h>
#include <stdio.h>

#include "core/account.h"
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

	printf("idle {\"deadline\":%" PRId64 ",\"boot\":%" PRIu32 ",\"pending\":%zu,"
	       "\"capacity\":%zu,\"released\":%" PRIu32 ",\"arenaSize\":%zu,\"arenaUsed\":%zu,"
	       "\"arenaPeak\":%zu}\n",
	       deadline, probe_boot(), ring.count, ring.capacity, totals.departed[CISTERN_RELEASED],
	       arena.size, arena.used, arena.peak);
	fflush(stdout);
}

void report_pending(const char *unused)
{
	struct cistern_reading reading;
	struct ring_handle at = {0};

	(void)unused;
	while (ring_next(&at, RING_ANY, &reading)) {
		printf("pending %" PRIu32 " %" PRIu32 "\n", reading.id.boot, reading.id.seq);
	}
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
