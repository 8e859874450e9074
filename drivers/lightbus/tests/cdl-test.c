// SPDX-License-Identifier: GPL-2.0
/* The telegrams that a layout compiles to, worked out from the BK2000 manual. */

#include "ring.h"

/* Somewhere in the process data area. */
#define DATA 0xfffe

#define NEXT(pointer) ((pointer) >= DATA ? (pointer) : (pointer) + 1)

/* clang-format off */
/* To a coupler: the pointers of D0 to D3, and that of the word that comes back. */
#define TELEGRAM(to, control, d0, d1, d2, d3, in) \
	{ (to), (control), { (d0), (d1), (d2), (d3), UNUSED, UNUSED, (in), NEXT(in) } }
/* clang-format on */
#define READ_WORD(to, word, in) \
	TELEGRAM(to, 0x10, K(word), K(0x00), UNUSED, UNUSED, in)
#define WRITE_WORD(to, word, out, in) \
	TELEGRAM(to, 0x10, K(word), K(0x80), out, NEXT(out), in)
#define TOGGLE(to, in) TELEGRAM(to, 0x10, K(0xff), DATA, K(0), DATA, in)
#define COMMAND(to, control) \
	TELEGRAM(to, control, K(0xff), DATA, K(0), K(1), UNUSED)
#define COMMAND_CHECK(to) TELEGRAM(to, 0x30, K(0xff), K(0x00), K(0), K(1), DATA)
#define SETUP(to, modes) \
	TELEGRAM(to, 0x10, K(0xfe), K(0x80), DATA, K(modes), UNUSED)
#define WIPE(to, word) TELEGRAM(to, 0x10, K(word), K(0x80), K(0), K(0), UNUSED)
#define SLOT(to)       TELEGRAM(to, 0x10, DATA, DATA, DATA, DATA, DATA)

struct expected {
	u16 station;
	u16 control;
	u16 pointers[8];
};

static void expect_telegram(struct kunit *test,
			    const struct lightbus_list *list,
			    unsigned int index, const struct expected *expected)
{
	const struct lightbus_descriptor *found = &list->descriptors[index];

	KUNIT_ASSERT_LT(test, index, list->count);
	KUNIT_EXPECT_EQ(test, le16_to_cpu(found->station), expected->station);
	KUNIT_EXPECT_EQ(test, le16_to_cpu(found->control), expected->control);
	for (unsigned int i = 0; i < 8; i++) {
		u16 pointer =
			le16_to_cpu(i < 4 ? found->out[i] : found->in[i - 4]);

		if (expected->pointers[i] == DATA && pointer < 0xc00)
			pointer = DATA;
		KUNIT_EXPECT_EQ_MSG(test, pointer, expected->pointers[i],
				    "telegram %u, pointer %u", index, i);
	}
}

static void expect_list(struct kunit *test, const struct lightbus_list *list,
			const struct expected *expected)
{
	unsigned int i;

	for (i = 0; expected[i].station; i++)
		expect_telegram(test, list, i, &expected[i]);
	KUNIT_EXPECT_EQ(test, list->count, i);
}

#define EXPECT_LIST(test, list, ...) \
	expect_list(test, list, (const struct expected[]){ __VA_ARGS__, {} })

static const struct lightbus_list *card_list(const struct lightbus_program *p,
					     unsigned int number)
{
	return &p->lists[number - 1];
}

/* "Example: combination of a process image in the bus coupler". */
static void manuals_example_takes_21_words(struct kunit *test)
{
	static const u16 rail[] = { 1002, 1002, 1002, 1002, 1002, 2012, 2012,
				    2012, 3002, 4002, 4002, 3002, 9100, 1002,
				    1002, 1002, 2012, 2012, 4002, 9010 };
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);
	const struct lightbus_list *list;

	for (unsigned int i = 0; i < ARRAY_SIZE(rail); i++)
		rig_add(rig, 1, rail[i]);
	list = card_list(ring_compile(rig), 8);

	/* 10 channels of two words and a word of bits; the inputs lie at 48. */
	KUNIT_EXPECT_EQ(test, list->count, 1 + 21 + 1);
	expect_telegram(test, list, 0,
			&(struct expected)READ_WORD(1, 255, DATA));
	for (u16 w = 0; w < 21; w++)
		expect_telegram(test, list, 1 + w,
				&(struct expected)WRITE_WORD(1, w, 2 * w,
							     48 + 2 * w));
	expect_telegram(test, list, 22, &(struct expected)TOGGLE(1, UNUSED));
}

