// SPDX-License-Identifier: GPL-2.0
/* The kinds of fault. A new one is a function and a row. */

#include <signal.h>
#include <stdio.h>
#include <time.h>

#include "campaign.h"
#include "guest/rig-model.h"

#define BIND_TRIES 20
/* For the rest of a frame, its telegrams and the update. */
#define LATE_NS	   (3 * MS)

static PRINTF(2, 3) bool command(struct round *round, const char *fmt, ...)
{
	char text[64];
	va_list args;
	bool taken;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);

	taken = plant_command(&round->plant, text);
	round_note(round, "%s%s", text, taken ? "" : " (refused)");
	return taken;
}

/* The station that has the long rail. */
static unsigned int main_rail(const struct round *round)
{
	return round->plant.inputs->station;
}

static unsigned int any_rail(struct round *round)
{
	static const unsigned int couplers[] = { 1, 2, 4 };

	return main_rail(round) ? couplers[any(round, 0, 2)] : 0;
}

static unsigned int any_station(struct round *round, unsigned int first)
{
	return any(round, first, round->plant.nr_stations);
}

static bool kbus_break(struct round *round)
{
	unsigned int rail = any_rail(round);

	return command(round, "kbus-break %u %u", rail,
		       any(round, 0, rail == main_rail(round) ? 6 : 2));
}

static bool kbus_error(struct round *round)
{
	unsigned int rail = any_rail(round);

	return command(round, "kbus-error %u %u 1", rail, any(round, 3, 5));
}

/* Only the fpga card's rail notices a change to its digital terminals. */
static bool swap_terminal(struct round *round)
{
	static const char *const types[] = { "KL4004", "KL4032", "KL3004",
					     "KL2809", "KL1002" };
	static const unsigned int analog[] = { 2, 3, 5 };
	bool listed = (round->plant.features & (HAS_RAIL | HAS_FPGA)) ==
		      (HAS_RAIL | HAS_FPGA);
	unsigned int terminal = listed ? any(round, 1, 7) :
					 analog[any(round, 0, 2)];

	return command(round, "swap-terminal %u.%u %s", main_rail(round),
		       terminal, types[any(round, 0, listed ? 4 : 2)]);
}

static bool fresh_terminal(struct round *round)
{
	return command(round, "fresh-terminal %u.%u", main_rail(round),
		       any(round, 1, 6));
}

static bool no_acknowledge(struct round *round)
{
	meddler_start(round);
	/* A write gives up after 500 ms. */
	round->linger = 800 * MS / round->plant.period_ns;
	return command(round, "no-ack %u.%u", main_rail(round),
		       any(round, 2, 3));
}

static bool fibre_break(struct round *round)
{
	return command(round, "fibre-break %u", any_station(round, 0));
}

/* They end at any telegram of a run, and some only after the outputs have dropped. */
static bool crc_errors(struct round *round)
{
	unsigned int station = any_station(round, 0);
	unsigned int most = any(round, 0, 2) ? 50 : 400;

	return command(round, "crc %u %u", station, any(round, 1, most));
}

/* What matters most is which telegram of a register access it hits. */
static bool garble(struct round *round)
{
	unsigned int station = any(round, 0, 1) ? 0 : any_station(round, 0);
	unsigned int one_in = any(round, 20, 60);

	meddler_start(round);
	round->linger = 30;
	return command(round, "noise %u %u %u", station, one_in,
		       any(round, 0, INT32_MAX));
}

static bool no_echo(struct round *round)
{
	unsigned int station = any_rail(round);
	bool taken = command(round, "no-echo %u", station);

	round->frozen |= taken << station;
	/* Slow outputs get their safe values only after they have dropped. */
	if (round->plant.features & HAS_LISTS && station != DIGITAL_STATION)
		pass(250 * MS);
	return taken;
}

static bool power_loss(struct round *round)
{
	unsigned int station = any_station(round, 1);
	bool taken = command(round, "power-loss %u", station);

	/* A plain module passes for fresh after a dip between two exchanges. */
	if (station == PLAIN_STATION)
		pass(4 * round->plant.period_ns);
	return taken;
}

static bool add_station(struct round *round)
{
	return command(round, "add-station %u BK2010 KL2408 KL2408",
		       any_station(round, 0));
}

/* With one more elsewhere, the count would fit, and nothing tells them apart. */
static bool change_stations(struct round *round)
{
	if (round->refitted)
		return false;

	round->refitted = true;
	if (any(round, 0, 1))
		return add_station(round);
	return command(round, "remove-station %u", any_station(round, 1));
}

static bool card_hang(struct round *round)
{
	return command(round, "card-hang");
}

