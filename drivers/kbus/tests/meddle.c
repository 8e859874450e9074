// SPDX-License-Identifier: GPL-2.0
/*
 * What tests cannot do from outside, as files in debugfs:
 *
 *	poison	1 fills every kmalloc() that is not zeroed, as the compiler fills
 *		the stack; 0 ends that
 *	leak	gives 8 bytes of the heap and 8 of the stack that were never set
 *	wind	"FD COUNTER VALUE" advances a counter of the port that FD has open
 */

#include <linux/debugfs.h>
#include <linux/file.h>
#include <linux/module.h>
#include <trace/events/kmem.h>

#include "../core.h"

#define POISON 0xfe

static struct dentry *folder;
static bool poisoning;

static void poison(void *data, unsigned long caller, const void *object,
		   size_t size, size_t room, gfp_t flags, int node)
{
	if (READ_ONCE(poisoning) && object && !(flags & __GFP_ZERO))
		memset((void *)object, POISON, size);
}

static ssize_t leak_read(struct file *unused, char __user *user, size_t size,
			 loff_t *offset)
{
	u64 *heap = kmalloc(sizeof(*heap), GFP_KERNEL);
	u64 words[2];

	if (!heap)
		return -ENOMEM;
	words[0] = *heap;
	kfree(heap);
	return simple_read_from_buffer(user, size, offset, words,
				       sizeof(words));
}

static const struct file_operations leak_fops = {
	.owner = THIS_MODULE,
	.read = leak_read,
};

/* As if the newest had happened again and again. */
static void wind_events(struct kbus_events *events, u64 last)
{
	struct kbus_event event = events->history[events->last % KBUS_HISTORY];

	for (event.number = last - KBUS_HISTORY + 1; event.number <= last;
	     event.number++)
		events->history[event.number % KBUS_HISTORY] = event;
	events->last = last;
	events->sent = last;
}

static int wind(struct kbus_port *port, const char *counter, u64 value)
{
	/* By whole rings, so that the newest snapshot stays in its slot. */
	if (!strcmp(counter, "cycle"))
		port->cycle.number +=
			round_down(value - port->cycle.number, KBUS_SLOTS);
	else if (!strcmp(counter, "event"))
		wind_events(&port->events, value);
	else if (!strcmp(counter, "generation"))
		port->generation = value;
	else if (!strcmp(counter, "serial"))
		port->serial = value;
	else if (!strcmp(counter, "client"))
		port->last_client = value;
	else
		return -EINVAL;
	return 0;
}

static int wind_file(struct file *file, const char *counter, u64 value)
{
	const struct module *owner = file->f_op->owner;
	struct kbus_client *client = file->private_data;
	struct kbus_port *port;
	int ret;

	if (!S_ISCHR(file_inode(file)->i_mode) || !owner ||
	    strcmp(owner->name, "kbus"))
		return -ENOTTY;

	port = client->port;
	flush_work(&port->events.work);
	mutex_lock(&port->layout);
	raw_spin_lock_irq(&port->lock);
	ret = wind(port, counter, value);
	raw_spin_unlock_irq(&port->lock);
	mutex_unlock(&port->layout);
	return ret;
}

static ssize_t wind_write(struct file *unused, const char __user *user,
			  size_t size, loff_t *offset)
{
	char text[64] = {}, counter[16];
	struct file *file;
	u64 value;
	int fd, ret;

	if (copy_from_user(text, user, min(size, sizeof(text) - 1)))
		return -EFAULT;
	if (sscanf(text, "%d %15s %llu", &fd, counter, &value) != 3)
		return -EINVAL;

	file = fget(fd);
	if (!file)
		return -EBADF;
	ret = wind_file(file, counter, value);
	fput(file);
	return ret ?: size;
}

static const struct file_operations wind_fops = {
	.owner = THIS_MODULE,
	.write = wind_write,
};

static int __init meddle_init(void)
{
	int ret = register_trace_kmalloc(poison, NULL);

	if (ret)
		return ret;

	folder = debugfs_create_dir("kbus-meddle", NULL);
	debugfs_create_bool("poison", 0600, folder, &poisoning);
	debugfs_create_file("leak", 0400, folder, NULL, &leak_fops);
	debugfs_create_file("wind", 0200, folder, NULL, &wind_fops);
	return 0;
}
module_init(meddle_init);

static void __exit meddle_exit(void)
{
	debugfs_remove(folder);
	unregister_trace_kmalloc(poison, NULL);
	tracepoint_synchronize_unregister();
}
module_exit(meddle_exit);

MODULE_DESCRIPTION("K-bus tests: poison the heap, and wind counters on");
MODULE_LICENSE("GPL");
