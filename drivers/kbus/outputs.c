// SPDX-License-Identifier: GPL-2.0
/*
 * How outputs get from their owners to the card.
 *
 * image->out changes only when a commit is taken or a safe value is applied.
 * Nothing recomputes it from the clients' buffers, which is why an output that
 * has gone safe stays so until its owner commits again.
 *
 * All but the init and exit calls run under port->lock.
 */

#include "core.h"

/* A client that commits without pause may overtake the copy; try again once. */
#define TAKE_TRIES 2

int kbus_safety_init(struct kbus_safety *safety,
		     const struct kbus_config *config)
{
	unsigned int words = kbus_words(config->out_size);
	struct kbus_channel channel;
	unsigned int i;

	safety->keep = kcalloc(2 * words, sizeof(long), GFP_KERNEL);
	if (!safety->keep)
		return -ENOMEM;
	safety->value = safety->keep + words;

	for (i = 0; i < config->nr_channels; i++) {
		const struct kbus_setting *setting =
			kbus_config_setting(config, i);

		if (setting->safe == KBUS_SAFE_ZERO)
			continue;

		kbus_config_channel(config, i, &channel);
		if (setting->safe == KBUS_SAFE_HOLD)
			kbus_channel_mask(&channel, (u8 *)safety->keep);
		else
			kbus_channel_store(&channel, (u8 *)safety->value,
					   setting->safe_value);
	}
	return 0;
}

void kbus_safety_exit(struct kbus_safety *safety)
{
	kfree(safety->keep);
}

int kbus_outputs_init(struct kbus_image *image)
{
	unsigned long **const arrays[] = {
		&image->out,  &image->tx,     &image->live,
		&image->held, &image->fallen, &image->scratch,
	};
	unsigned int i, words = kbus_words(image->config->out_size);
	unsigned long *block;

	INIT_LIST_HEAD(&image->owners);
	image->out_words = words;

	block = kcalloc(ARRAY_SIZE(arrays) * words, sizeof(long), GFP_KERNEL);
	if (!block)
		return -ENOMEM;
	for (i = 0; i < ARRAY_SIZE(arrays); i++)
		*arrays[i] = block + i * words;

	if (kbus_safety_init(&image->safety, image->config))
		return -ENOMEM;
	memcpy(image->out, image->safety.value, words * sizeof(long));
	return 0;
}

void kbus_outputs_exit(struct kbus_image *image)
{
	kbus_safety_exit(&image->safety);
	kfree(image->out);
}

/* Takes the bits of @mask, in words @first to @end - 1, from @values. */
void kbus_outputs_merge(struct kbus_image *image, const unsigned long *values,
			const unsigned long *mask, unsigned int first,
			unsigned int end)
{
	const unsigned long *live = image->live;
	unsigned long *out = image->out;
	unsigned int i;

	for (i = first; i < end; i++)
		out[i] ^= (out[i] ^ values[i]) & mask[i] & live[i];
	image->dirty = true;
}

void kbus_outputs_make_safe(struct kbus_port *port, const unsigned long *mask)
{
	const struct kbus_channel *busy = &port->transaction.channel;
	struct kbus_image *image = port->image;
	const struct kbus_safety *safety = &image->safety;
	unsigned int i;

	for (i = 0; i < image->out_words; i++) {
		image->out[i] &= ~mask[i] | safety->keep[i];
		image->out[i] |= mask[i] & safety->value[i];
		image->fallen[i] |= mask[i];
	}
	image->dirty = true;

	/* A terminal in register mode would keep its old output meanwhile. */
	if (port->transaction.phase && (busy->flags & KBUS_CHANNEL_OUTPUT) &&
	    kbus_mask_has(mask, busy))
		kbus_register_abort(port, -EAGAIN);
}

/* Makes a station's outputs safe, and ends its holds. Claims stay. */
void kbus_outputs_drop_station(struct kbus_port *port, unsigned int index)
{
	struct kbus_image *image = port->image;
	const struct kbus_station *station = &image->config->stations[index];
	unsigned int i, end = station->out_offset + station->out_size;
	bool up = image->stations[index].state == KBUS_STATION_STATE_UP;
	const u8 *value = (u8 *)image->safety.value;
	const u8 *keep = (u8 *)image->safety.keep;
	u8 *fallen = (u8 *)image->fallen;
	u8 *held = (u8 *)image->held;
	u8 *out = (u8 *)image->out;

	for (i = station->out_offset; i < end; i++) {
		out[i] = (out[i] & keep[i]) | value[i];
		fallen[i] = up ? 0xff : 0;
		held[i] = 0;
	}
	image->dirty = true;
}