static bool card_reset(struct round *round)
{
	return command(round, "card-reset");
}

static bool card_vanish(struct round *round)
{
	return command(round, "card-vanish");
}

static bool lose_interrupts(struct round *round)
{
	return command(round, "lost-interrupts %u", any(round, 1, 20));
}

static bool spurious_interrupts(struct round *round)
{
	for (unsigned int i = any(round, 0, 8); i; i--) {
		plant_command(&round->plant, "spurious-interrupt");
		pass(any(round, 0, 100) * round->plant.period_ns / 100);
	}
	return command(round, "spurious-interrupt");
}

static bool corrupt_spi(struct round *round)
{
	unsigned int one_in = any(round, 1, 12);

	round->linger = 20;
	return command(round, "spi-corrupt 2 -1 0 -1 %u %u", one_in,
		       any(round, 0, INT32_MAX));
}

static bool break_spi(struct round *round)
{
	static const char *const ways[] = { "spi-stuck 0", "spi-stuck 1",
					    "spi-stale", "spi-abort" };
	const char *way = ways[any(round, 0, ARRAY_SIZE(ways) - 1)];
	unsigned int count = any(round, 1, 6);

	return command(round, "%s %u %u", way, count, any(round, 0, 3));
}

/* Unlike in a stall, the cycle's timer and the programs go on. */
static bool hold_thread_up(struct round *round)
{
	unsigned int ms = any(round, 10, 75), count = any(round, 1, 4);
	unsigned int one_in = any(round, 1, 4);

	round->linger = 30;
	return command(round, "spi-late %u %u 0 -1 %u %u", ms, count, one_in,
		       any(round, 0, INT32_MAX));
}

static bool reconfigure(struct round *round)
{
	const struct variation *v = &round->plant.variation;

	round_note(round, "apply layout %u, %s period, %s reset", v->layout % 3,
		   v->hurried ? "half" : "whole",
		   v->automatic ? "automatic" : "manual");
	if (round->plant.unbound)
		return false;

	round->failed_starts += plant_apply(&round->plant);
	observer_look(&round->observer);
	return true;
}

static bool new_settings(struct round *round)
{
	struct variation *variation = &round->plant.variation;

	/* Beside a slow list, another period is another layout. */
	if (!(round->plant.features & HAS_LISTS))
		variation->hurried = !any(round, 0, 2);
	variation->automatic = any(round, 0, 1);
	variation->holds_inputs = any(round, 0, 1);
	variation->register_value = any(round, 1, 2);
	return reconfigure(round);
}

static void note_wipe(struct round *round, int64_t begin_ns)
{
	round->wipes[round->nr_wipes++] = (struct span){ begin_ns, now_ns() };
}

static bool new_layout(struct round *round)
{
	int64_t begin_ns = now_ns();

	round->plant.variation.layout += any(round, 1, 2);
	round->plant.variation.hurried = !any(round, 0, 2);
	if (!reconfigure(round))
		return false;

	note_wipe(round, begin_ns);
	return true;
}

/* The driver reads lengths only as it starts the bus. */
static bool false_length(struct round *round)
{
	static const unsigned int lengths[] = { 0, 1, 64, 65, 255, 65535 };

	return command(round, "false-length %u",
		       lengths[any(round, 0, ARRAY_SIZE(lengths) - 1)]) &&
	       new_layout(round);
}

static bool unbind(struct round *round)
{
	struct plant *plant = &round->plant;
	int64_t begin_ns = now_ns();

	if (plant->unbound)
		return false;

	round_note(round, "unbind");
	put(plant->place.driver, "unbind", plant->place.name);
	plant->unbound = true;
	note_wipe(round, begin_ns);
	return true;
}

/* A card that has just been repaired is still starting. */
static void bind_again(struct round *round)
{
	struct plant *plant = &round->plant;
	unsigned int tries = 0;

	while (try_put(plant->place.driver, "bind", plant->place.name)) {
		assert_in_range(++tries, 1, BIND_TRIES);
		pass(plant->period_ns);
	}
	plant->unbound = false;
	reconfigure(round);
}

/* Forward by up to a day, and back. */
static bool step_clock(struct round *round)
{
	struct timespec now;

	round->clock_step_s = round->clock_step_s ? -round->clock_step_s :
						    (int)any(round, 1, 86400);
	round_note(round, "the wall clock steps by %d s", round->clock_step_s);
	clock_gettime(CLOCK_REALTIME, &now);
	now.tv_sec += round->clock_step_s;
	assert_errno(clock_settime(CLOCK_REALTIME, &now), 0);
	if (round->clock_step_s < 0)
		round->clock_step_s = 0;
	return true;
}

