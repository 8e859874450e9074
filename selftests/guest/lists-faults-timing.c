// SPDX-License-Identifier: GPL-2.0
/* Safe values, watchdogs and faults, where outputs are in slower lists. */

#include <stdio.h>
#include <unistd.h>

#include "rig-ring.h"
#include "rig-writer.h"

#define PERIOD (2 * MS)
#define SLOW   (40 * MS)

/* Station 2 has slow outputs in a fast list's slots; station 3 is all slow. */
#define RING(options, period)                                      \
	"period: 2ms\n" options "\n" LISTS(period) MODULE RAIL("") \
		RAIL("list: slow, ")
#define LISTS(period) \
	"lists: [{name: fast}, {name: slow, period: " period "}]\nstations:\n"
#define MODULE "- coupler: plain\n"
#define RAIL(list)                  \
	"- {coupler: BK2000, " list \
	"terminals: [KL1002, {type: KL4408, list: slow, safe: 4096}]}\n"
#define SAFE   4096
#define DRIVEN 16384

static const char *const outputs[] = { "2.2.1", "2.2.8", "3.2.8" };

static void assert_outputs(int64_t value)
{
	for (size_t i = 0; i < ARRAY_SIZE(outputs); i++)
		assert_int_equal(model_get(outputs[i], "output"), value);
}

static struct bkt_port *drive_all(struct bkt_port *port)
{
	assert_outputs(SAFE);
	for (size_t i = 0; i < ARRAY_SIZE(outputs); i++) {
		struct bkt_channel output = claim(port, outputs[i]);

		drive(port, &output, DRIVEN);
	}
	pass_time(port, 100 * MS);
	assert_outputs(DRIVEN);
	return port;
}

/* Watches that none of the outputs of @station is driven again meanwhile. */
static void await_recovery(struct bkt_port *port, unsigned int station)
{
	const char *output = station == 2 ? "2.2.8" : "3.2.8";
	int64_t start = now_ns();

	do {
		await_cycles(port, 1);
		assert_in_range(now_ns() - start, 0, 2000 * MS);
		assert_int_not_equal(model_get(output, "output"), DRIVEN);
	} while (!bkt_port_station_fresh(port, station));
}

static void a_tripped_watchdog_reaches_a_list_of_10_s(void **state)
{
	struct bkt_port *port = drive_all(ring_up(*state, RING("", "10s")));
	int64_t watchdogs = model_counter("watchdogs");

	assert_ok(bkt_port_set_watchdog(port, 10 * MS));
	assert_ok(bkt_port_commit(port));
	pass_time(port, (10 + 80) * MS + 3 * PERIOD);
	assert_outputs(SAFE);

	pass_time(port, 300 * MS);
	assert_int_equal(model_counter("watchdogs"), watchdogs);
}

static void a_silent_slow_station_is_stale_alone(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = drive_all(ring_up(rig, RING("", "40ms")));
	int64_t start = now_ns();

	model("no-echo 3");
	assert_in_range(await_station(port, 3, false), 0, 2 * SLOW + PERIOD);
	await_fault(rig, port, 3, KBUS_CAUSE_NO_ECHO);
	assert_in_range(now_ns() - start, SLOW, 3 * SLOW + 2 * PERIOD);

	for (int i = 0; i < 50; i++) {
		next_cycle(port);
		assert_true(bkt_port_station_fresh(port, 1));
		assert_true(bkt_port_station_fresh(port, 2));
		assert_false(bkt_port_station_fresh(port, 3));
	}
	model("repair");
	rig_do(rig, "reset");
	settle(port);
	assert_int_equal(model_get("3.2.8", "output"), SAFE);
	assert_int_equal(model_get("2.2.8", "output"), DRIVEN);
}

/* The rail is whole again at once, and the coupler could restart in 5 ms. */
static void a_restart_brings_no_slow_output_back(void **state)
{
	struct bkt_port *port =
		drive_all(ring_up(*state, RING("reset: automatic", "40ms")));

	for (unsigned int station = 2; station <= 3; station++) {
		model("kbus-break %u 0", station);
		model("repair");
		await_fault(*state, port, station, KBUS_CAUSE_COUPLER);
		await_recovery(port, station);
	}
	pass_time(port, 2 * SLOW);
	assert_outputs(SAFE);
}

