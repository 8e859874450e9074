// SPDX-License-Identifier: GPL-2.0
/*
 * Which of a coupler's slower words the slots carry in each run. A step holds
 * whole channels, and goes out between the coupler's proof and its trigger like
 * any other word, so it is as consistent as they are. Under the port's lock.
 */

#include <linux/string.h>

#include "lightbus.h"

/* Not a register request, so never what is wanted. */
#define UNCERTAIN   0x01
/* One lost telegram leaves up to two runs unproven. */
#define MAX_REPEATS 2

static u8 wanted_request(const struct kbus_plan *plan,
			 const struct lightbus_sweep *sweep)
{
	/* A ring that has only inputs has no output image to look at. */
	u8 control = sweep->state.aimed ? plan->tx[sweep->state.control] : 0;

	return control & KBUS_CS_REGISTER ? control : 0;
}

/* The step that has a channel's control byte, or -1. */
static int find_step(const struct lightbus_station *station,
		     const struct lightbus_sweep *sweep,
		     const struct kbus_channel *channel)
{
	const u8 *found =
		memchr(sweep->words,
		       (channel->out.control - station->out_offset) / 2,
		       sweep->nr_steps * sweep->nr_slots);

	return found ? (found - sweep->words) / sweep->nr_slots : -1;
}

/* Follows the port's register access, once the last one has been withdrawn. */
static void aim(const struct kbus_plan *plan,
		const struct lightbus_station *station,
		struct lightbus_sweep *sweep)
{
	const struct kbus_channel *channel = plan->accessed;
	int step = -1;

	if (sweep->state.delivered)
		return;

	if (unlikely(channel) && channel->station == station->index + 1)
		step = find_step(station, sweep, channel);

	sweep->state.aimed = step >= 0;
	if (step >= 0) {
		sweep->state.aim = step;
		sweep->state.control = channel->out.control;
	}
}

static void advance(struct lightbus_sweep *sweep)
{
	if (++sweep->state.turn == sweep->nr_steps)
		sweep->state.turn = 0;
}

/*
 * A request must arrive and leave in the very run in which the data word does,
 * which may not be in a slot. Its answer is looked for in every other run.
 */
static void choose_step(const struct kbus_plan *plan,
			struct lightbus_sweep *sweep)
{
	u8 request = wanted_request(plan, sweep);
	bool changed = request != sweep->state.delivered;

	sweep->state.extra = changed ||
			     (sweep->state.aimed && !sweep->state.owed);
	sweep->state.step = sweep->state.extra ? sweep->state.aim :
						 sweep->state.turn;
	sweep->state.carried = request;
	if (changed)
		sweep->state.delivered = UNCERTAIN;
}

static void fill_slots(struct lightbus_plan *lb,
		       const struct lightbus_station *station,
		       const struct lightbus_sweep *sweep,
		       struct lightbus_slot *slots)
{
	const u8 *words = sweep->words + sweep->state.step * sweep->nr_slots;
	unsigned int i;

	for (i = 0; i < sweep->nr_slots; i++) {
		unsigned int at = station->out_offset + 2 * words[i];

		slots[i] = (struct lightbus_slot){ words[i], BK_ACCESS_READ };
		if (2 * words[i] >= station->out_size)
			continue;

		slots[i].access = BK_ACCESS_WRITE;
		memcpy(slots[i].data, lb->plan->tx + at, 2);
		memcpy(lb->sent + at, slots[i].data, 2);
	}
}

/* Before a run of the station's group. */
void lightbus_sweeps_fill(struct lightbus_plan *lb,
			  const struct lightbus_group *group,
			  const struct lightbus_station *station)
{
	struct lightbus_sweep *sweep;

	for (sweep = station->sweeps; sweep; sweep = sweep->next) {
		aim(lb->plan, station, sweep);
		choose_step(lb->plan, sweep);
		fill_slots(lb, station, sweep,
			   (void *)group->out.bytes + sweep->out);
	}
}

/*
 * Whether a register access has to wait for more than the run that has just been
 * filled: for its request to be delivered, and then for the others to have a turn.
 */
bool lightbus_sweeps_delay(const struct lightbus_station *station,
			   const struct kbus_channel *channel)
{
	const struct lightbus_sweep *sweep;

	for (sweep = station->sweeps; sweep; sweep = sweep->next)
		if (find_step(station, sweep, channel) >= 0)
			return sweep->state.extra || !sweep->state.aimed ||
			       sweep->state.control != channel->out.control;
	return false;
}

