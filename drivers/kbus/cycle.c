// SPDX-License-Identifier: GPL-2.0
/*
 * The cycle. A timer on an absolute grid sends the outputs; the card's
 * interrupt, or a second timer, fetches the inputs:
 *
 *	IDLE -> (CANCELLING) -> SENDING -> WAITING <-> FETCHING -> IDLE
 *
 * A step that the card layer queues ends later, in kbus_plan_done(). Everything
 * here runs under port->lock, in hard interrupt context even on PREEMPT_RT.
 */

#include <kbus/capture.h>
#include <linux/math64.h>

#include "core.h"
#include "grid.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/* Corrupted exchanges in a row that make a fault. */
#define MAX_FAILURES	3
/* Exchanges of safe values before the bus stops; one may be corrupted. */
#define DRAIN_EXCHANGES 2
#define KEEP_ALIVE_NS	(5 * NSEC_PER_MSEC)
#define MIN_POLL_NS	(10 * NSEC_PER_USEC)

static const struct kbus_fault card_fault = { .cause = KBUS_CAUSE_CARD };

static void cycle_report_progress(struct kbus_port *port)
{
	/* A waiter looks at the port under port->lock after it has queued. */
	if (unlikely(swait_active(&port->progress)))
		swake_up_one(&port->progress);
}

/* Makes every output safe, and stops the bus once that has been sent. */
void kbus_cycle_drain(struct kbus_port *port)
{
	struct kbus_cycle *cycle = &port->cycle;

	lockdep_assert_held(&port->lock);

	if (cycle->drive != KBUS_DRIVE_ON)
		return;

	cycle->drive = KBUS_DRIVE_DRAINING;
	cycle->drain = DRAIN_EXCHANGES * port->image->plan.round;
	kbus_stations_drop(port);
}

static bool cycle_drained(const struct kbus_cycle *cycle)
{
	return cycle->drive == KBUS_DRIVE_DRAINING && !cycle->drain;
}

static void cycle_fail(struct kbus_port *port, const struct kbus_fault *fault)
{
	if (port->cycle.drive == KBUS_DRIVE_ON) {
		port->suspicion = *fault;
		kbus_cycle_drain(port);
		kbus_control_kick(port);
	}
	if (fault->cause == KBUS_CAUSE_CARD)
		port->cycle.drive = KBUS_DRIVE_OFF;
}

static void exchange_failed(struct kbus_port *port, int error,
			    struct kbus_fault *fault)
{
	/* The next exchange will find the stall. */
	if (error == -ETIME)
		return;

	if (error == -EBADMSG) {
		port->stats.corrupted++;
		kbus_ring_alert(port);
		fault->cause = KBUS_CAUSE_TRANSFER;
		if (++port->cycle.failures < MAX_FAILURES)
			return;
	}
	cycle_fail(port, fault);
}

/* The next exchange must not find the bus busy with this. */
static void keep_alive_later(struct kbus_cycle *cycle, u64 now)
{
	if (!cycle->spoilt && cycle->drive != KBUS_DRIVE_OFF &&
	    now + 2 * KEEP_ALIVE_NS <= kbus_grid_time(cycle))
		hrtimer_start(&cycle->idle, now + KEEP_ALIVE_NS,
			      HRTIMER_MODE_ABS_PINNED_HARD);
}

static void keep_alive_end(struct kbus_port *port, int result)
{
	port->cycle.phase = KBUS_PHASE_IDLE;
	port->cycle.spoilt = result;
	port->stats.corrupted += result == -EBADMSG;
	keep_alive_later(&port->cycle, ktime_get_ns());
	cycle_report_progress(port);
}

/* In a long period, a commit from before may still be waiting. */
static void drop_all_outputs(struct kbus_port *port)
{
	unsigned int i;

	kbus_outputs_take_all(port);
	for (i = 0; i < port->image->config->nr_stations; i++)
		kbus_outputs_drop_station(port, i);
}

