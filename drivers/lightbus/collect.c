// SPDX-License-Identifier: GPL-2.0
/* What the lists have brought back, and whether it is fresh. Under the port's lock. */

#include <linux/math64.h>
#include <linux/string.h>

#include "lightbus.h"

/* Runs without an answer, since the last good one, that make a fault. */
#define MAX_SILENCE 5
/* The run that hears its last echo, and the one that brings the safe values. */
#define SILENCE_LAG 2

static const struct kbus_report good = { KBUS_VERDICT_GOOD };
static const struct kbus_report unproven = { KBUS_VERDICT_UNPROVEN };
static const struct kbus_report withheld = { KBUS_VERDICT_WITHHELD };
static const struct kbus_report lost = { KBUS_VERDICT_SILENT };

/*
 * Gives a station up so early that it has the safe values before its terminals
 * drop their outputs. If it wakes after that, it updates with what it has.
 */
static struct kbus_report silent(const struct lightbus_plan *lb,
				 const struct lightbus_group *group,
				 struct lightbus_station *station)
{
	u64 run_ns = group->course ? group->course->interval_ns :
				     lb->plan->tick_ns;
	/* A lost telegram excuses one, and so does an unlucky first toggle. */
	unsigned int least =
		group->state.unbroken && station->state.answered ? 1 : 2;
	unsigned int limit =
		clamp_t(s64, div64_u64(LB_WATCHDOG_NS, run_ns) - SILENCE_LAG,
			least, MAX_SILENCE);

	if (station->state.silence < limit)
		station->state.silence++;
	return station->state.silence < limit ? unproven : lost;
}

static struct kbus_report judge_module(struct lightbus_plan *lb,
				       struct lightbus_station *station)
{
	const struct kbus_plan *plan = lb->plan;
	u32 inputs, outputs;
	bool mirrors;

	memcpy(&inputs, plan->rx + station->in_offset, LB_MODULE_BYTES);
	memcpy(&outputs, plan->sent + station->out_offset, LB_MODULE_BYTES);
	mirrors = inputs == outputs;

	if (unlikely(inputs != station->state.inputs && mirrors))
		lightbus_call_roll(lb);
	station->state.inputs = inputs;
	station->state.mirrors = mirrors;
	station->state.silence = 0;

	if (likely(!station->state.doubted))
		return good;
	if (!mirrors) {
		station->state.doubted = false;
		return good;
	}
	return lightbus_module_is_lost(station) ? lost : unproven;
}

/*
 * An echo must be right, and must have changed: that of a coupler which hangs is
 * also right once in 256 runs.
 */
static bool has_answered(const struct lightbus_group *group,
			 const struct lightbus_station *station, u8 echo)
{
	if (station->proof == LB_PROOF_COMMAND)
		return !echo;
	return group->state.primed && echo == group->state.expected &&
	       echo != station->state.echo;
}

/*
 * An echo read last may be of an update that ended after the words were read,
 * and a command is deleted before its update ends. Both then vouch only for the
 * update before, so the last run must have had its answer too.
 */
static bool vouches(const struct lightbus_group *group,
		    const struct lightbus_station *station)
{
	switch (station->proof) {
	case LB_PROOF_ECHO_LAST:
		return station->state.answered || !station->in_size;
	case LB_PROOF_COMMAND:
		/* A command that was lost looks like one that was taken. */
		return station->state.answered && group->state.unbroken;
	default:
		return true;
	}
}

static struct kbus_report hear_coupler(struct lightbus_plan *lb,
				       const struct lightbus_group *group,
				       struct lightbus_station *station)
{
	const struct lightbus_status *status =
		(void *)group->in.bytes + station->status;
	u8 errors = status->flags & BK_STATUS_ERRORS;
	bool answered = !errors && has_answered(group, station, status->echo);
	struct kbus_report report = unproven;

	if (unlikely(errors || station->state.errors ||
		     station->state.reviving))
		lightbus_consider_restart(lb, station, errors);

