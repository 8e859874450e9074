// SPDX-License-Identifier: GPL-2.0
/* A client: one open file on a port. */

#include <linux/fdtable.h>
#include <linux/sched/signal.h>
#include <linux/vmalloc.h>

#include "core.h"

#define BUFFER_ALIGN 64

size_t kbus_client_map_size(const struct kbus_client *client)
{
	return PAGE_ALIGN(sizeof(*client->shared) +
			  KBUS_BUFFERS * client->buffer_size);
}

static int client_alloc_outputs(struct kbus_client *client,
				const struct kbus_image *image)
{
	client->buffer_size =
		ALIGN(max(image->config->out_size, 1U), BUFFER_ALIGN);
	client->shared = vmalloc_user(kbus_client_map_size(client));
	client->mask =
		kcalloc(image->out_words, sizeof(long), GFP_KERNEL_ACCOUNT);

	return client->shared && client->mask ? 0 : -ENOMEM;
}

static void client_free(struct kbus_client *client)
{
	put_pid(client->pid);
	kfree(client->mask);
	vfree(client->shared);
	kfree(client);
}

/* Names the client after the calling process. Under port->layout. */
void kbus_client_adopt(struct kbus_client *client)
{
	struct pid *pid = get_pid(task_tgid(current));
	char comm[TASK_COMM_LEN];

	get_task_comm(comm, current->group_leader);

	raw_spin_lock_irq(&client->port->lock);
	swap(client->pid, pid);
	strscpy_pad(client->comm, comm, sizeof(client->comm));
	raw_spin_unlock_irq(&client->port->lock);

	put_pid(pid);
}

/* As the holder of an output. Under port->layout. */
void kbus_client_name(const struct kbus_client *client,
		      struct kbus_holder *holder)
{
	holder->owner = KBUS_OWNER_CLIENT;
	holder->client = client->id;
	holder->pid = pid_vnr(client->pid);
	memcpy(holder->comm, client->comm, sizeof(holder->comm));
}

static bool id_is_taken(const struct kbus_port *port, u32 id)
{
	const struct kbus_client *client;

	list_for_each_entry(client, &port->clients, node)
		if (client->id == id)
			return true;
	return false;
}

/* A client may live for longer than the ids take to wrap. */
static u32 next_id(struct kbus_port *port)
{
	do {
		port->last_client++;
	} while (!port->last_client || id_is_taken(port, port->last_client));

	return port->last_client;
}

struct kbus_client *kbus_client_create(struct kbus_port *port, bool writable)
{
	struct kbus_client *client;
	int ret = 0;

	client = kzalloc(sizeof(*client), GFP_KERNEL_ACCOUNT);
	if (!client)
		return ERR_PTR(-ENOMEM);

	client->port = port;
	client->writable = writable;
	INIT_LIST_HEAD(&client->owner_node);

	mutex_lock(&port->layout);

	if (READ_ONCE(port->state) == KBUS_STATE_GONE)
		ret = -ENODEV;
	else if (port->nr_clients[writable] == KBUS_MAX_CLIENTS)
		ret = -EUSERS;
	else if (!port->image)
		client->error = -ENODATA;
	else if (writable)
		ret = client_alloc_outputs(client, port->image);

	if (!ret) {
		kbus_client_adopt(client);
		client->id = next_id(port);
		raw_spin_lock_irq(&port->lock);
		client->acked = port->cycle.number;
		raw_spin_unlock_irq(&port->lock);
		list_add_tail(&client->node, &port->clients);
		port->nr_clients[writable]++;
		get_device(&port->dev);
	}

	mutex_unlock(&port->layout);

	if (ret) {
		client_free(client);
		return ERR_PTR(ret);
	}
	return client;
}

void kbus_client_destroy(struct kbus_client *client)
{
	struct kbus_port *port = client->port;

	mutex_lock(&port->layout);
	kbus_release_all(client);
	list_del(&client->node);
	port->nr_clients[client->writable]--;
	mutex_unlock(&port->layout);

	client_free(client);
	kbus_port_put(port);
}

/* A read-only client of the same layout, for a further descriptor. */
struct kbus_client *kbus_client_fork(struct kbus_client *parent)
{
	struct kbus_client *client = kbus_client_create(parent->port, false);
	int ret;

	if (IS_ERR(client))
		return client;

	/* If the parent's layout still stands, the child has the same. */
	ret = kbus_client_lock(parent);
	if (ret) {
		kbus_client_destroy(client);
		return ERR_PTR(ret);
	}
	mutex_unlock(&parent->port->layout);
	return client;
}

/* Takes port->layout, unless the client's layout is no longer the port's. */
int kbus_client_lock(struct kbus_client *client)
{
	int error;

	mutex_lock(&client->port->layout);
	error = client->error;
	if (error)
		mutex_unlock(&client->port->layout);
	return error;
}

/* Under port->layout or port->lock, for a client of the current layout. */
int kbus_client_may_write(const struct kbus_client *client)
{
	if (!client->shared)
		return -EBADF;
	if (client->owner && client->owner != current->files)
		return -EPERM;
	return 0;
}

static int is_file(const void *wanted, struct file *file, unsigned int fd)
{
	return file == wanted;
}

/* Whether the calling process has a descriptor of the client's file. */
bool kbus_client_is_open_here(const struct kbus_client *client)
{
	return iterate_fd(current->files, 0, is_file, client->file);
}

/*
 * Ties the outputs to the calling process, which may write, until it closes its
 * last descriptor. Another thread may just have. Under port->layout.
 */
int kbus_client_own(struct kbus_client *client)
{
	if (!kbus_client_is_open_here(client))
		return -EBADF;

	raw_spin_lock_irq(&client->port->lock);
	client->owner = current->files;
	raw_spin_unlock_irq(&client->port->lock);
	return 0;
}

/*
 * Whether its process has been told to exit. That closes its files only after it
 * has dumped its core and freed its memory, which can take seconds.
 */
bool kbus_client_is_dying(const struct kbus_client *client)
{
	struct task_struct *task;
	bool dying;

	lockdep_assert_held(&client->port->lock);

	rcu_read_lock();
	task = pid_task(client->pid, PIDTYPE_TGID);
	dying = task && (READ_ONCE(task->signal->flags) & SIGNAL_GROUP_EXIT);
	rcu_read_unlock();

	return dying;
}

/* Tells the program, through its mapping, whether commits have any effect. */
void kbus_client_report(struct kbus_client *client)
{
	u32 error = -client->error;

	lockdep_assert_held(&client->port->lock);

	if (!error && client->tripped)
		error = ETIME;
	if (client->shared)
		WRITE_ONCE(client->shared->error, error);
}

/* A period that was made longer must not trip a client that keeps up with it. */
u64 kbus_client_watchdog_ns(const struct kbus_client *client)
{
	const struct kbus_config *config = client->port->image->config;

	if (!client->watchdog_ns)
		return kbus_config_watchdog_ns(config);
	return max(client->watchdog_ns, 2 * config->period_ns);
}

/* The layout is going. Under port->layout and port->lock. */
void kbus_clients_orphan(struct kbus_port *port, int error)
{
	struct kbus_client *client;

	list_for_each_entry(client, &port->clients, node) {
		if (!client->error || error == -ENODEV)
			client->error = error;
		list_del_init(&client->owner_node);
		client->nr_claims = 0;
		client->lines = 0;
		kbus_client_report(client);
	}
	kbus_wake_clients(port);
	kbus_edges_orphan(port);
}
