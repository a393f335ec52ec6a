/* Small helpers that the C standard lacks. */
#ifndef CISTERN_CORE_UTIL_H_
#define CISTERN_CORE_UTIL_H_

#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LESSER(a, b)    ((a) < (b) ? (a) : (b))
#define GREATER(a, b)   ((a) > (b) ? (a) : (b))

/** A deadline that does not come. */
#define NEVER INT64_MAX

/** A mask with one bit for each of @p count channels. */
static inline uint32_t channel_mask(unsigned int count)
{
	return count >= 32 ? UINT32_MAX : (UINT32_C(1) << count) - 1;
}

#endif
