// SPDX-License-Identifier: GPL-2.0
/* What a ring's tests do to its outputs, and how it comes back from a fault. */

#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "rig-diagnosis.h"

#define PERIOD	(10 * MS)
#define DIGITAL "- {coupler: BK2010, terminals: [KL1002, KL2012]}\n"
#define RING                                                                     \
	"period: 10ms\nreset: %s\nstations:\n" DIGITAL                           \
	"- {coupler: BK2000, terminals: [{type: KL4002, registers: {33: 7}}]}\n" \
	"- coupler: plain\n" DIGITAL

static int64_t said(const char *reply, const char *key)
{
	const char *found = strstr(reply, key);

	assert_non_null(found);
	return strtoll(found + strlen(key), NULL, 0);
}

static bool is_lit(void)
{
	return said(model("light"), "on=");
}

static void switch_on(struct bkt_port *port, const struct bkt_channel *output)
{
	drive(port, output, 1);
	settle(port);
	assert_int_equal(model_get(output->address, "output"), 1);
}

static struct bkt_ring_errors errors_now(void)
{
	struct bkt_ring_errors *errors = NULL, copy;

	assert_ok(bkt_ring_errors(ring_control(), NULL, &errors));
	copy = *errors;
	bkt_free(errors);
	return copy;
}

static void a_test_is_no_reset_by_hand(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(rig, RING, "manual");

	model("no-echo 2");
	await_fault(rig, port, 2, KBUS_CAUSE_NO_ECHO);
	model("repair");
	ring_test(KBUS_RING_TEST_ATTENUATION, 0);
	pass_time(port, 500 * MS);
	assert_false(bkt_port_station_fresh(port, 2));
	assert_int_equal(bkt_port_state(port), KBUS_STATE_FAULT);

	rig_do(rig, "reset");
	settle(port);
	assert_true(all_fresh(port));
}

static void only_a_forced_test_moves_a_claimed_output(void **state)
{
	struct bkt_port *port = ring_up(*state, RING, "manual");
	struct bkt_channel lamp = claim(port, "1.2.1");
	struct bkt_ring_result *result;

	switch_on(port, &lamp);
	assert_int_equal(ring_test(KBUS_RING_TEST_BREAK, 0)->finding_count, 0);
	assert_int_equal(ring_test(KBUS_RING_TEST_COUNT, 0)->station_count, 4);
	assert_int_equal(ring_test(KBUS_RING_TEST_ADDRESSES, 0)->finding_count,
			 0);
	assert_int_equal(errors_now().total, 0);
	assert_int_equal(bkt_ring_test(ring_control(), NULL,
				       KBUS_RING_TEST_ATTENUATION, 0, 0,
				       &result),
			 -EBUSY);
	assert_non_null(strstr(bkt_last_error(), "ring-recovery (pid "));
	assert_int_equal(bkt_ring_light(ring_control(), NULL, 5, 0, NULL),
			 -EBUSY);

	/* Not one snapshot has been lost or stale meanwhile. */
	for (int i = 0; i < 10; i++) {
		next_cycle(port);
		assert_true(all_fresh(port));
	}
	assert_int_equal(model_get("1.2.1", "changes"), 1);

	ring_test(KBUS_RING_TEST_ATTENUATION, BKT_RING_FORCE);
	settle(port);
	assert_int_equal(model_get("1.2.1", "output"), 0);
	switch_on(port, &lamp);
}

static void light_on(unsigned int seconds)
{
	assert_ok(bkt_ring_light(ring_control(), NULL, seconds, 0, NULL));
	assert_true(is_lit());
	assert_int_equal(ring_status().fault.cause, KBUS_CAUSE_LIGHT);
}

static void await_darkness(void)
{
	int64_t start = now_ns();

	while (is_lit()) {
		assert_in_range(now_ns() - start, 0, 2000 * MS);
		usleep(50000);
	}
	assert_in_range(now_ns() - start, 900 * MS, 2000 * MS);
}

