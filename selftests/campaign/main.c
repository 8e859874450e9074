// SPDX-License-Identifier: GPL-2.0
/* Plays the rounds, has each judged, and makes sure that they were not idle. */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/sysinfo.h>

#include "campaign.h"
#include "guest/rig-pci.h"
#include "kbusctl/sysfs.h"

#define ROUND_FAULTS 40
/* The least that a round must give, on average. */
#define ROUND_CYCLES 500
#define LIVE_PERCENT 25
/* Of all faults, the least share of each kind. */
#define KIND_ONE_IN  150
/* So many that each kind must also have struck alone. */
#define MANY_FAULTS  8000
/* Of the rounds, the most in which a stall may cut a send in two. */
#define LATE_ONE_IN  50

static struct {
	unsigned int seed, first, step, rounds, cycles;
	bool real_time;
} options;

static struct {
	unsigned int rounds, late;
	uint64_t cycles, whole, lost;
	struct verdict verdict;
	struct kind_count kinds[MAX_KINDS];
} total;

static int begin_round(void **state)
{
	struct round *round = xcalloc(1, sizeof(*round));
	uint64_t random = options.seed;

	round->number = (uintptr_t)*state;
	round->random = (uint64_t)draw(&random, UINT32_MAX) << 32 |
			round->number;
	plant_choose(&round->plant, round->number);
	round->plant.variation = (struct variation){
		.layout = draw(&round->random, 3),
		.automatic = draw(&round->random, 2),
		.holds_inputs = draw(&round->random, 2),
	};
	*state = round;
	return 0;
}

static void tell_how_to_repeat(const struct round *round)
{
	printf("# Round %u of seed %u has failed. To repeat it, after make test-programs:\n",
	       round->number, options.seed);
	printf("# selftests/vm/run --kernel %s%s --cpus 2 -- env ",
	       sysfs_exists("/sys/kernel/debug/kmemleak") ? "debug" : "rt",
	       options.real_time ? "" : " --icount");
	printf("KBUS_SEED=%u KBUS_FIRST_ROUND=%u KBUS_ROUNDS=1 ", options.seed,
	       round->number);
	printf("KBUS_ROUND_CYCLES=%u KBUS_REAL_TIME=%d build/tests/guest/campaign\n",
	       options.cycles, options.real_time);
}

static int end_round(void **state)
{
	struct round *round = *state;

	if (!round->judged)
		story_tell(round, NULL, NULL);
	if (!round->passed)
		tell_how_to_repeat(round);

	meddler_stop(round);
	owners_free(round);
	observer_stop(&round->observer);
	plant_remove(&round->plant);
	free(round->observer.sightings);
	free(round);
	return 0;
}

static void judge(struct round *round)
{
	const struct plant *plant = &round->plant;
	struct verdict *verdict = &total.verdict;
	size_t size;
	struct sim_entry *entries __free(free) = plant_read("journal", &size);
	const struct evidence evidence = {
		.period_ns = plant->period_ns,
		.real_time = options.real_time,
		.outputs = plant->outputs,
		.nr_outputs = plant->nr_outputs,
		.inputs = plant->inputs,
		.nr_inputs = plant->nr_inputs,
		.diaries = round->diaries,
		.entries = entries,
		.nr_entries = size / sizeof(*entries),
		.sightings = round->observer.sightings,
		.nr_sightings = round->observer.tally.count,
		.troubles = round->troubles,
		.nr_troubles = round->nr_troubles,
		.wipes = round->wipes,
		.nr_wipes = round->nr_wipes,
		.late = round->late,
	};
	uint64_t late = verdict->late;

	round->judged = true;
	if (oracle_judge(&evidence, verdict)) {
		total.late += verdict->late != late;
		return;
	}

	story_tell(round, &evidence, verdict);
	if (!verdict->probe)
		fail_msg("%s", verdict->text);
	else
		fail_msg("%u.%u.%u: %s", verdict->probe->station,
			 verdict->probe->terminal, verdict->probe->channel,
			 verdict->text);
}

static void assert_no_violation(void)
{
	char *status __free(free) = NULL;
	size_t size;

	status = plant_read("status", &size);
	if (!strstr(status, "\nviolations=0\n"))
		fail_msg("the driver broke the card's rules:\n%s",
			 strstr(status, "\nviolation="));
}

static void play_round(void **state)
{
	struct round *round = *state;
	struct observer *observer = &round->observer;

	plant_build(&round->plant);
	observer_start(observer, &round->plant);
	plant_apply(&round->plant);
	owners_start(round);

	round_play(round, ROUND_FAULTS, options.cycles, total.kinds);

	owners_stop(round);
	plant_put("live", "0");
	observer_stop(observer);

	total.rounds++;
	total.cycles += observer->tally.count;
	total.whole += observer->tally.whole;
	total.lost += observer->tally.lost;
	printf("# round %u: %zu cycles\n", round->number,
	       observer->tally.count);
	judge(round);
	assert_no_violation();
	if (round->misread.text[0]) {
		story_tell(round, NULL, &round->misread);
		fail_msg("%s", round->misread.text);
	}
	/* In real time, the observer's CPU may stall while the other runs. */
	assert_in_range(observer->tally.lost, 0,
			options.real_time ? observer->tally.count / 10 : 0);
	round->passed = true;
}

