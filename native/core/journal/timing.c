/*
 * A reading holds its uptime, and its segment the epoch of its boot. A boot with no clock is put
 * right after the last thing that the boot before it wrote, which is the earliest it can have been.
 */
#include "core/journal/timing.h"

#include "core/journal/cursor.h"
#include "core/journal/page.h"
#include "core/util.h"

void timing_observe(const struct boot_time *time, int64_t uptime)
{
	bool later = time->boot > journal.now.boot ||
		     (time->boot == journal.now.boot && time->kind > journal.now.kind);

	if (later) {
		journal.now = *time;
		journal.last_uptime = uptime;
	} else if (time->boot == journal.now.boot) {
		journal.last_uptime = GREATER(journal.last_uptime, uptime);
	}
}

bool timing_begin(uint32_t boot, const int64_t *epoch)
{
	struct boot_time *now = &journal.now;
	bool changed = boot != now->boot;

	if (changed) {
		now->boot = boot;
		now->epoch += journal.last_uptime + 1;
		now->kind = LESSER(now->kind, EPOCH_EARLIEST);
		journal.last_uptime = 0;
	}
	if (epoch != NULL && (now->kind != EPOCH_EXACT || now->epoch != *epoch)) {
		if (now->kind == EPOCH_UNANCHORED) {
			journal.anchored = true;
			journal.anchor = *epoch - now->epoch;
		}
		now->kind = EPOCH_EXACT;
		now->epoch = *epoch;
		changed = true;
	}
	return changed;
}

/* Reads a page's markers from @p offset on. @return false once they settle the matter. */
static bool look_in_page(uint32_t number, uint32_t offset, size_t limit, struct boot_time *time)
{
	struct page page = media_page(number);
	struct marker marker;

	for (; limit > 0 && marker_find(&page, offset, &marker, NULL) && marker.opens; limit--) {
		if (marker.time.boot != time->boot) {
			return false;
		}
		if (marker.time.kind == EPOCH_EXACT) {
			*time = marker.time;
			return false;
		}
		offset = marker.records;
	}
	return true;
}

/* Looks ahead for a marker at which the cursor's boot had learned the time. */
static struct boot_time look_up(struct stream *stream)
{
	struct boot_time time = cursor.segment.time;
	uint32_t page = cursor.page.number;
	uint32_t offset = cursor.segment.records;
	uint32_t next = page;
	uint32_t end;

	/* A page whose successor starts in the same state has no news, so only first markers are
	 * read. */
	page_find(stream, cursor.index - 1, page, &end);
	while (end != NO_INDEX && (next = page_find(stream, end, page, &end)) != NO_PAGE) {
		struct boot_time first = time;

		if (!look_in_page(next, page_header_size(), 1, &first)) {
			return look_in_page(page, offset, SIZE_MAX, &time) ? first : time;
		}
		page = next;
		offset = page_header_size();
	}
	look_in_page(page, offset, SIZE_MAX, &time);
	return time;
}

void timing_resolve(struct stream *stream, struct cistern_reading *reading)
{
	struct boot_time time = cursor.segment.time;

	if (reading->time_base != CISTERN_TIME_UPTIME) {
		return;
	}
	if (time.kind != EPOCH_EXACT && time.boot == journal.now.boot) {
		if (journal.now.kind != EPOCH_EXACT) {
			return;
		}
		time = journal.now;
	} else if (time.kind != EPOCH_EXACT) {
		if (stream->looked_up.boot != time.boot) {
			stream->looked_up = look_up(stream);
		}
		time = stream->looked_up;
	}

	reading->time += time.epoch;
	reading->time_base =
		time.kind == EPOCH_EXACT ? CISTERN_TIME_WALL : CISTERN_TIME_WALL_ESTIMATE;
	if (time.kind == EPOCH_UNANCHORED && journal.anchored) {
		reading->time += journal.anchor;
	} else if (time.kind == EPOCH_UNANCHORED) {
		reading->time -= journal.now.epoch;
		reading->time_base = CISTERN_TIME_UPTIME_ESTIMATE;
	}
}
