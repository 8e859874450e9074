// SPDX-License-Identifier: GPL-2.0
/*
 * The card's thread is held up, as behind a task of higher priority, while the
 * cycle's timer goes on. An output that has dropped meanwhile must not come back.
 */

#include <sched.h>

#include "rig-ring.h"

#define SAFE   4096
#define DRIVEN 1024
#define PERIOD (10 * MS)

#define OPTIONS "period: 10ms\nwatchdog: 600s\n"
#define FEED	"{type: KL4002, names: [feed], safe: 4096}"
/* Then the terminals of a coupler in the fast list, and of one in the slow. */
#define RING                                                          \
	OPTIONS "identify: false\n"                                   \
		"lists: [{name: fast}, {name: slow, period: 80ms}]\n" \
		"stations:\n- {coupler: BK2000, terminals: [%s]}\n"   \
		"- {coupler: BK2000, list: slow, terminals: [%s]}"

/* More than one period has. */
#define FRAMES 6

static struct {
	struct rig *rig;
	struct bkt_port *port;
	struct bkt_channel feed;
	int64_t changes, watchdogs;
	unsigned int drops;
} trial;

static void begin(struct rig *rig, struct bkt_port *port)
{
	trial.rig = rig;
	trial.port = port;
	trial.feed = claim(port, "feed");
	trial.drops = 0;
}

static int64_t field(const char *key)
{
	if (trial.rig->bus == KBUS_BUS_KBUS)
		return model_get("0.1.1", key);
	return model_get(trial.feed.address, key);
}

static void drive_feed(void)
{
	drive(trial.port, &trial.feed, DRIVEN);
	pass_time(trial.port, 200 * MS);
	assert_int_equal(field("output"), DRIVEN);
	trial.changes = field("changes");
	trial.watchdogs = model_counter("watchdogs");
}

/* Returns the start of the period in which the slow list runs next. */
static int64_t await_period_before_a_slow_run(void)
{
	int64_t time_ns = list_time(trial.port, 2);

	while (list_time(trial.port, 2) == time_ns)
		await_cycles(trial.port, 1);
	/* That is the time of the run before the one that has just ended. */
	time_ns = list_time(trial.port, 2) + 160 * MS - PERIOD / 2;
	sleep_until(time_ns);
	return bkt_port_next_period(trial.port, time_ns);
}

/* Either it has not moved, or it is safe after so many changes at most. */
static void judge(int64_t most)
{
	pass_time(trial.port, 400 * MS);
	trial.drops += model_counter("watchdogs") != trial.watchdogs;
	if (field("changes") == trial.changes)
		return;

	assert_int_equal(field("output"), SAFE);
	assert_in_range(field("changes") - trial.changes, 1, most);
}

static void two_delays_count_as_their_sum(void **state)
{
	struct rig *rig = *state;

	rig->card = "--transport spi";
	rig_up(rig, OPTIONS, FEED);
	begin(rig, rig_open(rig, BKT_READ_WRITE));

	for (int frame = 0; frame < FRAMES; frame++) {
		drive_feed();
		model("spi-late 60 2 %d", frame);
		judge(2);
	}
	assert_in_range(trial.drops, 1, FRAMES);
}

/* It is too short for the fast list's outputs to drop. */
static void a_slow_list_is_not_sent_after_its_watchdog(void **state)
{
	struct rig *rig = *state;

	rig->card = "--transport spi";
	begin(rig, ring_up(rig, RING, "KL1002", FEED));

	for (int frame = 0; frame < FRAMES; frame++) {
		drive_feed();
		await_period_before_a_slow_run();
		model("spi-late 25 1 %d", frame);
		judge(2);
	}
	assert_in_range(trial.drops, 1, FRAMES);
}

/* Nothing can take that frame back, so the output does return for a moment. */
static void a_stall_within_its_frame_is_noticed(void **state)
{
	struct rig *rig = *state;

	rig->card = "--transport spi --spi-hz 1000000";
	begin(rig, ring_up(rig, RING, "KL1002", FEED));

	for (int64_t ns = 100 * US; ns < MS; ns += 200 * US) {
		drive_feed();
		sleep_until(await_period_before_a_slow_run() + ns);
		model_stall(25);
		judge(3);
	}
	assert_in_range(trial.drops, 1, 5);
}

/* From just before that time, only timers and interrupts run. */
static void take_the_cpu(int64_t start_ns, int64_t ns)
{
	struct sched_param param = { .sched_priority = 99 };

	assert_errno(sched_setscheduler(0, SCHED_FIFO, &param), 0);
	sleep_until(start_ns - 200 * US);
	while (now_ns() < start_ns + ns)
		for (volatile int i = 0; i < 5000; i++)
			;
	param.sched_priority = 0;
	assert_errno(sched_setscheduler(0, SCHED_OTHER, &param), 0);
}

/* On a memory card, only a long send goes through the thread. */
static void nor_is_a_short_slow_list_behind_a_long_fast_one(void **state)
{
	struct rig *rig = *state;

	rig->card = "--card legacy";
	begin(rig, ring_up(rig, RING, repeat(12, "KL4408, "), FEED));

	drive_feed();
	take_the_cpu(await_period_before_a_slow_run(), 25 * MS);
	judge(2);
	assert_int_equal(trial.drops, 1);
}

static void a_late_slow_list_does_not_feed_the_fast_one(void **state)
{
	struct rig *rig = *state;

	rig->card = "--card legacy";
	begin(rig, ring_up(rig, RING, FEED, repeat(12, "KL4408, ")));

	drive_feed();
	take_the_cpu(await_period_before_a_slow_run(), 61 * MS);
	model_stall(50);
	judge(2);
	assert_int_equal(trial.drops, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(two_delays_count_as_their_sum),
		ON_RING(a_slow_list_is_not_sent_after_its_watchdog),
		ON_RING(a_stall_within_its_frame_is_noticed),
		ON_RING(nor_is_a_short_slow_list_behind_a_long_fast_one),
		ON_RING(a_late_slow_list_does_not_feed_the_fast_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
