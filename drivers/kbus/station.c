// SPDX-License-Identifier: GPL-2.0
/*
 * The state of each station:
 *
 *	DOWN -> CHECKING -> UP or REJECTED, and from any of them to DOWN
 *
 * The cycle takes a station down and lets it rise; verify.c accepts or rejects
 * it. Everything here runs under port->lock.
 */

#include "core.h"

/* With one station left the port runs; with none it has failed. */
void kbus_stations_update_state(struct kbus_port *port)
{
	struct kbus_image *image = port->image;

	if (port->cycle.drive == KBUS_DRIVE_ON &&
	    (port->state == KBUS_STATE_RUNNING ||
	     port->state == KBUS_STATE_FAULT))
		kbus_port_set_state(port, image->nr_up ? KBUS_STATE_RUNNING :
							 KBUS_STATE_FAULT);
}

static void station_leave(struct kbus_port *port, unsigned int index,
			  enum kbus_station_state state)
{
	struct kbus_image *image = port->image;
	struct kbus_station_status *station = &image->stations[index];

	if (port->transaction.channel.station == index + 1)
		kbus_register_abort(port, -EIO);

	if (station->state == KBUS_STATION_STATE_UP) {
		kbus_outputs_set_live(image, index, false);
		kbus_outputs_drop_station(port, index);
		image->nr_up--;
	}
	station->state = state;
	station->withheld = false;
	image->dirty = true;
	image->news = true;
	kbus_lines_update(port);
}

static void station_fail(struct kbus_port *port, unsigned int index,
			 enum kbus_station_state state,
			 const struct kbus_fault *fault)
{
	struct kbus_station_status *station = &port->image->stations[index];
	bool known = station->state == state &&
		     station->fault.cause == fault->cause;

	/* Only these two say nothing against the rail being as it was. */
	if (fault->cause != KBUS_CAUSE_NO_ECHO &&
	    fault->cause != KBUS_CAUSE_REGISTER)
		station->trusted = false;
	if (known)
		return;

	station_leave(port, index, state);
	station->fault = *fault;
	station->fault.station = index + 1;
	station->failed = true;
	kbus_event_fault(port, &station->fault);
	kbus_stations_update_state(port);
}

void kbus_station_fail(struct kbus_port *port, unsigned int index,
		       const struct kbus_fault *fault)
{
	station_fail(port, index, KBUS_STATION_STATE_DOWN, fault);
}

void kbus_station_reject(struct kbus_port *port, unsigned int index,
			 const struct kbus_fault *fault)
{
	station_fail(port, index, KBUS_STATION_STATE_REJECTED, fault);
}

void kbus_station_accept(struct kbus_port *port, unsigned int index)
{
	struct kbus_image *image = port->image;
	struct kbus_station_status *station = &image->stations[index];
	struct kbus_event event = {
		.type = KBUS_EVENT_TYPE_RECOVERY,
		.station = index + 1,
	};

	/* What was committed while it was down must not reach it. */
	kbus_outputs_take_all(port);
	/* Nor may safe values that have been replaced since it fell. */
	kbus_outputs_drop_station(port, index);
	kbus_outputs_set_live(image, index, true);

	station->state = KBUS_STATION_STATE_UP;
	station->trusted = true;
	image->nr_up++;
	image->dirty = true;
	image->news = true;
	kbus_lines_update(port);

	if (station->failed)
		kbus_event_post(port, &event);
	station->failed = false;
	kbus_stations_update_state(port);
}

static void station_answered(struct kbus_port *port, unsigned int index)
{
	struct kbus_station_status *station = &port->image->stations[index];

	if (station->state != KBUS_STATION_STATE_DOWN)
		return;
	if (station->fault.cause && !port->image->plan.auto_reset)
		return;

	station->state = KBUS_STATION_STATE_CHECKING;
	station->rises++;
	station->fault = (struct kbus_fault){};
	kbus_control_kick(port);
}

/* As after a stall of the whole bus, its outputs wait for a new commit. */
static void station_starved(struct kbus_port *port, unsigned int index)
{
	const struct kbus_fault stall = { KBUS_CAUSE_STALL, index + 1 };

	if (port->image->stations[index].state != KBUS_STATION_STATE_UP)
		return;

	kbus_outputs_take_all(port);
	kbus_outputs_drop_station(port, index);
	if (!port->cycle.outdated)
		kbus_event_fault(port, &stall);
}

