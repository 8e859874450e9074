// SPDX-License-Identifier: GPL-2.0
/*
 * The course of a round. Up to three faults strike at once, are left for a while
 * and are undone. Mostly the port then gets the time to recover; sometimes the
 * next ones catch it at that.
 */

#include <errno.h>
#include <stdio.h>
#include <time.h>

#include "campaign.h"

/* In periods. */
#define LINGER	     14
#define CALM	     10
/* Whole snapshots in a row that end the trouble; a slow list may lag by 8. */
#define STREAK	     3
#define SLOW_STREAK  18
/* How long an automatic reset is left to itself, and any recovery. */
#define AUTOMATIC_NS (700 * MS)
#define PATIENCE_NS  (60000 * MS)

struct deck {
	size_t kinds[MAX_KINDS];
	size_t count;
	bool dealt;
};

struct burst {
	unsigned int struck;
	bool alone; /* it was of one fault, on a plant without trouble: */
	size_t kind;
	uint64_t sign; /* before it */
};

/* SplitMix64, for which neighbouring seeds are as good as any. */
unsigned int draw(uint64_t *random, unsigned int below)
{
	uint64_t z = *random += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return ((z ^ z >> 31) >> 32) * below >> 32;
}

void pass(int64_t ns)
{
	struct timespec time = { ns / (1000 * MS), ns % (1000 * MS) };

	clock_nanosleep(CLOCK_MONOTONIC, 0, &time, NULL);
}

void round_note(struct round *round, const char *fmt, ...)
{
	struct note *note = &round->notes[round->nr_notes++ % MAX_NOTES];
	va_list args;

	note->time_ns = now_ns();
	va_start(args, fmt);
	vsnprintf(note->text, sizeof(note->text), fmt, args);
	va_end(args);
}

/* Up to @periods, ending anywhere within one. */
static void dawdle(struct round *round, unsigned int periods)
{
	pass(draw(&round->random, 1000 * periods) * round->plant.period_ns /
	     1000);
}

/* Every kind that fits the plant comes once before any comes again. */
static size_t deal(struct round *round, struct deck *deck)
{
	size_t place, kind;

	if (!deck->count) {
		for (kind = 0; kind < nr_fault_kinds; kind++)
			if (!(fault_kinds[kind].needs &
			      ~round->plant.features) &&
			    !(fault_kinds[kind].rare && deck->dealt))
				deck->kinds[deck->count++] = kind;
		deck->dealt = true;
	}

	place = draw(&round->random, deck->count);
	kind = deck->kinds[place];
	deck->kinds[place] = deck->kinds[--deck->count];
	return kind;
}

static bool in_trouble(const struct round *round)
{
	return round->nr_troubles &&
	       round->troubles[round->nr_troubles - 1].end_ns == NEVER;
}

static void begin_trouble(struct round *round)
{
	if (!in_trouble(round)) {
		round->troubles[round->nr_troubles++] =
			(struct span){ now_ns(), NEVER };
		round->nr_harms = 0;
	}
	round->nr_harms++;
}

static void press_reset(struct round *round)
{
	struct bkt_outcome outcome = {};

	assert_ok(bkt_control_reset(round->plant.control, round->plant.port,
				    &outcome));
	round_note(round, "reset: state %d, cause %d at station %u",
		   outcome.state, outcome.fault.cause, outcome.fault.station);
}

/* A streak counts from the repair on, since a fault may take its time to show. */
static void await_recovery(struct round *round)
{
	const struct plant *plant = &round->plant;
	unsigned int needed = plant->features & HAS_LISTS ? SLOW_STREAK :
							    STREAK;
	int64_t period_ns = plant->period_ns >> plant->variation.hurried;
	int64_t start = now_ns();
	unsigned int streak;

	pass((needed + 1) * period_ns);
	while ((streak = observer_look(&round->observer).streak) < needed) {
		if (now_ns() - start > PATIENCE_NS)
			fail_msg("the port does not recover");
		if (!streak && (!plant->variation.automatic ||
				now_ns() - start > AUTOMATIC_NS))
			press_reset(round);
		pass(STREAK * period_ns);
	}
	round->troubles[round->nr_troubles - 1].end_ns = now_ns();
	round_note(round, "recovered");
}

static uint64_t sign_of(struct round *round, size_t kind)
{
	struct tally tally;

	if (fault_kinds[kind].sign)
		return fault_kinds[kind].sign(round);

	tally = observer_look(&round->observer);
	return tally.count - tally.whole;
}

static struct burst strike(struct round *round, struct deck *deck,
			   unsigned int most, struct kind_count *counts)
{
	static const unsigned int sizes[] = { 1, 1, 1, 2, 2, 3 };
	unsigned int left = sizes[draw(&round->random, ARRAY_SIZE(sizes))];
	struct burst burst = { .alone = left == 1 && !in_trouble(round) };

	round->linger = LINGER;
	for (; left && burst.struck < most; left--) {
		burst.kind = deal(round, deck);
		if (burst.alone)
			burst.sign = sign_of(round, burst.kind);
		if (!fault_kinds[burst.kind].harmless)
			begin_trouble(round);
		if (fault_kinds[burst.kind].strike(round)) {
			counts[burst.kind].struck++;
			burst.struck++;
		}
		if (left > 1)
			dawdle(round, 3);
	}
	return burst;
}

static void stretch(struct round *round, size_t cycles)
{
	size_t count;

	while ((count = observer_look(&round->observer).count) < cycles)
		pass((cycles - count) * round->plant.period_ns / 2);
}

void round_play(struct round *round, unsigned int nr_faults, size_t nr_cycles,
		struct kind_count *counts)
{
	struct deck deck = {};

	begin_trouble(round);
	await_recovery(round);

	for (unsigned int done = 0; done < nr_faults;) {
		bool hasty = !draw(&round->random, 4);
		struct burst burst =
			strike(round, &deck, nr_faults - done, counts);

		done += burst.struck;
		/* Some are over before the next exchange. */
		dawdle(round, draw(&round->random, 5) ? round->linger : 1);
		faults_undo(round);

		if (in_trouble(round) && (!hasty || done == nr_faults))
			await_recovery(round);
		if (burst.alone && burst.struck &&
		    sign_of(round, burst.kind) != burst.sign)
			counts[burst.kind].felt++;
		if (!in_trouble(round))
			stretch(round, nr_cycles * done / nr_faults);
		dawdle(round, CALM);
	}
	/* The card is about to be removed. */
	begin_trouble(round);
}
