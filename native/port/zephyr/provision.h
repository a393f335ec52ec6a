/* Line commands on the console UART: `config [KEY [VALUE]]` and `reboot`. */
#ifndef CISTERN_ZEPHYR_PROVISION_H_
#define CISTERN_ZEPHYR_PROVISION_H_

/** Starts the thread that answers them. It logs a UART that does not start. */
void cistern_provision_start(void);

#endif
