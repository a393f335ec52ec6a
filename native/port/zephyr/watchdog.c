#include "port/zephyr/watchdog.h"

#include <zephyr/device.h>
#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>
#include <zephyr/task_wdt/task_wdt.h>

#include "port/zephyr/zephyr_port.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

#if defined(CONFIG_TASK_WDT_HW_FALLBACK) && defined(CONFIG_WATCHDOG)
#define HARDWARE DEVICE_DT_GET_OR_NULL(DT_ALIAS(watchdog0))
#else
#define HARDWARE NULL
#endif

/* Runs in the timer's interrupt. */
static void on_starved(int channel, void *name)
{
	ARG_UNUSED(channel);
	cistern_reboot_after_fault(name, "thread has hung");
}

void cistern_watchdog_start(void)
{
	const struct device *hardware = HARDWARE;

	if (!IS_ENABLED(CONFIG_CISTERN_WATCHDOG_INIT)) {
		return;
	}

	int err = hardware == NULL || device_is_ready(hardware) ? task_wdt_init(hardware) : -ENODEV;

	if (err != 0) {
		LOG_ERR("No hardware watchdog (error %d)", err);
		/* The failed call has not set up the timer. Without a device, it cannot fail. */
		(void)task_wdt_init(NULL);
	}
}

int cistern_watchdog_add(const char *name)
{
	int channel = task_wdt_add(CONFIG_CISTERN_WATCHDOG_TIMEOUT_S * MSEC_PER_SEC, on_starved,
				   (void *)name);

	if (channel < 0) {
		LOG_ERR("The %s thread is not watched: raise CONFIG_TASK_WDT_CHANNELS", name);
	}
	return channel;
}

void cistern_watchdog_feed(int channel)
{
	/* This fails only for the channel that could not be added. */
	(void)task_wdt_feed(channel);
}