static void exchange_end(struct kbus_port *port, int result)
{
	struct kbus_cycle *cycle = &port->cycle;
	struct kbus_image *image = port->image;
	struct kbus_fault fault = card_fault;
	u64 now = ktime_get_ns();

	cycle->phase = KBUS_PHASE_IDLE;
	cycle->spoilt = result;
	cycle->postponed = false;
	if (unlikely(cycle->countdown))
		cycle->countdown--;

	/* From here on, the number of stations that are not good. */
	if (!result)
		result = port->ops->collect(&image->plan, &fault);
	/* If the bus itself lost data, some station may not have been fed. */
	if (result >= 0)
		cycle->proven_ns = cycle->fed_ns;
	else if (!cycle->spoilt && !cycle->outdated)
		cycle->fed_ns = cycle->proven_ns;
	trace_kbus_cycle_end(port, now - cycle->sent_ns, result);

	if (unlikely(result < 0)) {
		exchange_failed(port, result, &fault);
	} else if (cycle->drive == KBUS_DRIVE_ON) {
		cycle->failures = 0;
		port->stats.cycles++;
		kbus_span_add(&port->stats.duration, now - cycle->sent_ns);
		if (unlikely(result ||
			     image->nr_up != image->config->nr_stations))
			kbus_stations_judge(port);
	} else if (result) {
		kbus_stations_distrust(port);
	}
	if (unlikely(cycle->outdated || now - cycle->sent_ns > KBUS_STALL_NS))
		result = -ETIME;
	/* Until this snapshot, no program could know of the stall. */
	if (unlikely(cycle->outdated))
		drop_all_outputs(port);

	if (cycle->publishing || image->news)
		kbus_image_publish(port, now, result);
	if (unlikely(port->transaction.phase))
		kbus_register_advance(port, result);
	if (cycle_drained(cycle) && !cycle->spoilt)
		cycle->drive = KBUS_DRIVE_OFF;
	if (unlikely(cycle->tick_ns > image->plan.max_gap_ns))
		keep_alive_later(cycle, now);
	cycle_report_progress(port);
}

/* How long the bus takes for the exchange that was sent last. */
static u64 exchange_time(const struct kbus_plan *plan)
{
	return plan->needs.exchange_ns + plan->extra_ns;
}

static int exchange_send(struct kbus_port *port)
{
	struct kbus_plan *plan = &port->image->plan;
	int ret;

	port->cycle.phase = KBUS_PHASE_SENDING;
	port->cycle.interrupted = false;
	ret = port->ops->send(plan);
	plan->stalled = false;
	return ret;
}

static int exchange_fetch(struct kbus_port *port)
{
	port->cycle.phase = KBUS_PHASE_FETCHING;
	port->cycle.interrupted = false;
	return port->ops->fetch(&port->image->plan);
}

/* The bus is running. Returns as a step does. */
static int exchange_wait(struct kbus_port *port)
{
	struct kbus_cycle *cycle = &port->cycle;
	u64 expected = exchange_time(&port->image->plan);
	u64 delay = expected;

	/* The interrupt may overtake a queued step. */
	if (cycle->interrupted && port->has_irq)
		return exchange_fetch(port);

	if (!port->has_irq && cycle->drive != KBUS_DRIVE_OFF) {
		/* Ever less often, so that a hung card causes no storm. */
		if (cycle->phase == KBUS_PHASE_SENDING) {
			cycle->poll_ns = max_t(u64, expected / 16, MIN_POLL_NS);
		} else {
			delay = cycle->poll_ns;
			cycle->poll_ns = min(2 * delay, cycle->tick_ns);
		}
		hrtimer_start(&cycle->poll, delay,
			      HRTIMER_MODE_REL_PINNED_HARD);
	}
	cycle->phase = KBUS_PHASE_WAITING;
	cycle_report_progress(port);
	return -EINPROGRESS;
}

/*
 * Terminals that were not fed in time have dropped their outputs by themselves.
 * They must not come back at values that were computed before. The outputs get to
 * them at most @lead_ns from @now. Returns whether that is too late.
 */
static bool cycle_check_stall(struct kbus_port *port, u64 now, u64 lead_ns)
{
	static const struct kbus_fault stall = { .cause = KBUS_CAUSE_STALL };
	struct kbus_cycle *cycle = &port->cycle;

	if (likely(!cycle->fed_ns ||
		   now + lead_ns - cycle->fed_ns <= KBUS_STALL_NS))
		return false;

	cycle->fed_ns = now;
	cycle->proven_ns = now;
	cycle->outdated = true;
	port->image->plan.stalled = true;
	if (cycle->drive == KBUS_DRIVE_ON) {
		drop_all_outputs(port);
		kbus_event_fault(port, &stall);
	}
	return true;
}

