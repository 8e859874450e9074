// SPDX-License-Identifier: GPL-2.0

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kbusctl/sim-channel.h"
#include "rig-device.h"
#include "rig-model.h"

#define CARDS	  "/sys/kernel/config/kbus-sim/*/"
#define TEXT_SIZE 4096

struct bkt_channel rig_terminal(const struct rig *rig, struct bkt_port *port,
				unsigned int terminal)
{
	char address[16];

	snprintf(address, sizeof(address), "%s%u.1",
		 rig->bus == KBUS_BUS_KBUS ? "" : "1.", terminal);
	return find(port, address);
}

/* Without a @command, it reads the counters. */
static bool ask_kernel(const char *command, char *reply)
{
	ssize_t written = 0, size;
	glob_t files;
	int fd;

	assert_int_equal(glob(command ? CARDS "control" : CARDS "status", 0,
			      NULL, &files),
			 0);
	assert_int_equal(files.gl_pathc, 1);
	fd = open(files.gl_pathv[0], (command ? O_RDWR : O_RDONLY) | O_CLOEXEC);
	globfree(&files);

	if (command)
		written = write(fd, command, strlen(command));
	size = pread(fd, reply, TEXT_SIZE - 1, 0);
	close(fd);
	assert_true(size >= 0);
	reply[size] = '\0';
	return written >= 0;
}

static bool ask_pci_card(const char *command, char *reply)
{
	struct sim_channel *channels;
	bool done;

	assert_true(sim_channels(&channels) > 0);
	done = !sim_channel_ask(channels->name, command ? "run" : "status",
				command ?: "", reply);
	free(channels);
	return done;
}

static const char *ask(const char *command)
{
	static char reply[TEXT_SIZE];

	if (!(rig_is_on_pci() ? ask_pci_card : ask_kernel)(command, reply))
		fail_msg("%s: %s", command ?: "status", reply);
	return reply;
}

const char *rig_model(const struct rig *rig, const char *verb,
		      unsigned int terminal, const char *fmt, ...)
{
	char command[TEXT_SIZE];
	va_list args;
	int size;

	size = sprintf(command, "%s %d.%u.1 ", verb, rig->bus != KBUS_BUS_KBUS,
		       terminal);
	va_start(args, fmt);
	vsnprintf(command + size, sizeof(command) - size, fmt, args);
	va_end(args);
	return ask(command);
}

const char *model(const char *fmt, ...)
{
	char command[TEXT_SIZE];
	va_list args;

	va_start(args, fmt);
	vsnprintf(command, sizeof(command), fmt, args);
	va_end(args);
	return ask(command);
}

static int64_t number_in(const char *reply, const char *key)
{
	for (const char *line = reply; *line; line = strchr(line, '\n') + 1)
		if (!strncmp(line, key, strlen(key)) &&
		    line[strlen(key)] == '=')
			return strtoll(line + strlen(key) + 1, NULL, 10);
	fail_msg("no %s in: %s", key, reply);
	return 0;
}

int64_t model_get(const char *address, const char *key)
{
	return number_in(model("get %s", address), key);
}

int64_t model_counter(const char *key)
{
	return number_in(ask(NULL), key);
}

void model_stall(unsigned int ms)
{
	char text[16];
	glob_t cards;

	assert_int_equal(glob(CARDS, 0, NULL, &cards), 0);
	sprintf(text, "%u", ms);
	put(cards.gl_pathv[0], "stall", text);
	globfree(&cards);
}
