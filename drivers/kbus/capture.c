// SPDX-License-Identifier: GPL-2.0
/*
 * The readers of a capture; see <linux/kbus_capture.h>. The cycle knows nothing
 * of them. Each has a FIFO that the source fills and the file empties, with no
 * lock between the two.
 */

#include <kbus/capture.h>
#include <linux/anon_inodes.h>
#include <linux/kfifo.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/uaccess.h>

#include "core.h"

#define BUFFER_SIZE (KBUS_CAPTURE_RECORDS * sizeof(struct kbus_record))

struct tap_reader {
	struct kbus_client *client;
	struct mutex read_lock; /* the fifo takes one reader at a time */
	struct kfifo fifo;
	void *buffer;

	/* Written under tap->lock. */
	struct list_head node;
	u64 start_ns;
	struct kbus_record gap; /* what did not fit; no type if nothing */
	bool uncounted; /* @gap includes a loss of unknown size */
	int error; /* nothing more will come */
};

static struct kbus_tap *reader_tap(const struct tap_reader *reader)
{
	return &reader->client->port->tap;
}

static bool reader_put(struct tap_reader *reader,
		       const struct kbus_record *record, unsigned int spare)
{
	if (kfifo_avail(&reader->fifo) < (1 + spare) * sizeof(*record))
		return false;

	kfifo_in(&reader->fifo, record, sizeof(*record));
	return true;
}

static void reader_drop(struct tap_reader *reader,
			const struct kbus_record *record)
{
	struct kbus_record *gap = &reader->gap;

	if (!gap->type) {
		*gap = (struct kbus_record){
			.time_ns = record->time_ns,
			.type = KBUS_RECORD_LOST,
			.loss = KBUS_LOSS_READER,
		};
		reader->uncounted = false;
	}

	if (record->type != KBUS_RECORD_LOST)
		gap->lost++;
	else if (record->lost)
		gap->lost += record->lost;
	else
		reader->uncounted = true;
}

static void reader_close_gap(struct tap_reader *reader, unsigned int spare)
{
	struct kbus_record gap = reader->gap;

	if (reader->uncounted)
		gap.lost = 0;
	if (gap.type && reader_put(reader, &gap, spare))
		reader->gap.type = 0;
}

static void reader_end(struct tap_reader *reader, int error)
{
	reader_close_gap(reader, 0);
	/* Pairs with reader_error(): the last records come before the error. */
	smp_store_release(&reader->error, error);
}

static int reader_error(struct tap_reader *reader)
{
	/* Pairs with reader_end(). */
	return smp_load_acquire(&reader->error);
}

/* One place stays free, so that a capture that ends can still tell its loss. */
static void reader_feed(struct tap_reader *reader,
			const struct kbus_record *records, unsigned int count)
{
	int error = READ_ONCE(reader->client->error);
	unsigned int i;

	/* These may be telegrams of the next layout. */
	if (error) {
		reader_end(reader, error);
		return;
	}

	reader_close_gap(reader, 1);
	for (i = 0; i < count; i++) {
		/* And these, of the one before. */
		if (records[i].time_ns < reader->start_ns)
			continue;
		if (reader->gap.type || !reader_put(reader, &records[i], 1))
			reader_drop(reader, &records[i]);
	}
}

void kbus_tap_deliver(struct kbus_port *port, const struct kbus_record *records,
		      unsigned int count)
{
	struct kbus_tap *tap = &port->tap;
	struct tap_reader *reader;
	bool news = false;

	mutex_lock(&tap->lock);
	list_for_each_entry(reader, &tap->readers, node) {
		if (reader->error)
			continue;
		reader_feed(reader, records, count);
		news |= reader->error || !kfifo_is_empty(&reader->fifo);
	}
	mutex_unlock(&tap->lock);

	if (news)
		wake_up_interruptible_all(&tap->wait);
}
EXPORT_SYMBOL_GPL(kbus_tap_deliver);

static size_t reader_peek(struct tap_reader *reader, void *batch, size_t room)
{
	size_t size = min_t(size_t, room, kfifo_len(&reader->fifo));

	/* Pairs with the barrier in kfifo_in(); its own readers have none. */
	smp_rmb();
	return kfifo_out_peek(&reader->fifo, batch, size);
}

static ssize_t read_records(struct tap_reader *reader, char __user *user,
			    size_t len)
{
	int error = reader_error(reader);
	struct kbus_record batch[16];
	size_t done = 0, size;

	if (mutex_lock_interruptible(&reader->read_lock))
		return -ERESTARTSYS;

	/* Taken only once copied, so that a bad address costs no record. */
	while ((size = reader_peek(reader, batch,
				   min(len - done, sizeof(batch))))) {
		if (copy_to_user(user + done, batch, size)) {
			error = -EFAULT;
			break;
		}
		done += kfifo_out(&reader->fifo, batch, size);
	}

	mutex_unlock(&reader->read_lock);
	return done ? (ssize_t)done : error ?: -EAGAIN;
}