static void thirty_two_modules_take_32_telegrams(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);
	const struct lightbus_program *program;

	for (unsigned int i = 0; i < 32; i++)
		ring_module(rig, 0);
	program = ring_compile(rig);

	KUNIT_EXPECT_EQ(test, card_list(program, 8)->count, 32);
	KUNIT_EXPECT_EQ(test, program->schedule.needs.min_period_ns, US(800));
	for (u16 i = 0; i < 32; i++) {
		struct expected module = { i + 1, 0x10 };

		for (unsigned int d = 0; d < 8; d++)
			module.pointers[d] = 128 * (d / 4) + 4 * i + d % 4;
		expect_telegram(test, card_list(program, 8), i, &module);
	}
}

/* Words of one direction alone, and channels that each lie within a word. */
static void toggle_brings_the_echo_where_that_is_enough(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2010);

	rig_add(rig, 2, 1809);
	rig_add(rig, 1, 2408);
	rig_station(rig, KBUS_COUPLER_BK2000)->mapping = KBUS_MAPPING_COMPACT;
	rig_add(rig, 1, 3001);
	rig_add(rig, 1, 4002);

	EXPECT_LIST(test, card_list(ring_compile(rig), 8),
		    WRITE_WORD(1, 0, 0, 8), READ_WORD(1, 1, 10),
		    TOGGLE(1, DATA), WRITE_WORD(2, 0, 2, 12),
		    WRITE_WORD(2, 1, 4, UNUSED), TOGGLE(2, DATA));
}

/* As delivered a KL6021 is CS - H D0 - - D1 D2. */
static void an_empty_word_is_wiped_once_and_left_out(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);
	const struct lightbus_program *program;

	rig_add(rig, 1, 6021);
	program = ring_compile(rig);
	EXPECT_LIST(test, card_list(program, 8), READ_WORD(1, 255, DATA),
		    WRITE_WORD(1, 0, 0, 8), WRITE_WORD(1, 1, 2, 10),
		    WRITE_WORD(1, 3, 6, 14), TOGGLE(1, UNUSED));
	EXPECT_LIST(test, &program->wipe, WIPE(1, 0), WIPE(1, 1), WIPE(1, 2),
		    WIPE(1, 3));
}

static struct rig *two_couplers(struct kunit *test, enum kbus_trigger trigger)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2010);

	rig->config->trigger = trigger;
	rig_add(rig, 1, 2809);
	rig_station(rig, KBUS_COUPLER_BK2010);
	rig_add(rig, 1, 2809);
	return rig;
}

static void interrupt_is_a_write_to_page_1(struct kunit *test)
{
	struct rig *rig = two_couplers(test, KBUS_TRIGGER_INTERRUPT);

	EXPECT_LIST(test, card_list(ring_compile(rig), 8), COMMAND_CHECK(1),
		    WRITE_WORD(1, 0, 0, UNUSED), COMMAND(1, 0x30),
		    COMMAND_CHECK(2), WRITE_WORD(2, 0, 2, UNUSED),
		    COMMAND(2, 0x30));
}

static void broadcast_goes_last_to_address_255(struct kunit *test)
{
	struct rig *rig = two_couplers(test, KBUS_TRIGGER_BROADCAST);
	const struct lightbus_program *program = ring_compile(rig);

	EXPECT_LIST(test, card_list(program, 8), COMMAND_CHECK(1),
		    WRITE_WORD(1, 0, 0, UNUSED), COMMAND_CHECK(2),
		    WRITE_WORD(2, 0, 2, UNUSED), COMMAND(255, 0xb0));
	/* The first station's update begins only when the list ends. */
	KUNIT_EXPECT_EQ(test, program->schedule.needs.min_period_ns,
			5 * US(25) +
				kbus_station_cycle_ns(rig->config->stations));
}

