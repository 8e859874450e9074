// SPDX-License-Identifier: GPL-2.0
/*
 * Whether a period has time for an exchange, also where the two ports of a card
 * take turns on one bus to the host.
 *
 * A port reads its peer's share without a lock. If both are configured at the
 * same moment, the worst that follows is missed periods, which are counted.
 */

#include <linux/math64.h>

#include "core.h"

/* Sending and fetching. */
#define TRANSFERS 2

int kbus_plan_prepare(struct kbus_plan *plan, struct kbus_xfer *xfer,
		      struct kbus_error *err)
{
	int ret;

	xfer->err = err;
	ret = kbus_xfer_prepare(xfer);
	xfer->err = NULL;

	plan->longest_ns = max(plan->longest_ns, xfer->cost_ns);
	return ret;
}
EXPORT_SYMBOL_GPL(kbus_plan_prepare);

/* A period longer than the hardware tolerates is divided into equal ticks. */
unsigned int kbus_budget_ticks(const struct kbus_plan *plan, u64 period_ns)
{
	u64 least = plan->keeps_alive ? kbus_budget_min_period(plan) : 0;

	return kbus_period_ticks(period_ns, least, plan->max_gap_ns);
}

static u64 tick_of(const struct kbus_plan *plan, u64 period_ns)
{
	return div_u64(period_ns, kbus_budget_ticks(plan, period_ns));
}

static u64 in_us(u64 ns)
{
	return DIV_ROUND_UP_ULL(ns, NSEC_PER_USEC);
}

static u64 time_alone(const struct kbus_plan *plan)
{
	return plan->needs.min_period_ns + plan->window->interrupt_ns;
}

/* Turns come in order, so each waits for a transfer and an interrupt at most. */
static u64 time_lost(const struct kbus_window *window, u32 peer_longest_ns)
{
	u64 turns = TRANSFERS + !!window->interrupt_ns;

	return peer_longest_ns ?
		       turns * (peer_longest_ns + window->interrupt_ns) :
		       0;
}

/* The shortest period, with the peer as it is now. */
u64 kbus_budget_min_period(const struct kbus_plan *plan)
{
	const struct kbus_window *peer = plan->window->peer;

	return time_alone(plan) +
	       (peer ? time_lost(peer, READ_ONCE(peer->share.longest_ns)) : 0);
}

static int check_own(const struct kbus_plan *plan,
		     const struct kbus_config *config, struct kbus_error *err)
{
	u64 least = kbus_budget_min_period(plan);
	unsigned int ticks;
	int ret;

	if (least > plan->max_gap_ns)
		return kbus_refuse(
			err, -ERANGE,
			"the %s link to the card is too slow for this layout: an exchange takes %llu us, but the stations need one every %llu us",
			plan->window->transport, in_us(least),
			div_u64(plan->max_gap_ns, NSEC_PER_USEC));

	ret = kbus_config_check_period(config, least, err);
	if (ret || tick_of(plan, config->period_ns) >= least)
		return ret;

	ticks = kbus_budget_ticks(plan, config->period_ns);
	return kbus_refuse(
		err, -ERANGE,
		"a period of %llu us needs %u exchanges to keep the stations alive, and each takes %llu us; %llu us would do",
		div_u64(config->period_ns, NSEC_PER_USEC), ticks, in_us(least),
		in_us(least * ticks));
}

static int check_peer(const struct kbus_plan *plan, struct kbus_error *err)
{
	const struct kbus_window *peer = plan->window->peer;
	u64 least;
	u32 tick;

	if (!peer || !READ_ONCE(peer->share.longest_ns))
		return 0;

	tick = READ_ONCE(peer->share.tick_ns);
	least = READ_ONCE(peer->share.alone_ns) +
		time_lost(peer, plan->longest_ns);
	if (tick >= least)
		return 0;

	return kbus_refuse(
		err, -ERANGE,
		"the card's other port shares the %s link, and exchanges every %u us; beside this layout it needs a period of at least %llu us",
		peer->transport, tick / (u32)NSEC_PER_USEC, in_us(least));
}

int kbus_budget_check(const struct kbus_plan *plan,
		      const struct kbus_config *config, struct kbus_error *err)
{
	return check_own(plan, config, err) ?: check_peer(plan, err);
}

/* Tells the peer of a layout, or of none. Under port->control. */
void kbus_budget_reserve(struct kbus_port *port, const struct kbus_image *image)
{
	struct kbus_share *share = &port->window->share;

	if (image) {
		WRITE_ONCE(share->alone_ns, time_alone(&image->plan));
		WRITE_ONCE(share->tick_ns,
			   tick_of(&image->plan, image->config->period_ns));
	}
	WRITE_ONCE(share->longest_ns, image ? image->plan.longest_ns : 0);
}

/* Likewise, of the one that the port has. */
void kbus_budget_publish(struct kbus_port *port)
{
	kbus_budget_reserve(port, port->image);
}
