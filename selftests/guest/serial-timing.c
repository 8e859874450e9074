// SPDX-License-Identifier: GPL-2.0
/* Serial terminals: libbkt's stream, and kbusctl's pseudo-terminal. */

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rig-ring.h"

#define BULK   65536
#define CHUNK  1024
#define LINK   "/run/serial-test"
#define OUTPUT "/run/serial-test.out"

/* Register 32 is the baud rate; 10 is 115200. */
#define ALTERNATIVE(type) "{type: " type ", registers: {32: 10}}"
#define STANDARD(type) \
	"{type: " type ", format: standard, data-bytes: 5, registers: {32: 10}}"
#define BOTH_FORMATS ALTERNATIVE("KL6001") "," STANDARD("KL6021")

struct line {
	unsigned int terminal;
	struct bkt_serial *serial; /* or else: */
	int pty;
	size_t written, received;
	int events, gaps;
	size_t gap_at;
	uint8_t got[BULK];
};

static struct line lines[3];
static uint8_t outward[BULK], inward[BULK];

/* Every byte value, then noise, in which a repeated step cannot hide. */
static int make_data(void **state)
{
	unsigned int seed = 1;

	(void)state;
	for (size_t i = 0; i < BULK; i++) {
		outward[i] = i < 256 ? i : (size_t)rand_r(&seed) >> 8;
		inward[i] = i < 256 ? ~i : (size_t)rand_r(&seed) >> 8;
	}
	return 0;
}

static void feed(struct rig *rig, const struct line *line, size_t from,
		 size_t end)
{
	char hex[2 * CHUNK + 1];

	for (; from < end; from += CHUNK) {
		for (size_t i = 0; i < CHUNK && from + i < end; i++)
			sprintf(&hex[2 * i], "%02x", inward[from + i]);
		rig_model(rig, "feed", line->terminal, "%s", hex);
	}
}

static size_t drain(struct rig *rig, const struct line *line, uint8_t *data)
{
	size_t size = 0, before;

	do {
		const char *hex =
			rig_model(rig, "drain", line->terminal, "%d", CHUNK);

		before = size;
		for (hex += strlen("data="); *hex != '\n'; hex += 2) {
			assert_true(size < BULK);
			data[size++] =
				strtol((char[]){ hex[0], hex[1], 0 }, NULL, 16);
		}
	} while (size > before);
	return size;
}

/* Writes what fits of the first @size bytes, and reads what there is. */
static void pump(struct line *line, size_t size)
{
	size_t room = BULK - line->received, left = size - line->written;
	const uint8_t *from = outward + line->written;
	uint8_t *to = line->got + line->received;
	ssize_t ret;

	ret = line->serial ? bkt_serial_write(line->serial, from, left) :
			     write(line->pty, from, left);
	line->written += ret > 0 ? ret : 0;
	ret = line->serial ? bkt_serial_read(line->serial, to, room) :
			     read(line->pty, to, room);
	line->received += ret > 0 ? ret : 0;
	if (ret == -EPIPE) {
		line->gaps++;
		line->gap_at = line->received;
	}
}

/* One cycle of the first two lines; returns the commit's result. */
static int step(struct bkt_port *port)
{
	assert_ok(bkt_port_wait(port, 1000 * MS));
	assert_ok(bkt_port_read(port, 0));
	for (int i = 0; i < 2; i++) {
		int events = bkt_serial_update(lines[i].serial);

		assert_ok(events);
		lines[i].events |= events;
	}
	return bkt_port_commit(port);
}

static void run(struct bkt_port *port, unsigned int cycles, size_t size)
{
	while (cycles--) {
		assert_ok(step(port));
		pump(&lines[0], size);
		pump(&lines[1], size);
	}
}

static struct bkt_port *open_lines(struct rig *rig)
{
	struct bkt_port *port = rig_open(rig, BKT_READ_WRITE);

	memset(lines, 0, sizeof(lines));
	for (unsigned int i = 0; i < ARRAY_SIZE(lines); i++)
		lines[i].terminal = i + 1;
	for (int i = 0; i < 2; i++) {
		struct bkt_channel channel = rig_terminal(rig, port, i + 1);

		assert_ok(bkt_serial_open(port, &channel, &lines[i].serial));
	}
	/* The model's commands take their time. */
	assert_ok(bkt_port_set_watchdog(port, 60000 * MS));
	run(port, 16, 0);
	assert_true(bkt_serial_status(lines[0].serial)->ready);
	assert_true(bkt_serial_status(lines[1].serial)->ready);
	return port;
}

