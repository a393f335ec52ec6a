/*
 * The network under the socket. One file per kind of link implements this header and
 * cistern_port_await_reply(), and reports through cistern_link_changed().
 */
#ifndef CISTERN_ZEPHYR_LINK_H_
#define CISTERN_ZEPHYR_LINK_H_

/** Starts the link without waiting for it. Call after cistern_init(). @return 0 or an errno. */
int cistern_link_start(void);

#endif
