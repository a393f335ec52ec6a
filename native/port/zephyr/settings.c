/* The core's settings, under "cistern/" in Zephyr's. */
#include <errno.h>

#include <zephyr/settings/settings.h>
#include <zephyr/sys/printk.h>
#include <zephyr/sys/util.h>

#include <cistern/port.h>

#define NAME_SIZE (SETTINGS_MAX_NAME_LEN + 1)

struct request {
	void *value;
	size_t size;
	int result;
};

static int prepare(char name[NAME_SIZE], const char *key)
{
	if (snprintk(name, NAME_SIZE, "cistern/%s", key) >= NAME_SIZE) {
		return -ENAMETOOLONG;
	}
	/* Does nothing once it has succeeded. */
	return settings_subsys_init();
}

static int on_found(const char *rest, size_t length, settings_read_cb read_value, void *source,
		    void *data)
{
	struct request *request = data;

	/* With a rest, this is a longer name that starts with ours. */
	if (rest != NULL) {
		return 0;
	}

	/* NVS returns the stored length even when it has read less. */
	ssize_t result = length == 0 ? -ENOENT : read_value(source, request->value, request->size);

	request->result = (int)MIN(result, (ssize_t)request->size);
	return 0;
}

int cistern_port_setting_load(const char *key, void *value, size_t size)
{
	struct request request = {.value = value, .size = size, .result = -ENOENT};
	char name[NAME_SIZE];
	int err = prepare(name, key);

	if (err == 0) {
		err = settings_load_subtree_direct(name, on_found, &request);
	}
	/* Storage that is missing must not pass for a setting that was never saved. */
	return err == 0 ? request.result : err == -ENOENT ? -ENODEV : err;
}

int cistern_port_setting_save(const char *key, const void *value, size_t size)
{
	char name[NAME_SIZE];
	int err = prepare(name, key);

	return err != 0 ? err : settings_save_one(name, value, size);
}