static void close_lines(void)
{
	bkt_serial_close(lines[0].serial);
	bkt_serial_close(lines[1].serial);
}

static int run_kbusctl(struct rig *rig, void *address)
{
	rig_child_ready();
	if (freopen(OUTPUT, "w", stdout))
		execlp("kbusctl", "kbusctl", "--json", "-p", rig->port,
		       "serial", address, "--link", LINK, NULL);
	return 127;
}

static int open_pty(struct bkt_port *port)
{
	for (int i = 0; i < 10000 && access(LINK, F_OK); i++)
		await_cycles(port, 8);
	assert_int_equal(access(LINK, F_OK), 0);
	return open(LINK, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
}

static void assert_intact(struct rig *rig, const struct line *line, size_t size)
{
	static uint8_t heard[BULK];

	assert_int_equal(line->received, size);
	assert_memory_equal(line->got, inward, size);
	assert_int_equal(drain(rig, line, heard), size);
	assert_memory_equal(heard, outward, size);
	assert_int_equal(line->gaps, 0);
	assert_false(line->events & BKT_SERIAL_INTERRUPTED);
}

static void stop_kbusctl(struct rig *rig, pid_t child, const char *summary)
{
	char text[1024] = "";
	int fd;

	kill(child, SIGTERM);
	assert_int_equal(rig_reap(rig, child), 0);
	assert_errno(readlink(LINK, text, 1), ENOENT);
	fd = open(OUTPUT, O_RDONLY | O_CLOEXEC);
	assert_true(read(fd, text, sizeof(text) - 1) > 0);
	close(fd);
	if (!strstr(text, summary))
		fail_msg("no %s in %s", summary, text);
}

static void carry(struct rig *rig, struct bkt_port *port, size_t size,
		  struct line *pty)
{
	/* The alternative format is the slower: 3 bytes a step. */
	const struct bkt_serial_status *slower =
		bkt_serial_status(lines[0].serial);

	feed(rig, &lines[0], 0, size);
	feed(rig, &lines[1], 0, size);
	for (int rounds = 0; slower->received < size || slower->sent < size ||
			     (pty && pty->received < size);
	     rounds++) {
		assert_true(rounds < 400);
		if (pty)
			close(pty->pty);
		run(port, 256, size);
		if (pty) {
			pty->pty = open_pty(port);
			pump(pty, size);
		}
	}
	run(port, 256, size);
	assert_intact(rig, &lines[0], size);
	assert_intact(rig, &lines[1], size);
}

/* Beside the two streams, a pseudo-terminal that keeps being closed. */
static void carry_with_pty(struct rig *rig, const char *terminals, size_t size)
{
	struct line *pty = &lines[2];
	struct bkt_port *port;
	char summary[80];
	pid_t child;

	rig_up(rig, "period: 2 ms", terminals);
	child = rig_spawn(rig, run_kbusctl,
			  rig->bus == KBUS_BUS_KBUS ? "3.1" : "1.3.1");
	port = open_lines(rig);
	pty->pty = open_pty(port);
	feed(rig, pty, 0, size);

	/* 64 KiB are more than it holds: the rest must wait. */
	pump(pty, size);
	assert_in_range(pty->written, 1, BULK - 1);
	carry(rig, port, size, pty);
	assert_intact(rig, pty, size);

	close(pty->pty);
	sprintf(summary, "{\"sent\":%zu,\"received\":%zu,\"unsent\":0,", size,
		size);
	stop_kbusctl(rig, child, summary);
	close_lines();
}

static void streams_and_a_pty_carry_64_kib_each_way(void **state)
{
	carry_with_pty(*state,
		       BOTH_FORMATS "," ALTERNATIVE("KL6011") ", KL9010", BULK);
}

/* A ring takes more cycles for a step, so the bulk goes without kbusctl. */
static void streams_and_a_pty_carry_2_kib_each_way(void **state)
{
	carry_with_pty(*state, BOTH_FORMATS "," STANDARD("KL6011") ", KL9010",
		       2048);
}

static void streams_carry_64_kib_each_way(void **state)
{
	struct rig *rig = *state;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	carry(rig, open_lines(rig), BULK, NULL);
	close_lines();
}

/* One more than on a rail, since the bytes go ahead of their request. */
static void a_step_takes_four_cycles_to_send(void **state)
{
	const struct bkt_serial_status *status;
	struct rig *rig = *state;
	struct bkt_port *port;
	uint64_t before;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	port = open_lines(rig);
	status = bkt_serial_status(lines[0].serial);
	run(port, 8, 100);
	before = status->sent;
	run(port, 10 * 4, 100);
	assert_int_equal(status->sent - before, 10 * 3);
	close_lines();
}

static int read_registers(struct rig *rig, void *arg)
{
	const char *station = rig->bus == KBUS_BUS_KBUS ? "" : "1.";

	(void)arg;
	rig_child_ready();
	return rig_try(rig, "reg dump %s1.1", station) ||
	       rig_try(rig, "reg dump %s2.1", station);
}

static void pauses_and_register_accesses_cost_no_byte(void **state)
{
	const size_t size = BKT_SERIAL_BUFFER + 500;
	struct rig *rig = *state;
	struct bkt_port *port;
	pid_t child;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	port = open_lines(rig);
	feed(rig, &lines[0], 0, size);
	feed(rig, &lines[1], 0, size);
	run(port, 20, size);
	await_cycles(port, 3 * bkt_port_info(port)->history);
	child = rig_spawn(rig, read_registers, NULL);
	while (lines[0].received < size ||
	       bkt_serial_status(lines[0].serial)->unsent) {
		assert_true(bkt_port_snapshot(port)->cycle < 50000);
		run(port, 64, size);
	}
	assert_int_equal(rig_reap(rig, child), 0);
	run(port, 16, size);
	assert_intact(rig, &lines[0], size);
	assert_intact(rig, &lines[1], size);
	close_lines();
}

static void lost_telegrams_change_no_byte(void **state)
{
	const size_t size = 300;
	struct rig *rig = *state;
	struct bkt_port *port;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	port = open_lines(rig);
	feed(rig, &lines[0], 0, size);
	feed(rig, &lines[1], 0, size);
	for (int i = 0; bkt_serial_status(lines[0].serial)->sent < size; i++) {
		assert_true(i < 5000);
		run(port, 1, size);
		pester(port, 20);
	}
	pester(port, 0);
	run(port, 64, size);
	assert_in_range(rig_query(rig, "/corrupted", "stats"), 50, 5000);
	assert_intact(rig, &lines[0], size);
	assert_intact(rig, &lines[1], size);
	close_lines();
}

/* @data is @whole less one piece of at most @most bytes. */
static void assert_one_hole(const uint8_t *data, size_t size,
			    const uint8_t *whole, size_t whole_size,
			    size_t most)
{
	size_t at = 0;

	assert_in_range(size, whole_size - most, whole_size);
	while (at < size && data[at] == whole[at])
		at++;
	assert_memory_equal(data + at, whole + at + whole_size - size,
			    size - at);
}

static void assert_recovered(struct rig *rig, struct line *line, size_t size)
{
	const struct bkt_serial_status *status =
		bkt_serial_status(line->serial);
	static uint8_t heard[BULK];

	assert_true(line->events & BKT_SERIAL_INTERRUPTED);
	assert_int_equal(status->interruptions, 1);
	assert_int_equal(status->sent + status->unconfirmed, size);
	assert_one_hole(heard, drain(rig, line, heard), outward, size,
			status->unconfirmed + 16);

	/* Whatever is missing is missing at the reported place. */
	assert_int_equal(line->gaps, 1);
	assert_in_range(line->received, line->gap_at + 1, size);
	assert_memory_equal(line->got, inward, line->gap_at);
	assert_memory_equal(line->got + line->gap_at,
			    inward + size - (line->received - line->gap_at),
			    line->received - line->gap_at);
}

static void interrupt_by(struct rig *rig,
			 void (*mishap)(struct rig *rig, struct bkt_port *port))
{
	const size_t size = 200;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	/* At each point of the handshake, with both levels of its bits. */
	for (unsigned int phase = 0; phase < 6; phase++) {
		struct bkt_port *port = open_lines(rig);

		feed(rig, &lines[0], 0, size / 2);
		feed(rig, &lines[1], 0, size / 2);
		run(port, 12 + phase, size);
		mishap(rig, port);
		run(port, 30, size);
		feed(rig, &lines[0], size / 2, size);
		feed(rig, &lines[1], size / 2, size);
		run(port, 300, size);
		assert_recovered(rig, &lines[0], size);
		assert_recovered(rig, &lines[1], size);
		close_lines();
		rig_close(rig, port);
	}
}

static void trip(struct rig *rig, struct bkt_port *port)
{
	(void)rig;
	assert_ok(bkt_port_set_watchdog(port, 4 * MS));
	await_cycles(port, 8);
	assert_int_equal(step(port), -ETIME);
	assert_ok(bkt_port_set_watchdog(port, 60000 * MS));
	assert_ok(bkt_port_rearm(port));
}

/* The terminals lose their power, and the program sleeps through it all. */
static void break_bus(struct rig *rig, struct bkt_port *port)
{
	rig_do(rig, "sim fault kbus-break %s0",
	       rig->bus == KBUS_BUS_KBUS ? "" : "1.");
	await_cycles(port, 8);
	rig_do(rig, "sim repair");
	rig_do(rig, "reset");
}

static void a_watchdog_trip_is_reported_and_repeats_nothing(void **state)
{
	interrupt_by(*state, trip);
}

static void a_bus_fault_is_reported_and_repeats_nothing(void **state)
{
	interrupt_by(*state, break_bus);
}

static void an_overflow_is_reported(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL9010");
	port = open_lines(rig);
	for (int i = 0; i < 2; i++) {
		rig_model(rig, "flow-control", i + 1, "0");
		feed(rig, &lines[i], 0, 100);
	}
	run(port, 150, 0);
	for (int i = 0; i < 2; i++) {
		assert_int_equal(lines[i].received, 100);
		assert_int_equal(lines[i].events, 0);
		feed(rig, &lines[i], 100, 1000);
	}
	run(port, 300, 0);
	for (int i = 0; i < 2; i++) {
		assert_in_range(lines[i].received, 100 + 128, 999);
		assert_int_equal(lines[i].events, BKT_SERIAL_OVERFLOW);
	}
	close_lines();
}

static void wrong_channels_and_links_are_refused(void **state)
{
	struct rig *rig = *state;
	struct bkt_channel channel;
	struct bkt_serial *serial;
	struct bkt_port *port;
	char byte;

	rig_up(rig, "period: 2 ms", BOTH_FORMATS ", KL6011, KL4002, KL9010");
	port = open_lines(rig);
	channel = find(port, "4.1");
	assert_int_equal(bkt_serial_open(port, &channel, &serial), -ENOTTY);
	channel = find(port, "1.1");
	assert_int_equal(bkt_serial_open(port, &channel, &serial), -EBUSY);
	assert_int_equal(bkt_serial_read(lines[0].serial, &byte, 1), -EAGAIN);
	assert_int_equal(bkt_serial_write(lines[0].serial, outward, BULK),
			 BKT_SERIAL_BUFFER);
	assert_int_equal(bkt_serial_write(lines[0].serial, outward, 1),
			 -EAGAIN);
	bkt_serial_discard(lines[0].serial);
	run(port, 16, 0);
	assert_intact(rig, &lines[0], 0);

	assert_int_equal(rig_try(rig, "serial 1.1"), 1);
	close(creat(LINK, 0600));
	assert_int_equal(rig_try(rig, "serial 3.1 --link " LINK), 1);
	assert_int_equal(unlink(LINK), 0);
	close_lines();
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		ON_RAIL(wrong_channels_and_links_are_refused),
		ON_BOTH(an_overflow_is_reported),
		ON_BOTH(a_watchdog_trip_is_reported_and_repeats_nothing),
		ON_BOTH(a_bus_fault_is_reported_and_repeats_nothing),
		ON_BOTH(pauses_and_register_accesses_cost_no_byte),
		ON_RING(lost_telegrams_change_no_byte),
		ON_RING(a_step_takes_four_cycles_to_send),
		ON_RING(streams_and_a_pty_carry_2_kib_each_way),
		ON_RING(streams_carry_64_kib_each_way),
		ON_RAIL(streams_and_a_pty_carry_64_kib_each_way),
	};

	if (argc > 1)
		cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, make_data, NULL);
}
