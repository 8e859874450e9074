// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Whether every list keeps its period. The card gives the fibre to the most
 * urgent list after each telegram, so this is the response-time analysis of
 * fixed priorities, with all lists requested at once as the worst case.
 */

#include <kbus/helpers.h>

#include "schedule.h"

/* A list with a longer period repeats this often, so that it can lose a run. */
#define REPEAT_NS 50000000ULL
#define PPM	  1000000

static u64 wire_ns(const struct lightbus_course *course)
{
	return (u64)course->telegrams * LB_TELEGRAM_NS;
}

static u64 div_up(u64 dividend, u64 divisor)
{
	return div64_u64(dividend + divisor - 1, divisor);
}

#define for_each_course(course, schedule)  \
	for (course = (schedule)->courses; \
	     course < (schedule)->courses + KBUS_MAX_LISTS; course++)

/* A telegram of a less urgent list may have just begun. */
static u64 blocking_ns(const struct lightbus_schedule *schedule,
		       const struct lightbus_course *own)
{
	const struct lightbus_course *other;

	if (schedule->own_lists)
		return LB_TELEGRAM_NS;

	for_each_course(other, schedule)
		if (other->telegrams && other->number < own->number &&
		    (other->group != LB_FOREGROUND ||
		     own->group != LB_FOREGROUND))
			return LB_TELEGRAM_NS;
	return 0;
}

/* No list runs twice within an exchange. Returns the group's wire time. */
static u64 time_foreground(struct lightbus_schedule *schedule)
{
	struct kbus_needs *needs = &schedule->needs;
	struct lightbus_course *course, *other;
	u64 total_ns = 0;

	*needs = (struct kbus_needs){};
	for_each_course(course, schedule) {
		if (!course->telegrams || course->group != LB_FOREGROUND)
			continue;

		course->jitter_ns = blocking_ns(schedule, course);
		course->response_ns = course->jitter_ns + wire_ns(course);
		for_each_course(other, schedule) {
			if (other->number <= course->number)
				continue;
			course->response_ns += wire_ns(other);
			if (other->group != LB_FOREGROUND)
				course->jitter_ns += wire_ns(other);
		}

		/* A station updates its rail while the others have the fibre. */
		needs->exchange_ns =
			max(needs->exchange_ns, course->response_ns);
		needs->min_period_ns = max(needs->min_period_ns,
					   course->jitter_ns + course->span_ns);
		schedule->jitter_ns =
			max(schedule->jitter_ns, course->jitter_ns);
		total_ns += wire_ns(course);
	}
	needs->min_period_ns = max(needs->min_period_ns, needs->exchange_ns);
	return total_ns;
}

/*
 * From the start of its exchange until a list has ended, beside the more urgent
 * ones: all, or only the foreground. It gives up beyond the watchdog's time.
 */
static u64 response_ns(const struct lightbus_schedule *schedule,
		       const struct lightbus_course *own, u64 start_ns,
		       bool all)
{
	u64 time_ns = start_ns + wire_ns(own), before_ns = 0;
	const struct lightbus_course *other;

	while (time_ns != before_ns && time_ns <= KBUS_MAX_GAP_NS) {
		before_ns = time_ns;
		time_ns = start_ns + wire_ns(own);
		for_each_course(other, schedule)
			if (other->number > own->number &&
			    (all || other->group == LB_FOREGROUND))
				time_ns +=
					wire_ns(other) *
					div_up(before_ns, other->interval_ns);
	}
	return time_ns;
}

static int refuse_period(const struct kbus_config *config, unsigned int list,
			 const struct lightbus_course *course,
			 struct kbus_error *err)
{
	struct kbus_time_text given, wire, response, least;

	return kbus_refuse_list(
		err, config, list, -ERANGE,
		"a period of %s is too short: its %u telegrams take %s, and up to %s beside the other lists; it needs %s",
		kbus_time_text(&given, kbus_list_period_ns(config, list)),
		course->telegrams, kbus_time_text(&wire, wire_ns(course)),
		kbus_time_text(&response, course->response_ns),
		kbus_time_text(&least,
			       div_up(course->rest_ns, config->period_ns) *
				       config->period_ns));
}

