// SPDX-License-Identifier: GPL-2.0
/* Carrying transfers out: on the spot where that is quick, else in a thread. */

#include <kbus/access.h>
#include <linux/ktime.h>
#include <linux/slab.h>

#include "card.h"

/* The longest that a transfer may keep interrupts off. */
#define MAX_ATOMIC_NS (25 * NSEC_PER_USEC)

static struct kbus_card *xfer_card(const struct kbus_xfer *xfer)
{
	return to_card_window(xfer->window)->card;
}

/* Finds the size of its accesses, and returns how long they take at most. */
static u32 memory_survey(const struct kbus_card_info *info, struct kbus_op *op)
{
	unsigned int done, size, count = 0;

	op->size = kbus_access_size(info->width, op->address, op->len);
	for (done = 0; done < op->len; done += size, count++) {
		size = kbus_access_size(info->width, op->address + done,
					op->len - done);
		if (size != op->size)
			op->size = 0;
	}
	return count *
	       (op->kind == KBUS_OP_WRITE ? info->write_ns : info->read_ns);
}

static void memory_release(struct kbus_xfer *xfer)
{
	struct kbus_op *op;

	for (op = xfer->ops; op < xfer->ops + xfer->nr_ops; op++) {
		kfree(op->held);
		op->held = NULL;
	}
}

static int memory_prepare(const struct kbus_card_info *info,
			  struct kbus_xfer *xfer)
{
	struct kbus_op *op;

	xfer->cost_ns = 0;
	for (op = xfer->ops; op < xfer->ops + xfer->nr_ops; op++) {
		xfer->cost_ns += memory_survey(info, op);
		if (!op->sparse)
			continue;

		op->epoch = xfer->window->epoch - 1;
		op->held = kmalloc(op->len, GFP_KERNEL);
		if (!op->held) {
			memory_release(xfer);
			return -ENOMEM;
		}
	}
	xfer->queued = xfer->cost_ns > MAX_ATOMIC_NS;
	return 0;
}

/* What happens in the control window concerns both ports. */
void card_count_corrupted(struct card_window *window)
{
	struct kbus_card *card = window->card;
	unsigned int i;

	for (i = 0; i < CARD_PORTS; i++)
		if (window == &card->ports[i] || window == &card->control)
			atomic_inc(&card->ports[i].window.corrupted);
}

/* Sleeps only with message operations. */
int card_xfer_run(struct kbus_xfer *xfer)
{
	const struct kbus_card_info *info = &xfer_card(xfer)->info;
	int ret;

	if (info->memory)
		return info->memory(info->context, xfer);

	/* The cycle counts its own. */
	ret = info->message->run(info->context, xfer);
	if (ret == -EBADMSG && !xfer->done)
		card_count_corrupted(to_card_window(xfer->window));
	return ret;
}

static void xfer_work(struct kthread_work *work)
{
	struct kbus_xfer *xfer = container_of(work, struct kbus_xfer, work);
	u64 now = ktime_get_ns();
	int ret = -ETIME;

	if (likely(!xfer->deadline_ns || now <= xfer->deadline_ns))
		ret = card_xfer_run(xfer);
	xfer->ended_ns = min(ktime_get_ns(), now + xfer->cost_ns);
	xfer->done(xfer->context, ret);
}

int card_xfer_submit(struct kbus_xfer *xfer)
{
	const struct kbus_card_info *info = &xfer_card(xfer)->info;

	if (!xfer->queued)
		return info->memory(info->context, xfer);

	kthread_queue_work(to_card_window(xfer->window)->worker, &xfer->work);
	return -EINPROGRESS;
}

int card_xfer_prepare(struct kbus_xfer *xfer)
{
	const struct kbus_card_info *info = &xfer_card(xfer)->info;

	kthread_init_work(&xfer->work, xfer_work);

	if (info->memory)
		return memory_prepare(info, xfer);

	xfer->queued = true;
	return info->message->prepare(info->context, xfer);
}

void card_xfer_release(struct kbus_xfer *xfer)
{
	const struct kbus_card_info *info = &xfer_card(xfer)->info;

	/* Its completion may have woken us before it has returned. */
	if (xfer->queued && xfer->done)
		kthread_flush_work(&xfer->work);
	if (info->message)
		info->message->release(info->context, xfer);
	else
		memory_release(xfer);
}