static ssize_t capture_read(struct file *file, char __user *user, size_t len,
			    loff_t *pos)
{
	struct tap_reader *reader = file->private_data;
	ssize_t ret;

	len = min(rounddown(len, sizeof(struct kbus_record)), BUFFER_SIZE);
	if (!len)
		return -EINVAL;

	for (;;) {
		ret = read_records(reader, user, len);
		if (ret != -EAGAIN || (file->f_flags & O_NONBLOCK))
			return ret;

		ret = wait_event_interruptible(reader_tap(reader)->wait,
					       !kfifo_is_empty(&reader->fifo) ||
						       reader_error(reader));
		if (ret)
			return ret;
	}
}

static __poll_t capture_poll(struct file *file, struct poll_table_struct *table)
{
	struct tap_reader *reader = file->private_data;
	int error;

	poll_wait(file, &reader_tap(reader)->wait, table);

	error = reader_error(reader);
	if (!kfifo_is_empty(&reader->fifo))
		return EPOLLIN | EPOLLRDNORM;
	return error ? EPOLLERR | EPOLLHUP : 0;
}

static int reader_join(struct tap_reader *reader)
{
	struct kbus_tap *tap = reader_tap(reader);
	int ret = 0;

	mutex_lock(&tap->control);
	reader->start_ns = ktime_get_ns();

	if (!tap->ops)
		ret = tap->gone ? -ENODEV : -EOPNOTSUPP;
	else if (tap->nr_readers == KBUS_CAPTURE_MAX_READERS)
		ret = -EUSERS;

	if (!ret) {
		/* The first records wait until the reader is on the list. */
		mutex_lock(&tap->lock);
		if (!tap->nr_readers)
			ret = tap->ops->start(tap->context);
		if (!ret) {
			list_add_tail(&reader->node, &tap->readers);
			tap->nr_readers++;
		}
		mutex_unlock(&tap->lock);
	}

	mutex_unlock(&tap->control);
	return ret;
}

static void reader_leave(struct tap_reader *reader)
{
	struct kbus_tap *tap = reader_tap(reader);

	mutex_lock(&tap->control);

	mutex_lock(&tap->lock);
	list_del(&reader->node);
	mutex_unlock(&tap->lock);

	if (!--tap->nr_readers && tap->ops)
		tap->ops->stop(tap->context);
	mutex_unlock(&tap->control);
}

static void reader_free(struct tap_reader *reader)
{
	if (!IS_ERR(reader->client))
		kbus_client_destroy(reader->client);
	mutex_destroy(&reader->read_lock);
	kvfree(reader->buffer);
	kfree(reader);
}

static int capture_release(struct inode *inode, struct file *file)
{
	reader_leave(file->private_data);
	reader_free(file->private_data);
	return 0;
}

static const struct file_operations capture_fops = {
	.owner = THIS_MODULE,
	.read = capture_read,
	.poll = capture_poll,
	.release = capture_release,
};

static int reader_init(struct tap_reader *reader, struct kbus_client *parent)
{
	mutex_init(&reader->read_lock);
	reader->client = kbus_client_fork(parent);
	if (IS_ERR(reader->client))
		return PTR_ERR(reader->client);

	reader->buffer = kvmalloc(BUFFER_SIZE, GFP_KERNEL_ACCOUNT);
	if (!reader->buffer)
		return -ENOMEM;
	return kfifo_init(&reader->fifo, reader->buffer, BUFFER_SIZE);
}

int kbus_capture_open(struct kbus_client *client, const void __user *user)
{
	struct kbus_capture_request request;
	struct tap_reader *reader;
	int ret;

	if (copy_from_user(&request, user, sizeof(request)))
		return -EFAULT;
	if (memchr_inv(&request, 0, sizeof(request)))
		return -EINVAL;

	reader = kzalloc(sizeof(*reader), GFP_KERNEL_ACCOUNT);
	if (!reader)
		return -ENOMEM;

	ret = reader_init(reader, client) ?: reader_join(reader);
	if (ret)
		goto err_free;

	ret = anon_inode_getfd("[kbus-capture]", &capture_fops, reader,
			       O_RDONLY | O_CLOEXEC);
	if (ret >= 0)
		return ret;

	reader_leave(reader);
err_free:
	reader_free(reader);
	return ret;
}

void kbus_tap_attach(struct kbus_port *port, const struct kbus_tap_ops *ops,
		     void *context)
{
	mutex_lock(&port->tap.control);
	port->tap.ops = ops;
	port->tap.context = context;
	mutex_unlock(&port->tap.control);
}
EXPORT_SYMBOL_GPL(kbus_tap_attach);

void kbus_tap_detach(struct kbus_port *port)
{
	struct kbus_tap *tap = &port->tap;
	struct tap_reader *reader;

	mutex_lock(&tap->control);
	if (tap->nr_readers)
		tap->ops->stop(tap->context);
	tap->ops = NULL;
	tap->gone = true;

	mutex_lock(&tap->lock);
	list_for_each_entry(reader, &tap->readers, node)
		reader_end(reader, -ENODEV);
	mutex_unlock(&tap->lock);

	mutex_unlock(&tap->control);
	wake_up_interruptible_all(&tap->wait);
}
EXPORT_SYMBOL_GPL(kbus_tap_detach);

void kbus_tap_init(struct kbus_tap *tap)
{
	mutex_init(&tap->control);
	mutex_init(&tap->lock);
	INIT_LIST_HEAD(&tap->readers);
	init_waitqueue_head(&tap->wait);
}
