/* Runs what the user typed in the live engine. */
#ifndef CISTERN_SCRIPT_CONSOLE_EVALUATE_H_
#define CISTERN_SCRIPT_CONSOLE_EVALUATE_H_

#include "core/writer.h"
#include "script/console/statement.h"

enum evaluate_form {
	/** For a person. */
	EVALUATE_INSPECT,
	/** For a script: a string as it is, anything else as JSON where it has that form. */
	EVALUATE_DATA,
};

/** What a statement asks for that cannot be done while it runs. */
enum evaluate_wish {
	WISH_NONE,
	WISH_CLEAR,
	WISH_RELOAD,
	WISH_REBOOT,
};

/**
 * Evaluates @p source until it ends, 10 s pass or Ctrl-C comes. @p out may overlap it.
 *
 * @return 0 with the value in @p out, or a negative errno with the error and its stack there.
 */
int evaluate(struct text source, enum evaluate_form form, struct writer *out);

void evaluate_wish(enum evaluate_wish wish);

/** Grants the wish. Call it once the result has been sent. */
void evaluate_afterwards(void);

/** Restarts the saved policy if an upload has left none. @return When to call again, or NEVER. */
int64_t evaluate_poll(void);

#endif
