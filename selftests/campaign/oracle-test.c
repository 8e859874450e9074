// SPDX-License-Identifier: GPL-2.0
/* The oracle passes a good history, and objects to each thing that can go wrong. */

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "oracle.h"

#include <cmocka.h>

#define PERIOD 10000000LL
#define SAFE   0x1000
#define LAG    2
#define ROOM   256

static const struct probe output = { 1, 2, 1, 0, BUSY, SAFE, .lag = LAG };
static const struct probe held = { 1, 2, 1, 0, BUSY, .holds = true, .lag = LAG };
static const struct probe input = { 1, 1, 1, 0, .lag = 1, .shows = 1 };

static struct {
	int64_t now;
	uint32_t updates;
	struct act acts[ROOM];
	struct diary diaries[OWNERS];
	struct sim_entry entries[ROOM];
	struct sighting sightings[ROOM];
	struct span trouble, wipe;
	struct evidence evidence;
	struct verdict verdict;
} h;

static void record(enum sim_entry_kind kind, uint8_t terminal, uint32_t value)
{
	h.entries[h.evidence.nr_entries++] =
		(struct sim_entry){ h.now, value, kind, 1, terminal, 1 };
}

/* Returns the value that it commits. */
static uint32_t act(int kind)
{
	size_t number = h.diaries[BUSY].count++;

	h.acts[number] = (struct act){ { h.now + 1, h.now + 2 }, kind };
	return oracle_value(h.evidence.outputs, number);
}

/* Some periods, in which the actuator gets @value. */
static void update(uint32_t value, unsigned int count)
{
	while (count--) {
		h.now += PERIOD;
		record(SIM_ENTRY_MOVE, output.terminal, value);
		record(SIM_ENTRY_UPDATE, 0, ++h.updates);
	}
}

static struct sample *see(bool fresh, uint32_t value)
{
	struct sighting *sighting = &h.sightings[h.evidence.nr_sightings++];

	*sighting = (struct sighting){ h.now, fresh << 1 };
	sighting->samples[0] = (struct sample){ fresh, .value = value };
	return sighting->samples;
}

static void begin_trouble(void)
{
	h.trouble = (struct span){ h.now, NEVER };
}

/* Each test begins with a station that starts, and an output that is driven. */
static int begin(void **state)
{
	const struct probe *probe = *state;

	memset(&h, 0, sizeof(h));
	h.diaries[BUSY] = (struct diary){ 10 * PERIOD, 0, h.acts };
	h.evidence = (struct evidence){
		.period_ns = PERIOD,
		.outputs = probe,
		.nr_outputs = 1,
		.inputs = &input,
		.nr_inputs = 1,
		.diaries = h.diaries,
		.entries = h.entries,
		.sightings = h.sightings,
		.troubles = &h.trouble,
		.nr_troubles = 1,
		.wipes = &h.wipe,
		.nr_wipes = 1,
	};

	see(false, 0);
	update(0, 1);
	update(probe->safe, 2);
	update(act(ACT_COMMIT), 1);
	update(act(ACT_COMMIT), LAG + 1);
	see(true, h.updates);
	return 0;
}

static uint32_t driven(void)
{
	return oracle_value(h.evidence.outputs, 1);
}

static void assert_passes(void)
{
	if (!oracle_judge(&h.evidence, &h.verdict))
		fail_msg("%s", h.verdict.text);
}

static void assert_objects(const char *text)
{
	assert_false(oracle_judge(&h.evidence, &h.verdict));
	if (!strstr(h.verdict.text, text))
		fail_msg("%s", h.verdict.text);
	assert_int_equal(h.verdict.time_ns, h.now);
}

static void a_good_history_passes_and_is_counted(UNUSED void **state)
{
	act(ACT_END);
	update(driven(), LAG);
	update(SAFE, 1);
	see(true, h.updates - 1);

	assert_passes();
	assert_int_equal(h.verdict.outputs, 10);
	assert_int_equal(h.verdict.driven, 6);
	assert_int_equal(h.verdict.withdrawn, 1);
	assert_int_equal(h.verdict.inputs, 3);
	assert_int_equal(h.verdict.valid, 2);
}

static void an_output_that_nobody_committed(UNUSED void **state)
{
	begin_trouble();
	update(driven() ^ 0x100, 1);
	assert_objects("nobody has committed");
}

static void an_output_that_goes_back(UNUSED void **state)
{
	update(act(ACT_COMMIT), 1);
	update(driven(), 1);
	assert_objects("a later one before");
}

static void an_output_that_ignores_a_commit(UNUSED void **state)
{
	act(ACT_COMMIT);
	update(driven(), LAG + 1);
	assert_objects("overdue");
}

static void an_output_that_outlives_its_claim(UNUSED void **state)
{
	act(ACT_END);
	update(driven(), LAG + 1);
	assert_objects("has ended");
}