static void a_break_leaves_the_stations_before_it_safe(void **state)
{
	struct bkt_port *port = drive_all(ring_up(*state, RING("", "40ms")));

	model("fibre-break 3");
	pass_time(port, SLOW + 6 * PERIOD);
	assert_outputs(SAFE);
}

/* The couplers behind the break get no safe values, and remember the old ones. */
static void a_repair_brings_no_slow_output_back(void **state)
{
	struct bkt_port *port =
		drive_all(ring_up(*state, RING("reset: automatic", "40ms")));

	model("fibre-break 1");
	pass_time(port, 150 * MS);
	assert_outputs(0);
	model("repair");
	await_recovery(port, 2);
	pass_time(port, 1000 * MS);
	assert_outputs(SAFE);
}

/* Returns the list's time, once the exchange that requests it has ended. */
static int64_t await_slow_run(struct bkt_port *port)
{
	int64_t time = list_time(port, 2);

	while (list_time(port, 2) == time)
		await_cycles(port, 1);

	/* That is when the run before the last one began. */
	time = list_time(port, 2);
	while (next_cycle(port) < time + 2 * SLOW)
		continue;
	return time;
}

/* 200 more telegrams make the slow list outlast several exchanges. */
#define LONG_TAIL                                                              \
	"- &tail {coupler: BK2000, list: slow, mapping: compact, terminals: [" \
	"KL3408, KL3408, KL3408, KL3408, KL3408]}\n- *tail\n- *tail\n- *tail\n- *tail"

static void a_run_that_lost_a_telegram_is_repeated_unseen(void **state)
{
	struct bkt_port *port =
		drive_all(ring_up(*state, "period: 2ms\n" LISTS("40ms")
						  MODULE RAIL("list: slow, ")
							  RAIL("list: slow, ")
								  LONG_TAIL));
	int64_t time, lost;

	time = await_slow_run(port);
	model("crc 0 1");
	lost = now_ns();

	while (list_time(port, 2) == time)
		await_cycles(port, 1);

	/* The run after the lost one came early, and is the first to be shown. */
	assert_in_range(now_ns() - lost, 0, SLOW / 2);
	assert_in_range(list_time(port, 2) - time, 2 * SLOW - PERIOD,
			2 * SLOW + PERIOD);
	pass_time(port, 2 * SLOW);
	settle(port);
	assert_outputs(DRIVEN);
	assert_int_equal(rig_query(*state, "/faults", "stats"), 0);
}

static void a_starved_list_sends_safe_values(void **state)
{
	struct bkt_port *port =
		drive_all(ring_up(*state, RING("", "40ms") LONG_TAIL "\n%s",
				  repeat(8, "- *tail\n")));
	int64_t end;

	/* Most exchanges are good, so the port keeps running. */
	for (end = now_ns() + 120 * MS; now_ns() < end;) {
		model("crc 0 1");
		await_cycles(port, 3);
		assert_int_equal(bkt_port_state(port), KBUS_STATE_RUNNING);
	}
	assert_false(bkt_port_station_fresh(port, 3));
	pass_time(port, 3 * SLOW);
	assert_int_not_equal(model_get("3.2.8", "output"), DRIVEN);
	assert_int_equal(model_get("2.2.8", "output"), DRIVEN);
}

/* The ring is too long for repeats, so two lost exchanges are over 100 ms. */
static void assert_stall_revives_nothing(struct rig *rig, const char *trigger)
{
	struct bkt_port *port = ring_up(
		rig,
		"period: 36ms\ntrigger: %s\n" LISTS("72ms") MODULE RAIL(
			"") "- &long {coupler: BK2000, mapping: compact, terminals: [%s]}\n"
			    "- *long\n- *long",
		trigger, repeat(30, "KL3408, "));
	struct bkt_channel first = claim(port, "2.2.1"),
			   last = claim(port, "2.2.8");
	int64_t changes;

	assert_ok(bkt_port_set(port, &first, DRIVEN));
	drive(port, &last, DRIVEN);
	settle(port);
	changes = model_get("2.2.1", "changes") + model_get("2.2.8", "changes");

	model("crc 0");
	await_cycles(port, 2);
	model("repair");
	/* In the exchange that finds the stall, before any snapshot shows it. */
	usleep(25000);
	assert_ok(bkt_port_commit(port));
	settle(port);

	/* Each has dropped, and then gone safe. */
	assert_int_equal(model_get("2.2.1", "changes") +
				 model_get("2.2.8", "changes"),
			 changes + 2 * 2);
	assert_int_equal(model_get("2.2.1", "output"), SAFE);
	assert_int_equal(model_get("2.2.8", "output"), SAFE);
}