/* Whether the last run has left out a step that was due. */
bool lightbus_sweeps_stray(const struct lightbus_station *station)
{
	const struct lightbus_sweep *sweep;

	for (sweep = station->sweeps; sweep; sweep = sweep->next)
		if (sweep->state.extra)
			return true;
	return false;
}

/*
 * After a request of a bus that is stopping. Stations before a break need their
 * safe values, and confirm nothing.
 */
void lightbus_sweeps_push(const struct lightbus_group *group)
{
	const struct lightbus_station *station;
	struct lightbus_sweep *sweep;

	for (station = group->stations; station; station = station->next) {
		for (sweep = station->sweeps; sweep; sweep = sweep->next) {
			sweep->state.delivered = sweep->state.carried;
			if (!sweep->state.extra)
				advance(sweep);
			sweep->state.extra = true;
			sweep->state.owed = true;
		}
	}
}

/* After a gap in the group's runs, each word has to be read anew. */
void lightbus_sweeps_forget(const struct lightbus_group *group)
{
	const struct lightbus_station *station;
	struct lightbus_sweep *sweep;

	for (station = group->stations; station; station = station->next)
		for (sweep = station->sweeps; sweep; sweep = sweep->next)
			sweep->state.filled = 0;
}

static void take_words(struct kbus_plan *plan,
		       const struct lightbus_station *station,
		       const struct lightbus_sweep *sweep, const u8 *bytes)
{
	const u8 *words = sweep->words + sweep->state.step * sweep->nr_slots;
	unsigned int i;

	for (i = 0; i < sweep->nr_slots; i++)
		if (2 * words[i] < station->in_size)
			memcpy(plan->rx + station->in_offset + 2 * words[i],
			       bytes + 2 * i, 2);
}

/* The step that is due is the one that has waited longest. */
static void date_lists(struct lightbus_group *group,
		       const struct lightbus_sweep *sweep)
{
	unsigned long lists = sweep->lists;
	unsigned int list;

	for_each_set_bit(list, &lists, KBUS_MAX_LISTS)
		group->state.times[list] = min(group->state.times[list],
					       sweep->times[sweep->state.turn]);
}

static bool is_recent(const struct lightbus_group *group,
		      const struct lightbus_sweep *sweep)
{
	return sweep->state.filled == sweep->nr_steps &&
	       group->state.sent_ns - sweep->times[sweep->state.turn] <=
		       sweep->max_age_ns;
}

/*
 * An unproven step is repeated for its inputs, but not for so long that the other
 * steps' outputs are left waiting. A station that has failed goes on, to be rid of
 * its old ones.
 */
static void end_turn(const struct lightbus_group *group,
		     struct lightbus_sweep *sweep, enum kbus_verdict verdict)
{
	if (verdict == KBUS_VERDICT_UNPROVEN &&
	    sweep->state.repeats++ < MAX_REPEATS)
		return;

	sweep->state.repeats = 0;
	sweep->times[sweep->state.turn] = group->state.previous_ns;
	advance(sweep);
	if (verdict != KBUS_VERDICT_GOOD)
		sweep->state.filled = 0;
	else if (sweep->state.filled < sweep->nr_steps)
		sweep->state.filled++;
}

/*
 * After a run that lost no telegram. Returns whether each of the station's words
 * has been read since one last was not, and not too long ago.
 */
bool lightbus_sweeps_take(struct lightbus_plan *lb,
			  struct lightbus_group *group,
			  const struct lightbus_station *station,
			  enum kbus_verdict verdict)
{
	struct lightbus_sweep *sweep;
	bool recent = true;

	for (sweep = station->sweeps; sweep; sweep = sweep->next) {
		sweep->state.delivered = sweep->state.carried;
		if (verdict == KBUS_VERDICT_GOOD)
			take_words(lb->plan, station, sweep,
				   group->in.bytes + sweep->in);

		sweep->state.owed = sweep->state.extra;
		if (!sweep->state.extra)
			end_turn(group, sweep, verdict);
		if (verdict > KBUS_VERDICT_UNPROVEN)
			sweep->state.filled = 0;

		recent &= is_recent(group, sweep);
		date_lists(group, sweep);
	}
	return recent;
}