static void an_output_that_outlives_the_watchdog(UNUSED void **state)
{
	update(driven(), 11);
	assert_passes();
	update(driven(), 1);
	assert_objects("watchdog");
}

static void an_output_that_returns_after_a_drop(UNUSED void **state)
{
	begin_trouble();
	record(SIM_ENTRY_DROP, output.terminal, 0);
	update(driven(), 1);
	assert_objects("before");
}

static void deliver_late(uint32_t value)
{
	begin_trouble();
	record(SIM_ENTRY_DROP, output.terminal, 0);
	h.evidence.late = (struct span){ h.now + PERIOD, h.now + 3 * PERIOD };
	update(value, 1);
}

static void a_late_send_counts_for_one_update(UNUSED void **state)
{
	deliver_late(driven());
	assert_passes();
	assert_int_equal(h.verdict.late, 1);
	update(driven(), 1);
	assert_objects("before");
}

static void a_late_send_of_an_older_commit(UNUSED void **state)
{
	deliver_late(oracle_value(&output, 0));
	assert_objects("before");
}

static void a_commit_from_before_a_drop(UNUSED void **state)
{
	uint32_t value = act(ACT_COMMIT);

	begin_trouble();
	h.now += 10 * PERIOD;
	record(SIM_ENTRY_DROP, output.terminal, 0);
	update(value, 1);
	assert_objects("from before it dropped");
}

static void a_safe_value_without_a_cause(UNUSED void **state)
{
	update(SAFE, 1);
	assert_objects("without a cause");
	begin_trouble();
	assert_passes();
}

static void zero_in_place_of_the_safe_value(UNUSED void **state)
{
	begin_trouble();
	update(0, 1);
	assert_objects("is zero");
	see(false, 0);
	assert_passes();
}

static void a_held_output_stays_past_its_claim_and_a_drop(UNUSED void **state)
{
	act(ACT_END);
	update(driven(), 20);
	record(SIM_ENTRY_DROP, held.terminal, 0);
	update(driven(), 1);
	assert_passes();
}

static void a_held_output_that_ignores_a_commit(UNUSED void **state)
{
	act(ACT_COMMIT);
	update(driven(), LAG + 1);
	assert_objects("overdue");
}

static void a_held_output_that_falls_to_zero(UNUSED void **state)
{
	act(ACT_END);
	begin_trouble();
	update(0, 1);
	assert_objects("is zero");
	h.wipe = (struct span){ h.now - 2, h.now - 1 };
	assert_passes();
}

static void a_stranger_that_moves(UNUSED void **state)
{
	record(SIM_ENTRY_STRAY_MOVE, output.terminal, driven());
	assert_objects("another terminal");
}

static void an_input_that_was_never_sampled(UNUSED void **state)
{
	update(driven(), 1);
	see(false, 0x123);
	assert_passes();
	see(true, 0x123);
	assert_objects("no recent update");
}

static void an_input_that_lags(UNUSED void **state)
{
	update(driven(), 3);
	see(true, h.updates - 2);
	assert_objects("no recent update");
}

static void an_input_that_stands_still(UNUSED void **state)
{
	h.now += PERIOD;
	see(true, h.updates);
	assert_objects("shown that update before");
}

static void an_input_that_is_older_than_it_says(UNUSED void **state)
{
	update(driven(), 2);
	see(true, h.updates - 1)->not_before_ns = h.now;
	assert_objects("time of its list");
}

static void an_input_from_before_a_stall(UNUSED void **state)
{
	update(driven(), 1);
	h.now += 21 * PERIOD;
	see(true, h.updates);
	assert_objects("too old");
}

#define TEST_OF(probe, name)                                        \
	cmocka_unit_test_prestate_setup_teardown(name, begin, NULL, \
						 (void *)&(probe))
#define TEST(name) TEST_OF(output, name)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_good_history_passes_and_is_counted),
		TEST(an_output_that_nobody_committed),
		TEST(an_output_that_goes_back),
		TEST(an_output_that_ignores_a_commit),
		TEST(an_output_that_outlives_its_claim),
		TEST(an_output_that_outlives_the_watchdog),
		TEST(an_output_that_returns_after_a_drop),
		TEST(a_late_send_counts_for_one_update),
		TEST(a_late_send_of_an_older_commit),
		TEST(a_commit_from_before_a_drop),
		TEST(a_safe_value_without_a_cause),
		TEST(zero_in_place_of_the_safe_value),
		TEST_OF(held, a_held_output_stays_past_its_claim_and_a_drop),
		TEST_OF(held, a_held_output_that_ignores_a_commit),
		TEST_OF(held, a_held_output_that_falls_to_zero),
		TEST(a_stranger_that_moves),
		TEST(an_input_that_was_never_sampled),
		TEST(an_input_that_lags),
		TEST(an_input_that_stands_still),
		TEST(an_input_that_is_older_than_it_says),
		TEST(an_input_from_before_a_stall),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