static void light_ends_on_request_or_in_time(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(rig, RING, "manual");
	struct bkt_outcome outcome = {};
	struct bkt_scan *scan = NULL;

	light_on(600);
	await_cycles(port, 1);
	assert_false(bkt_port_station_fresh(port, 1));
	assert_ok(bkt_control_scan(ring_control(), NULL, &scan));
	assert_int_equal(scan->fault.cause, KBUS_CAUSE_LIGHT);
	bkt_free(scan);
	assert_int_equal(errors_now().total, 0);
	assert_true(is_lit());

	assert_ok(bkt_ring_light(ring_control(), NULL, 0, 0, &outcome));
	assert_int_equal(outcome.state, KBUS_STATE_RUNNING);
	assert_false(is_lit());

	light_on(600);
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);
	assert_false(is_lit());

	/* With nobody there to ask for it, the machine does not start. */
	light_on(600);
	light_on(1);
	await_darkness();
	pass_time(port, 300 * MS);
	outcome.fault = ring_status().fault;
	assert_says(&outcome.fault, "continuous light has ended");
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);
}

static void light_holds_an_automatic_reset_off(void **state)
{
	ring_up(*state, RING, "automatic");
	model("fibre-break 3");
	await_cause(KBUS_CAUSE_FIBRE);
	light_on(1);
	assert_int_equal(said(model("light"), "lit="), 3);

	model("repair");
	await_darkness();
	await_cause(KBUS_CAUSE_NONE);
}

static void counters_outlast_the_reset_after_a_fault(void **state)
{
	struct bkt_port *port = ring_up(*state, RING, "manual");
	struct bkt_ring_errors errors;

	/* More than a station's counter holds, and never enough for a fault. */
	for (int i = 0; i < 60; i++) {
		model("crc 2 5");
		await_cycles(port, 3);
	}
	model("crc 4 1");
	await_cycles(port, 2);
	model("fibre-break 1");
	await_cause(KBUS_CAUSE_FIBRE);

	errors = errors_now();
	assert_int_equal(errors.crc, 301);
	assert_int_equal(errors.stations[3], 300);
	assert_int_equal(errors.stations[0], 1);
	assert_int_equal(errors.total, model_counter("lost_telegrams"));
	assert_int_equal(errors.timeouts, errors.total - 301);

	assert_ok(bkt_ring_reset_errors(ring_control(), NULL));
	errors = errors_now();
	assert_int_equal(errors.total + errors.stations[3], 0);
}

/* The owner goes on committing, as a program does that takes no notice. */
static void settings_are_restored_before_outputs_resume(void **state)
{
	static const char *const faults[] = { "power-loss", "power-dip" };
	struct bkt_port *port = ring_up(*state, RING, "automatic");
	struct bkt_channel feed = claim(port, "2.1.1");

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		int64_t start = now_ns();

		model("%s 2", faults[i]);
		model("register 2.1.1 33 0");
		await_station(port, 2, false);
		pass_time(port, 150 * MS);
		model("repair");

		while (model_get("2.1.1", "output") < 8000) {
			assert_in_range(now_ns() - start, 0, 3000 * MS);
			drive(port, &feed, 16384);
			await_cycles(port, 1);
		}
		assert_int_equal(said(model("register 2.1.1 33"), "="), 7);
		await_cause(KBUS_CAUSE_NONE);
	}
}

static void set_priority(int priority)
{
	const struct sched_param param = { .sched_priority = priority };

	assert_errno(sched_setscheduler(0, priority ? SCHED_FIFO : SCHED_OTHER,
					&param),
		     0);
}

static bool is_being_checked(unsigned int station)
{
	struct bkt_list *list = NULL;
	enum kbus_station_state state;

	assert_ok(bkt_control_stations(ring_control(), NULL, &list));
	state = bkt_list_station(list, station - 1)->state;
	bkt_list_free(list);
	return state == KBUS_STATION_STATE_CHECKING;
}

/* On another rail, the request might land on any terminal's outputs. */
static void no_register_is_reached_before_the_types_are_checked(void **state)
{
	struct bkt_port *port = ring_up(*state, RING, "automatic");
	struct bkt_channel feed = find(port, "2.1.1");
	int64_t end = now_ns() + 30 * PERIOD;
	bool checking = false;
	uint16_t type;
	int read, write;

	/* This keeps the driver's own check from the CPU. */
	set_priority(1);
	model("swap-terminal 2.1 KL4032");
	while (!checking && now_ns() < end)
		checking = is_being_checked(2);
	read = bkt_control_read_register(ring_control(), NULL, &feed, 8, &type);
	write = bkt_control_write_register(ring_control(), NULL, &feed, 6, 1);
	set_priority(0);

	assert_true(checking);
	assert_int_equal(read, -EIO);
	assert_int_equal(write, -EIO);
	assert_int_equal(await_cause(KBUS_CAUSE_MISMATCH).found, 4032);
}