static void a_stall_brings_no_slow_output_back(void **state)
{
	assert_stall_revives_nothing(*state, "toggle");
}

static void nor_does_it_under_a_broadcast(void **state)
{
	assert_stall_revives_nothing(*state, "broadcast");
}

/* No output waits for its turn here, so nothing else holds the station back. */
static void after_a_stall_each_slow_input_is_read_anew(void **state)
{
	struct bkt_port *port = ring_up(
		*state,
		"period: 36ms\n" LISTS(
			"72ms") "- {coupler: BK2000, mapping: compact,\n"
				"   terminals: [KL1002, {type: KL3408, list: slow}]}\n"
				"- &long {coupler: BK2000, mapping: compact, terminals: [%s]}\n"
				"- *long\n- *long",
		repeat(30, "KL3408, "));

	model("crc 0");
	await_cycles(port, 2);
	model("set 1.2.1 1234");
	model("set 1.2.8 1234");
	model("repair");
	await_station(port, 1, true);
	assert_int_equal(value_of(port, "1.2.1"), 1234);
	assert_int_equal(value_of(port, "1.2.8"), 1234);
}

/* Neither stall drops an output, but the second outlasts three periods. */
static void a_word_whose_turn_is_overdue_is_not_fresh(void **state)
{
	struct bkt_port *port = ring_up(
		*state,
		"period: 2ms\n" LISTS(
			"16ms") "- {coupler: BK2000, mapping: compact,\n"
				"   terminals: [KL1002, {type: KL3408, list: slow}]}");

	model_stall(20);
	for (int i = 0; i < 16; i++) {
		await_cycles(port, 1);
		assert_true(bkt_port_station_fresh(port, 1));
	}

	model("set 1.2.1 1234");
	model("set 1.2.8 1234");
	model_stall(60);
	next_cycle(port);
	await_station(port, 1, true);
	assert_int_equal(value_of(port, "1.2.1"), 1234);
	assert_int_equal(value_of(port, "1.2.8"), 1234);
}

/* A command proves nothing after a loss, so no run is good meanwhile. */
static void steady_noise_keeps_no_safe_value_waiting(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port =
		drive_all(ring_up(rig, RING("trigger: interrupt", "16ms")));

	rig_close(rig, port);
	port = rig_open(rig, BKT_READ_ONLY);
	/* Eight steps, each sent three times. */
	for (int i = 0; i < 8 * 3; i++) {
		model("crc 3 1");
		await_cycles(port, 2);
	}
	assert_int_equal(model_get("2.2.1", "output"), SAFE);
	assert_int_equal(model_get("2.2.8", "output"), SAFE);
}

/* Every output is driven, and the one at @address has a write standing. */
static struct bkt_port *stick_in_a_write(struct rig *rig, const char *address)
{
	struct bkt_port *port = ring_up(
		rig,
		"period: 10ms\nwatchdog: 600s\nreset: automatic\n" LISTS(
			"80ms") "- {coupler: BK2000, terminals: [{type: KL4002, safe: 4096},\n"
				"   {type: KL4408, list: slow, safe: 4096}]}");
	struct bkt_channel output;

	for (unsigned int i = 0; !bkt_port_channel(port, i, &output); i++) {
		claim(port, output.address);
		drive(port, &output, DRIVEN);
	}
	pass_time(port, 100 * MS);

	output = find(port, address);
	model("no-ack 1.%u", output.desc.terminal);
	writer_start(rig, &output, 35, 1);
	pass_time(port, 400 * MS);
	return port;
}

static void end_the_write(void)
{
	model("repair");
	writer_finish();
}

/* Every second exchange loses a telegram, for so many @whole ones. */
static void release_beside_noise(struct rig *rig, const char *address,
				 unsigned int whole)
{
	struct bkt_port *port = stick_in_a_write(rig, address);
	struct bkt_channel output = find(port, address);

	assert_ok(bkt_port_release(port, &output, 1));
	while (whole--) {
		model("crc 1 1");
		await_cycles(port, 2);
	}
	assert_int_equal(model_get(address, "output"), SAFE);

	end_the_write();
	/* Safe from the start, driven, and safe: never the register's value. */
	assert_int_equal(model_get(address, "changes"), 3);
}

