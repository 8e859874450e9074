// SPDX-License-Identifier: GPL-2.0
/* Clients for a test: open ports, child processes, and shorthands for libbkt. */

#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "rig.h"

/* A commit is taken, sent, and on a ring confirmed, in one cycle each. */
#define SETTLE_CYCLES 4
#define MAX_UNFRESH   1000
#define WAIT_NS	      (30000 * MS)

static int ready_pipe = -1;

struct bkt_port *rig_open(struct rig *rig, unsigned int flags)
{
	size_t i = 0;

	while (rig->ports[i])
		assert_true(++i < RIG_MAX_HELD);
	assert_ok(bkt_port_open(rig->port, flags, &rig->ports[i]));
	return rig->ports[i];
}

void rig_close(struct rig *rig, struct bkt_port *port)
{
	for (size_t i = 0; i < RIG_MAX_HELD; i++)
		if (rig->ports[i] == port)
			rig->ports[i] = NULL;
	bkt_port_close(port);
}

pid_t rig_spawn(struct rig *rig, int (*main)(struct rig *rig, void *arg),
		void *arg)
{
	size_t i = 0;
	int fds[2];
	char byte;

	while (rig->children[i])
		assert_true(++i < RIG_MAX_HELD);
	assert_int_equal(pipe2(fds, O_CLOEXEC), 0);

	rig->children[i] = fork();
	if (!rig->children[i]) {
		/* A failed assertion must not run the other tests again. */
		setenv("CMOCKA_TEST_ABORT", "1", 1);
		ready_pipe = fds[1];
		_exit(main(rig, arg));
	}

	assert_true(rig->children[i] > 0);
	close(fds[1]);
	assert_int_equal(read(fds[0], &byte, 1), 1);
	close(fds[0]);
	return rig->children[i];
}

void rig_child_ready(void)
{
	assert_int_equal(write(ready_pipe, "", 1), 1);
}

int rig_reap(struct rig *rig, pid_t child)
{
	int status;

	assert_int_equal(waitpid(child, &status, 0), child);
	for (size_t i = 0; i < RIG_MAX_HELD; i++)
		if (rig->children[i] == child)
			rig->children[i] = 0;
	return status;
}

struct bkt_channel find(struct bkt_port *port, const char *address)
{
	struct bkt_channel channel;

	assert_ok(bkt_port_find(port, address, &channel));
	return channel;
}

struct bkt_channel claim(struct bkt_port *port, const char *address)
{
	struct bkt_channel channel = find(port, address);

	assert_ok(bkt_port_claim(port, &channel, 1));
	return channel;
}

void drive(struct bkt_port *port, const struct bkt_channel *channel,
	   int64_t raw)
{
	assert_ok(bkt_port_set(port, channel, raw));
	assert_ok(bkt_port_commit(port));
}

void await_cycles(struct bkt_port *port, unsigned int count)
{
	assert_ok(bkt_port_read(port, 0));
	while (count--) {
		assert_ok(bkt_port_wait(port, WAIT_NS));
		assert_ok(bkt_port_read(port, 0));
	}
}

void settle(struct bkt_port *port)
{
	unsigned int fresh = 0, unfresh = 0;

	while (fresh < SETTLE_CYCLES) {
		await_cycles(port, 1);
		if (bkt_port_snapshot(port)->flags & KBUS_SNAPSHOT_ALL_FRESH)
			fresh++;
		else
			assert_true(++unfresh < MAX_UNFRESH);
	}
}

int64_t value_of(struct bkt_port *port, const char *address)
{
	struct bkt_channel channel = find(port, address);
	int64_t raw = 0;

	assert_ok(bkt_port_get(port, &channel, &raw));
	return raw;
}

int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 * MS + now.tv_nsec;
}

void sleep_until(int64_t time_ns)
{
	const struct timespec time = { time_ns / (1000 * MS),
				       time_ns % (1000 * MS) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}