/*
 * Its terminals may yet drop their outputs while it gets no update. A commit from
 * before that must not bring them back.
 */
static void station_withhold(struct kbus_port *port, unsigned int index,
			     bool withheld)
{
	struct kbus_station_status *station = &port->image->stations[index];

	if (station->state != KBUS_STATION_STATE_UP ||
	    station->withheld == withheld)
		return;

	station->withheld = withheld;
	kbus_outputs_take_all(port);
	kbus_outputs_drop_station(port, index);
	kbus_outputs_set_live(port->image, index, !withheld);
}

static void station_judge(struct kbus_port *port, unsigned int index,
			  struct kbus_report *report)
{
	struct kbus_station_status *station = &port->image->stations[index];
	struct kbus_fault fault = {};

	if (report->verdict == KBUS_VERDICT_GOOD)
		station_answered(port, index);
	if (report->verdict <= KBUS_VERDICT_UNPROVEN) {
		station_withhold(port, index, false);
		return;
	}
	if (report->noted)
		return;
	report->noted = true;

	switch (report->verdict) {
	case KBUS_VERDICT_WITHHELD:
		station_withhold(port, index, true);
		return;
	case KBUS_VERDICT_STARVED:
		station_starved(port, index);
		return;
	case KBUS_VERDICT_PENDING:
		if (station->state == KBUS_STATION_STATE_DOWN)
			return;
		fallthrough;
	case KBUS_VERDICT_ERROR:
		fault.cause = KBUS_CAUSE_COUPLER;
		fault.code = report->code;
		break;
	default:
		/* A station that is down keeps the fault that came first. */
		if (station->state == KBUS_STATION_STATE_DOWN &&
		    station->fault.cause)
			return;
		fault.cause = KBUS_CAUSE_NO_ECHO;
		kbus_ring_alert(port);
		break;
	}
	station_fail(port, index, KBUS_STATION_STATE_DOWN, &fault);
}

/*
 * A coupler with an error may be restarted, with other terminals and whatever it
 * holds. So it gets zeros, even if it is down already or the bus is stopping.
 */
void kbus_stations_distrust(struct kbus_port *port)
{
	struct kbus_image *image = port->image;
	unsigned int i;

	for (i = 0; i < image->config->nr_stations; i++) {
		enum kbus_verdict verdict = image->plan.reports[i].verdict;

		if (image->stations[i].trusted &&
		    (verdict == KBUS_VERDICT_ERROR ||
		     verdict == KBUS_VERDICT_PENDING)) {
			image->stations[i].trusted = false;
			image->dirty = true;
		}
	}
}

/* Acts on the reports of an exchange. If all are up and good, it does nothing. */
void kbus_stations_judge(struct kbus_port *port)
{
	struct kbus_image *image = port->image;
	unsigned int i;

	kbus_stations_distrust(port);
	for (i = 0; i < image->config->nr_stations; i++)
		station_judge(port, i, &image->plan.reports[i]);
}

/* The whole bus is stopping. */
void kbus_stations_drop(struct kbus_port *port)
{
	struct kbus_image *image = port->image;
	unsigned int i;

	for (i = 0; i < image->config->nr_stations; i++) {
		station_leave(port, i, KBUS_STATION_STATE_DOWN);
		image->stations[i].fault = (struct kbus_fault){};
		image->stations[i].failed |= !!port->suspicion.cause;
	}
}

/* Gives failed stations another chance to rise; true if there are any. */
bool kbus_stations_forgive(struct kbus_port *port, bool only_rejected)
{
	struct kbus_image *image = port->image;
	bool any = false;
	unsigned int i;

	for (i = 0; i < image->config->nr_stations; i++) {
		struct kbus_station_status *station = &image->stations[i];

		/* Only a restart of the whole bus gives it an address. */
		if (station->fault.cause == KBUS_CAUSE_ADDRESS)
			continue;

		if (station->state == KBUS_STATION_STATE_REJECTED ||
		    (station->fault.cause && !only_rejected)) {
			station_leave(port, i, KBUS_STATION_STATE_DOWN);
			station->fault = (struct kbus_fault){};
			any = true;
		}
	}
	return any;
}
