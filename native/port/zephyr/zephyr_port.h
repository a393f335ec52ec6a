/* What the files of the Zephyr port share. */
#ifndef CISTERN_PORT_ZEPHYR_PORT_H_
#define CISTERN_PORT_ZEPHYR_PORT_H_

#include <stdint.h>

#include <zephyr/toolchain.h>

/** Starts the script thread, after cistern_init(). @return 0 or a negative errno. */
int cistern_script_thread_start(void);

/** The socket to wait on, or -1 while there is none. Script thread. */
int cistern_udp_socket(void);

/** Has the next send use a new socket, and the server that is set by then. Any thread. */
void cistern_udp_reconnect(void);

/** Logs "The WHAT HAPPENED", and reboots so that the next boot knows of a fault. Any context. */
FUNC_NORETURN void cistern_reboot_after_fault(const char *what, const char *happened);

#ifdef CONFIG_CISTERN_SAMPLER

/** Has the sampler take up a changed interval, counted from its last sample. Any thread. */
void cistern_sampler_reschedule(void);

/** Has the sampler stop after @p count readings. Call it before Cistern starts. */
void cistern_sampler_limit(uint32_t count);

#else

static inline void cistern_sampler_reschedule(void)
{
}

static inline void cistern_sampler_limit(uint32_t count)
{
	(void)count;
}

#endif

#endif
