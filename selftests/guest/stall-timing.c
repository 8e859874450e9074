// SPDX-License-Identifier: GPL-2.0
/* A host that stands still, alone or beside other faults, and a coupler that does. */

#include "rig-ring.h"

#define OPTIONS "period: 500ms\nwatchdog: 600s"
#define RAIL	"{type: KL4002, names: [feed], safe: 4096}"
#define SAFE	4096
#define COUPLER(options)                                            \
	"stations:\n- {coupler: BK2000, mapping: compact, " options \
	"terminals: [" RAIL "]}\n"

/* Returns what reaches the actuator once a commit has had its period. */
static int64_t commit_and_stall(struct rig *rig, unsigned int ms)
{
	struct bkt_channel feed;
	struct bkt_port *port;

	rig_up(rig, OPTIONS, RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	feed = claim(port, "feed");
	drive(port, &feed, 1000);
	await_cycles(port, 2);

	drive(port, &feed, 2000);
	model_stall(ms);
	await_cycles(port, 2);
	return rig_field(rig, "feed");
}

static void a_commit_from_before_a_stall_is_void(void **state)
{
	assert_int_equal(commit_and_stall(*state, 110), SAFE);
	assert_int_equal(model_counter("watchdogs"), 1);
}

static void a_stall_that_drops_nothing_voids_nothing(void **state)
{
	assert_int_equal(commit_and_stall(*state, 60), 2000);
	assert_int_equal(model_counter("watchdogs"), 0);
}

static struct bkt_port *drive_feed(struct bkt_port *port)
{
	struct bkt_channel feed = claim(port, "feed");

	drive(port, &feed, 1000);
	pass_time(port, 150 * MS);
	assert_int_equal(model_get("1.1.1", "output"), 1000);
	return port;
}

/* Safe from the start, driven, dropped, and safe. */
static void assert_never_revived(void)
{
	assert_int_equal(model_get("1.1.1", "output"), SAFE);
	assert_int_equal(model_get("1.1.1", "changes"), 4);
}

/* The update could take just that much longer to get there than the last did. */
static void a_stall_that_nearly_drops_them_counts_as_one(void **state)
{
	struct bkt_port *port = drive_feed(
		ring_up(*state, "period: 10ms\nwatchdog: 600s\n" COUPLER("")));

	sleep_until(bkt_port_next_period(port, now_ns() + MS) + 500 * US);
	model_stall(99);
	pass_time(port, 50 * MS);
	assert_int_equal(model_get("1.1.1", "output"), SAFE);
}

/* The first two telegrams after it have the word, but not the trigger. */
static void stall_and_lose_the_word(struct rig *rig, const char *trigger)
{
	struct bkt_port *port = drive_feed(
		ring_up(rig,
			"period: 10ms\nwatchdog: 600s\ntrigger: %s\n" COUPLER(
				""),
			trigger));

	model("crc 0 2");
	model_stall(110);
	pass_time(port, 50 * MS);
	assert_never_revived();
}

static void a_word_lost_after_a_stall_revives_nothing(void **state)
{
	stall_and_lose_the_word(*state, "toggle");
}

static void nor_under_an_interrupt_command(void **state)
{
	stall_and_lose_the_word(*state, "interrupt");
}

static void nor_under_a_broadcast(void **state)
{
	stall_and_lose_the_word(*state, "broadcast");
}

#define SLOW_RING(period)                                    \
	"period: 10ms\nwatchdog: 600s\n"                     \
	"lists: [{name: fast}, {name: slow, period: " period \
	"}]\n" COUPLER("list: slow, ") "- coupler: plain"

/* Returns in the period after one of its runs began. */
static void await_slow_run(struct bkt_port *port)
{
	for (int64_t time = list_time(port, 2); list_time(port, 2) == time;)
		await_cycles(port, 1);
}

/* The exchange that finds the stall leaves the list out, and the next has it. */
static void nor_in_a_slow_list(void **state)
{
	struct bkt_port *port = drive_feed(ring_up(*state, SLOW_RING("40ms")));

	await_slow_run(port);
	model_stall(110);
	next_cycle(port);
	model("crc 0 3");
	pass_time(port, 200 * MS);
	assert_never_revived();
}

/* Its repeat would come too late, but this coupler has had its update. */
static void a_starved_list_gets_its_safe_values_at_once(void **state)
{
	struct bkt_port *port = drive_feed(ring_up(*state, SLOW_RING("80ms")));

	await_slow_run(port);
	await_cycles(port, 6);
	/* The plain module's telegram comes first. */
	model("crc 2 2");
	pass_time(port, 150 * MS);

	assert_int_equal(model_get("1.1.1", "output"), SAFE);
	assert_int_equal(model_get("1.1.1", "changes"), 3);
}

/* Also waits for a slow run that follows the last of those cycles. */
static void await_quiet(struct bkt_port *port, unsigned int cycles)
{
	await_cycles(port, cycles);
	sleep_until(now_ns() + MS);
}

/* The first run after the stall takes the commit, and another loses the word. */
static void no_commit_waits_in_a_coupler_that_is_not_updated(void **state)
{
	struct bkt_port *port = drive_feed(ring_up(*state, SLOW_RING("40ms")));

	for (int cycles = 2; cycles <= 6; cycles++) {
		int64_t changes = model_get("1.1.1", "changes");

		await_slow_run(port);
		model_stall(110);
		await_cycles(port, 1);
		assert_ok(bkt_port_commit(port));
		await_quiet(port, cycles);
		model("crc 0 3");
		await_quiet(port, 1);
		model("repair");
		pass_time(port, 200 * MS);
		assert_int_equal(model_get("1.1.1", "output"), SAFE);
		assert_int_equal(model_get("1.1.1", "changes"), changes + 2);

		assert_ok(bkt_port_commit(port));
		pass_time(port, 100 * MS);
	}
}

/* Its words take eight turns to be renewed. */
static void a_commit_counts_only_once_the_coupler_is_updated(void **state)
{
	struct bkt_port *port = drive_feed(ring_up(
		*state,
		"period: 10ms\nwatchdog: 600s\n"
		"lists: [{name: fast}, {name: slow, period: 80ms}]\nstations:\n"
		"- {coupler: BK2000, terminals: [\n"
		"   {type: KL4408, list: slow, names: [feed], safe: 4096}, KL1002]}"));

	model_stall(110);
	await_cycles(port, 2);
	assert_ok(bkt_port_commit(port));
	await_station(port, 1, true);
	assert_never_revived();

	assert_ok(bkt_port_commit(port));
	pass_time(port, 150 * MS);
	assert_int_equal(model_get("1.1.1", "output"), 1000);
}

/* The slow list's frame follows it, and takes milliseconds. */
static void a_stall_counts_from_the_fast_lists_own_frame(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;
	int64_t start_ns;

	rig->card = "--transport spi --spi-hz 1000000";
	port = drive_feed(ring_up(
		rig,
		"period: 20ms\nwatchdog: 600s\nidentify: false\n"
		"lists: [{name: fast}, {name: slow, period: 40ms}]\n" COUPLER(
			"") "- {coupler: BK2000, list: slow, terminals: [%s]}",
		repeat(12, "KL4408, ")));

	await_slow_run(port);
	start_ns = bkt_port_next_period(port, now_ns());
	sleep_until(start_ns + 11500 * US);
	model_stall(90);
	pass_time(port, 200 * MS);
	assert_never_revived();
}

/* One lost frame needs tidying up after, and the second is the one for that. */
static void a_stall_is_not_forgotten_with_a_lost_frame(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;

	rig->card = "--transport spi --no-interrupt";
	port = drive_feed(
		ring_up(rig, "period: 10ms\nwatchdog: 600s\n" COUPLER("")));

	model("spi-corrupt 0 2");
	await_cycles(port, 1);
	model("crc 0 2");
	model_stall(110);
	pass_time(port, 50 * MS);

	/* Those were three in a row: safe, driven, and dropped for good. */
	assert_int_equal(bkt_port_state(port), KBUS_STATE_FAULT);
	assert_int_equal(model_get("1.1.1", "output"), 0);
	assert_int_equal(model_get("1.1.1", "changes"), 3);
}

/* It updates with what it holds, before the next run can overwrite that. */
static void a_coupler_that_wakes_has_the_safe_values(void **state)
{
	struct rig *rig = *state;
	struct bkt_channel feed;
	struct bkt_port *port;

	rig_up(rig, "period: 20ms\nwatchdog: 600s", RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	feed = claim(port, "feed");
	drive(port, &feed, 1000);
	settle(port);

	model("no-echo 1");
	while (model_get("1.1.1", "output"))
		await_cycles(port, 1);
	model("repair");
	await_cycles(port, 3);
	assert_never_revived();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_commit_from_before_a_stall_is_void),
		ON_BOTH(a_stall_that_drops_nothing_voids_nothing),
		ON_RING(a_stall_that_nearly_drops_them_counts_as_one),
		ON_RING(a_word_lost_after_a_stall_revives_nothing),
		ON_RING(nor_under_an_interrupt_command),
		ON_RING(nor_under_a_broadcast),
		ON_RING(nor_in_a_slow_list),
		ON_RING(a_starved_list_gets_its_safe_values_at_once),
		ON_RING(no_commit_waits_in_a_coupler_that_is_not_updated),
		ON_RING(a_stall_counts_from_the_fast_lists_own_frame),
		ON_RING(a_commit_counts_only_once_the_coupler_is_updated),
		ON_RING(a_stall_is_not_forgotten_with_a_lost_frame),
		ON_RING(a_coupler_that_wakes_has_the_safe_values),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