/* "Special functions": D3.4 to D3.7. */
static void word_254_has_each_couplers_modes(struct kunit *test)
{
	static const unsigned int modes[] = {
		KBUS_FREE_RUN_WRITE_NO_WATCHDOG,
		KBUS_FREE_RUN_WRITE,
		KBUS_FREE_RUN_READ,
		0,
	};
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);

	for (unsigned int i = 0; i < ARRAY_SIZE(modes); i++) {
		rig_station(rig, KBUS_COUPLER_BK2010)->free_run = modes[i];
		rig_add(rig, 1, 2012);
	}
	rig->config->reset = KBUS_RESET_AUTOMATIC;
	rig->config->stations[3].auto_reset = KBUS_AUTO_RESET_DELAYED;
	ring_module(rig, 0);

	EXPECT_LIST(test, card_list(ring_compile(rig), 7), SETUP(1, 0x10),
		    SETUP(2, 0x20), SETUP(3, 0x40), SETUP(4, 0x80),
		    { 5,
		      0x00,
		      { DATA, UNUSED, UNUSED, UNUSED, DATA, UNUSED, UNUSED,
			UNUSED } });
}

static struct rig *fast_and_slow(struct kunit *test, u64 slow_ns)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);

	rig->config->period_ns = MS(2);
	ring_list(rig, "fast", 0, 0);
	ring_list(rig, "slow", slow_ns, 0);
	return rig;
}

static void status_words_take_turns_in_one_slot(struct kunit *test)
{
	static const u8 statuses[] = { 0, 2, 4, 6 };
	struct rig *rig = fast_and_slow(test, MS(8));
	const struct lightbus_program *program;

	rig_station(rig, KBUS_COUPLER_BK2000);
	rig_ok(rig, rig_try(rig, KL(3064, .status_list = 2)));
	program = ring_compile(rig);

	EXPECT_LIST(test, card_list(program, 8), READ_WORD(1, 255, DATA),
		    WRITE_WORD(1, 1, DATA, DATA), WRITE_WORD(1, 3, DATA, DATA),
		    WRITE_WORD(1, 5, DATA, DATA), WRITE_WORD(1, 7, DATA, DATA),
		    SLOT(1), TOGGLE(1, UNUSED));
	KUNIT_ASSERT_EQ(test, program->stations->sweeps->nr_steps, 4);
	KUNIT_EXPECT_MEMEQ(test, program->stations->sweeps->words, statuses, 4);
}

/* A counter is three words, and an analog channel two. */
static void a_step_holds_whole_channels(struct kunit *test)
{
	static const u8 steps[] = { 0, 1, 2, 3, 4, 3, 5, 6, 5 };
	struct rig *rig = fast_and_slow(test, MS(20));
	const struct lightbus_sweep *sweep;

	rig_station(rig, KBUS_COUPLER_BK2000);
	rig_ok(rig, rig_try(rig, KL(1501, .list = 2)));
	rig_ok(rig, rig_try(rig, KL(4002, .list = 2)));
	rig_add(rig, 1, 1002);
	sweep = ring_compile(rig)->stations->sweeps;

	KUNIT_ASSERT_EQ(test, sweep->nr_slots, 3);
	KUNIT_ASSERT_EQ(test, sweep->nr_steps, 3);
	KUNIT_EXPECT_MEMEQ(test, sweep->words, steps, sizeof(steps));
}

