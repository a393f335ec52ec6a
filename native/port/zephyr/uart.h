/* Bytes in and out of the console UART. One thread reads. */
#ifndef CISTERN_ZEPHYR_UART_H_
#define CISTERN_ZEPHYR_UART_H_

#include <stddef.h>
#include <stdint.h>

/**
 * Starts receiving.
 *
 * @param on_input Called from an interrupt when cistern_uart_read() has something new.
 * @return 0 or a negative errno.
 */
int cistern_uart_start(void (*on_input)(void));

/**
 * Takes up to @p size received bytes, without blocking.
 *
 * @return Their number, 0 if none waits; or -EOVERFLOW, once, at the place in the stream where
 *         bytes were lost or garbled.
 */
int cistern_uart_read(uint8_t *data, size_t size);

/** Sends bytes, and returns when the UART has taken the last. Log lines may come between them. */
void cistern_uart_write(const void *data, size_t size);

#endif
