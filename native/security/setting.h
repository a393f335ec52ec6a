/* Settings with a CRC-32. NVS checks none by default, and a flipped bit could repeat nonces. */
#ifndef CISTERN_SECURITY_SETTING_H_
#define CISTERN_SECURITY_SETTING_H_

#include <stddef.h>
#include <stdint.h>

#define CHECKED_SETTING_MAX 66

/** As cistern_port_setting_load(), and -EBADMSG if it is damaged or longer than @p size. */
int cistern_checked_load(const char *key, uint8_t *value, size_t size);

/** As cistern_port_setting_save(), for up to CHECKED_SETTING_MAX bytes. */
int cistern_checked_save(const char *key, const uint8_t *value, size_t size);

#endif