static void reset_gives_a_running_ring_its_addresses(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(rig, RING, "manual");
	struct bkt_channel lamp = claim(port, "1.2.1");
	struct bkt_fault fault;

	/* A station that is merely silent is no reason to stop the others. */
	switch_on(port, &lamp);
	model("no-echo 4");
	await_cause(KBUS_CAUSE_NO_ECHO);
	assert_int_equal(ring_reset(), KBUS_CAUSE_NO_ECHO);
	model("repair");
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);

	model("power-dip 4");
	fault = await_cause(KBUS_CAUSE_ADDRESS);
	assert_says(&fault, "station 4 does not have its address");
	assert_int_equal(model_get("1.2.1", "changes"), 1);

	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);
	settle(port);
	assert_int_equal(model_get("1.2.1", "output"), 0);
}

static void a_modules_dip_between_two_exchanges_is_noticed(void **state)
{
	struct bkt_port *port = ring_up(*state, RING, "manual");

	/* Its inputs seem to fall. */
	model("set 3.1.1 1");
	settle(port);
	model("power-dip 3");
	assert_in_range(await_station(port, 3, false), 0, 3 * PERIOD);
	await_cause(KBUS_CAUSE_NO_ECHO);
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);

	/* When they really do, nothing is stale. */
	settle(port);
	model("set 3.1.1 0");
	for (int i = 0; i < 10; i++) {
		next_cycle(port);
		assert_true(all_fresh(port));
	}

	/* Nothing seems to change at all. */
	model("power-dip 3");
	assert_in_range(await_station(port, 3, false), 0,
			1000 * MS + 3 * PERIOD);
}

/* Its input is on throughout, but its outputs, which are off, come back. */
static void assert_the_dip_never_shows(struct bkt_port *port)
{
	for (int i = 0; i < 20; i++) {
		await_cycles(port, 1);
		if (bkt_port_station_fresh(port, 3))
			assert_int_equal(value_of(port, "3.1.1"), 1);
	}
	assert_int_equal(await_cause(KBUS_CAUSE_ADDRESS).station, 3);
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);
}

static void one_during_a_stall_never_passes_for_fresh(void **state)
{
	struct bkt_port *port = ring_up(*state, RING, "manual");

	/* A sound module whose inputs equal its outputs is soon fresh again. */
	settle(port);
	model_stall(45);
	await_cycles(port, 3);
	assert_true(all_fresh(port));

	model("set 3.1.1 1");
	settle(port);
	model("power-dip 3");
	model_stall(45);
	assert_the_dip_never_shows(port);
}

static void nor_does_one_while_the_thread_is_held_up(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;

	rig->card = "--transport spi";
	port = ring_up(rig, RING, "manual");
	model("set 3.1.1 1");

	for (int frame = 0; frame < 3; frame++) {
		settle(port);
		model("spi-late 60 1 %d", frame);
		sleep_until(now_ns() + 40 * MS);
		model("power-dip 3");
		assert_the_dip_never_shows(port);
	}
}

static void the_address_check_finds_it_on_a_ring_without_room(void **state)
{
	struct bkt_port *port = ring_up(*state, "period: 824us\nstations:\n%s",
					repeat(32, "- coupler: plain\n"));

	model("power-dip 20");
	assert_int_equal(
		ring_test(KBUS_RING_TEST_ADDRESSES, 0)->findings->station, 20);
	await_cycles(port, 2);
	assert_false(bkt_port_station_fresh(port, 20));
	assert_int_equal(ring_reset(), KBUS_CAUSE_NONE);
}

