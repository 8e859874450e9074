// SPDX-License-Identifier: GPL-2.0
/* What each frame of a cycle costs when it is lost, and what a late one does. */

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig.h"

#define RAIL                                                               \
	"{type: KL1002, names: [gate]}, {type: KL3002, names: [level]} | " \
	"{type: KL2012, names: [out]}"
#define CONTROL "/sys/kernel/config/kbus-sim/card0/control"

/* Bytes that only one frame of a cycle touches. */
#define KBUS_SEND  0x1ffe
#define RING_FETCH 0x2ffa

#define REQUEST "spi-corrupt 0"
#define REPLY	"spi-corrupt 1"

#define LEVEL	     12345
#define WATCH_CYCLES 12

/* A port whose output is on, and whose inputs stand still. */
struct bench {
	struct rig *rig;
	struct bkt_port *port;
	unsigned int frames; /* of a cycle: send, acknowledge if at all, fetch */
	int64_t level;
};

static void set_period(struct rig *rig, int64_t us)
{
	char options[64];

	snprintf(options, sizeof(options), "period: %lldus", (long long)us);
	assert_int_equal(rig_apply(rig, options, RAIL, ""), 0);
}

/* A period of 0 is the shortest. */
static struct bench bench_up(struct rig *rig, bool interrupt, int64_t period_us)
{
	struct bench bench = { .rig = rig, .frames = 2 + interrupt };
	int64_t least;

	rig->card = interrupt ? "--transport spi" :
				"--transport spi --no-interrupt";
	rig_up(rig, "period: 10ms", RAIL);
	least = rig_query(rig, "/ports/0/min_period_ns", "status");
	rig_do(rig, "sim set --raw level %d", LEVEL);
	rig_do(rig, "sim set gate 1");
	rig_do(rig, "set out 1");
	set_period(rig, period_us ?: (least + 999) / 1000);

	bench.port = rig_open(rig, BKT_READ_ONLY);
	settle(bench.port);
	bench.level = value_of(bench.port, "level");
	/* The terminal has 12 bits. */
	assert_in_range(bench.level, LEVEL - 16, LEVEL + 16);
	rig_do(rig, "stats --reset");
	settle(bench.port);
	return bench;
}

/*
 * Harms @count frames in a row, from frame @first of a cycle on. kbusctl would
 * take longer than the snapshots last.
 */
static void harm(const struct bench *bench, const char *fault,
		 unsigned int first, unsigned int count)
{
	const bool ring = bench->rig->bus == KBUS_BUS_LIGHTBUS;
	int fd = open(CONTROL, O_WRONLY | O_CLOEXEC);

	assert_true(fd >= 0);
	settle(bench->port);
	assert_true(dprintf(fd, "%s %u %u %u 1 %u", fault, count, first + ring,
			    ring ? RING_FETCH : KBUS_SEND,
			    (uint32_t)bkt_port_snapshot(bench->port)->cycle) >
		    0);
	close(fd);
}

/* Returns how many of the next periods bring no fresh inputs. */
static unsigned int periods_lost(const struct bench *bench)
{
	struct bkt_port *port = bench->port;
	size_t size = bkt_port_info(port)->input_size;
	unsigned int lost = 0;
	uint8_t before[64];

	assert_in_range(size, 1, sizeof(before));
	memcpy(before, bkt_port_inputs(port), size);

	for (int i = 0; i < WATCH_CYCLES; i++) {
		const struct kbus_snapshot *snapshot = bkt_port_snapshot(port);
		uint64_t cycle = snapshot->cycle;

		assert_ok(bkt_port_wait(port, 1000 * MS));
		assert_ok(bkt_port_read(port, 0));
		snapshot = bkt_port_snapshot(port);
		assert_int_equal(snapshot->cycle, cycle + 1);
		assert_memory_equal(bkt_port_inputs(port), before, size);
		lost += snapshot->missed +
			!(snapshot->flags & KBUS_SNAPSHOT_ALL_FRESH);
	}
	return lost;
}

static void assert_unharmed(const struct bench *bench, int64_t corrupted)
{
	const struct rig *rig = bench->rig;

	assert_int_equal(rig_query(rig, "/cards/0/spi_corrupted", "sim status"),
			 corrupted);
	assert_int_equal(rig_query(rig, "/corrupted", "stats"), corrupted);
	assert_int_equal(rig_query(rig, "/faults", "stats"), 0);
	assert_int_equal(rig_query(rig, "/changes", "sim get out"), 1);
}

