/* The console's UART. <cistern/port_console.h> has the calls that read and write it. */
#ifndef CISTERN_ZEPHYR_UART_H_
#define CISTERN_ZEPHYR_UART_H_

/** Starts receiving. It logs a UART that does not start. */
void cistern_uart_start(void);

#endif