static void short_ring_waits_for_its_slowest_rail(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);
	const struct kbus_needs *needs;

	/* 9 bytes each way are 5 words. */
	rig_add(rig, 4, 2012);
	rig_add(rig, 4, 1002);
	rig_add(rig, 1, 3202);
	rig_station(rig, KBUS_COUPLER_BK2010);
	rig_add(rig, 1, 2012);
	needs = &ring_compile(rig)->schedule.needs;
	KUNIT_EXPECT_EQ(test, needs->exchange_ns, (7 + 2) * US(25));
	KUNIT_EXPECT_EQ(test, needs->min_period_ns,
			7 * US(25) +
				kbus_station_cycle_ns(rig->config->stations));
}

/* As many words as the card holds beside 254 stations, all inputs. */
static void longest_ring_takes_every_period(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);
	struct lightbus_schedule *schedule;
	u64 wire = (1152 + 2 * 254) * US(25);

	rig->config->period_ns = wire;
	rig->config->trigger = KBUS_TRIGGER_INTERRUPT;
	for (unsigned int i = 0; i < 254; i++) {
		rig_station(rig, KBUS_COUPLER_BK2010);
		rig_add(rig, i < 136 ? 5 : 4, 1809);
	}
	schedule = &ring_compile(rig)->schedule;
	KUNIT_EXPECT_EQ(test, schedule->needs.min_period_ns, wire);

	for (u64 ns = wire; ns <= MS(10000); ns += max(US(137), ns >> 6)) {
		rig->config->period_ns = ns;
		rig_ok(rig,
		       lightbus_schedule(schedule, rig->config, 0, &rig->err));
		KUNIT_ASSERT_GE(test, div_u64(ns, schedule->ticks), wire);
		KUNIT_ASSERT_LE(test, div_u64(ns, schedule->ticks), MS(95));
	}
}

static int try_load(struct rig *rig, unsigned int fast, unsigned int slow)
{
	while (fast--)
		ring_module(rig, 1);
	while (slow--)
		ring_module(rig, 2);
	return ring_try_compile(rig, ring_program(rig->test));
}

static void a_list_that_cannot_keep_up_is_refused(struct kunit *test)
{
	/* 1 ms of each 2 is free: the 100 end after 5.5 ms, in the third period. */
	struct rig *rig = fast_and_slow(test, MS(6));

	rig_refused(
		rig, try_load(rig, 40, 100), -ERANGE,
		"list 'slow': a period of 6 ms is too short: its 100 telegrams take 2.5 ms, and up to 5.5 ms beside the other lists; it needs 8 ms");
	KUNIT_EXPECT_EQ(test, rig->err.list, 2);

	rig = fast_and_slow(test, MS(8));
	rig_ok(rig, try_load(rig, 40, 100));

	rig = fast_and_slow(test, MS(1000));
	rig_refused(
		rig, try_load(rig, 78, 100), -ERANGE,
		"list 'slow': its 100 telegrams take 2.5 ms, and the more urgent lists use 97 % of the fibre: its stations would miss their 100 ms watchdog; slow those lists down, or shorten this one");
}

static struct kunit_case cdl_cases[] = {
	KUNIT_CASE(manuals_example_takes_21_words),
	KUNIT_CASE(thirty_two_modules_take_32_telegrams),
	KUNIT_CASE(toggle_brings_the_echo_where_that_is_enough),
	KUNIT_CASE(an_empty_word_is_wiped_once_and_left_out),
	KUNIT_CASE(interrupt_is_a_write_to_page_1),
	KUNIT_CASE(broadcast_goes_last_to_address_255),
	KUNIT_CASE(word_254_has_each_couplers_modes),
	KUNIT_CASE(status_words_take_turns_in_one_slot),
	KUNIT_CASE(a_step_holds_whole_channels),
	KUNIT_CASE(short_ring_waits_for_its_slowest_rail),
	KUNIT_CASE(longest_ring_takes_every_period),
	KUNIT_CASE(a_list_that_cannot_keep_up_is_refused),
	{}
};

static struct kunit_suite cdl_suite = {
	.name = "lightbus-cdl",
	.test_cases = cdl_cases,
};

kunit_test_suite(cdl_suite);

MODULE_DESCRIPTION("Lightbus tests: the telegrams of a layout");
MODULE_LICENSE("GPL");
