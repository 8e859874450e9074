// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of an exchange. Sending requests the foreground, and then those
 * lists of the background that are due. Fetching waits for the foreground, and
 * then takes those that have ended meanwhile. Each group has a transfer of its
 * own, since the bytes of a running list must be left alone.
 *
 * A step begins under the port's lock. After a transfer that was queued it goes
 * on in the card's thread, without that lock.
 */

#include <linux/ktime.h>
#include <linux/string.h>

#include "lightbus.h"

#define BACKGROUND (U8_MAX & ~BIT(LB_FOREGROUND))

static struct lightbus_group *next_group(struct lightbus_plan *lb)
{
	lb->state.group = __ffs(lb->state.todo);
	lb->state.todo &= ~BIT(lb->state.group);
	return &lb->program.groups[lb->state.group];
}

static void end_step(struct lightbus_plan *lb, int result)
{
	if (result != -EINPROGRESS)
		kbus_plan_done(lb->plan, result);
}

static void group_pack(struct lightbus_plan *lb, struct lightbus_group *group)
{
	const struct lightbus_span *span = group->out.spans;
	const struct lightbus_station *station;
	const u8 *tx = lb->plan->tx;
	unsigned int i;

	for (i = 0; i < group->out.nr_spans; i++, span++) {
		memcpy(group->out.bytes + span->buffer, tx + span->image,
		       span->len);
		memcpy(lb->sent + span->image, tx + span->image, span->len);
	}
	for (station = group->stations; station; station = station->next)
		lightbus_sweeps_fill(lb, group, station);
}

static bool group_carries(const struct lightbus_group *group,
			  const struct kbus_channel *channel)
{
	const struct lightbus_station *station;

	for (station = group->stations; station; station = station->next)
		if (channel->station == station->index + 1)
			return !lightbus_sweeps_delay(station, channel);
	return false;
}

static void group_fill(struct lightbus_plan *lb, unsigned int index)
{
	struct lightbus_group *group = &lb->program.groups[index];
	struct lightbus_trigger *trigger = (void *)group->out.bytes;
	const struct kbus_plan *plan = lb->plan;

	lb->state.todo |= BIT(index);
	/* A list of the background has watchdogs of its own. */
	group->send.deadline_ns = group->state.fed_ns ?
					  lightbus_last_chance(group) +
						  lb->host_ns -
						  group->send.cost_ns :
					  plan->deadline_ns;
	if (group->has_toggle) {
		trigger->toggle = group->state.toggle + 1;
		trigger->access = group->state.held ? BK_ACCESS_READ :
						      BK_ACCESS_WRITE;
	}
	if (unlikely(index == lb->program.schedule.service_group))
		lightbus_service_fill(lb);
	if (!lb->program.schedule.direct)
		group_pack(lb, group);

	group->state.step = 0;
	if (unlikely(plan->accessed) && group_carries(group, plan->accessed))
		group->state.step = plan->step;
}

static bool group_is_due(const struct lightbus_plan *lb,
			 struct lightbus_group *group)
{
	const struct kbus_plan *plan = lb->plan;

	if (!group->course)
		return lb->state.service_wanted != lb->state.service_done &&
		       !lb->state.recount;

	/* Old outputs must not come back, so the core hears of it first. */
	if (lightbus_starved(group, plan->sent_ns)) {
		if (!plan->draining)
			return false;
		lightbus_withhold(group);
	}

	/* It is due with an exchange, give or take the host's latency. */
	return plan->sent_ns + plan->tick_ns / 2 >= group->state.due_ns;
}

/* Whether a list of the background has missed its deadline by more than @ns. */
static bool group_is_late(const struct lightbus_group *group, u32 ns)
{
	return group->state.fed_ns &&
	       ktime_get_ns() > group->send.deadline_ns + ns;
}

/* Takes the result of a group's send, and returns the step's so far. */
static int group_sent(struct lightbus_plan *lb, int result)
{
	unsigned int index = lb->state.group;
	struct lightbus_group *group = &lb->program.groups[index];

	/* All ones may be eight lists that are ready. Fetching will tell. */
	if (unlikely(result == -ENODEV) &&
	    lb->program.schedule.service_number == 1)
		result = -EAGAIN;

	if (unlikely(result == -EAGAIN || result == -ETIME)) {
		lb->request &= ~group->mask;
		return index == LB_FOREGROUND ? result : 0;
	}
	if (unlikely(result)) {
		lb->state.uncertain |= BIT(index) & BACKGROUND;
		lb->state.unsure = true;
	}

	lb->state.running |= BIT(index);
	lb->state.damaged &= ~BIT(index);
	if (unlikely(lb->state.recount))
		lb->state.damaged |= BIT(index) & BACKGROUND;

	if (unlikely(lb->plan->draining))
		lightbus_sweeps_push(group);
	/* A send that was held up in the queue stalls after the exchange began. */
	if (unlikely(lb->plan->sent_ns - group->state.sent_ns > LB_WATCHDOG_NS))
		lightbus_sweeps_forget(group);

	group->state.late = group_is_late(group, group->send.cost_ns);
	group->state.expected = group->state.toggle++;
	group->state.previous_ns = group->state.sent_ns;
	group->state.sent_ns = lb->plan->sent_ns;
	group->state.unbroken = group->state.taken;
	group->state.taken = false;
	/* Unless it comes back whole, it is repeated as soon as may be. */
	if (group->course)
		group->state.due_ns =
			lb->plan->sent_ns + group->course->rest_ns;
	return result;
}

