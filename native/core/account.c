#include "core/account.h"

#include <cistern/port.h>

struct account cistern_account;

void account_announce(struct reading_id id, enum cistern_departure why)
{
	if (why != CISTERN_RELEASED && cistern_account.on_loss != NULL) {
		cistern_account.on_loss(id, why);
	}
}

struct account account_get(void)
{
	cistern_port_lock();
	struct account copy = cistern_account;

	cistern_port_unlock();
	return copy;
}
