#include "port/zephyr/uart.h"

#include <errno.h>

#include <zephyr/drivers/uart.h>
#include <zephyr/kernel.h>
#include <zephyr/sys/ring_buffer.h>

static const struct device *const uart = DEVICE_DT_GET(DT_CHOSEN(zephyr_console));
static void (*notify)(void);

static struct k_spinlock lock;
RING_BUF_DECLARE(cistern_uart_input, CONFIG_CISTERN_UART_BUFFER_SIZE);
/* While set, input is dropped, so that the gap lies exactly at the end of the ring's bytes. */
static bool overrun;

#ifdef CONFIG_ARCH_POSIX

/* native_sim's UART has no interrupts. Bytes that do not fit wait in the host's terminal. */
#define POLL_PERIOD K_MSEC(20)

static void poll_input(struct k_timer *timer)
{
	bool received = false;
	uint8_t byte;

	K_SPINLOCK(&lock)
	{
		while (ring_buf_space_get(&cistern_uart_input) > 0 &&
		       uart_poll_in(uart, &byte) == 0) {
			ring_buf_put(&cistern_uart_input, &byte, 1);
			received = true;
		}
	}
	if (received) {
		notify();
	}
}

static K_TIMER_DEFINE(poll_timer, poll_input, NULL);

static int start_receiver(void)
{
	k_timer_start(&poll_timer, POLL_PERIOD, POLL_PERIOD);
	return 0;
}

#else

static void on_interrupt(const struct device *dev, void *user_data)
{
	uint8_t bytes[8];
	int length;

	while (uart_irq_update(dev) > 0 && uart_irq_rx_ready(dev) > 0 &&
	       (length = uart_fifo_read(dev, bytes, sizeof(bytes))) > 0) {
		/* The UART's own FIFO overruns when a flash erase halts the CPU. */
		bool damaged = uart_err_check(dev) > 0;

		K_SPINLOCK(&lock)
		{
			overrun = overrun || damaged ||
				  (int)ring_buf_put(&cistern_uart_input, bytes, length) < length;
		}
		notify();
	}
}

static int start_receiver(void)
{
	int err = uart_irq_callback_user_data_set(uart, on_interrupt, NULL);

	if (err == 0) {
		/* Forgets errors from before anyone listened. */
		(void)uart_err_check(uart);
		uart_irq_rx_enable(uart);
	}
	return err;
}

#endif

int cistern_uart_start(void (*on_input)(void))
{
	notify = on_input;
	return device_is_ready(uart) ? start_receiver() : -ENODEV;
}

int cistern_uart_read(uint8_t *data, size_t size)
{
	k_spinlock_key_t key = k_spin_lock(&lock);
	int result;

	if (overrun && ring_buf_is_empty(&cistern_uart_input)) {
		overrun = false;
		result = -EOVERFLOW;
	} else {
		result = ring_buf_get(&cistern_uart_input, data, size);
	}
	k_spin_unlock(&lock, key);
	return result;
}

void cistern_uart_write(const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		uart_poll_out(uart, ((const uint8_t *)data)[i]);
	}
}