static int send_groups(struct lightbus_plan *lb)
{
	int ret = 0;

	while (!ret && lb->state.todo) {
		struct lightbus_group *group = next_group(lb);

		lb->request |= group->mask;
		/* One that is not queued may still follow one that was. */
		ret = group_is_late(group, 0) ? -ETIME :
						kbus_xfer_submit(&group->send);
		if (ret != -EINPROGRESS)
			ret = group_sent(lb, ret);
	}
	return ret;
}

void lightbus_send_done(void *context, int result)
{
	struct lightbus_plan *lb = context;

	end_step(lb, group_sent(lb, result) ?: send_groups(lb));
}

int lightbus_send(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;
	struct lightbus_group *groups = lb->program.groups;
	unsigned int i;

	if (unlikely(plan->stalled))
		lightbus_withhold(&groups[LB_FOREGROUND]);

	lb->state.todo = 0;
	lb->state.fetched = 0;
	group_fill(lb, LB_FOREGROUND);
	for (i = LB_FOREGROUND + 1; i < lb->program.schedule.nr_groups; i++)
		if (!(lb->state.running & BIT(i)) &&
		    group_is_due(lb, &groups[i]))
			group_fill(lb, i);

	/* The schedule leaves out a telegram of the service list in the way. */
	plan->extra_ns = !lb->periodic && lb->state.running ? LB_TELEGRAM_NS :
							      0;
	return send_groups(lb);
}

/* Takes the result of a group's fetch, and returns the step's so far. */
static int group_fetched(struct lightbus_plan *lb, int result)
{
	const struct lightbus_group *groups = lb->program.groups;
	unsigned int i, index = lb->state.group;

	if (result == -EAGAIN) {
		lb->request |= groups[index].mask;
		return index == LB_FOREGROUND ? result : 0;
	}

	lb->state.running &= ~BIT(index);
	if (unlikely(result)) {
		lb->state.unsure = true;
		return result;
	}

	lb->state.fetched |= BIT(index);
	if (index != LB_FOREGROUND || !lb->state.running)
		return 0;

	for (i = 0; i < lb->program.schedule.nr_groups; i++)
		if (lb->ready & groups[i].mask)
			lb->state.todo |= lb->state.running & BIT(i);
	return 0;
}

static int fetch_groups(struct lightbus_plan *lb)
{
	int ret = 0;

	while (!ret && lb->state.todo) {
		struct lightbus_group *group = next_group(lb);
		bool survey = lb->state.group == LB_FOREGROUND &&
			      lb->state.surveying;

		lb->request &= ~group->mask;
		ret = kbus_xfer_submit(survey ? &lb->survey : &group->fetch);
		if (ret != -EINPROGRESS)
			ret = group_fetched(lb, ret);
	}
	return ret;
}

void lightbus_fetch_done(void *lb, int result)
{
	end_step(lb, group_fetched(lb, result) ?: fetch_groups(lb));
}

int lightbus_fetch(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;

	lb->state.surveying = lb->periodic || lb->state.unsure ||
			      (lb->state.running & BACKGROUND);
	lb->state.todo = BIT(LB_FOREGROUND);
	return fetch_groups(lb);
}

/*
 * A list whose request did arrive must not be withdrawn, and one whose request
 * did not must not be started: its outputs may be missing too.
 */
static int cancel_recalled(struct lightbus_plan *lb, int result)
{
	unsigned int i;

	if (result)
		return result;

	for (i = 0; i < lb->program.schedule.nr_groups; i++) {
		u8 mask = lb->program.groups[i].mask;

		if (i == LB_FOREGROUND || ((lb->state.uncertain & BIT(i)) &&
					   !(lb->recalled & mask))) {
			lb->request &= ~mask;
			lb->state.running &= ~BIT(i);
		}
	}
	lb->state.uncertain = 0;
	return kbus_xfer_submit(&lb->cancel);
}

void lightbus_recall_done(void *lb, int result)
{
	end_step(lb, cancel_recalled(lb, result));
}

int lightbus_cancel(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;

	return cancel_recalled(lb, lb->state.uncertain ?
					   kbus_xfer_submit(&lb->recall) :
					   0);
}

/* Requests the service list, or withdraws the request for the next time. */
int lightbus_keep_alive(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;
	unsigned int service = lb->program.schedule.service_group;

	lb->state.unsure = true;
	lb->state.todo = lb->state.running & BIT(service);
	if (lb->state.todo)
		return fetch_groups(lb);

	group_fill(lb, service);
	/* It carries no outputs, so it cannot come too late. */
	lb->program.groups[service].send.deadline_ns = 0;
	return send_groups(lb);
}