/*
 * The card's thread may have been held up before the outputs left, or after. So
 * this gap ends at the latest time, and the next begins at the earliest.
 */
static void exchange_sent(struct kbus_port *port)
{
	const struct kbus_xfer *feeder = port->image->plan.feeder;
	struct kbus_cycle *cycle = &port->cycle;

	if (!cycle_check_stall(port, cycle->started_ns, 0))
		cycle->fed_ns = feeder->queued ? feeder->ended_ns :
						 cycle->sent_ns;
}

/* The exchange takes another tick. */
static void exchange_overdue(struct kbus_port *port, u64 now)
{
	struct kbus_cycle *cycle = &port->cycle;
	u64 expected = port->image->plan.needs.exchange_ns;

	cycle->overdue_ns += cycle->tick_ns;
	if (cycle->waited_ns > KBUS_STALL_NS + expected) {
		cycle_fail(port, &card_fault);
		cycle_report_progress(port);
	} else if (cycle->overdue_ns > 2 * cycle->tick_ns &&
		   cycle->period_due) {
		/* The newest snapshot has become too old to pass for fresh. */
		kbus_image_publish(port, now, -ETIME);
	}
}

/*
 * The card is still closing the last exchange, as it must be if that was fetched
 * only just now. This one has not begun, and the next tick tries again.
 */
static void exchange_postpone(struct kbus_port *port)
{
	struct kbus_cycle *cycle = &port->cycle;

	cycle->postponed = true;
	cycle->phase = KBUS_PHASE_IDLE;
	cycle->spoilt = true;
	cycle->period_due |= cycle->publishing;
	if (cycle->drive == KBUS_DRIVE_DRAINING)
		cycle->drain++;

	cycle->waited_ns += cycle->tick_ns;
	exchange_overdue(port, ktime_get_ns());
	cycle_report_progress(port);
}

/* Takes the result of the current step, and goes on as far as it can. */
static void exchange_run(struct kbus_port *port, int result)
{
	struct kbus_cycle *cycle = &port->cycle;

	while (result != -EINPROGRESS) {
		if (cycle->phase == KBUS_PHASE_CANCELLING && !result) {
			result = exchange_send(port);
		} else if (cycle->phase == KBUS_PHASE_SENDING && !result) {
			exchange_sent(port);
			result = exchange_wait(port);
		} else if (cycle->phase == KBUS_PHASE_FETCHING &&
			   result == -EAGAIN) {
			result = exchange_wait(port);
		} else {
			if (cycle->phase == KBUS_PHASE_SENDING &&
			    result == -EAGAIN)
				exchange_postpone(port);
			else if (cycle->phase == KBUS_PHASE_KEEPING_ALIVE)
				keep_alive_end(port, result);
			else
				exchange_end(port, result);
			return;
		}
	}
}