static void lose_each_frame(struct rig *rig, bool interrupt)
{
	static const char *const faults[] = { REQUEST, REPLY, "spi-stuck 0",
					      "spi-stale", "spi-abort" };
	/* A coupler that has missed a toggle takes a cycle to prove itself. */
	const unsigned int most = rig->bus == KBUS_BUS_LIGHTBUS ? 2 : 1;
	struct bench bench = bench_up(rig, interrupt, 0);
	unsigned int corrupted = 0;

	assert_int_equal(periods_lost(&bench), 0);
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		for (unsigned int frame = 0; frame < bench.frames; frame++) {
			bool has_data = !interrupt || frame != 1;
			unsigned int lost;

			harm(&bench, faults[i], frame, 1);
			corrupted++;
			lost = periods_lost(&bench);
			if (lost < has_data || lost > most)
				fail_msg("%s on frame %u cost %u periods",
					 faults[i], frame, lost);
		}
	}

	/* On a ring, the frame after a lost fetch is the one that cancels. */
	for (size_t i = 0; i < 2; i++) {
		harm(&bench, faults[i], bench.frames - 1, 2);
		corrupted += 2;
		assert_in_range(periods_lost(&bench), 2, 1 + most);
	}
	assert_unharmed(&bench, corrupted);
}

static void a_lost_frame_costs_a_period_or_two(void **state)
{
	lose_each_frame(*state, true);
}

static void and_no_more_when_polling(void **state)
{
	lose_each_frame(*state, false);
}

static void two_lost_sends_starve_no_watchdog(void **state)
{
	struct bench bench = bench_up(*state, true, 100000);

	harm(&bench, REQUEST, 0, 2);
	await_cycles(bench.port, 4);
	assert_unharmed(&bench, 2);
}

static void a_lost_interrupt_costs_no_period(void **state)
{
	struct bench bench = bench_up(*state, true, 5000);

	rig_do(bench.rig, "sim fault lost-interrupts 1");
	await_cycles(bench.port, 4);
	assert_int_equal(rig_query(bench.rig, "/lost_interrupts", "stats"), 1);
	assert_int_equal(rig_query(bench.rig, "/missed", "stats"), 0);
}

/*
 * Three make a fault, and two more are the safe values. The card has acted on
 * the last, so the reset that follows must wait for the bus.
 */
static void a_burst_is_a_fault_that_breaks_no_rule(void **state)
{
	struct bench bench = bench_up(*state, false, 5000);

	harm(&bench, REPLY, 0, 5);
	await_cycles(bench.port, 20);
	assert_int_equal(rig_query(bench.rig, "/faults", "stats"), 1);
	assert_int_equal(rig_field(bench.rig, "out"), 0);

	rig_do(bench.rig, "reset");
	settle(bench.port);
	assert_int_equal(value_of(bench.port, "level"), bench.level);
	assert_int_equal(rig_query(bench.rig, "/changes", "sim get out"), 2);
}

/* The card has begun the cycle, though its reply says that it has gone. */
static void a_reset_waits_for_a_cycle_that_seemed_to_fail(void **state)
{
	struct bench bench = bench_up(*state, false, 5000);

	harm(&bench, "spi-stuck 1", 0, 1);
	await_cycles(bench.port, 20);
	assert_int_equal(bkt_port_state(bench.port), KBUS_STATE_FAULT);

	rig_do(bench.rig, "reset");
	settle(bench.port);
	assert_int_equal(value_of(bench.port, "level"), bench.level);
}

/* The terminals' watchdog drops the output while a send waits for its thread. */
static void a_starved_send_does_not_bring_an_output_back(void **state)
{
	struct sched_param high = { .sched_priority = 90 }, normal = {};
	struct bench bench = bench_up(*state, true, 5000);
	int64_t end;

	assert_int_equal(sched_setscheduler(0, SCHED_FIFO, &high), 0);
	await_cycles(bench.port, 1);
	for (end = now_ns() + 120 * MS; now_ns() < end;)
		;
	assert_int_equal(sched_setscheduler(0, SCHED_OTHER, &normal), 0);

	settle(bench.port);
	assert_int_equal(rig_field(bench.rig, "out"), 0);
	assert_int_equal(rig_query(bench.rig, "/changes", "sim get out"), 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_lost_frame_costs_a_period_or_two),
		ON_BOTH(and_no_more_when_polling),
		ON_BOTH(two_lost_sends_starve_no_watchdog),
		ON_BOTH(a_lost_interrupt_costs_no_period),
		ON_BOTH(a_burst_is_a_fault_that_breaks_no_rule),
		ON_BOTH(a_reset_waits_for_a_cycle_that_seemed_to_fail),
		ON_BOTH(a_starved_send_does_not_bring_an_output_back),
	};

	/* The clock runs on while a page comes from the host. */
	if (mlockall(MCL_CURRENT))
		return 1;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
