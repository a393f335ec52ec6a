/* A pseudo-terminal for the simulator. It is a process of its own, so it outlasts a reset. */
#define _XOPEN_SOURCE 700

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "port/posix/posix.h"

/* How often to look for a client, and how long one that does not read may hold up the output. */
#define VACANT_MS   10
#define PATIENCE_MS 200

static void make_raw(const char *name)
{
	struct termios modes;
	int terminal = open(name, O_RDWR | O_NOCTTY);

	if (terminal < 0 || tcgetattr(terminal, &modes) != 0) {
		die("%s: %s", name, strerror(errno));
	}
	modes.c_iflag = modes.c_oflag = modes.c_lflag = 0;
	modes.c_cc[VMIN] = 1;
	modes.c_cc[VTIME] = 0;
	tcsetattr(terminal, TCSANOW, &modes);
	close(terminal);
}

/* As on a wire, what nobody takes is lost. */
static void send_to_client(int master, const char *bytes, ssize_t count)
{
	static bool stalled;
	struct pollfd room = {.fd = master, .events = POLLOUT};
	ssize_t sent;

	while (count > 0 && poll(&room, 1, stalled ? 0 : PATIENCE_MS) > 0 &&
	       room.revents == POLLOUT && (sent = write(master, bytes, count)) > 0) {
		bytes += sent;
		count -= sent;
	}
	stalled = count > 0;
}

int pty_relay(void)
{
	int master = posix_openpt(O_RDWR | O_NOCTTY);
	char bytes[4096];

	if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0 ||
	    fcntl(master, F_SETFL, O_NONBLOCK) != 0) {
		die("cannot make a pseudo-terminal: %s", strerror(errno));
	}
	make_raw(ptsname(master));
	fprintf(stderr, "%s\n", ptsname(master));

	for (;;) {
		struct pollfd ends[] = {{.fd = STDIN_FILENO, .events = POLLIN},
					{.fd = master, .events = POLLIN}};

		poll(ends, 2, -1);

		ssize_t count = read(master, bytes, sizeof(bytes));

		if (count > 0) {
			fwrite(bytes, 1, count, stdout);
			fflush(stdout);
		} else if (ends[1].revents != 0) {
			poll(ends, 1, VACANT_MS);
		}
		if (ends[0].revents != 0) {
			count = read(STDIN_FILENO, bytes, sizeof(bytes));
			if (count <= 0) {
				return 0;
			}
			send_to_client(master, bytes, count);
		}
	}
}