static void summarise(void)
{
	const struct verdict *v = &total.verdict;

	for (size_t i = 0; i < nr_fault_kinds; i++)
		printf("# %-20s %6u struck, %5u alone and felt\n",
		       fault_kinds[i].name, total.kinds[i].struck,
		       total.kinds[i].felt);
	printf("# seed %u: %u faults in %" PRIu64 " cycles, %" PRIu64
	       " with every input fresh; %" PRIu64 " went unread\n",
	       options.seed, total.rounds * ROUND_FAULTS, total.cycles,
	       total.whole, total.lost);
	printf("# outputs: %" PRIu64 " judged, %" PRIu64 " driven, %" PRIu64
	       " made safe; inputs: %" PRIu64 " judged, %" PRIu64 " valid\n",
	       v->outputs, v->driven, v->withdrawn, v->inputs, v->valid);
	printf("# %u rounds had a send that a stall made late\n", total.late);
}

static void assert_share(uint64_t part, uint64_t whole)
{
	assert_in_range(part, 1 + whole * LIVE_PERCENT / 100, whole);
}

static void the_campaign_was_not_idle(UNUSED void **state)
{
	const struct verdict *v = &total.verdict;
	unsigned int faults = total.rounds * ROUND_FAULTS;

	summarise();
	assert_int_equal(total.rounds, options.rounds);
	assert_in_range(total.cycles,
			(uint64_t)total.rounds *
				(options.cycles ?: ROUND_CYCLES),
			UINT64_MAX);
	assert_share(v->valid, v->inputs);
	assert_share(v->driven, v->outputs);
	assert_in_range(v->withdrawn, faults / 4, UINT64_MAX);
	assert_in_range(total.late, 0, 1 + total.rounds / LATE_ONE_IN);

	/* Otherwise they do not have every kind of hardware. */
	if (total.rounds < PLANT_BUSES || options.step != 1)
		return;

	assert_share(total.whole, total.cycles);
	for (size_t i = 0; i < nr_fault_kinds; i++) {
		const struct kind_count *count = &total.kinds[i];

		if (count->struck < faults / KIND_ONE_IN)
			fail_msg("'%s' struck too seldom", fault_kinds[i].name);
		if (faults >= MANY_FAULTS && !count->felt &&
		    (fault_kinds[i].sign || !fault_kinds[i].harmless))
			fail_msg("'%s' had no effect", fault_kinds[i].name);
	}
}

static unsigned int setting(const char *name, unsigned int otherwise)
{
	const char *text = getenv(name);
	unsigned long long value;
	char *end;

	if (!text)
		return otherwise;

	value = strtoull(text, &end, 10);
	if (*end || end == text || value > UINT32_MAX)
		die("%s: '%s' is not a number from 0 to %u", name, text,
		    UINT32_MAX);
	return value;
}

static void read_options(void)
{
	options.seed = setting("KBUS_SEED", 1);
	options.first = setting("KBUS_FIRST_ROUND", 0);
	options.step = setting("KBUS_ROUND_STEP", 1);
	options.rounds = setting("KBUS_ROUNDS", PLANT_VARIANTS);
	options.cycles = setting("KBUS_ROUND_CYCLES", 0);
	options.real_time = setting("KBUS_REAL_TIME", 0);
}

static int load_drivers(UNUSED void **state)
{
	assert_true(get_nprocs() >= 2);
	load_module("kbus-sim");
	load_module("kbus-spi");
	return 0;
}

int main(void)
{
	struct CMUnitTest *tests;
	unsigned int i;

	read_options();
	if (!getenv("KBUS_VM"))
		die("this sets the clock and loads modules: use selftests/vm/run");
	setlinebuf(stdout);

	tests = xcalloc(options.rounds + 1, sizeof(*tests));
	for (i = 0; i < options.rounds; i++) {
		uintptr_t round = options.first + i * options.step;
		struct plant plant;

		plant_choose(&plant, round);
		tests[i] = (struct CMUnitTest){
			xasprintf("seed %u, round %" PRIuPTR ": %s",
				  options.seed, round, plant.name),
			play_round, begin_round, end_round, (void *)round
		};
	}
	tests[i] =
		(struct CMUnitTest)cmocka_unit_test(the_campaign_was_not_idle);
	return !!_cmocka_run_group_tests("campaign", tests, i + 1, load_drivers,
					 NULL);
}
