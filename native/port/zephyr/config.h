/* The settings that a user changes without a rebuild. Any thread may call, but no interrupt. */
#ifndef CISTERN_ZEPHYR_CONFIG_H_
#define CISTERN_ZEPHYR_CONFIG_H_

#include <stddef.h>
#include <stdint.h>

#include <zephyr/net/net_ip.h>

/** Room for any text that cistern_config_get() gives, with its terminator. */
#define CISTERN_CONFIG_TEXT_SIZE 132

/**
 * Loads the settings and starts provisioning on the UART. Call once, when storage is ready and
 * before anything below. A saved value that is not valid is logged, and the default stays.
 *
 * @return 0, or -EINVAL after logging which Kconfig default is not valid.
 */
int cistern_config_start(void);

/** The name for this boot. The pointer stays valid. */
const char *cistern_config_device(void);

uint32_t cistern_config_interval_ms(void);

/** Copies out the server's address. @p len is only written. @return 0, or -ENOENT if unset. */
int cistern_config_server(struct sockaddr *addr, socklen_t *len);

/** The path on the server, of at most 64 bytes. The pointer stays valid; the text may change. */
const char *cistern_config_path(void);

/** @return The key numbered @p index, from 0, or NULL past the last. */
const char *cistern_config_key(size_t index);

/** Shows a setting, or for a secret only whether it is set. @return 0, or -ENOENT for no key. */
int cistern_config_get(const char *key, char text[CISTERN_CONFIG_TEXT_SIZE]);

/**
 * Checks, saves and applies a setting. A failure changes nothing.
 *
 * @param why Receives a constant phrase that names the cause of a failure.
 * @return 0; 1 if the value takes effect at the next boot; -ENOENT for an unknown key; -EINVAL for
 *         a bad value; or storage's errno.
 */
int cistern_config_set(const char *key, const char *value, const char **why);

/**
 * As cistern_config_set(), but for this boot only, and notifies nobody: call it between
 * cistern_config_start() and cistern_init(). The dataset cannot be overridden.
 */
int cistern_config_override(const char *key, const char *value, const char **why);

#endif
