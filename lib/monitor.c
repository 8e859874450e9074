// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Listening to events. What the socket dropped is fetched from the ports'
 * histories, so an event may arrive twice; its time and number tell.
 */
#include <poll.h>

#include "netlink.h"

/* The last event of a port that was handed out, or passed over at the start. */
struct mark {
	char port[BKT_PORT_NAME_SIZE];
	uint64_t number, time_ns;
};

struct bkt_monitor {
	struct bkt_control *control; /* for histories */
	struct mnl_socket *socket;
	char port[BKT_PORT_NAME_SIZE]; /* empty: all */
	struct mark *marks;
	size_t mark_count;
	struct bkt_event *queue; /* oldest first */
	size_t next, count, room;
	bool overflowed;
};

static struct mark *find_mark(struct bkt_monitor *monitor, const char *port)
{
	struct mark *marks;
	size_t i;

	for (i = 0; i < monitor->mark_count; i++)
		if (!strcmp(monitor->marks[i].port, port))
			return &monitor->marks[i];

	marks = reallocarray(monitor->marks, i + 1, sizeof(*marks));
	if (!marks)
		return NULL;
	monitor->marks = marks;
	monitor->mark_count++;
	memset(&marks[i], 0, sizeof(*marks));
	stpcpy(marks[i].port, port);
	return &marks[i];
}

static int enqueue(struct bkt_monitor *monitor, const struct nlmsghdr *message)
{
	struct bkt_event event = {};

	nl_decode(message, nl_event_fields, &event);
	if (monitor->port[0] && strcmp(monitor->port, event.port) != 0)
		return 0;
	if (monitor->count == monitor->room) {
		size_t room = monitor->room ? 2 * monitor->room : 64;
		struct bkt_event *queue =
			reallocarray(monitor->queue, room, sizeof(*queue));

		if (!queue)
			return fail_memory();
		monitor->queue = queue;
		monitor->room = room;
	}
	monitor->queue[monitor->count++] = event;
	return 0;
}

static int compare_events(const void *left, const void *right)
{
	const struct bkt_event *a = left, *b = right;

	if (a->time_ns != b->time_ns)
		return a->time_ns < b->time_ns ? -1 : 1;
	return (a->number > b->number) - (a->number < b->number);
}

static int enqueue_history(struct bkt_monitor *monitor, const char *port)
{
	const struct nlmsghdr *message = NULL;
	int ret = control_ask(monitor->control, port, KBUS_CMD_EVENT_GET, true);

	/* The port may have gone since it was listed. */
	if (ret == -ENODEV)
		return 0;
	while (!ret && (message = nl_next(monitor->control, message)))
		ret = enqueue(monitor, message);
	return ret;
}

static int enqueue_histories(struct bkt_monitor *monitor)
{
	const struct bkt_port_status *port;
	struct bkt_list *ports;
	size_t i;
	int ret;

	ret = bkt_control_ports(monitor->control, &ports);
	if (ret)
		return ret;
	for (i = 0; !ret && (port = bkt_list_port(ports, i)); i++)
		if (!monitor->port[0] || !strcmp(monitor->port, port->name))
			ret = enqueue_history(monitor, port->name);
	bkt_list_free(ports);
	if (monitor->count)
		qsort(monitor->queue, monitor->count, sizeof(*monitor->queue),
		      compare_events);
	return ret;
}

/* Refills the empty queue with all that has arrived, without waiting. */
static int refill(struct bkt_monitor *monitor)
{
	char *buf = monitor->control->received;
	int ret = 0;

	monitor->next = 0;
	monitor->count = 0;
	while (!ret) {
		const struct nlmsghdr *message = (const void *)buf;
		int left = (int)mnl_socket_recvfrom(monitor->socket, buf,
						    NL_RECEIVE_SIZE);

		if (left < 0 && errno == EAGAIN)
			break;
		if (left < 0 && errno != ENOBUFS)
			return fail(-errno, "cannot receive events: %s",
				    strerror(errno));
		monitor->overflowed |= left < 0;
		for (; !ret && nl_fits(message, left);
		     message = mnl_nlmsg_next(message, &left))
			if (message->nlmsg_type == monitor->control->family)
				ret = enqueue(monitor, message);
	}
	if (!ret && monitor->overflowed) {
		ret = enqueue_histories(monitor);
		monitor->overflowed = ret;
	}
	return ret;
}

