// SPDX-License-Identifier: GPL-2.0
/*
 * Which inputs are fresh. When all is well the card's bytes go into the
 * snapshot in one copy; otherwise stations and channels are taken one by one.
 */

#include "core.h"

#define ALARM_FLAGS (KBUS_CHANNEL_ALARM_HIGH | KBUS_CHANNEL_ALARM_LOW)

static bool channel_is_watched(const struct kbus_channel *channel)
{
	return channel->kind != KBUS_KIND_DIGITAL ||
	       (channel->flags & ALARM_FLAGS);
}

static void watch_init(struct kbus_watch *watch,
		       const struct kbus_channel *channel)
{
	const struct kbus_place *place = &channel->in;
	unsigned int i, first = place->control, end = 0;

	watch->index = channel->index;
	watch->fresh = channel->fresh;
	watch->station = channel->station - 1;

	if (channel->kind == KBUS_KIND_DIGITAL) {
		watch->offset = place->offset;
		watch->mask = BIT(place->bit);
		if (channel->flags & KBUS_CHANNEL_ALARM_LOW)
			watch->invert = watch->mask;
		return;
	}

	watch->offset = place->control;
	watch->mask = channel->error_mask;
	if (place->control != KBUS_NOWHERE)
		end = place->control + 1;
	for (i = 0; i < place->data_count; i++) {
		first = min_t(unsigned int, first, place->data[i]);
		end = max_t(unsigned int, end, place->data[i] + 1);
	}
	if (end) {
		watch->first = first;
		watch->len = end - first;
	}
}

static void watch_add(struct kbus_image *image,
		      const struct kbus_channel *channel)
{
	struct kbus_watch *watch = &image->watches[image->nr_watches++];
	u8 *watched = (u8 *)image->watched;

	watch_init(watch, channel);
	if (watch->offset == KBUS_NOWHERE)
		return;

	watched[watch->offset] |= watch->mask;
	if (watch->len)
		watched[watch->offset] |= KBUS_CS_REGISTER;
	image->watch_words =
		max(image->watch_words, kbus_words(watch->offset + 1));
}

int kbus_inputs_init(struct kbus_image *image)
{
	const struct kbus_config *config = image->config;
	unsigned int words = kbus_words(config->in_size);
	struct kbus_channel channel;
	unsigned int i, count = 0;

	for (i = 0; i < config->nr_channels; i++) {
		kbus_config_channel(config, i, &channel);
		count += channel_is_watched(&channel);
	}

	image->rx = kcalloc(3 * words, sizeof(long), GFP_KERNEL);
	image->watches = kvcalloc(count, sizeof(*image->watches), GFP_KERNEL);
	if (!image->rx || !image->watches)
		return -ENOMEM;

	image->watched = image->rx + words;
	image->seen = image->watched + words;
	for (i = 0; i < config->nr_channels; i++) {
		kbus_config_channel(config, i, &channel);
		if (channel_is_watched(&channel))
			watch_add(image, &channel);
	}
	return 0;
}

void kbus_inputs_exit(struct kbus_image *image)
{
	kvfree(image->watches);
	kfree(image->rx);
}

static bool is_fresh(const u8 *fresh, unsigned int bit)
{
	return fresh[bit / 8] & BIT(bit % 8);
}

static void set_fresh(u8 *fresh, unsigned int bit)
{
	fresh[bit / 8] |= BIT(bit % 8);
}

/* Copies all inputs, and returns whether a watched bit among them has changed. */
static bool copy_and_watch(const struct kbus_image *image, unsigned long *to)
{
	const unsigned long *rx = image->rx, *seen = image->seen;
	const unsigned long *watched = image->watched;
	size_t i, words = kbus_words(image->config->in_size);
	size_t watch_words = image->watch_words;
	unsigned long changed = 0;

	for (i = 0; i < watch_words; i++) {
		unsigned long word = rx[i];

		to[i] = word;
		changed |= (word ^ seen[i]) & watched[i];
	}
	for (; i < words; i++)
		to[i] = rx[i];
	return changed;
}

static void watch_report(struct kbus_port *port, struct kbus_watch *watch,
			 u8 trouble)
{
	struct kbus_event event = { .type = KBUS_EVENT_TYPE_CHANNEL_ERROR };
	struct kbus_channel channel;

	watch->trouble = trouble;
	kbus_config_channel(port->image->config, watch->index, &channel);
	event.station = channel.station;
	event.terminal = channel.terminal;
	event.channel = channel.channel;
	event.bits = watch->len ? trouble : !!trouble;
	kbus_event_post(port, &event);
}