/* Each BK2010 would get its neighbour's outputs, and no register tells. */
static void another_count_never_gets_shifted_data(void **state)
{
	static const char *const changes[] = {
		"remove-station 1", "add-station 0 BK2010 KL1002 KL2012"
	};
	struct bkt_port *port =
		ring_up(*state, "period: 10ms\nreset: automatic\nstations:\n%s",
			repeat(3, DIGITAL));
	struct bkt_channel lamp = claim(port, "2.2.1");

	for (unsigned int i = 0; i < ARRAY_SIZE(changes); i++) {
		switch_on(port, &lamp);
		model("%s", changes[i]);
		assert_int_equal(await_cause(KBUS_CAUSE_STATION_COUNT).found,
				 i ? 4 : 2);
		for (int n = 0; n < 50; n++) {
			drive(port, &lamp, 1);
			await_cycles(port, 1);
			assert_false(bkt_port_station_fresh(port, 2));
		}
		assert_int_equal(ring_test(KBUS_RING_TEST_COUNT, 0)
					 ->findings->cause,
				 KBUS_CAUSE_STATION_COUNT);
		assert_int_equal(model_get("1.2.1", "changes"), 0);
		assert_int_equal(model_get("3.2.1", "changes"), 0);

		model("repair");
		await_cause(KBUS_CAUSE_NONE);
	}
}

/* The ring is open for 50 ms, in which only two exchanges fall. */
static void nor_does_a_ring_that_has_not_noticed(void **state)
{
	struct bkt_port *port =
		ring_up(*state, "period: 20ms\nreset: automatic\nstations:\n%s",
			repeat(3, DIGITAL));
	struct bkt_channel lamp = claim(port, "2.2.1");

	await_cycles(port, 1);
	model("remove-station 1");
	assert_int_equal(await_cause(KBUS_CAUSE_NO_ECHO).station, 1);
	await_station(port, 2, true);
	drive(port, &lamp, 1);
	pass_time(port, 1200 * MS);

	assert_int_equal(ring_reset(), KBUS_CAUSE_NO_ECHO);
	assert_int_equal(model_get("2.2.1", "output"), 1);
	assert_int_equal(model_get("3.2.1", "changes"), 0);
	assert_int_equal(ring_test(KBUS_RING_TEST_COUNT, 0)->station_count, 2);
}

/* A part holds 12 descriptors, and these lists end on either side of that. */
static void lists_are_loaded_in_parts(void **state)
{
	static const unsigned int sizes[] = { 11, 12, 13, 24, 25 };
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(
		rig, "period: 10ms\nstations:\n%s",
		"- {coupler: BK2000, mapping: compact, terminals: [KL3001]}");

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		unsigned int words = sizes[i] - 1;
		char text[512], last[16];

		for (unsigned int place = 2; place <= words; place++)
			model("swap-terminal 1.%u KL3001", place);
		model("set 1.%u.1 %u", words, 1000 + words);
		snprintf(text, sizeof(text),
			 "period: 10ms\nstations: [{coupler: BK2000, mapping: compact, terminals: [%s]}]",
			 repeat(words, "KL3001, "));
		rig_close(rig, port);
		assert_int_equal(rig_apply(rig, text, NULL, ""), 0);

		port = rig_open(rig, BKT_READ_WRITE);
		settle(port);
		snprintf(last, sizeof(last), "1.%u.1", words);
		assert_int_equal(value_of(port, last), 1000 + words);
		assert_int_equal(count_telegrams(port, 2), 2 * sizes[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(a_test_is_no_reset_by_hand),
		ON_RING(only_a_forced_test_moves_a_claimed_output),
		ON_RING(light_ends_on_request_or_in_time),
		ON_RING(light_holds_an_automatic_reset_off),
		ON_RING(counters_outlast_the_reset_after_a_fault),
		ON_RING(settings_are_restored_before_outputs_resume),
		ON_RING(no_register_is_reached_before_the_types_are_checked),
		ON_RING(reset_gives_a_running_ring_its_addresses),
		ON_RING(a_modules_dip_between_two_exchanges_is_noticed),
		ON_RING(one_during_a_stall_never_passes_for_fresh),
		ON_RING(nor_does_one_while_the_thread_is_held_up),
		ON_RING(the_address_check_finds_it_on_a_ring_without_room),
		ON_RING(another_count_never_gets_shifted_data),
		ON_RING(nor_does_a_ring_that_has_not_noticed),
		ON_RING(lists_are_loaded_in_parts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
