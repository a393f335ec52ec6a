/* What the probe says of itself with each request. docs/wire-format.md gives the bytes. */
#ifndef CISTERN_CORE_REPORT_H_
#define CISTERN_CORE_REPORT_H_

#include <cistern/reading.h>

#include "core/writer.h"

#define REPORT_NUMBERS_MAX 8

/** A count, that many 32-bit varints, and a name. */
#define REPORT_SIZE_MAX (1 + 5 * REPORT_NUMBERS_MAX + CISTERN_NAME_MAX)

/**
 * Puts @p name in the reports until one is acknowledged. Script thread, as are the others.
 *
 * @param name Must stay valid. Only its first CISTERN_NAME_MAX bytes are sent.
 */
void report_set_policy(const char *name);

/** Writes REPORT_SIZE_MAX bytes at most. */
void report_write(struct writer *out);

/** Says that a collector has stored the report that was written last. */
void report_acknowledged(void);

#endif