	/* One that answers only now and then is never fresh, and must fail. */
	if (likely(answered && vouches(group, station))) {
		station->state.silence = 0;
		report = good;
	} else if (errors) {
		station->state.silence = 0;
		report = (struct kbus_report){ station->state.reviving ?
						       KBUS_VERDICT_PENDING :
						       KBUS_VERDICT_ERROR,
					       errors };
	} else if (!answered && group->state.primed) {
		report = silent(lb, group, station);
	}

	station->state.answered = answered;
	station->state.echo = status->echo;
	return report;
}

static struct kbus_report judge_coupler(struct lightbus_plan *lb,
					struct lightbus_group *group,
					struct lightbus_station *station)
{
	struct kbus_report report;

	if (unlikely(group->state.held)) {
		station->state.answered = false;
		lightbus_sweeps_take(lb, group, station, withheld.verdict);
		return withheld;
	}

	report = hear_coupler(lb, group, station);
	if (!station->sweeps ||
	    lightbus_sweeps_take(lb, group, station, report.verdict))
		return report;
	return report.verdict == KBUS_VERDICT_GOOD ? unproven : report;
}

static bool group_strays(const struct lightbus_group *group)
{
	const struct lightbus_station *station;

	for (station = group->stations; station; station = station->next)
		if (lightbus_sweeps_stray(station))
			return true;
	return false;
}

static void group_take(struct lightbus_plan *lb, struct lightbus_group *group)
{
	/* A coupler's inputs are those of the update that the last run began. */
	u64 sampled_ns = group->has_toggle ? group->state.previous_ns :
					     group->state.sent_ns;
	const struct lightbus_span *span = group->in.spans;
	struct kbus_plan *plan = lb->plan;
	struct lightbus_station *station;
	unsigned int i, nr_bad = 0;

	for (i = 0; i < group->in.nr_spans; i++, span++)
		memcpy(plan->rx + span->image, group->in.bytes + span->buffer,
		       span->len);
	for (i = 0; i < lb->program.nr_lists; i++)
		group->state.times[i] = sampled_ns;

	for (station = group->stations; station; station = station->next) {
		struct kbus_report report =
			station->proof == LB_PROOF_ANSWER ?
				judge_module(lb, station) :
				judge_coupler(lb, group, station);

		plan->reports[station->index] = report;
		nr_bad += report.verdict != KBUS_VERDICT_GOOD;
	}

	if (unlikely(group->state.step))
		plan->arrived = group->state.step;
	group->state.nr_bad = nr_bad;
	group->state.taken = true;
	group->state.primed = !group->state.held;
	if (unlikely(group->state.held) && !group_strays(group))
		group->state.held--;
	if (!group->course)
		return;

	/* A run without a trigger has fed nobody, so the next follows at once. */
	if (group->state.primed)
		group->state.due_ns =
			group->state.sent_ns + group->course->interval_ns;
	if (likely(!group->state.late))
		group->state.fed_ns = group->state.sent_ns;
	group->state.expires_ns = group->state.sent_ns + plan->tick_ns / 2 +
				  2 * group->course->interval_ns;
}

/* For a group that has been fed: a later exchange could miss its watchdogs. */
u64 lightbus_last_chance(const struct lightbus_group *group)
{
	return group->state.fed_ns + LB_WATCHDOG_NS - KBUS_LEAD_NS -
	       group->course->jitter_ns;
}

/* Whether a run that began @now could come too late for the watchdogs. */
bool lightbus_starved(const struct lightbus_group *group, u64 now)
{
	return group->state.fed_ns && now > lightbus_last_chance(group);
}

/*
 * A coupler updates with whatever it holds, also if a word was lost on the way.
 * So once its terminals may have dropped their outputs, it gets no trigger until
 * all of them are known to have been overwritten. The first run does not count:
 * until its verdict the core takes commits, which may be older than the drop.
 */
void lightbus_withhold(struct lightbus_group *group)
{
	group->state.held = group->renewal ? group->renewal + 1 : 0;
	group->state.fed_ns = 0;
	lightbus_sweeps_forget(group);
}

