// SPDX-License-Identifier: GPL-2.0
/* A layout's memory, and the ring of snapshots that programs map. */

#include <linux/vmalloc.h>

#include "core.h"

/* Keeps the slot being written out of the cache lines of those being read. */
#define SLOT_ALIGN 64

static struct kbus_image_header *header_create(const struct kbus_config *config)
{
	struct kbus_image_header *header, layout = {
		.magic = KBUS_IMAGE_MAGIC,
		.version = KBUS_IMAGE_VERSION,
		.station_count = config->nr_stations,
		.channel_count = config->nr_channels,
		.input_size = config->in_size,
		.output_size = config->out_size,
		.slot_offset = sizeof(layout),
		.slot_count = KBUS_SLOTS,
		.list_count = kbus_list_count(config),
		.list_offset = sizeof(struct kbus_snapshot),
	};

	layout.fresh_offset =
		layout.list_offset +
		layout.list_count * sizeof(struct kbus_snapshot_list);
	layout.input_offset = layout.fresh_offset +
			      BITS_TO_U64(config->nr_fresh) * sizeof(u64);
	layout.output_offset = layout.input_offset + ALIGN(config->in_size, 8);
	layout.slot_size =
		ALIGN(layout.output_offset + config->out_size, SLOT_ALIGN);
	layout.size =
		PAGE_ALIGN(layout.slot_offset + KBUS_SLOTS * layout.slot_size);

	header = vmalloc_user(layout.size);
	if (!header)
		return NULL;

	*header = layout;
	/* Or the first slot would pass for a snapshot whose number has wrapped. */
	((struct kbus_snapshot *)(header + 1))->sequence = U32_MAX;
	return header;
}

/* Pages that programs have mapped live on until they are unmapped. */
static void image_free(struct kbus_image *image)
{
	kbus_strings_exit(image);
	kbus_outputs_exit(image);
	kbus_inputs_exit(image);
	vfree(image->header);
	kfree(image->plan.reports);
	kfree(image->stations);
	kfree(image);
}

/* On success the image owns @config. */
struct kbus_image *kbus_image_create(struct kbus_port *port,
				     struct kbus_config *config,
				     struct kbus_error *err)
{
	unsigned int count = config->nr_stations;
	struct kbus_image *image;
	struct kbus_plan *plan;
	int ret = -ENOMEM;

	image = kzalloc(sizeof(*image), GFP_KERNEL);
	if (!image)
		return ERR_PTR(ret);

	plan = &image->plan;
	image->config = config;
	image->header = header_create(config);
	image->stations = kcalloc(count, sizeof(*image->stations), GFP_KERNEL);
	plan->reports = kcalloc(count, sizeof(*plan->reports), GFP_KERNEL);
	if (kbus_strings_init(image) || !image->header || !image->stations ||
	    !plan->reports || kbus_inputs_init(image) ||
	    kbus_outputs_init(image))
		goto err_free;

	plan->port = port;
	plan->lock = &port->lock;
	plan->window = port->window;
	plan->tx = (u8 *)image->tx;
	plan->rx = (u8 *)image->rx;
	plan->sent = plan->tx;
	plan->round = 1;
	plan->lead_ns = KBUS_LEAD_NS;
	plan->auto_reset = config->reset == KBUS_RESET_AUTOMATIC;
	ret = port->ops->prepare(plan, config, err);
	if (ret)
		goto err_free;

	return image;

err_free:
	image_free(image);
	return ERR_PTR(ret);
}

void kbus_image_destroy(struct kbus_port *port, struct kbus_image *image)
{
	port->ops->release(&image->plan);
	kbus_config_free(image->config);
	image_free(image);
}

/**
 * kbus_image_publish() - write the next snapshot, and wake those who wait
 * @port: the port, locked
 * @now: the snapshot's time
 * @nr_bad: how many stations were not good in the exchange that has just ended,
 *	or a negative error code if there are no new inputs at all
 */
void kbus_image_publish(struct kbus_port *port, u64 now, int nr_bad)
{
	struct kbus_image *image = port->image;
	struct kbus_image_header *header = image->header;
	u64 cycle = port->cycle.number + 1;
	struct kbus_snapshot *snapshot = kbus_slot(image, cycle);
	u8 *outputs = (u8 *)snapshot + header->output_offset;
	struct kbus_snapshot_list *lists =
		(void *)snapshot + header->list_offset;
	unsigned int i;

	lockdep_assert_held(&port->lock);

	/* No snapshot of this slot has that number, so no reader accepts it. */
	WRITE_ONCE(snapshot->sequence, cycle - 1);
	/* Pairs with the barrier between a reader's copy and its check. */
	smp_wmb();

	port->cycle.number = cycle;
	snapshot->cycle = cycle;
	snapshot->time_ns = now;
	snapshot->missed = port->cycle.missed;
	kbus_inputs_fill(port, snapshot, kbus_slot(image, cycle - 1), nr_bad);
	for (i = 0; i < header->list_count; i++)
		lists[i].time_ns = image->plan.list_ns[i];
	memcpy(outputs, image->plan.sent, header->output_size);
	if (unlikely(port->transaction.overlaid ||
		     kbus_transaction_has_begun(&port->transaction)))
		kbus_register_hide(port, outputs);

	WRITE_ONCE(snapshot->sequence, cycle);
	/* Pairs with the reader's load-acquire of the head. */
	smp_store_release(&header->head, cycle);

	port->cycle.missed = 0;
	image->news = false;
	kbus_wake_clients(port);
}
