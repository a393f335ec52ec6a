/* With no argument, lists the cases. With a case's name, runs it. */
#include "harness.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static struct {
	const char *name;
	void (*body)(void);
} cases[128];
static size_t case_count;
static uint32_t last_seed;
static uint64_t random_state;

void test_register(const char *name, void (*body)(void))
{
	CHECK(case_count < COUNT_OF(cases));
	cases[case_count].name = name;
	cases[case_count++].body = body;
}

_Noreturn void test_fail(const char *file, int line, const char *what)
{
	fprintf(stderr, "%s:%d: failed: %s (seed %" PRIu32 ")\n", file, line, what, last_seed);
	_Exit(1);
}

void test_check_equal(const char *file, int line, const char *what, int64_t actual,
		      int64_t expected)
{
	if (actual != expected) {
		char text[256];

		snprintf(text, sizeof(text), "%.160s is %" PRId64 ", not %" PRId64, what, actual,
			 expected);
		test_fail(file, line, text);
	}
}

void test_seed(uint32_t seed)
{
	last_seed = seed;
	random_state = seed;
}

uint32_t test_next_random(uint64_t *state)
{
	/* A linear congruential generator with Knuth's MMIX constants. */
	*state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return (uint32_t)(*state >> 32);
}

uint32_t test_random(uint32_t bound)
{
	return (uint32_t)((uint64_t)test_next_random(&random_state) * bound >> 32);
}

int main(int argc, char **argv)
{
	for (size_t i = 0; i < case_count; i++) {
		if (argc < 2) {
			puts(cases[i].name);
		} else if (strcmp(argv[1], cases[i].name) == 0) {
			cases[i].body();
			return 0;
		}
	}
	if (argc >= 2) {
		fprintf(stderr, "No case is named \"%s\"\n", argv[1]);
		return 2;
	}
	return 0;
}
