/* The script thread. It sleeps until a datagram, a wake or the core's next deadline. */
#include <errno.h>

#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>
#include <zephyr/net/socket.h>
#include <zephyr/zvfs/eventfd.h>

#include <cistern/port.h>
#include <cistern/script.h>

#include "port/zephyr/policies.h"
#include "port/zephyr/watchdog.h"
#include "port/zephyr/zephyr_port.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

BUILD_ASSERT(CONFIG_CISTERN_SCRIPT_PRIORITY < CONFIG_NUM_PREEMPT_PRIORITIES,
	     "CONFIG_CISTERN_SCRIPT_PRIORITY must be below CONFIG_NUM_PREEMPT_PRIORITIES");
BUILD_ASSERT(CONFIG_CISTERN_SCRIPT_STACK_SIZE >= CONFIG_CISTERN_ENGINE_STACK_LIMIT + 4096,
	     "CONFIG_CISTERN_SCRIPT_STACK_SIZE must be 4096 above the engine's stack limit");
BUILD_ASSERT(CONFIG_ZVFS_POLL_MAX >= 2, "The script thread polls two descriptors");

#define POLL_RETRY_MS 1000

static K_THREAD_STACK_DEFINE(stack, CONFIG_CISTERN_SCRIPT_STACK_SIZE);
static struct k_thread thread;
static atomic_t wake_event = ATOMIC_INIT(-1);

void cistern_port_wake(void)
{
	int event = (int)atomic_get(&wake_event);

	/* An earlier wake is not lost, since the thread begins with a step. */
	if (event >= 0) {
		(void)zvfs_eventfd_write(event, 1);
	}
}

static void sleep_until(int64_t deadline)
{
	/* A socket of -1 is ignored. */
	struct zsock_pollfd sources[] = {
		{.fd = (int)atomic_get(&wake_event), .events = ZSOCK_POLLIN},
		{.fd = cistern_udp_socket(), .events = ZSOCK_POLLIN},
	};
	int64_t left = deadline - k_uptime_get();
	int timeout = (int)CLAMP(left, 0, WATCHDOG_SLEEP_MAX_MS);
	zvfs_eventfd_t wakes;

	if (zsock_poll(sources, ARRAY_SIZE(sources), timeout) < 0) {
		LOG_ERR("Cannot wait for the socket (error %d)", -errno);
		k_msleep(MIN(timeout, POLL_RETRY_MS));
	} else if ((sources[1].revents & ~ZSOCK_POLLIN) != 0) {
		/* An error stays with its socket, and would end every later sleep at once. */
		cistern_udp_reconnect();
	}
	/* Before the step, so that a wake during it is kept. */
	(void)zvfs_eventfd_read(sources[0].fd, &wakes);
}

static void run(void *unused1, void *unused2, void *unused3)
{
	int watchdog = cistern_watchdog_add("script");

	cistern_start(cistern_factory_bundles, cistern_factory_bundle_count);
	while (true) {
		int64_t deadline = cistern_step();

		cistern_watchdog_feed(watchdog);
		sleep_until(deadline);
		/* A step gets the whole timeout: a console statement alone may take 10 s. */
		cistern_watchdog_feed(watchdog);
	}
}

int cistern_script_thread_start(void)
{
	int event = zvfs_eventfd(0, ZVFS_EFD_NONBLOCK);

	if (event < 0) {
		LOG_ERR("No eventfd: raise CONFIG_ZVFS_EVENTFD_MAX or CONFIG_ZVFS_OPEN_MAX");
		return -EMFILE;
	}
	atomic_set(&wake_event, event);
	k_thread_create(&thread, stack, K_THREAD_STACK_SIZEOF(stack), run, NULL, NULL, NULL,
			K_PRIO_PREEMPT(CONFIG_CISTERN_SCRIPT_PRIORITY), 0, K_NO_WAIT);
	(void)k_thread_name_set(&thread, "cistern_script");
	return 0;
}
