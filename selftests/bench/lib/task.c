// SPDX-License-Identifier: GPL-2.0
/* Real-time tasks, as a user would write them. */

#include <sched.h>
#include <string.h>
#include <time.h>

#include "bench.h"

#define STACK_SIZE (128 << 10)

struct client {
	pthread_t thread;
	struct bkt_port *port;
	const bool *stop;
};

struct clients {
	bool stop;
	unsigned int count;
	struct client each[];
};

void set_priority(int priority)
{
	const struct sched_param param = { .sched_priority = priority };

	assert_int_equal(sched_setscheduler(0,
					    priority ? SCHED_FIFO : SCHED_OTHER,
					    &param),
			 0);
}

void claim_outputs(struct bkt_port *port, unsigned int first,
		   unsigned int stride)
{
	const unsigned int total = bkt_port_info(port)->channel_count;
	struct bkt_channel *channels __free(free) =
		xcalloc(total / stride + 2, sizeof(*channels));
	unsigned int outputs = 0, count = 0;

	for (unsigned int i = 0; i < total; i++) {
		assert_ok(bkt_port_channel(port, i, &channels[count]));
		if (channels[count].desc.flags & KBUS_CHANNEL_OUTPUT)
			count += outputs++ % stride == first;
	}
	assert_true(count > 0);
	assert_ok(bkt_port_claim(port, channels, count));
}

/* Returns whether all was fresh. */
static bool answer(struct bkt_port *port)
{
	const struct kbus_snapshot *snapshot = bkt_port_snapshot(port);

	assert_ok(bkt_port_read(port, 0));
	memset(bkt_port_outputs(port), snapshot->cycle & 1 ? 0x55 : 0x2a,
	       bkt_port_info(port)->output_size);
	assert_ok(bkt_port_commit(port));
	return snapshot->flags & KBUS_SNAPSHOT_ALL_FRESH;
}

void exchange(struct bkt_port *port)
{
	if (!answer(port))
		die("a cycle was not fresh");
}

static void *client_main(void *argument)
{
	const struct client *client = argument;

	set_priority(CLIENT_PRIORITY);
	while (!__atomic_load_n(client->stop, __ATOMIC_RELAXED)) {
		assert_ok(bkt_port_wait(client->port, BKT_FOREVER));
		answer(client->port);
	}
	return NULL;
}

struct clients *clients_start(const struct rig *rig, unsigned int count)
{
	struct clients *clients =
		xcalloc(1, sizeof(*clients) + count * sizeof(struct client));
	pthread_attr_t attr;

	pthread_attr_init(&attr);
	pthread_attr_setstacksize(&attr, STACK_SIZE);
	clients->count = count;
	for (unsigned int i = 0; i < count; i++) {
		struct client *client = &clients->each[i];

		assert_ok(bkt_port_open(rig->port, BKT_READ_WRITE,
					&client->port));
		claim_outputs(client->port, i, count);
		client->stop = &clients->stop;
		assert_int_equal(pthread_create(&client->thread, &attr,
						client_main, client),
				 0);
	}
	pthread_attr_destroy(&attr);
	return clients;
}

void clients_stop(struct clients *clients)
{
	__atomic_store_n(&clients->stop, true, __ATOMIC_RELAXED);
	for (unsigned int i = 0; i < clients->count; i++) {
		pthread_join(clients->each[i].thread, NULL);
		bkt_port_close(clients->each[i].port);
	}
	free(clients);
}
