// SPDX-License-Identifier: GPL-2.0
/*
 * The service list, which runs when there is a reason. It gives each coupler its
 * word 254, and calls the roll of the plain modules. Under the port's lock.
 *
 * A module has no echo, and a telegram that nobody takes comes back as it was
 * sent: a module that has lost its address seems to have its outputs for inputs.
 * It loses that only with its power, which opens the ring. So after any lost
 * telegram a module is doubted, until some telegram has come back changed.
 *
 * A dip may also fall between two telegrams. So a long gap in the exchanges counts
 * as a lost telegram. And the roll is called, without doubting anybody yet, when a
 * module's inputs turn into its outputs, and now and then while they stay so.
 */

#include <linux/ktime.h>

#include "lightbus.h"

/* How long a coupler may take to restart its K-bus. */
#define REVIVE_NS (500 * NSEC_PER_MSEC)
#define MAX_CALLS 5
#define ROLL_NS	  NSEC_PER_SEC
/* A long gap is longer than both, and so than what a roll call or jitter causes. */
#define GAP_TICKS 4
#define GAP_NS	  (20 * NSEC_PER_MSEC)

static struct lightbus_group *service_group(struct lightbus_plan *lb)
{
	return &lb->program.groups[lb->program.schedule.service_group];
}

static u8 setup_of(const struct lightbus_station *station)
{
	return station->state.restart ? BK_SETUP_AUTO_RESET : 0;
}

void lightbus_service_fill(struct lightbus_plan *lb)
{
	u8 *bytes = service_group(lb)->out.bytes + lb->program.service;
	const struct lightbus_station *station = lb->program.stations;
	unsigned int i;

	/* A module is called with what it would least answer. */
	for (i = 0; i < lb->program.nr_stations; i++, station++)
		bytes[i] = station->proof == LB_PROOF_ANSWER ?
				   ~lb->plan->rx[station->in_offset] :
				   setup_of(station);
	lb->state.service_sent = lb->state.service_wanted;
}

bool lightbus_module_is_lost(const struct lightbus_station *station)
{
	return station->state.doubted && station->state.calls == MAX_CALLS;
}

static void doubt(struct lightbus_plan *lb, struct lightbus_station *module)
{
	module->state.doubted = true;
	module->state.calls = 0;
	lb->state.service_wanted++;
}

/* After a run of it, which was @whole or lost a telegram. */
void lightbus_service_take(struct lightbus_plan *lb, bool whole)
{
	const struct lightbus_group *group = service_group(lb);
	const u8 *calls = group->out.bytes + lb->program.service;
	struct lightbus_station *station = lb->program.stations;
	unsigned int i;

	if (whole)
		lb->state.service_done = lb->state.service_sent;

	for (i = 0; i < lb->program.nr_stations; i++, station++) {
		if (station->proof != LB_PROOF_ANSWER)
			continue;

		if (whole && group->in.bytes[station->status] != calls[i])
			station->state.doubted = false;
		else if (whole && !station->state.doubted)
			doubt(lb, station);
		else if (station->state.doubted &&
			 station->state.calls < MAX_CALLS &&
			 ++station->state.calls < MAX_CALLS)
			lb->state.service_wanted++;
	}
}

void lightbus_doubt_modules(struct lightbus_plan *lb)
{
	struct lightbus_station *station = lb->program.stations;
	unsigned int i;

	for (i = 0; i < lb->program.nr_stations; i++, station++)
		if (station->proof == LB_PROOF_ANSWER &&
		    !station->state.doubted)
			doubt(lb, station);
}

/*
 * After each exchange. Its telegrams may have left as late as now, and those of the
 * last one when they were requested. The tick may have changed in between.
 */
void lightbus_watch_gap(struct lightbus_plan *lb)
{
	const struct kbus_plan *plan = lb->plan;
	u64 tick_ns = max(plan->tick_ns, lb->state.tick_ns);
	u64 gap_ns = ktime_get_ns() - lb->state.sent_ns;

	if (unlikely(gap_ns > GAP_NS && gap_ns > GAP_TICKS * tick_ns &&
		     lb->state.sent_ns))
		lightbus_doubt_modules(lb);
	lb->state.sent_ns = plan->sent_ns;
	lb->state.tick_ns = plan->tick_ns;
}

/* On a mere suspicion, which must not cost a period. */
void lightbus_call_roll(struct lightbus_plan *lb)
{
	if (lb->plan->tick_ns >= lb->roomy_ns)
		lb->state.service_wanted++;
}

/* After the first good exchange, and then whenever roll_ns has come. */
void lightbus_watch_modules(struct lightbus_plan *lb)
{
	const struct lightbus_station *station = lb->program.stations;
	bool first = !lb->state.roll_ns;
	unsigned int i;

	lb->state.roll_ns = lb->plan->sent_ns + ROLL_NS;
	for (i = 0; !first && i < lb->program.nr_stations; i++, station++) {
		if (station->state.mirrors && !station->state.doubted) {
			lightbus_call_roll(lb);
			return;
		}
	}
}

/*
 * After each run of a coupler that has an @error, or had one. One that was free
 * to restart at any time could do so between two runs, unseen and perhaps with
 * other terminals, so it is asked each time.
 */
void lightbus_consider_restart(struct lightbus_plan *lb,
			       struct lightbus_station *station, bool error)
{
	bool automatic = lb->plan->auto_reset && !station->delayed;
	bool restart;

	if (!error || lb->plan->sent_ns > lb->state.revive_ns)
		station->state.reviving = false;

	if (!error)
		station->state.errors = 0;
	else if (station->state.errors <= station->guard &&
		 !lightbus_sweeps_stray(station))
		station->state.errors++;

	restart = station->state.errors > station->guard &&
		  (automatic || station->state.reviving);
	if (restart != station->state.restart)
		lb->state.service_wanted++;
	station->state.restart = restart;
}

/* No command resets a coupler, so let those that have failed do it themselves. */
void lightbus_revive(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;
	struct lightbus_station *station = lb->program.stations;
	unsigned int i;

	lb->state.revive_ns = ktime_get_ns() + REVIVE_NS;
	for (i = 0; i < lb->program.nr_stations; i++, station++) {
		station->state.reviving = true;
		station->state.silence = 0;
		if (lightbus_module_is_lost(station)) {
			station->state.calls = 0;
			lb->state.service_wanted++;
		}
	}
}
