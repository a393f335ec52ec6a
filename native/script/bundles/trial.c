#include "script/bundles/trial.h"

#include <cistern/port_console.h>

#include "core/log.h"
#include "core/probe.h"
#include "core/util.h"
#include "script/bundles/slots.h"

#define STRIKES_MAX 3

/* A trial ends after some readings and an outcome, or, with no link, after more readings. */
#define TRIAL_READINGS        16
#define TRIAL_READINGS_UNSENT 64

#define HOUR_MS 3600000

/* More than `frugal` gathers before it sends. */
#define SILENT_READINGS 50

static struct {
	uint32_t readings;
	bool has_sent;
	/* Readings taken with the link up since the last outcome, and when the first of them was.
	 */
	uint32_t unsent;
	int64_t unsent_since;
} trial;

int trial_count_reset(void)
{
	struct slots *slots = &cistern_slots;
	int number = slot_can_run(&slots->at[slots->newest]) ? slots->newest : !slots->newest;
	bool on_trial = slots->at[number].state == SLOT_TRIAL;
	bool fault = cistern_port_reset_was_fault();

	if (!slot_can_run(&slots->at[number]) || (!on_trial && !fault)) {
		return -1;
	}
	/* One power cut proves nothing against a bundle, and one crash nothing against a good one.
	 */
	slots->strikes += on_trial && fault ? STRIKES_MAX : 1;
	if (slots->strikes >= STRIKES_MAX) {
		return number;
	}
	slots_save();
	return -1;
}

void trial_start(void)
{
	trial.readings = 0;
	trial.has_sent = false;
	trial.unsent = 0;
}

static void acquit(int running)
{
	struct slots *slots = &cistern_slots;
	bool changed = slots->strikes > 0 && cistern_port_uptime() > HOUR_MS;

	for (int number = 0; number < 2; number++) {
		struct slot *slot = &slots->at[number];
		bool runs = number == running || (slot->is_boot_code && number == slots->newest);

		if (runs && slot->state == SLOT_TRIAL) {
			log_info("Policy %s passed its trial", slot->name);
			slot->state = SLOT_GOOD;
			changed = true;
		}
	}
	if (changed) {
		slots->strikes = 0;
		slots_save();
	}
}

void trial_note(const struct event *event, int slot)
{
	if (event->type == EVENT_OUTCOME) {
		trial.has_sent = true;
		trial.unsent = 0;
	} else if (event->type == EVENT_READING) {
		trial.readings++;
		if (probe_link().up && trial.unsent++ == 0) {
			trial.unsent_since = cistern_port_uptime();
		}
	}
	if (trial.readings >= (trial.has_sent ? TRIAL_READINGS : TRIAL_READINGS_UNSENT)) {
		acquit(slot);
	}
}

bool trial_is_silent(void)
{
	return (!trial.has_sent && trial.unsent >= SILENT_READINGS) ||
	       (trial.unsent > 0 && cistern_port_uptime() - trial.unsent_since > HOUR_MS);
}