/* What matters most is what keeps a word from being renewed after it. */
static bool stall_host(struct round *round)
{
	unsigned int ms = any(round, 85, 125);
	int64_t end_ns;

	if (any(round, 0, 1) && meddler_start(round))
		pass(any(round, 1, 8) * round->plant.period_ns);
	if (round->plant.features & HAS_RING && any(round, 0, 1))
		crc_errors(round);
	round_note(round, "the host stalls for %u ms", ms);
	end_ns = now_ns() + ms * MS;
	model_stall(ms);
	/* Elsewhere, the driver sends with interrupts off. */
	if (round->plant.features & HAS_SPI)
		round->late = (struct span){ end_ns, now_ns() + LATE_NS };
	return true;
}

static struct bkt_stats stats_of(const struct round *round)
{
	struct bkt_stats *stats, copy = {};

	if (!round->plant.unbound) {
		assert_ok(bkt_control_stats(round->plant.control,
					    round->plant.port, &stats));
		copy = *stats;
		bkt_free(stats);
	}
	return copy;
}

static uint64_t nr_corrupted(struct round *round)
{
	return stats_of(round).corrupted;
}

static uint64_t nr_lost_interrupts(struct round *round)
{
	return stats_of(round).lost_interrupts;
}

static uint64_t nr_unanswered(struct round *round)
{
	return __atomic_load_n(&round->unanswered, __ATOMIC_RELAXED);
}

static uint64_t nr_failed_starts(struct round *round)
{
	return round->failed_starts;
}

/* clang-format off */
const struct fault_kind fault_kinds[] = {
	{ "K-bus break",	0,		kbus_break },
	{ "K-bus error",	0,		kbus_error },
	{ "swapped terminal",	0,		swap_terminal },
	{ "fresh terminal",	0,		fresh_terminal },
	{ "deaf terminal",	0,		no_acknowledge, .sign = nr_unanswered },
	{ "fibre break",	HAS_RING,	fibre_break },
	{ "CRC errors",		HAS_RING,	crc_errors },
	{ "noise",		HAS_RING,	garble, .sign = nr_corrupted },
	{ "silent station",	HAS_RING,	no_echo },
	{ "power loss",		HAS_RING,	power_loss },
	{ "station count",	HAS_RING,	change_stations },
	{ "card hangs",		0,		card_hang },
	{ "card resets",	0,		card_reset },
	{ "card vanishes",	0,		card_vanish },
	{ "false length",	HAS_LENGTHS,	false_length, .sign = nr_failed_starts },
	{ "corrupt SPI",	HAS_SPI,	corrupt_spi },
	{ "broken SPI",		HAS_SPI,	break_spi },
	{ "thread held up",	HAS_SPI,	hold_thread_up },
	{ "new layout",		0,		new_layout },
	{ "unbind",		0,		unbind },
	{ "host stalls",	0,		stall_host, .rare = true },
	{ "lost interrupts",	HAS_INTERRUPT,	lose_interrupts, true,
	  .sign = nr_lost_interrupts },
	{ "spurious interrupts", HAS_INTERRUPT,	spurious_interrupts, true },
	{ "program killed",	0,		kill_program, true },
	{ "program stopped",	0,		stop_program, true },
	{ "program forks",	0,		fork_program, true },
	{ "program releases",	0,		release_outputs, true },
	{ "set by hand",	0,		use_hand, true },
	{ "new settings",	0,		new_settings, true },
	{ "register traffic",	0,		meddler_start, true },
	{ "wall clock steps",	0,		step_clock, true },
};

/* clang-format on */

const size_t nr_fault_kinds = ARRAY_SIZE(fault_kinds);
_Static_assert(ARRAY_SIZE(fault_kinds) <= MAX_KINDS);

/* One that the safe values may not have reached would wake with the old ones. */
static void switch_frozen_off(struct round *round)
{
	for (unsigned int i = 1; i <= round->plant.nr_stations; i++)
		if (round->frozen >> i & 1 && round->nr_harms > 1)
			command(round, "power-loss %u", i);
	round->frozen = 0;
}

void faults_undo(struct round *round)
{
	switch_frozen_off(round);
	assert_true(command(round, "repair"));
	round->refitted = false;
	if (round->clock_step_s)
		step_clock(round);
	if (round->plant.unbound)
		bind_again(round);
	meddler_stop(round);

	for (enum owner owner = BUSY; owner <= LAZY; owner++) {
		if (round->pids[owner])
			owner_order(round, owner, SIGCONT);
		else
			owner_start(round, owner);
	}
}