/* The write is taken back in three steps. */
static void noise_keeps_no_register_write_in_a_safe_values_way(void **state)
{
	release_beside_noise(*state, "1.1.1", 3);
}

/* Between those, the other words get a turn. */
static void nor_one_to_a_channel_that_takes_turns(void **state)
{
	release_beside_noise(*state, "1.2.5", 5);
}

/* Each was safe from the start, driven, dropped, and is safe. */
static void assert_none_revives(struct bkt_port *port)
{
	struct bkt_channel output;

	end_the_write();
	pass_time(port, 100 * MS);
	await_station(port, 1, true);
	pass_time(port, 200 * MS);
	for (unsigned int i = 0; !bkt_port_channel(port, i, &output); i++) {
		assert_int_equal(model_get(output.address, "output"), SAFE);
		assert_int_equal(model_get(output.address, "changes"), 4);
	}
}

static void a_register_access_is_no_turn_after_a_stall(void **state)
{
	struct bkt_port *port = stick_in_a_write(*state, "1.2.5");

	model_stall(110);
	pass_time(port, 200 * MS);
	assert_none_revives(port);
}

static void nor_before_a_restart(void **state)
{
	struct bkt_port *port = stick_in_a_write(*state, "1.2.5");

	model("kbus-break 1 0");
	assert_none_revives(port);
}

/* Each exchange finds the last one's ready bit standing at first, and is put off. */
static void a_slow_card_gets_every_safe_value_before_it_stops(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port =
		ring_up(rig, "period: 2ms\n" LISTS("4ms") MODULE RAIL(""));
	struct bkt_channel first = claim(port, "2.2.1"),
			   last = claim(port, "2.2.8");
	int64_t changes;

	assert_ok(bkt_port_set(port, &first, DRIVEN));
	drive(port, &last, DRIVEN);
	settle(port);
	changes = model_get("2.2.1", "changes") + model_get("2.2.8", "changes");
	model("slow-ready 2");
	rig_do(rig, "ring light on --force");
	pass_time(port, 150 * MS);

	/* Each has gone safe, and then been dropped by its watchdog. */
	assert_int_equal(model_get("2.2.1", "changes") +
				 model_get("2.2.8", "changes"),
			 changes + 2 * 2);
}

static void lists_are_replaced_only_after_the_safe_values(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port =
		drive_all(ring_up(rig, RING("", "40ms") LONG_TAIL));
	int64_t changes = model_get("2.2.8", "changes");

	assert_int_equal(rig_apply(rig, RING("", "20ms") LONG_TAIL, NULL, ""),
			 1);
	assert_outputs(DRIVEN);
	assert_int_equal(rig_apply(rig, RING("", "4ms") LONG_TAIL, NULL,
				   "--force"),
			 1);
	assert_outputs(DRIVEN);

	assert_int_equal(rig_apply(rig, RING("", "20ms") LONG_TAIL, NULL,
				   "--force"),
			 0);
	assert_int_equal(bkt_port_read(port, 0), -ESTALE);
	assert_outputs(SAFE);
	/* Safe, zero until the rail has been checked, and safe again. */
	assert_int_equal(model_get("2.2.8", "changes"), changes + 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(a_tripped_watchdog_reaches_a_list_of_10_s),
		ON_RING(a_silent_slow_station_is_stale_alone),
		ON_RING(a_restart_brings_no_slow_output_back),
		ON_RING(a_break_leaves_the_stations_before_it_safe),
		ON_RING(a_repair_brings_no_slow_output_back),
		ON_RING(a_run_that_lost_a_telegram_is_repeated_unseen),
		ON_RING(a_starved_list_sends_safe_values),
		ON_RING(a_stall_brings_no_slow_output_back),
		ON_RING(nor_does_it_under_a_broadcast),
		ON_RING(after_a_stall_each_slow_input_is_read_anew),
		ON_RING(a_word_whose_turn_is_overdue_is_not_fresh),
		ON_RING(steady_noise_keeps_no_safe_value_waiting),
		ON_RING(noise_keeps_no_register_write_in_a_safe_values_way),
		ON_RING(nor_one_to_a_channel_that_takes_turns),
		ON_RING(a_register_access_is_no_turn_after_a_stall),
		ON_RING(nor_before_a_restart),
		ON_RING(a_slow_card_gets_every_safe_value_before_it_stops),
		ON_RING(lists_are_replaced_only_after_the_safe_values),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
