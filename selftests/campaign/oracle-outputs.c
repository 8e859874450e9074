// SPDX-License-Identifier: GPL-2.0
/*
 * After every update of its station, an output is one of these:
 *
 *   a commit	of its owner, no older than the last one shown, which has not been
 *		replaced, ended or left to the watchdog for longer than the lag.
 *		Once the output has dropped or gone safe, it must be a later one.
 *   safe	if no commit is due, or there was trouble since it was made.
 *   zero	if its station was not fresh within the lag.
 *   late	what was being sent as a stall began, in the first update after it.
 *
 * The safe value of an output that holds is the last commit that it has shown. It is
 * zero before the first, and after a wipe.
 *
 * A few bits cannot tell all commits apart. The oldest that fits is taken, which
 * asks the least of those that follow.
 */

#include "oracle.h"

#define HISTORY	  64
/* By so much the driver may foresee a drop, and then take a new commit. */
#define NOTICE_NS 10000000

/* The times of the latest updates. */
struct history {
	int64_t times[HISTORY];
	size_t count;
};

struct trial {
	const struct evidence *evidence;
	const struct probe *probe;
	const struct diary *diary;
	struct verdict *verdict;

	int64_t now;
	uint32_t value;
	bool in_register_mode;
	bool dropped; /* since the last update, */
	size_t shown_before; /* and what @shown was then */
	struct history updates;
	struct history deliveries; /* those not in register mode */

	bool driven; /* it shows @shown, */
	size_t shown; /* the oldest act that it may show, */
	int64_t shown_ns; /* since then */
	int64_t barrier_ns; /* a commit that had ended before then is void */

	/* These only go forward. */
	size_t nr_due; /* acts that have had their lag */
	size_t sighting; /* the first after now */
	int64_t down_ns; /* the last that had the station not fresh */
};

static void history_add(struct history *history, int64_t time_ns)
{
	history->times[history->count++ % HISTORY] = time_ns;
}

/* What happened before this time must have arrived. */
static int64_t horizon(const struct trial *t, const struct history *history)
{
	unsigned int lag = t->probe->lag;

	/* A register access has to be taken back first. */
	if (history == &t->updates && t->in_register_mode)
		lag *= 2;
	if (history->count <= lag)
		return 0;
	return history->times[(history->count - 1 - lag) % HISTORY];
}

static bool has_begun(const struct trial *t, size_t number)
{
	return number < t->diary->count &&
	       t->diary->acts[number].when.begin_ns <= t->now;
}

static bool has_ended(const struct trial *t, size_t number)
{
	while (has_begun(t, ++number))
		if (t->diary->acts[number].kind == ACT_END)
			return t->diary->acts[number].when.end_ns <
			       horizon(t, &t->updates);
	return false;
}

/* The watchdog runs from when the driver takes a commit, which may be late. */
static bool has_expired(const struct trial *t, size_t number)
{
	const struct act *act = &t->diary->acts[number];
	int64_t expiry = act->when.end_ns;

	if (!t->diary->watchdog_ns || !t->driven || number != t->shown)
		return false;

	if (t->shown_ns > expiry)
		expiry = t->shown_ns;
	expiry += t->diary->watchdog_ns + t->evidence->period_ns;
	return expiry < horizon(t, &t->updates) && !has_begun(t, number + 1);
}

/* Whether the claim may have ended, or the watchdog tripped, after this act. */
static bool may_have_lapsed(const struct trial *t, size_t number)
{
	const struct act *act = &t->diary->acts[number];
	int64_t next = has_begun(t, number + 1) ? act[1].when.end_ns : t->now;

	return act->kind == ACT_END ||
	       (t->diary->watchdog_ns &&
		next - act->when.begin_ns >=
			t->diary->watchdog_ns - 2 * t->evidence->period_ns);
}

static bool may_be_safe(const struct trial *t)
{
	size_t due = t->nr_due - 1;

	if (!t->nr_due)
		return true;

	/* A commit is also lost if it races with the trip that the last one earned. */
	if (due && t->diary->acts[due - 1].kind == ACT_COMMIT &&
	    may_have_lapsed(t, due - 1))
		return true;
	for (size_t number = due; has_begun(t, number); number++)
		if (may_have_lapsed(t, number))
			return true;
	return oracle_had_trouble(t->evidence,
				  t->diary->acts[due].when.begin_ns, t->now);
}

/* Why the output cannot show this commit, or NULL. */
static const char *objection(const struct trial *t, size_t number)
{
	if (number < t->shown)
		return "it has shown that one or a later one before";
	if (t->probe->holds)
		return number + 1 < t->nr_due && !may_be_safe(t) ?
			       "a later one is overdue" :
			       NULL;
	if (t->diary->acts[number].when.end_ns < t->barrier_ns)
		return "that is from before it dropped or went safe";
	if (has_ended(t, number))
		return "the claim has ended since";
	if (number + 1 < t->nr_due)
		return "a later one is overdue";
	if (has_expired(t, number))
		return "the watchdog's time is over";
	return NULL;
}

