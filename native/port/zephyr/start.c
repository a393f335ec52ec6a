#include <errno.h>

#include <zephyr/logging/log.h>
#include <zephyr/sys/atomic.h>

#include <cistern/zephyr.h>

#include "port/zephyr/config.h"
#include "port/zephyr/link.h"
#include "port/zephyr/medium.h"
#include "port/zephyr/policies.h"
#include "port/zephyr/sim_options.h"
#include "port/zephyr/uart.h"
#include "port/zephyr/watchdog.h"
#include "port/zephyr/zephyr_port.h"

LOG_MODULE_REGISTER(cistern, CONFIG_CISTERN_LOG_LEVEL);

int cistern_zephyr_start(const struct cistern_channel *channels, size_t count)
{
	static atomic_t started;
	static struct cistern_config config;

	if (atomic_set(&started, true)) {
		return -EALREADY;
	}
	/* First, since a hardware watchdog may have run on through a reboot. */
	cistern_watchdog_start();

	int err = cistern_config_start();

	if (err != 0) {
		return err;
	}
	if (IS_ENABLED(CONFIG_CISTERN_SIM)) {
		cistern_sim_apply_options();
	}
	config = (struct cistern_config){.device = cistern_config_device(),
					 .channels = channels,
					 .channel_count = count,
					 .path = cistern_config_path()};
#ifdef CONFIG_DATA_BUFFER_PERSIST
	if (!IS_ENABLED(CONFIG_CISTERN_SIM) || !cistern_sim_no_journal) {
		config.storage = &cistern_medium;
	}
#endif
	err = cistern_init(&config);
	if (err != 0) {
		return err;
	}
	LOG_INF("Device %s, factory policy %s", config.device, cistern_factory_bundles[0].name);

	err = cistern_link_start();
	if (err != 0) {
		LOG_ERR("The link did not start (error %d): readings wait", err);
	}
	if (IS_ENABLED(CONFIG_CISTERN_UART)) {
		cistern_uart_start();
	}
	return cistern_script_thread_start();
}