static void exchange_begin(struct kbus_port *port, u64 now)
{
	struct kbus_cycle *cycle = &port->cycle;
	struct kbus_plan *plan = &port->image->plan;
	u64 gap = now - cycle->started_ns;

	/* At the very shortest period, slight jitter must not cost a cycle. */
	if (gap < min(plan->min_gap_ns, cycle->tick_ns - cycle->tick_ns / 16))
		return;
	/* After a failed transfer, only time tells that the bus is idle. */
	if (cycle->spoilt && gap < exchange_time(plan))
		return;
	if (unlikely(cycle_drained(cycle))) {
		cycle->drive = KBUS_DRIVE_OFF;
		cycle_report_progress(port);
		return;
	}

	if (likely(!cycle->postponed)) {
		cycle->outdated = false;
		cycle->overdue_ns = 0;
		cycle->waited_ns = 0;
	} else if (cycle->waited_ns >= KBUS_STALL_NS / 2 && cycle->fed_ns &&
		   now + plan->lead_ns - cycle->fed_ns > KBUS_STALL_NS) {
		/* It is the card that has starved the terminals, not the host. */
		cycle_fail(port, &card_fault);
		cycle_report_progress(port);
		return;
	}
	cycle_check_stall(port, now, plan->lead_ns);
	plan->deadline_ns = 0;
	if (cycle->fed_ns)
		plan->deadline_ns =
			cycle->fed_ns + KBUS_STALL_NS - plan->lead_ns;
	if (cycle->drive == KBUS_DRIVE_DRAINING)
		cycle->drain--;

	cycle->publishing = cycle->period_due;
	cycle->period_due = false;
	cycle->sent_ns = now;
	cycle->started_ns = now;
	plan->sent_ns = now;
	plan->draining = cycle->drive == KBUS_DRIVE_DRAINING;
	plan->accessed = port->transaction.phase ? &port->transaction.channel :
						   NULL;
	kbus_outputs_load(port);

	if (unlikely(cycle->spoilt) && port->ops->cancel) {
		cycle->phase = KBUS_PHASE_CANCELLING;
		exchange_run(port, port->ops->cancel(plan));
	} else {
		exchange_run(port, exchange_send(port));
	}
}

/* A tick has found the last exchange unfinished. */
static void exchange_chase(struct kbus_port *port, u64 now)
{
	struct kbus_cycle *cycle = &port->cycle;
	u64 expected = port->image->plan.needs.exchange_ns;

	if (cycle->phase == KBUS_PHASE_WAITING) {
		/* It may have finished, with the interrupt lost or late. */
		if (port->has_irq && !cycle->waited_ns &&
		    (cycle->chases++ ||
		     now - cycle->started_ns > 2 * expected)) {
			port->stats.lost_interrupts++;
			port->window->ops->rearm(port->window);
		}
		exchange_run(port, exchange_fetch(port));
		if (cycle->phase == KBUS_PHASE_IDLE)
			return;

		cycle->belated = cycle->phase == KBUS_PHASE_FETCHING;
		/* In ticks, so that a stall of the host is not the card's. */
		cycle->waited_ns += cycle->tick_ns;
	}
	exchange_overdue(port, now);
}

static void period_begin(struct kbus_port *port, u64 periods, u64 late)
{
	struct kbus_cycle *cycle = &port->cycle;
	u64 missed = periods - 1 + cycle->period_due;

	cycle->period_due = true;
	if (cycle->drive == KBUS_DRIVE_ON) {
		trace_kbus_cycle_start(port, late);
		kbus_stats_add_latency(&port->stats, late);
		if (unlikely(missed)) {
			cycle->missed += missed;
			port->stats.missed += missed;
			port->events.overruns += missed;
		}
	}
	kbus_outputs_gather(port, cycle->base_ns);
}

static enum hrtimer_restart cycle_tick(struct hrtimer *timer)
{
	struct kbus_port *port =
		container_of(timer, struct kbus_port, cycle.tick);
	struct kbus_cycle *cycle = &port->cycle;
	u64 now, late, periods;

	raw_spin_lock(&port->lock);

	now = ktime_get_ns();
	late = now - kbus_grid_time(cycle);
	periods = kbus_grid_catch_up(cycle, now);

	if (cycle->drive != KBUS_DRIVE_OFF && cycle->phase != KBUS_PHASE_IDLE)
		exchange_chase(port, now);
	if (periods)
		period_begin(port, periods, late);

	if (cycle->drive == KBUS_DRIVE_OFF) {
		if (port->transaction.phase)
			kbus_register_end(port, -EIO);
		if (cycle->period_due || port->image->news)
			kbus_image_publish(port, ktime_get_ns(), -ENOLINK);
		cycle->period_due = false;
	} else if (cycle->phase == KBUS_PHASE_IDLE) {
		exchange_begin(port, now);
	}

	if (unlikely(port->events.overruns || port->events.lost))
		kbus_events_summarise(port, now);

	kbus_grid_advance(port);
	hrtimer_set_expires(timer, kbus_grid_time(cycle));

	raw_spin_unlock(&port->lock);
	return HRTIMER_RESTART;
}

