// SPDX-License-Identifier: LGPL-2.1-or-later
/* The KL1501. The public flags are the bits of its control and status bytes. */
#include "terminal.h"

#define COUNTER_LOAD (1U << 5)
#define COUNTER_SWITCHES \
	(BKT_COUNTER_OUTPUT_0 | BKT_COUNTER_OUTPUT_1 | BKT_COUNTER_HOLD)
#define COUNTER_LEVELS (BKT_COUNTER_CLOCK | BKT_COUNTER_DIRECTION)

static int check_counter(const struct bkt_port *port,
			 const struct bkt_channel *channel)
{
	return channel_check_kind(port, channel, KBUS_KIND_COUNTER,
				  "a counter");
}

/* Every mapping keeps a counter's control and status bytes. */
static uint8_t *control_of(struct bkt_port *port,
			   const struct bkt_channel *channel)
{
	return &port->view.outputs[channel->desc.out.control];
}

static uint8_t status_of(const struct bkt_port *port,
			 const struct bkt_channel *channel)
{
	return port->view.inputs[channel->desc.in.control];
}

int bkt_counter_get(const struct bkt_port *port,
		    const struct bkt_channel *channel, uint32_t *count,
		    unsigned int *flags)
{
	int64_t raw = 0;
	int ret = check_counter(port, channel) ?:
			  bkt_port_get(port, channel, &raw);

	if (ret)
		return ret;
	*count = (uint32_t)raw;
	if (flags)
		*flags = status_of(port, channel) &
			 (COUNTER_LEVELS | COUNTER_SWITCHES);
	return 0;
}

int bkt_counter_set(struct bkt_port *port, const struct bkt_channel *channel,
		    unsigned int flags)
{
	int ret = check_counter(port, channel) ?: bkt_check_set_(port, channel);

	if (!ret)
		ret = check_flags(flags, COUNTER_SWITCHES);
	if (ret)
		return ret;
	*control_of(port, channel) &= ~COUNTER_SWITCHES;
	*control_of(port, channel) |= flags;
	return 0;
}

int bkt_counter_load(struct bkt_port *port, const struct bkt_channel *channel,
		     uint32_t count)
{
	const uint8_t data[KBUS_MAX_DATA] = { count, count >> 8, count >> 16,
					      count >> 24 };
	int ret = check_counter(port, channel) ?: bkt_check_set_(port, channel);
	bool asked, acknowledged;

	if (!ret)
		ret = bkt_check_get_(port, channel, BKT_IN);
	if (ret)
		return ret;

	asked = *control_of(port, channel) & COUNTER_LOAD;
	acknowledged = status_of(port, channel) & COUNTER_LOAD;
	if (asked &&
	    bkt_channel_load(channel, BKT_OUT, port->view.outputs) != count)
		return channel_fail(channel, -EBUSY,
				    " is still being loaded with another count");
	if (asked && acknowledged) {
		*control_of(port, channel) &= ~COUNTER_LOAD;
		return 0;
	}
	if (!asked && !acknowledged && channel_preload(port, channel, data, 0))
		*control_of(port, channel) |= COUNTER_LOAD;
	return channel_fail(channel, -EINPROGRESS, " is being loaded");
}