/* The core keeps the foreground's time, and this that of the background. */
static void group_watch(struct lightbus_plan *lb, struct lightbus_group *group,
			bool running)
{
	struct kbus_plan *plan = lb->plan;
	bool starved = !running && lightbus_starved(group, plan->sent_ns);
	struct lightbus_station *station;

	if (unlikely(!group->state.expires_ns))
		group->state.expires_ns =
			plan->sent_ns + 2 * group->course->interval_ns;
	if (likely(!starved && plan->sent_ns <= group->state.expires_ns))
		return;

	group->state.expires_ns = plan->sent_ns + group->course->interval_ns;
	lightbus_sweeps_forget(group);
	if (starved) {
		lightbus_withhold(group);
		group->state.primed = false;
		group->state.taken = false;
	}

	group->state.nr_bad = 0;
	for (station = group->stations; station; station = station->next) {
		struct kbus_report *report = &plan->reports[station->index];
		struct kbus_report next = { KBUS_VERDICT_STARVED };

		group->state.nr_bad++;
		if (report->verdict > KBUS_VERDICT_UNPROVEN && !report->noted)
			continue;
		if (!starved)
			next = silent(lb, group, station);
		if (next.verdict > KBUS_VERDICT_UNPROVEN ||
		    report->verdict != KBUS_VERDICT_WITHHELD)
			*report = next;
	}
}

/*
 * The card does not say which telegram it lost, and its error bit tells only of
 * the list that ended last. Beside a background, its count has to be watched.
 */
static bool telegrams_lost(struct lightbus_plan *lb)
{
	bool any = lb->errors & LB_ERROR_FIBRE;

	if (lb->state.surveying) {
		any |= !lb->state.recount && lb->losses != lb->state.losses;
		lb->state.losses = lb->losses;
	}
	lb->state.recount = any && !lb->state.surveying;
	lb->state.unsure = lb->state.recount;
	return any;
}

static void date_lists(struct lightbus_plan *lb)
{
	const struct lightbus_program *program = &lb->program;
	unsigned int list, i;

	for (list = 0; list < program->nr_lists; list++) {
		u64 oldest_ns = U64_MAX;

		for (i = 0; i < program->schedule.nr_groups; i++)
			if (program->groups[i].lists & BIT(list))
				oldest_ns = min(oldest_ns,
						program->groups[i]
							.state.times[list]);
		lb->plan->list_ns[list] = oldest_ns == U64_MAX ? 0 : oldest_ns;
	}
}

int lightbus_collect(struct kbus_plan *plan, struct kbus_fault *fault)
{
	struct lightbus_plan *lb = plan->priv;
	struct lightbus_program *program = &lb->program;
	u8 service = BIT(program->schedule.service_group);
	unsigned int i;
	int nr_bad = 0;
	bool damage;

	if (unlikely(lb->errors & LB_ERROR_CARD))
		return -ENODEV;

	damage = telegrams_lost(lb);
	if (unlikely(damage)) {
		lb->state.damaged |= lb->state.running | lb->state.fetched;
		lightbus_doubt_modules(lb);
	}
	if (unlikely(lb->state.fetched & service))
		lightbus_service_take(lb, !(lb->state.damaged & service));
	/* After that, since the roll may have been called before the gap. */
	lightbus_watch_gap(lb);
	if (unlikely(damage))
		return -EBADMSG;

	for (i = 0; i < program->schedule.nr_groups; i++) {
		struct lightbus_group *group = &program->groups[i];

		if (lb->state.fetched & ~lb->state.damaged & BIT(i))
			group_take(lb, group);
		if (group->course)
			group_watch(lb, group, lb->state.running & BIT(i));
		nr_bad += group->state.nr_bad;
	}
	if (unlikely(plan->sent_ns >= lb->state.roll_ns))
		lightbus_watch_modules(lb);
	date_lists(lb);
	return nr_bad;
}
