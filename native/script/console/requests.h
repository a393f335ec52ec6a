/* What the tools ask in frames. None but `eval` needs the engine, so all work with no policy. */
#ifndef CISTERN_SCRIPT_CONSOLE_REQUESTS_H_
#define CISTERN_SCRIPT_CONSOLE_REQUESTS_H_

#include "core/reader.h"

/** Serves one request and sends its reply. */
void requests_serve(struct reader request);

#endif