/* For a channel of a fresh station: whether its bytes are process data. */
static bool watch_check(struct kbus_port *port, struct kbus_watch *watch)
{
	const struct kbus_transaction *transaction = &port->transaction;
	u8 status, trouble;

	if (watch->offset == KBUS_NOWHERE)
		return true;

	/* A reply may also come late, after its transaction has given up. */
	status = port->image->plan.rx[watch->offset];
	if (watch->len && (status & KBUS_CS_REGISTER))
		return false;
	if (kbus_transaction_has_begun(transaction) &&
	    transaction->channel.index == watch->index)
		return false;

	trouble = (status ^ watch->invert) & watch->mask;
	if (trouble != watch->trouble)
		watch_report(port, watch, trouble);
	return true;
}

/* Returns whether everything is fresh. */
static noinline bool fill_piecewise(struct kbus_port *port, u8 *fresh,
				    u8 *inputs, const u8 *previous,
				    bool exchanged)
{
	struct kbus_image *image = port->image;
	const struct kbus_config *config = image->config;
	bool all = true;
	unsigned int i;

	for (i = 0; i < config->nr_stations; i++) {
		unsigned int offset = config->stations[i].in_offset;
		unsigned int size = config->stations[i].in_size;
		bool up = image->stations[i].state == KBUS_STATION_STATE_UP;

		if (exchanged && up &&
		    image->plan.reports[i].verdict == KBUS_VERDICT_GOOD) {
			memcpy(inputs + offset, image->plan.rx + offset, size);
			set_fresh(fresh, i);
			continue;
		}

		all = false;
		if (up || config->fault_inputs == KBUS_FAULT_INPUTS_HOLD)
			memcpy(inputs + offset, previous + offset, size);
		else
			memset(inputs + offset, 0, size);
	}

	for (i = 0; exchanged && i < image->nr_watches; i++) {
		struct kbus_watch *watch = &image->watches[i];

		if (!is_fresh(fresh, watch->station))
			continue;
		if (watch_check(port, watch)) {
			set_fresh(fresh, watch->fresh);
			continue;
		}

		all = false;
		memcpy(inputs + watch->first, previous + watch->first,
		       watch->len);
	}

	if (all)
		memcpy(image->seen, image->rx,
		       image->watch_words * sizeof(long));
	return all;
}

/* Fills in the flags, freshness and inputs; @nr_bad as for publishing. */
void kbus_inputs_fill(struct kbus_port *port, struct kbus_snapshot *snapshot,
		      const struct kbus_snapshot *previous, int nr_bad)
{
	struct kbus_image *image = port->image;
	const struct kbus_image_header *header = image->header;
	unsigned int fresh_size = header->input_offset - header->fresh_offset;
	u8 *fresh = (u8 *)snapshot + header->fresh_offset;
	u8 *inputs = (u8 *)snapshot + header->input_offset;
	const u8 *before = (const u8 *)previous;

	snapshot->flags = KBUS_SNAPSHOT_ALL_FRESH;

	if (likely((previous->flags & KBUS_SNAPSHOT_ALL_FRESH) && !nr_bad &&
		   !image->news && !port->transaction.phase &&
		   !copy_and_watch(image, (unsigned long *)inputs))) {
		const u64 *was = (const u64 *)(before + header->fresh_offset);

		/* Most often one word, and so not worth a call. */
		for (size_t i = 0; i < fresh_size / sizeof(u64); i++)
			((u64 *)fresh)[i] = was[i];
		return;
	}

	memset(fresh, 0, fresh_size);
	if (!fill_piecewise(port, fresh, inputs, before + header->input_offset,
			    nr_bad >= 0))
		snapshot->flags = 0;
}

static bool overlap(unsigned int a, unsigned int a_len, unsigned int b,
		    unsigned int b_len)
{
	return a_len && a < b + b_len && b < a + a_len;
}

/* Whether @len input bytes of a snapshot, from @first on, are all fresh. */
bool kbus_inputs_fresh(const struct kbus_image *image,
		       const struct kbus_snapshot *snapshot, unsigned int first,
		       unsigned int len)
{
	const u8 *fresh = (const u8 *)snapshot + image->header->fresh_offset;
	unsigned int i;

	if (snapshot->flags & KBUS_SNAPSHOT_ALL_FRESH)
		return true;

	for (i = 0; i < image->config->nr_stations; i++) {
		const struct kbus_station *st = &image->config->stations[i];

		if (!is_fresh(fresh, i) &&
		    overlap(st->in_offset, ALIGN(st->in_size, 2), first, len))
			return false;
	}
	for (i = 0; i < image->nr_watches; i++) {
		const struct kbus_watch *watch = &image->watches[i];

		if (!is_fresh(fresh, watch->fresh) &&
		    overlap(watch->first, watch->len, first, len))
			return false;
	}
	return true;
}