static bool fits(const struct trial *t, size_t number)
{
	return t->diary->acts[number].kind == ACT_COMMIT &&
	       oracle_value(t->probe, number) == t->value;
}

static bool reject_commit(const struct trial *t, size_t nr_begun)
{
	for (size_t number = nr_begun; number--;)
		if (fits(t, number))
			return oracle_object(
				t->verdict, t->probe, t->now,
				"the output is %#x, as in commit %zu of %zu, but %s",
				t->value, number, nr_begun,
				objection(t, number));
	return oracle_object(t->verdict, t->probe, t->now,
			     "the output is %#x, which nobody has committed",
			     t->value);
}

static bool judge_commit(struct trial *t)
{
	size_t number = t->shown;

	if (!t->probe->holds && t->nr_due > number + 1)
		number = t->nr_due - 1;

	for (; has_begun(t, number); number++) {
		if (!fits(t, number) || objection(t, number))
			continue;

		if (!t->driven || number != t->shown)
			t->shown_ns = t->now;
		t->shown = number;
		t->driven = true;
		t->verdict->driven++;
		return true;
	}
	return reject_commit(t, number);
}

static bool judge_safe(const struct trial *t)
{
	return may_be_safe(t) ||
	       oracle_object(
		       t->verdict, t->probe, t->now,
		       "the output is safe without a cause, in place of commit %zu",
		       t->nr_due - 1);
}

static bool shows_safe_value(const struct trial *t)
{
	if (!t->probe->holds)
		return t->value == t->probe->safe;
	return !t->shown_ns ||
	       oracle_had_wipe(t->evidence,
			       t->diary->acts[t->shown].when.begin_ns, t->now);
}

static bool judge_zero(struct trial *t)
{
	const struct sighting *sightings = t->evidence->sightings;

	for (; t->sighting < t->evidence->nr_sightings; t->sighting++) {
		const struct sighting *sighting = &sightings[t->sighting];

		if (!(sighting->stations >> t->probe->station & 1))
			t->down_ns = sighting->time_ns;
		if (sighting->time_ns > t->now)
			break;
	}
	if (t->down_ns >= horizon(t, &t->deliveries))
		return true;

	return oracle_object(
		t->verdict, t->probe, t->now,
		"the output is zero, not its safe value, though its station is up");
}

static void leave_commit(struct trial *t, int64_t barrier_ns)
{
	if (t->driven && !t->probe->holds)
		t->shown++;
	t->driven = false;
	if (barrier_ns > t->barrier_ns)
		t->barrier_ns = barrier_ns;
}

/* No driver can help a stall between its look at the clock and the frame's end. */
static bool is_late(const struct trial *t)
{
	const struct span *late = &t->evidence->late;

	if (!t->dropped || t->now < late->begin_ns || t->now > late->end_ns)
		return false;

	for (size_t number = t->shown_before; has_begun(t, number); number++)
		if (fits(t, number) &&
		    t->diary->acts[number].when.begin_ns < late->begin_ns)
			return !t->probe->holds;
	return false;
}

static bool judge_update(struct trial *t)
{
	bool delivered = !t->in_register_mode;

	if (is_late(t)) {
		t->verdict->late++;
		return true;
	}

	t->verdict->outputs++;
	history_add(&t->updates, t->now);
	if (delivered)
		history_add(&t->deliveries, t->now);
	while (t->nr_due < t->diary->count &&
	       t->diary->acts[t->nr_due].when.end_ns <
		       horizon(t, &t->deliveries))
		t->nr_due++;

	if (t->value && t->value != t->probe->safe)
		return judge_commit(t);
	if (!delivered)
		return true;

	t->verdict->withdrawn += t->driven;
	leave_commit(t, horizon(t, &t->deliveries));
	return shows_safe_value(t) ? judge_safe(t) : judge_zero(t);
}

/* In real time, nothing tells when a send was late. */
static void drop(struct trial *t)
{
	if (!t->dropped)
		t->shown_before = t->shown;
	t->dropped = true;
	if (!t->evidence->real_time)
		leave_commit(t, t->now - NOTICE_NS);
}

bool oracle_judge_output(const struct evidence *evidence,
			 const struct probe *output, struct verdict *verdict)
{
	struct trial t = {
		.evidence = evidence,
		.probe = output,
		.diary = &evidence->diaries[output->owner],
		.verdict = verdict,
		.down_ns = -1,
	};

	for (size_t i = 0; i < evidence->nr_entries; i++) {
		const struct sim_entry *entry = &evidence->entries[i];

		if (entry->station != output->station)
			continue;

		t.now = entry->time_ns;
		if (entry->kind == SIM_ENTRY_UPDATE && !judge_update(&t))
			return false;
		if (entry->kind == SIM_ENTRY_UPDATE) {
			t.in_register_mode = false;
			t.dropped = false;
		}
		if (entry->kind == SIM_ENTRY_DROP &&
		    entry->terminal == output->terminal)
			drop(&t);
		if (!probe_has(output, entry))
			continue;

		t.value = probe_follow(output, t.value, entry);
		t.in_register_mode |= entry->kind == SIM_ENTRY_REGISTER;
	}
	return true;
}
