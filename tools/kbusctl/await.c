// SPDX-License-Identifier: GPL-2.0

#include "await.h"
#include "common/process.h"
#include "target.h"
#include "value.h"

/* A register access takes a channel away for some cycles; this outlasts one. */
#define PATIENCE_NS	(500 * NS_PER_MS)
#define PATIENCE_CYCLES 4
/* Snapshots come even while the bus is stopped, unless the card is asleep. */
#define SILENCE_NS	(2 * NS_PER_S)

/* Why a station has no fresh data, or NULL if it seems to have. */
static char *station_trouble(const char *port, unsigned int number)
{
	struct bkt_control *control __free(bkt_control_close) = NULL;
	struct bkt_config *config __free(bkt_config_free) = NULL;
	struct bkt_port_status *status __free(bkt_free) = NULL;
	struct bkt_list *stations __free(bkt_list_free) = NULL;
	const struct bkt_station_status *station;
	const struct bkt_fault *fault;
	char text[BKT_TEXT_SIZE];

	if (bkt_control_open(&control) ||
	    bkt_control_status(control, port, &status) ||
	    bkt_control_stations(control, port, &stations) ||
	    bkt_control_config(control, port, &config))
		return xstrdup(bkt_last_error());

	station = bkt_list_station(stations, number - 1);
	if (!station)
		return xasprintf("%s has a new layout", port);

	/* While the port runs, its fault may be another station's. */
	fault = &station->fault;
	if (!fault->cause && status->state != KBUS_STATE_RUNNING)
		fault = &status->fault;
	if (fault->cause)
		return xstrdup(
			bkt_fault_describe(fault, config, text, sizeof(text)));

	if (status->state != KBUS_STATE_RUNNING)
		return xasprintf("%s is %s", port,
				 bkt_state_name(status->state));
	if (station->state != KBUS_STATION_STATE_UP)
		return xasprintf("station %u is %s", number,
				 bkt_station_state_name(station->state));
	return NULL;
}

char *why_down(const struct bkt_port *port, const struct bkt_channel *channel)
{
	unsigned int station = channel->desc.station;

	if (bkt_port_station_fresh(port, station))
		return NULL;
	return station_trouble(bkt_port_info(port)->name, station);
}

int fail_if_down(const struct bkt_port *port, const struct bkt_channel *channel,
		 const char *what)
{
	char *reason __free(free) = why_down(port, channel);

	return reason ? fail("%s %s: %s", bkt_channel_label(channel), what,
			     reason) :
			0;
}

int fail_stale(const struct bkt_port *port, const struct bkt_channel *channel,
	       const char *what)
{
	char *reason __free(free) = NULL;
	unsigned int station = channel->desc.station;

	reason = station_trouble(bkt_port_info(port)->name, station);
	if (!reason && bkt_port_station_fresh(port, station))
		reason = xstrdup("its registers are being read or written");
	return fail("%s %s: %s", bkt_channel_label(channel), what,
		    reason ?: "its station takes no part in the cycles");
}

static int read_next(struct bkt_port *port)
{
	int64_t period_ns = (int64_t)bkt_port_info(port)->period_ns;

	return bkt_port_wait(port, SILENCE_NS + 2 * period_ns) ?:
		       bkt_port_read(port, 0);
}

static bool is_fresh(const struct bkt_port *port,
		     const struct bkt_channel *channel)
{
	/* Of the accessors, this is the one that suits every channel. */
	return bkt_port_get_trouble(port, channel) >= 0;
}

bool lists_lag(const struct bkt_port *port, uint64_t since_ns)
{
	const unsigned int count = bkt_port_info(port)->list_count;
	uint64_t age_ns;

	for (unsigned int list = 1; count > 1 && list <= count; list++)
		if (!bkt_port_list_age(port, list, &age_ns) &&
		    bkt_port_snapshot(port)->time_ns - age_ns < since_ns)
			return true;
	return false;
}

/*
 * Reads on until the channel is fresh, @ahead or more cycles from the copy, and
 * its list has had a turn since the call.
 */
static int await_cycle(struct bkt_port *port, const struct bkt_channel *channel,
		       unsigned int ahead, const char *failure)
{
	const uint64_t first = bkt_port_snapshot(port)->cycle + ahead;
	const int64_t begun = clock_ns(CLOCK_MONOTONIC);
	const int64_t deadline = begun + PATIENCE_NS;
	const bool slow = channel->desc.idle_periods ||
			  channel->desc.status_list != channel->desc.list;
	uint64_t cycle;

	do {
		int ret = read_next(port);

		if (ret == -ETIMEDOUT)
			break;
		if (ret)
			return fail_bkt();

		cycle = bkt_port_snapshot(port)->cycle;
		if (cycle >= first && is_fresh(port, channel) &&
		    !(slow && lists_lag(port, begun)))
			return 0;
	} while (bkt_port_state(port) != KBUS_STATE_FAULT &&
		 (cycle < first + PATIENCE_CYCLES ||
		  clock_ns(CLOCK_MONOTONIC) < deadline));

	return fail_stale(port, channel, failure);
}

int await_fresh(struct bkt_port *port, const struct bkt_channel *channel)
{
	if (bkt_port_read(port, 0))
		return fail_bkt();
	return await_cycle(port, channel, 1, "has no fresh value");
}

int await_delivery(struct bkt_port *port, const struct bkt_channel *channel)
{
	const char *failure = "did not reach its terminal";

	if (bkt_port_read(port, 0))
		return fail_bkt();

	/* The next cycle may have sent its outputs already. */
	if (await_cycle(port, channel, 2, failure))
		return EXIT_FAILURE;

	/* A coupler confirms its update only in the cycle after. */
	if (bkt_port_info(port)->bus == KBUS_BUS_LIGHTBUS)
		return await_cycle(port, channel, 1, failure);
	return 0;
}
