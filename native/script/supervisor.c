#include "script/supervisor.h"

#include "core/log.h"
#include "core/probe.h"
#include "script/binding.h"

/* Compiling takes far longer than handling an event. */
#define LOAD_BUDGET_MS (8 * CONFIG_CISTERN_EVENT_BUDGET_MS)

static const struct cistern_bundle *candidates;
static size_t candidate_count;
/* candidate_count when none runs. */
static size_t current;

static void load_bundle(duk_context *ctx, void *data)
{
	const struct cistern_bundle *bundle = &candidates[current];

	(void)data;
	binding_install(ctx);
	duk_push_string(ctx, bundle->name);
	duk_compile_lstring_filename(ctx, 0, bundle->source, bundle->size);
	duk_call(ctx, 0);
	duk_pop(ctx);

	duk_push_heap_stash(ctx);
	if (!duk_has_prop_string(ctx, -1, BINDING_HANDLER)) {
		binding_throw(ctx, "the bundle did not call cistern.listen");
	}
}

static void stop_current(const char *reason)
{
	log_error("Policy %s stopped: %s", candidates[current].name, reason);
	engine_stop();
	events_reset();
	current++;
}

static void start_first_that_loads(void)
{
	while (current < candidate_count) {
		events_reset();
		ring_resize(CONFIG_DATA_BUFFER_SIZE);
		if (engine_start() == 0 && engine_run(load_bundle, NULL, LOAD_BUDGET_MS) == 0) {
			log_info("Policy %s running", candidates[current].name);
			probe_set_problem("");
			return;
		}
		stop_current(engine_error());
	}
	probe_set_problem("no policy is running");
}

void cistern_start(const struct cistern_bundle *bundles, size_t count)
{
	candidates = bundles;
	candidate_count = count;
	current = 0;
	start_first_that_loads();
}

const struct cistern_bundle *supervisor_bundle(void)
{
	return current < candidate_count ? &candidates[current] : NULL;
}

void supervisor_deliver(struct event *event)
{
	if (engine_run(binding_deliver, event, CONFIG_CISTERN_EVENT_BUDGET_MS) != 0) {
		supervisor_fail(engine_error());
	}
}

void supervisor_fail(const char *reason)
{
	stop_current(reason);
	start_first_that_loads();
}

void supervisor_revive(void)
{
	if (current == candidate_count && candidate_count > 0) {
		current--;
		start_first_that_loads();
	}
}