static int refuse_load(const struct lightbus_schedule *schedule,
		       const struct kbus_config *config, unsigned int list,
		       struct kbus_error *err)
{
	const struct lightbus_course *course = &schedule->courses[list], *other;
	struct kbus_time_text wire;
	u64 percent = 0;

	for_each_course(other, schedule)
		if (other->number > course->number)
			percent += div64_u64(wire_ns(other) * PPM,
					     other->interval_ns);
	percent = div64_u64(percent, PPM / 100);

	return kbus_refuse_list(
		err, config, list, -ERANGE,
		"its %u telegrams take %s, and the more urgent lists use %llu %% of the fibre: its stations would miss their 100 ms watchdog; slow those lists down, or shorten this one",
		course->telegrams, kbus_time_text(&wire, wire_ns(course)),
		percent);
}

/* The more urgent lists have been timed. */
static int time_background(struct lightbus_schedule *schedule,
			   const struct kbus_config *config, unsigned int list,
			   u64 host_ns, struct kbus_error *err)
{
	struct lightbus_course *course = &schedule->courses[list];
	u64 tick_ns = div64_u64(config->period_ns, schedule->ticks);
	u64 period_ns = kbus_list_period_ns(config, list);
	u64 start_ns = host_ns + blocking_ns(schedule, course);
	u64 ticks;

	course->response_ns = response_ns(schedule, course, start_ns, true);
	/* Any telegram may also slip behind one more run of the foreground. */
	course->jitter_ns = course->response_ns + schedule->needs.exchange_ns -
			    min(course->response_ns,
				response_ns(schedule, course, 0, false));

	/* One exchange fetches it, and only the next can request it again. */
	ticks = max(div_up(course->response_ns, tick_ns) + 1,
		    div_up(course->jitter_ns + course->span_ns, tick_ns));
	course->rest_ns = ticks * tick_ns;
	if (course->rest_ns > KBUS_MAX_INTERVAL_NS ||
	    course->rest_ns + course->jitter_ns > KBUS_MAX_GAP_NS)
		return refuse_load(schedule, config, list, err);
	if (course->rest_ns > period_ns)
		return refuse_period(config, list, course, err);

	if (period_ns <= KBUS_MAX_INTERVAL_NS &&
	    period_ns + course->jitter_ns <= KBUS_MAX_GAP_NS) {
		course->interval_ns = period_ns;
		return 0;
	}

	period_ns = min(period_ns, REPEAT_NS);
	period_ns = min(period_ns, KBUS_MAX_GAP_NS - course->jitter_ns);
	course->interval_ns =
		max(ticks, div64_u64(period_ns, tick_ns)) * tick_ns;
	return 0;
}

static void count_round(struct lightbus_schedule *schedule, u64 tick_ns)
{
	const struct lightbus_course *course;

	schedule->round = 1;
	for_each_course(course, schedule) {
		for (unsigned int list = 0; list < KBUS_MAX_LISTS; list++) {
			u64 run_ns = schedule->courses[list].interval_ns;
			unsigned int round = course->steps[list] *
					     div64_u64(run_ns, tick_ns);

			schedule->round = max(schedule->round, round);
		}
	}
}

static int time_lists(struct lightbus_schedule *schedule,
		      const struct kbus_config *config, u64 host_ns,
		      struct kbus_error *err)
{
	u64 tick_ns = div64_u64(config->period_ns, schedule->ticks);
	struct lightbus_course *course;
	struct kbus_time_text period;

	if (tick_ns > schedule->max_gap_ns && !schedule->service_alone) {
		kbus_refuse(
			err, -ERANGE,
			"a period of %s needs a keep-alive list on this ring, but all %u lists are in use",
			kbus_time_text(&period, config->period_ns),
			LB_CARD_LISTS);
		err->subject = KBUS_ERROR_PERIOD;
		return -ERANGE;
	}

	for_each_course(course, schedule)
		if (course->telegrams && course->group == LB_FOREGROUND)
			course->interval_ns = tick_ns;

