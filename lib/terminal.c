// SPDX-License-Identifier: LGPL-2.1-or-later
/* Following one channel through the cycles, also those that were not read. */
#include "terminal.h"

int channel_check_kind(const struct bkt_port *port,
		       const struct bkt_channel *channel, enum kbus_kind kind,
		       const char *what)
{
	if (channel->key_ != port->view.key)
		return bkt_refuse_(channel, -EXDEV);
	if (channel->desc.kind != kind)
		return fail(-ENOTTY, "%s is a KL%04u, not %s",
			    bkt_channel_label(channel), channel->desc.type,
			    what);
	return 0;
}

static uint8_t take_side(const struct kbus_place *place, const uint8_t *image,
			 uint8_t *data)
{
	unsigned int i;

	for (i = 0; i < place->data_count; i++)
		data[i] = image[place->data[i]];
	return place->control == KBUS_NOWHERE ? 0 : image[place->control];
}

static void take_sample(const struct bkt_port *port,
			const struct kbus_channel *desc, const uint8_t *slot,
			struct sample *sample)
{
	const uint8_t *fresh = slot + port->fresh_offset;

	*sample = (struct sample){
		.time_ns = ((const struct kbus_snapshot *)slot)->time_ns,
		.station_fresh = bkt_bit_(fresh, desc->station - 1),
		.fresh = bkt_bit_(fresh, desc->fresh),
	};
	sample->status =
		take_side(&desc->in, slot + port->input_offset, sample->in);
	sample->control =
		take_side(&desc->out, slot + port->output_offset, sample->out);
}

int sample_next(const struct bkt_port *port, const struct bkt_channel *channel,
		uint64_t *cycle, struct sample *sample)
{
	const struct kbus_snapshot *snapshot;
	const uint8_t *slot;

	if (*cycle >= port->last_read)
		return 0;
	if (port->last_read - *cycle > port->slot_mask) {
		*cycle = port->last_read - port->slot_mask;
		return -EOVERFLOW;
	}
	if (++*cycle == port->last_read && port->view.sent) {
		take_sample(port, &channel->desc, port->copy, sample);
		return 1;
	}

	slot = port->slots + (*cycle & port->slot_mask) * port->slot_size;
	snapshot = (const struct kbus_snapshot *)slot;
	take_sample(port, &channel->desc, slot, sample);
	__atomic_thread_fence(__ATOMIC_ACQUIRE);
	if (__atomic_load_n(&snapshot->sequence, __ATOMIC_RELAXED) !=
	    (uint32_t)*cycle)
		return -EOVERFLOW;
	return 1;
}

/* Whether the port's snapshot shows those of its present data bytes as sent. */
static bool data_was_sent(const struct bkt_port *port,
			  const struct bkt_channel *channel, unsigned int first)
{
	const struct kbus_place *place = &channel->desc.out;
	uint64_t cycle = port->last_read - 1;
	uint8_t data[KBUS_MAX_DATA];
	struct sample sample;

	take_side(place, port->view.outputs, data);
	return sample_next(port, channel, &cycle, &sample) > 0 &&
	       !memcmp(sample.out + first, data + first,
		       place->data_count - first);
}

/* Returns whether that has changed any. */
static bool put_data(struct bkt_port *port, const struct kbus_place *place,
		     const uint8_t *data, unsigned int first)
{
	bool changed = false;

	for (unsigned int i = first; i < place->data_count; i++) {
		changed |= port->view.outputs[place->data[i]] != data[i];
		port->view.outputs[place->data[i]] = data[i];
	}
	return changed;
}

/* A slow list counts as fresh while the run that has the data is under way. */
static bool list_has_run(const struct bkt_port *port, unsigned int list,
			 uint64_t *sent_ns)
{
	const uint64_t now_ns = port->view.snapshot->time_ns;
	uint64_t age_ns;

	if (!*sent_ns)
		*sent_ns = now_ns;
	return !bkt_port_list_age(port, list, &age_ns) &&
	       now_ns - age_ns >= *sent_ns;
}

/*
 * A ring may lose the word with the data and deliver that with the request, so the
 * data goes ahead. With one change under way at a time, no earlier one can pass for
 * it.
 */
bool channel_preload(struct bkt_port *port, const struct bkt_channel *channel,
		     const uint8_t data[KBUS_MAX_DATA], unsigned int first)
{
	const struct kbus_channel *desc = &channel->desc;
	uint64_t *sent_ns = &port->preloads_ns[desc->out.data[0] / 2];
	bool arrived;

	if (port->info.bus != KBUS_BUS_LIGHTBUS) {
		put_data(port, &desc->out, data, first);
		return true;
	}

	arrived = data_was_sent(port, channel, first) &&
		  !put_data(port, &desc->out, data, first);
	if (arrived && desc->idle_periods &&
	    !list_has_run(port, desc->list, sent_ns))
		return false;

	*sent_ns = 0;
	return arrived;
}
