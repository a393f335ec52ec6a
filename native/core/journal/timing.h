/* Gives readings their time, also those of a boot that had no clock. */
#ifndef CISTERN_CORE_JOURNAL_TIMING_H_
#define CISTERN_CORE_JOURNAL_TIMING_H_

#include "core/journal/state.h"

/** At mount: takes note that a boot was still running at @p uptime. */
void timing_observe(const struct boot_time *time, int64_t uptime);

/** Sets journal.now. @return Whether it changed. */
bool timing_begin(uint32_t boot, const int64_t *epoch);

/** Turns the uptime of the cursor's reading, of which @p reading is a copy, into the best time. */
void timing_resolve(struct stream *stream, struct cistern_reading *reading);

#endif
