#include "port/zephyr/provision.h"

#include <string.h>

#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>
#include <zephyr/sys/reboot.h>

#include "port/zephyr/config.h"
#include "port/zephyr/uart.h"

LOG_MODULE_DECLARE(cistern, CONFIG_CISTERN_LOG_LEVEL);

/* "config dataset " and the largest dataset, 254 bytes in hexadecimal. */
#define LINE_LENGTH_MAX 544
#define WORDS_MAX       3

/* Setting the dataset runs OpenThread, which asks for 3 KB, on this stack. */
#define STACK_SIZE 4096

#define CTRL_C 0x03
#define DELETE 0x7f

static K_SEM_DEFINE(input, 0, 1);

static struct {
	char text[LINE_LENGTH_MAX + 1];
	size_t length;
	/* Why the line will be refused when it ends, or NULL. */
	const char *fault;
} line;

static void print(const char *text)
{
	cistern_uart_write(text, strlen(text));
}

static void print_line(const char *first, const char *second)
{
	print(first);
	print(second);
	print("\r\n");
}

static void show(const char *key)
{
	char text[CISTERN_CONFIG_TEXT_SIZE];

	if (cistern_config_get(key, text) != 0) {
		print_line("error: ", "no such setting");
		return;
	}
	print(key);
	print_line(" ", text);
}

static void set(const char *key, const char *value)
{
	const char *why;
	int result = cistern_config_set(key, value, &why);

	if (result < 0) {
		print_line("error: ", why);
	} else {
		print_line("ok", result > 0 ? ", after a reboot" : "");
	}
}

/* Cuts @p text at its spaces. @return The number of words, which may be above WORDS_MAX. */
static size_t split(char *text, char *words[WORDS_MAX])
{
	size_t count = 0;

	while (*(text += strspn(text, " ")) != '\0') {
		if (count < WORDS_MAX) {
			words[count] = text;
		}
		count++;
		text += strcspn(text, " ");
		if (*text != '\0') {
			*text++ = '\0';
		}
	}
	return count;
}

static void run(char *text)
{
	char *words[WORDS_MAX];
	size_t count = split(text, words);
	bool config = count > 0 && strcmp(words[0], "config") == 0;

	if (config && count == 1) {
		for (size_t i = 0; cistern_config_key(i) != NULL; i++) {
			show(cistern_config_key(i));
		}
	} else if (config && count == 2) {
		show(words[1]);
	} else if (config && count == 3) {
		set(words[1], words[2]);
	} else if (count == 1 && strcmp(words[0], "reboot") == 0) {
		print_line("ok", "");
		/* Lets the last byte leave the UART. */
		k_msleep(10);
		sys_reboot(SYS_REBOOT_COLD);
	} else if (count > 0) {
		print_line("error: ", "expected config [KEY [VALUE]] or reboot");
	}
}

static void end_line(bool cancelled)
{
	print("\r\n");
	if (!cancelled && line.fault != NULL) {
		print_line("error: ", line.fault);
	} else if (!cancelled) {
		line.text[line.length] = '\0';
		run(line.text);
	}
	memset(&line, 0, sizeof(line));
}

static void take(uint8_t byte)
{
	static bool after_return;
	bool ends_crlf = after_return && byte == '\n';

	after_return = byte == '\r';
	if (ends_crlf) {
		return;
	}
	if (byte == '\r' || byte == '\n' || byte == CTRL_C) {
		end_line(byte == CTRL_C);
	} else if (byte == '\b' || byte == DELETE) {
		if (line.length > 0) {
			line.length--;
			print("\b \b");
		}
	} else if (byte < ' ' || byte > '~') {
		line.fault = "the line has a character that is not printable ASCII";
	} else if (line.length == LINE_LENGTH_MAX) {
		line.fault = "the line has more than " STRINGIFY(LINE_LENGTH_MAX) " characters";
	} else {
		line.text[line.length++] = byte;
		cistern_uart_write(&byte, 1);
	}
}

static void serve(void *unused1, void *unused2, void *unused3)
{
	for (;;) {
		uint8_t byte;
		int result = cistern_uart_read(&byte, 1);

		if (result > 0) {
			take(byte);
		} else if (result < 0) {
			line.fault = "the UART lost input: send the line again";
		} else {
			k_sem_take(&input, K_FOREVER);
		}
	}
}

/* Below the script thread, which so never sees the server's path change as it reads it. */
K_THREAD_DEFINE(cistern_provision, STACK_SIZE, serve, NULL, NULL, NULL,
		K_LOWEST_APPLICATION_THREAD_PRIO, 0, SYS_FOREVER_MS);

static void on_input(void)
{
	k_sem_give(&input);
}

void cistern_provision_start(void)
{
	int err = cistern_uart_start(on_input);

	if (err != 0) {
		LOG_ERR("The UART takes no commands: error %d", err);
		return;
	}
	k_thread_start(cistern_provision);
}