/* Returns 1 with the next event that is new, or 0 if the queue has none. */
static int dequeue(struct bkt_monitor *monitor, const struct bkt_event **result)
{
	for (; monitor->next < monitor->count; monitor->next++) {
		struct bkt_event *event = &monitor->queue[monitor->next];
		struct mark *mark = find_mark(monitor, event->port);

		if (!mark)
			return fail_memory();
		if (event->time_ns < mark->time_ns)
			continue;
		if (event->number <= mark->number) {
			if (event->time_ns == mark->time_ns)
				continue;
			/* A new port has taken the name, and counts from 1. */
			mark->number = 0;
		}
		event->lost = event->number - mark->number - 1;
		mark->number = event->number;
		mark->time_ns = event->time_ns;
		monitor->next++;
		*result = event;
		return 1;
	}
	return 0;
}

/* Events from before the monitor are either delivered or skipped, never lost. */
static int start(struct bkt_monitor *monitor, bool history)
{
	int ret = enqueue_histories(monitor);
	size_t i;

	for (i = 0; !ret && i < monitor->count; i++) {
		const struct bkt_event *event =
			&monitor->queue[history ? monitor->count - 1 - i : i];
		struct mark *mark = find_mark(monitor, event->port);

		if (!mark)
			return fail_memory();
		mark->number = event->number - history;
		mark->time_ns = event->time_ns;
	}
	return ret;
}

static int subscribe(struct bkt_monitor *monitor)
{
	uint32_t group = monitor->control->group;

	monitor->socket =
		mnl_socket_open2(NETLINK_GENERIC, SOCK_CLOEXEC | SOCK_NONBLOCK);
	if (!monitor->socket ||
	    mnl_socket_bind(monitor->socket, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(monitor->socket, NETLINK_ADD_MEMBERSHIP,
				  &group, sizeof(group)))
		return fail(-errno, "cannot listen to events: %s",
			    strerror(errno));
	return 0;
}

int bkt_monitor_open(const char *port, unsigned int flags,
		     struct bkt_monitor **monitor)
{
	struct bkt_monitor *made;
	int ret;

	ret = check_flags(flags, BKT_MONITOR_HISTORY);
	if (ret)
		return ret;
	made = calloc(1, sizeof(*made));
	if (!made)
		return fail_memory();

	ret = bkt_control_open(&made->control);
	if (!ret && port)
		ret = bkt_control_pick(made->control, port, BKT_ANY_BUS,
				       made->port);
	/* In this order, so that nothing falls between history and socket. */
	if (!ret)
		ret = subscribe(made);
	if (!ret)
		ret = start(made, flags & BKT_MONITOR_HISTORY);
	if (ret) {
		bkt_monitor_close(made);
		return ret;
	}
	*monitor = made;
	return 0;
}

void bkt_monitor_close(struct bkt_monitor *monitor)
{
	if (!monitor)
		return;
	if (monitor->socket)
		mnl_socket_close(monitor->socket);
	bkt_control_close(monitor->control);
	free(monitor->queue);
	free(monitor->marks);
	free(monitor);
}

int bkt_monitor_fd(const struct bkt_monitor *monitor)
{
	return mnl_socket_get_fd(monitor->socket);
}

static int wait_readable(const struct bkt_monitor *monitor, uint64_t begun,
			 int64_t timeout_ns)
{
	struct pollfd poller = { .fd = bkt_monitor_fd(monitor),
				 .events = POLLIN };
	uint64_t passed = monotonic_ns() - begun, left = 0;
	struct timespec time;
	int ready;

	if (timeout_ns >= 0 && passed < (uint64_t)timeout_ns)
		left = timeout_ns - passed;
	time.tv_sec = (time_t)(left / NS_PER_S);
	time.tv_nsec = (long)(left % NS_PER_S);

	ready = ppoll(&poller, 1, timeout_ns < 0 ? NULL : &time, NULL);
	if (ready < 0)
		return fail(-errno, "cannot wait for an event: %s",
			    strerror(errno));
	return ready ? 0 : fail(-ETIMEDOUT, "no event came in time");
}

int bkt_monitor_next(struct bkt_monitor *monitor, int64_t timeout_ns,
		     const struct bkt_event **event)
{
	uint64_t begun = monotonic_ns();
	int ret;

	while (!(ret = dequeue(monitor, event))) {
		if (!monitor->overflowed)
			ret = wait_readable(monitor, begun, timeout_ns);
		if (!ret)
			ret = refill(monitor);
		if (ret)
			return ret;
	}
	return ret < 0 ? ret : 0;
}
