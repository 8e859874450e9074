// SPDX-License-Identifier: GPL-2.0
/*
 * Who owns which output: claims, which belong to a client, and holds, which
 * belong to the port. Everything here runs under port->layout.
 */

#include "core.h"

static int get_output(const struct kbus_image *image, u32 index,
		      struct kbus_channel *channel)
{
	if (index >= image->config->nr_channels)
		return -ENOENT;

	index = array_index_nospec(index, image->config->nr_channels);
	kbus_config_channel(image->config, index, channel);
	return channel->flags & KBUS_CHANNEL_OUTPUT ? 0 : -EINVAL;
}

/* For an output channel. Fills in all of @holder. */
enum kbus_owner kbus_find_holder(struct kbus_port *port,
				 const struct kbus_channel *channel,
				 struct kbus_holder *holder)
{
	struct kbus_image *image = port->image;
	struct kbus_client *client;

	lockdep_assert_held(&port->layout);

	memset(holder, 0, sizeof(*holder));

	/* The cycle only ever ends holds, so this errs on the safe side. */
	if (data_race(kbus_mask_has(image->held, channel)))
		holder->owner = KBUS_OWNER_HOLD;

	list_for_each_entry(client, &image->owners, owner_node) {
		if (!kbus_mask_has(client->mask, channel))
			continue;

		kbus_client_name(client, holder);
		break;
	}
	return holder->owner;
}

/* The cycle copies and merges only the words that hold a client's bits. */
static void client_update_range(struct kbus_client *client, unsigned int words)
{
	unsigned int first = 0, end = words;

	while (first < end && !client->mask[first])
		first++;
	while (first < end && !client->mask[end - 1])
		end--;

	client->first_word = first;
	client->end_word = end;
}

static void client_gain(struct kbus_client *client, const unsigned long *mask,
			u8 lines, unsigned int count)
{
	struct kbus_port *port = client->port;
	struct kbus_image *image = port->image;
	unsigned long *buffer;
	unsigned int i;

	if (!client->nr_claims)
		kbus_client_adopt(client);

	raw_spin_lock_irq(&port->lock);

	/* A commit from before the claim says nothing about its channels. */
	if (client->nr_claims)
		kbus_outputs_take(port, client);
	else
		list_add_tail(&client->owner_node, &image->owners);
	client->taken = READ_ONCE(client->shared->commit);

	buffer = kbus_buffer(client, client->taken);
	for (i = 0; i < image->out_words; i++) {
		buffer[i] = (buffer[i] & ~mask[i]) | (image->out[i] & mask[i]);
		client->mask[i] |= mask[i];
	}
	client_update_range(client, image->out_words);
	client->lines |= lines;
	client->nr_claims += count;

	raw_spin_unlock_irq(&port->lock);
}

/* @mask may be the client's own. */
static void client_lose(struct kbus_client *client, const unsigned long *mask,
			u8 lines, unsigned int count)
{
	struct kbus_port *port = client->port;
	struct kbus_image *image = port->image;
	unsigned int i;

	raw_spin_lock_irq(&port->lock);

	/* A held output keeps the last value committed, not the last taken. */
	kbus_outputs_take(port, client);
	kbus_outputs_make_safe(port, mask);
	kbus_lines_lower(port, lines);

	for (i = 0; i < image->out_words; i++)
		client->mask[i] &= ~mask[i];
	client_update_range(client, image->out_words);
	client->lines &= ~lines;
	client->nr_claims -= count;
	if (!client->nr_claims) {
		list_del_init(&client->owner_node);
		client->fed = false;
		client->fed_ns = 0;
	}

	raw_spin_unlock_irq(&port->lock);
}

/* Sets in @mask the channels that change hands, and returns their number. */
static int collect_channels(struct kbus_client *client, const u32 *indices,
			    struct kbus_claim *request, bool claim,
			    unsigned long *mask)
{
	struct kbus_port *port = client->port;
	struct kbus_channel channel;
	unsigned int i;
	int count = 0;

	for (i = 0; i < request->count; i++) {
		int ret = get_output(port->image, indices[i], &channel);
		bool own = !ret && kbus_mask_has(client->mask, &channel);

		if (!ret && !own && !claim)
			ret = -EACCES;
		if (!ret && !own &&
		    kbus_find_holder(port, &channel, &request->holder))
			ret = -EBUSY;
		if (ret) {
			request->failed = indices[i];
			return ret;
		}

		if (own != claim && !kbus_mask_has(mask, &channel)) {
			kbus_channel_mask(&channel, (u8 *)mask);
			count++;
		}
	}
	return count;
}

