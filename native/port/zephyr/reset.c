/* Reboots, and what caused the last one. */
#include <zephyr/drivers/hwinfo.h>
#include <zephyr/fatal.h>
#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>
#include <zephyr/logging/log_ctrl.h>
#include <zephyr/sys/reboot.h>

#include <cistern/port_console.h>

#include "port/zephyr/zephyr_port.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#define FAULT_MARK 0xc157fa17U

/* Long enough for a UART's FIFO to empty. */
#define DRAIN_US 10000

/* To the chip, every sys_reboot() is the same software reset. RAM keeps this through one. */
static __noinit volatile uint32_t mark;

static FUNC_NORETURN void reboot(void)
{
	k_busy_wait(DRAIN_US);
	sys_reboot(SYS_REBOOT_COLD);
}

void cistern_port_reboot(void)
{
	reboot();
}

FUNC_NORETURN void cistern_reboot_after_fault(const char *what, const char *happened)
{
	/* First, in case the log hangs too. */
	mark = FAULT_MARK;
	LOG_PANIC();
	LOG_ERR("The %s %s: rebooting", what, happened);
	reboot();
}

#ifdef CONFIG_CISTERN_REBOOT_ON_FATAL_ERROR
/* The kernel has logged the reason and the registers. */
void k_sys_fatal_error_handler(unsigned int reason, const struct arch_esf *esf)
{
	cistern_reboot_after_fault("system", "has had a fatal error");
}
#endif

bool cistern_port_reset_was_fault(void)
{
	static bool known;
	static bool fault;
	uint32_t cause = 0;

	if (known) {
		return fault;
	}
	if (IS_ENABLED(CONFIG_HWINFO) && hwinfo_get_reset_cause(&cause) == 0) {
		/* Causes add up until they are cleared. */
		(void)hwinfo_clear_reset_cause();
	}
	fault = mark == FAULT_MARK || (cause & (RESET_WATCHDOG | RESET_CPU_LOCKUP)) != 0;
	mark = 0;
	known = true;
	return fault;
}
