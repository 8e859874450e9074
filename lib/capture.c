// SPDX-License-Identifier: LGPL-2.1-or-later
/* Capturing a ring's telegrams, from the card's queue if it has one. */
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "capture.h"

struct bkt_capture {
	struct bkt_port *port;
	struct bkt_config *config;
	/* It has one of these two. */
	int fd;
	struct replica *replica;
};

static int open_ring(struct bkt_capture *capture, struct bkt_control *control,
		     const char *name)
{
	char only[BKT_PORT_NAME_SIZE];
	int ret = 0;

	if (!name)
		ret = bkt_control_pick(control, NULL, KBUS_BUS_LIGHTBUS, only);
	if (!ret)
		ret = bkt_port_open(name ? name : only, BKT_READ_ONLY,
				    &capture->port);
	if (ret)
		return ret;

	name = capture->port->info.name;
	if (capture->port->info.bus != KBUS_BUS_LIGHTBUS)
		return fail(
			-EOPNOTSUPP,
			"%s is a local K-bus; only a Lightbus ring has telegrams",
			name);
	return bkt_control_config(control, name, &capture->config);
}

/* The driver says ESTALE first, so the configuration is that of this layout. */
static int begin(struct bkt_capture *capture)
{
	const struct kbus_capture_request request = {};
	struct bkt_port *port = capture->port;

	capture->fd = ioctl(port->fd, KBUS_IOC_CAPTURE, &request);
	if (capture->fd >= 0 && !fcntl(capture->fd, F_SETFL, O_NONBLOCK))
		return 0;
	if (errno == EUSERS)
		return fail(
			-EUSERS,
			"%s: cannot capture: it has too many clients, or %u captures already",
			port->info.name, KBUS_CAPTURE_MAX_READERS);
	if (errno != EOPNOTSUPP)
		return port_fail(port, -errno, "capture");

	capture->replica = replica_new(port, capture->config);
	return capture->replica ? 0 : fail_memory();
}

int bkt_capture_open(const char *port, unsigned int flags,
		     struct bkt_capture **capture)
{
	struct bkt_control *control = NULL;
	struct bkt_capture *made;
	int ret = check_flags(flags, 0);

	if (ret)
		return ret;
	made = calloc(1, sizeof(*made));
	if (!made)
		return fail_memory();
	made->fd = -1;

	ret = bkt_control_open(&control);
	if (!ret)
		ret = open_ring(made, control, port);
	bkt_control_close(control);
	if (!ret)
		ret = begin(made);
	if (ret) {
		bkt_capture_close(made);
		return ret;
	}
	*capture = made;
	return 0;
}

void bkt_capture_close(struct bkt_capture *capture)
{
	if (!capture)
		return;
	if (capture->fd >= 0)
		close(capture->fd);
	replica_free(capture->replica);
	bkt_config_free(capture->config);
	bkt_port_close(capture->port);
	free(capture);
}

const char *bkt_capture_port(const struct bkt_capture *capture)
{
	return capture->port->info.name;
}

const struct bkt_config *bkt_capture_config(const struct bkt_capture *capture)
{
	return capture->config;
}

bool bkt_capture_reconstructed(const struct bkt_capture *capture)
{
	return capture->replica;
}

int bkt_capture_fd(const struct bkt_capture *capture)
{
	return capture->replica ? capture->port->fd : capture->fd;
}

/* Returns 0 if there is nothing yet. */
static int take(struct bkt_capture *capture, struct kbus_record *records,
		size_t max)
{
	ssize_t size;

	if (capture->replica)
		return replica_read(capture->replica, records, max);

	size = read(capture->fd, records, max * sizeof(*records));
	if (size >= 0)
		return (int)(size / sizeof(*records));
	return errno == EAGAIN ? 0 :
				 port_fail(capture->port, -errno, "capture");
}

static int await(struct bkt_capture *capture, int64_t timeout_ns)
{
	const struct timespec timeout = { (time_t)(timeout_ns / NS_PER_S),
					  (long)(timeout_ns % NS_PER_S) };
	struct pollfd ready = { .fd = capture->fd, .events = POLLIN };
	int ret;

	if (capture->replica)
		return bkt_port_wait(capture->port, timeout_ns);

	ret = ppoll(&ready, 1, timeout_ns < 0 ? NULL : &timeout, NULL);
	if (ret > 0)
		return 0;
	return port_fail(capture->port, ret ? -errno : -ETIMEDOUT,
			 "wait for a telegram");
}

int bkt_capture_read(struct bkt_capture *capture, struct kbus_record *records,
		     size_t max, int64_t timeout_ns)
{
	const uint64_t start = monotonic_ns();
	int64_t left = timeout_ns;
	int ret;

	if (!max)
		return fail(-EINVAL, "there is no room for a record");
	if (max > KBUS_CAPTURE_RECORDS)
		max = KBUS_CAPTURE_RECORDS;

	/* A stopped ring has snapshots, but no telegrams. */
	while (!(ret = take(capture, records, max))) {
		if (timeout_ns > 0)
			left = timeout_ns - (int64_t)(monotonic_ns() - start);
		ret = await(capture, timeout_ns > 0 && left < 0 ? 0 : left);
		if (ret)
			break;
	}
	return ret;
}