/* Claims or releases all of the channels, or none. */
int kbus_claim(struct kbus_client *client, const u32 *indices,
	       struct kbus_claim *request, bool claim)
{
	struct kbus_image *image = client->port->image;
	unsigned long *mask;
	int count;

	if (request->count > image->config->nr_channels)
		return -E2BIG;
	if (claim && image->retiring)
		return -ESTALE;
	if (claim && kbus_client_own(client))
		return -EBADF;

	mask = kcalloc(image->out_words, sizeof(long), GFP_KERNEL);
	if (!mask)
		return -ENOMEM;

	count = collect_channels(client, indices, request, claim, mask);
	if (count > 0 && claim)
		client_gain(client, mask, 0, count);
	else if (count > 0)
		client_lose(client, mask, 0, count);

	kfree(mask);
	return min(count, 0);
}

void kbus_release_all(struct kbus_client *client)
{
	lockdep_assert_held(&client->port->layout);

	if (client->nr_claims)
		client_lose(client, client->mask, client->lines,
			    client->nr_claims);
}

/* Claims or releases interrupt lines that are outputs: all of them, or none. */
int kbus_claim_lines(struct kbus_client *client, u8 lines, bool claim)
{
	struct kbus_image *image = client->port->image;
	struct kbus_client *other;
	unsigned long *mask;

	if (!claim && (lines & ~client->lines))
		return -EACCES;
	if (claim && image->retiring)
		return -ESTALE;
	list_for_each_entry(other, &image->owners, owner_node)
		if (other != client && (other->lines & lines))
			return -EBUSY;
	if (claim && kbus_client_own(client))
		return -EBADF;

	/* They have no bits in the image. */
	mask = kcalloc(image->out_words, sizeof(long), GFP_KERNEL);
	if (!mask)
		return -ENOMEM;

	if (!claim)
		client_lose(client, mask, lines, hweight8(lines));
	else if (lines & ~client->lines)
		client_gain(client, mask, lines,
			    hweight8(lines & ~client->lines));

	kfree(mask);
	return 0;
}

static int hold_change(struct kbus_port *port,
		       const struct kbus_channel *channel,
		       const unsigned long *mask, const unsigned long *values)
{
	struct kbus_image *image = port->image;
	const struct kbus_station_status *station =
		&image->stations[channel->station - 1];
	unsigned int i;

	if (!values) {
		kbus_outputs_make_safe(port, mask);
		for (i = 0; i < image->out_words; i++)
			image->held[i] &= ~mask[i];
		return 0;
	}

	if (station->state != KBUS_STATION_STATE_UP || station->withheld)
		return -EIO;

	kbus_outputs_merge(image, values, mask, 0, image->out_words);
	for (i = 0; i < image->out_words; i++)
		image->held[i] |= mask[i];
	return 0;
}

int kbus_hold(struct kbus_port *port, struct kbus_hold *request, bool hold)
{
	struct kbus_image *image = port->image;
	struct kbus_channel channel;
	unsigned long *mask, *values = NULL;
	int ret;

	ret = get_output(image, request->index, &channel);
	if (ret)
		return ret;
	if (kbus_find_holder(port, &channel, &request->holder) ==
	    KBUS_OWNER_CLIENT)
		return -EBUSY;
	if (hold && !kbus_channel_accepts(&channel, request->value))
		return -ERANGE;
	if (hold && image->retiring)
		return -ESTALE;

	mask = kcalloc(2 * image->out_words, sizeof(long), GFP_KERNEL);
	if (!mask)
		return -ENOMEM;

	kbus_channel_mask(&channel, (u8 *)mask);
	if (hold) {
		values = mask + image->out_words;
		kbus_channel_store(&channel, (u8 *)values, request->value);
	}

	raw_spin_lock_irq(&port->lock);
	ret = hold_change(port, &channel, mask, values);
	raw_spin_unlock_irq(&port->lock);

	kfree(mask);
	return ret;
}