void kbus_port_interrupt(struct kbus_port *port)
{
	struct kbus_cycle *cycle = &port->cycle;

	lockdep_assert_irqs_disabled();

	raw_spin_lock(&port->lock);
	cycle->chases = 0;
	if (cycle->phase == KBUS_PHASE_WAITING &&
	    cycle->drive != KBUS_DRIVE_OFF)
		exchange_run(port, exchange_fetch(port));
	else
		cycle->interrupted = true;
	raw_spin_unlock(&port->lock);
}
EXPORT_SYMBOL_GPL(kbus_port_interrupt);

static enum hrtimer_restart cycle_poll(struct hrtimer *timer)
{
	kbus_port_interrupt(container_of(timer, struct kbus_port, cycle.poll));
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart cycle_idle(struct hrtimer *timer)
{
	struct kbus_port *port =
		container_of(timer, struct kbus_port, cycle.idle);
	struct kbus_cycle *cycle = &port->cycle;

	raw_spin_lock(&port->lock);
	if (cycle->phase == KBUS_PHASE_IDLE && !cycle->spoilt &&
	    cycle->drive != KBUS_DRIVE_OFF && cycle->fed_ns) {
		cycle->phase = KBUS_PHASE_KEEPING_ALIVE;
		exchange_run(port, port->ops->keep_alive(&port->image->plan));
	}
	raw_spin_unlock(&port->lock);
	return HRTIMER_NORESTART;
}

void kbus_plan_done(void *plan, int result)
{
	struct kbus_port *port = ((struct kbus_plan *)plan)->port;
	struct kbus_cycle *cycle = &port->cycle;
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	if (cycle->phase == KBUS_PHASE_SENDING)
		cycle->started_ns = ktime_get_ns();
	exchange_run(port, result);

	if (unlikely(cycle->belated)) {
		cycle->belated = false;
		if (cycle->phase == KBUS_PHASE_IDLE &&
		    cycle->drive != KBUS_DRIVE_OFF)
			exchange_begin(port, ktime_get_ns());
	}
	raw_spin_unlock_irqrestore(&port->lock, flags);
}
EXPORT_SYMBOL_GPL(kbus_plan_done);

u64 kbus_port_quiet_until(struct kbus_port *port)
{
	const struct kbus_cycle *cycle = &port->cycle;
	u64 until = 0;

	raw_spin_lock_irq(&port->lock);
	if (cycle->drive == KBUS_DRIVE_OFF)
		until = U64_MAX;
	else if (cycle->phase == KBUS_PHASE_IDLE)
		until = kbus_grid_time(cycle);
	else if (cycle->phase == KBUS_PHASE_WAITING)
		until = min(kbus_grid_time(cycle),
			    cycle->sent_ns + exchange_time(&port->image->plan));
	raw_spin_unlock_irq(&port->lock);

	return until;
}
EXPORT_SYMBOL_GPL(kbus_port_quiet_until);

/* Whether the cycle has let go of the card. */
bool kbus_cycle_at_rest(const struct kbus_port *port)
{
	const struct kbus_cycle *cycle = &port->cycle;

	lockdep_assert_held(&port->lock);

	return cycle->drive == KBUS_DRIVE_OFF &&
	       (cycle->phase == KBUS_PHASE_IDLE ||
		cycle->phase == KBUS_PHASE_WAITING);
}

/* Starts the exchanges, on a bus that is at rest and has been loaded. */
void kbus_cycle_drive(struct kbus_port *port)
{
	struct kbus_cycle *cycle = &port->cycle;

	lockdep_assert_held(&port->lock);

	cycle->drive = KBUS_DRIVE_ON;
	cycle->phase = KBUS_PHASE_IDLE;
	cycle->started_ns = 0;
	cycle->fed_ns = 0;
	cycle->proven_ns = 0;
	cycle->spoilt = false;
	cycle->failures = 0;
	cycle->postponed = false;
	port->image->plan.stalled = false;
	port->window->epoch++;
}

void kbus_cycle_init(struct kbus_port *port)
{
	hrtimer_setup(&port->cycle.tick, cycle_tick, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
	hrtimer_setup(&port->cycle.poll, cycle_poll, CLOCK_MONOTONIC,
		      HRTIMER_MODE_REL_HARD);
	hrtimer_setup(&port->cycle.idle, cycle_idle, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
}