	/* Groups are numbered by falling priority. */
	for (unsigned int group = 1; group < schedule->nr_groups; group++) {
		for_each_course(course, schedule) {
			int ret;

			if (course->group != group)
				continue;
			ret = time_background(schedule, config,
					      course - schedule->courses,
					      host_ns, err);
			if (ret)
				return ret;
		}
	}
	count_round(schedule, tick_ns);
	return 0;
}

/**
 * lightbus_schedule() - work out the times of a ring
 * @schedule: as lightbus_survey() left it
 * @config: the ring
 * @host_ns: the most that an exchange spends on reaching the card
 * @err: why it cannot be run
 *
 * If the port's own period is too short, it fills in only @schedule->needs and
 * succeeds: the caller has to check that, with all else that it knows.
 *
 * Return: 0 or -ERANGE.
 */
int lightbus_schedule(struct lightbus_schedule *schedule,
		      const struct kbus_config *config, u64 host_ns,
		      struct kbus_error *err)
{
	u64 busy_ns = time_foreground(schedule);
	u64 least_ns = schedule->needs.min_period_ns + host_ns;

	schedule->max_gap_ns =
		min(busy_ns + LB_MAX_IDLE_NS, KBUS_MAX_INTERVAL_NS);
	schedule->round = 1;
	if (config->period_ns < least_ns)
		return 0;

	schedule->ticks = kbus_period_ticks(config->period_ns, least_ns,
					    schedule->max_gap_ns);
	return time_lists(schedule, config, host_ns, err);
}

/* Through a program that answers each snapshot before the next period. */
static u64 reaction_ns(const struct lightbus_schedule *schedule,
		       const struct kbus_config *config,
		       const struct lightbus_course *carrier)
{
	u64 ns = carrier->response_ns + carrier->rail_ns;

	if (carrier->lagging)
		ns += carrier->interval_ns;
	if (carrier->group != LB_FOREGROUND)
		ns += 2 * carrier->interval_ns;
	if (carrier->group == LB_FOREGROUND || schedule->ticks > 1)
		ns += 2 * config->period_ns;
	return ns;
}

static void describe(const struct lightbus_schedule *schedule,
		     const struct kbus_config *config,
		     const struct lightbus_course *course,
		     struct lightbus_figures *figures)
{
	*figures = (struct lightbus_figures){
		.telegrams = course->telegrams,
		.guests = course->guests,
		.wire_ns = wire_ns(course),
	};
	if (course->telegrams)
		figures->load_ppm =
			div64_u64(wire_ns(course) * PPM, course->interval_ns);

	for (unsigned int list = 0; list < KBUS_MAX_LISTS; list++) {
		const struct lightbus_course *carrier =
			&schedule->courses[list];
		u64 sweep_ns = course->steps[list] * carrier->interval_ns;

		if (!course->steps[list])
			continue;

		/* The input and the output may each wait for their turn. */
		figures->interval_ns = max(figures->interval_ns, sweep_ns);
		figures->reaction_ns =
			max(figures->reaction_ns,
			    reaction_ns(schedule, config, carrier) +
				    2 * (sweep_ns - carrier->interval_ns));
	}
}

int lightbus_figures(const struct kbus_config *config, struct kbus_needs *needs,
		     struct lightbus_figures *figures, struct kbus_error *err)
{
	struct lightbus_schedule *schedule = kbus_calloc(1, sizeof(*schedule));
	int ret;

	if (!schedule)
		return kbus_refuse(err, -ENOMEM,
				   "out of memory for the configuration");

	ret = lightbus_survey(schedule, config, err);
	if (!ret)
		ret = lightbus_schedule(schedule, config, 0, err);
	*needs = schedule->needs;

	for (unsigned int list = 0;
	     !ret && figures && schedule->ticks && list < KBUS_MAX_LISTS;
	     list++)
		describe(schedule, config, &schedule->courses[list],
			 &figures[list]);
	kbus_free(schedule);
	return ret;
}

int lightbus_check(const struct kbus_config *config, struct kbus_needs *needs,
		   struct kbus_error *err)
{
	return lightbus_figures(config, needs, NULL, err);
}