void kbus_outputs_set_live(struct kbus_image *image, unsigned int index,
			   bool live)
{
	const struct kbus_station *station = &image->config->stations[index];

	memset((u8 *)image->live + station->out_offset, live ? 0xff : 0,
	       station->out_size);
}

/* Copies a commit to image->scratch; false if it was overwritten meanwhile. */
static bool commit_copy(struct kbus_image *image,
			const struct kbus_client *client, u32 commit)
{
	const unsigned long *buffer = kbus_buffer(client, commit);
	unsigned int first = client->first_word;

	memcpy(image->scratch + first, buffer + first,
	       (client->end_word - first) * sizeof(long));

	/*
	 * Pairs with the client's barrier before it fills a buffer. It comes
	 * back to this one after KBUS_BUFFERS - 1 further commits.
	 */
	smp_rmb();
	return READ_ONCE(client->shared->commit) - commit < KBUS_BUFFERS - 1;
}

/* Takes a client's newest commit, if there is one that is new. */
void kbus_outputs_take(struct kbus_port *port, struct kbus_client *client)
{
	struct kbus_image *image = port->image;
	unsigned int try;

	if (client->tripped)
		return;

	for (try = 0; try < TAKE_TRIES; try++) {
		/* Pairs with the client's store-release. */
		u32 commit = smp_load_acquire(&client->shared->commit);

		if (commit == client->taken)
			return;
		if (!commit_copy(image, client, commit))
			continue;

		kbus_outputs_merge(image, image->scratch, client->mask,
				   client->first_word, client->end_word);
		client->taken = commit;
		client->fed = true;
		WRITE_ONCE(client->shared->taken, commit);
		return;
	}
}

void kbus_outputs_take_all(struct kbus_port *port)
{
	struct kbus_client *client;

	list_for_each_entry(client, &port->image->owners, owner_node)
		kbus_outputs_take(port, client);
}

static void client_trip(struct kbus_port *port, struct kbus_client *client)
{
	client->tripped = true;
	client->fed_ns = 0;
	kbus_client_report(client);
	kbus_outputs_make_safe(port, client->mask);
	kbus_lines_lower(port, client->lines);
}

static void watchdog_trip(struct kbus_port *port, struct kbus_client *client)
{
	struct kbus_event event = {
		.type = KBUS_EVENT_TYPE_WATCHDOG,
		.client.id = client->id,
		.client.pid = pid_nr(client->pid),
	};

	client_trip(port, client);
	port->stats.watchdog_trips++;
	memcpy(event.client.comm, client->comm, sizeof(event.client.comm));
	kbus_event_post(port, &event);
}

/* Once a period, which began at @now: commits and watchdogs. */
void kbus_outputs_gather(struct kbus_port *port, u64 now)
{
	struct kbus_client *client;

	list_for_each_entry(client, &port->image->owners, owner_node) {
		kbus_outputs_take(port, client);

		if (likely(client->fed)) {
			client->fed = false;
			client->fed_ns = now;
		} else if (client->fed_ns) {
			if (kbus_client_is_dying(client))
				client_trip(port, client);
			else if (now - client->fed_ns >=
				 kbus_client_watchdog_ns(client))
				watchdog_trip(port, client);
		}
	}
}

/* Brings image->tx up to date. No exchange may be under way. */
void kbus_outputs_load(struct kbus_port *port)
{
	struct kbus_image *image = port->image;
	const struct kbus_config *config = image->config;
	unsigned int i;

	if (!image->dirty)
		return;

	image->dirty = false;
	memcpy(image->tx, image->out, image->out_words * sizeof(long));

	if (unlikely(image->nr_up != config->nr_stations)) {
		for (i = 0; i < config->nr_stations; i++)
			if (!image->stations[i].trusted)
				memset((u8 *)image->tx +
					       config->stations[i].out_offset,
				       0, config->stations[i].out_size);
	}
	kbus_register_overlay(port);
}
