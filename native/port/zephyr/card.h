/* The FAT volume under the journal's file, if the devicetree has Cistern mount it. */
#ifndef CISTERN_PORT_ZEPHYR_CARD_H_
#define CISTERN_PORT_ZEPHYR_CARD_H_

/**
 * Mounts the card from cold, since it may have been changed. Never formats it.
 *
 * @return 0, or a negative errno after logging the cause.
 */
int cistern_card_remount(void);

#endif
