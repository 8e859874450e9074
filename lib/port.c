// SPDX-License-Identifier: LGPL-2.1-or-later
/* Opening a port, and finding its channels. */
#include <fcntl.h>
#include <limits.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "port.h"

#define CACHE_LINE 64

/* Keys are never 0, which is that of a zeroed or a configuration's channel. */
static uint64_t last_key;

static const char *reason(int error)
{
	switch (error) {
	case -ESTALE:
		return "it has a new layout: open it again";
	case -ENODEV:
		return "the port is gone";
	case -ENODATA:
		return "it is not configured: use kbusctl apply";
	case -ETIME:
		return "the watchdog has tripped and the outputs are safe: re-arm to go on";
	case -EBADF:
		return "it was opened read-only";
	case -EPERM:
		return "another process opened it: open it again after fork()";
	case -EOVERFLOW:
		return "the snapshots were overwritten faster than they could be copied";
	case -ETIMEDOUT:
		return "none came in time";
	case -EINTR:
		return "interrupted by a signal";
	case -ENOTTY:
		return "it is not a K-bus or Lightbus port";
	default:
		return strerror(-error);
	}
}

int port_fail_named(const char *name, int error, const char *action)
{
	return fail(error, "%s: cannot %s: %s", name, action, reason(error));
}

int port_fail(const struct bkt_port *port, int error, const char *action)
{
	return port_fail_named(port->info.name, error, action);
}

int port_check_writable(const struct bkt_port *port)
{
	if (port->guard->outputs)
		return 0;
	return port_fail(port, port->guard->opened_here ? -EBADF : -EPERM,
			 "change outputs");
}

static int default_port(char name[BKT_PORT_NAME_SIZE])
{
	struct bkt_control *control;
	int ret;

	ret = bkt_control_open(&control);
	if (ret)
		return ret;
	ret = bkt_control_pick(control, NULL, BKT_ANY_BUS, name);
	bkt_control_close(control);
	return ret;
}

static int open_device(struct bkt_port *port, const char *name, bool writable)
{
	const char *folder = strchr(name, '/') ? "" : "/dev/";
	const char *why;
	char path[PATH_MAX];
	int ret;

	if (snprintf(path, sizeof(path), "%s%s", folder, name) >= PATH_MAX)
		return fail(-ENAMETOOLONG, "the port's name is too long");
	port->fd = open(path,
			(writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NOCTTY);
	if (port->fd >= 0)
		return 0;

	ret = -errno;
	if (ret == -ENOENT)
		why = "there is no such port; kbusctl status lists them";
	else if (ret == -EACCES)
		why = "permission denied; join the group kbus";
	else
		why = strerror(-ret);
	return fail(ret, "cannot open %s: %s", path, why);
}

static int read_info(struct bkt_port *port, struct kbus_info *info)
{
	if (ioctl(port->fd, KBUS_IOC_INFO, info))
		return -errno;
	port->info.period_ns = info->period_ns;
	port->info.phase_ns = info->phase_ns;
	port->info.watchdog_ns = info->watchdog_ns;
	return 0;
}

static int map_inputs(struct bkt_port *port, const struct kbus_info *info)
{
	const struct kbus_image_header *image;

	image = mmap(NULL, info->input_map_size, PROT_READ,
		     MAP_SHARED | MAP_POPULATE, port->fd, KBUS_MMAP_INPUTS);
	if (image == MAP_FAILED)
		return port_fail(port, -errno, "map the inputs");
	port->image = image;
	port->input_map_size = info->input_map_size;
	if (image->magic != KBUS_IMAGE_MAGIC ||
	    image->version != KBUS_IMAGE_VERSION)
		return fail(
			-EPROTO,
			"%s: the driver's image has version %u, and this libbkt reads version %u",
			port->info.name, image->version, KBUS_IMAGE_VERSION);

	port->slots = (const uint8_t *)image + image->slot_offset;
	port->slot_size = image->slot_size;
	port->slot_mask = image->slot_count - 1;
	port->list_offset = image->list_offset;
	port->fresh_offset = image->fresh_offset;
	port->input_offset = image->input_offset;
	port->output_offset = image->output_offset;
	port->snapshot_size = image->output_offset + image->output_size;
	port->info.station_count = image->station_count;
	port->info.channel_count = image->channel_count;
	port->info.input_size = image->input_size;
	port->info.output_size = image->output_size;
	port->info.list_count = image->list_count;
	port->info.history = image->slot_count;
	return 0;
}

static int map_guard(struct bkt_port *port)
{
	struct port_guard *guard;

	guard = mmap(NULL, sizeof(*guard), PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (guard == MAP_FAILED)
		return fail_memory();
	port->guard = guard;
	guard->opened_here = true;
	if (madvise(guard, sizeof(*guard), MADV_WIPEONFORK))
		return port_fail(port, -errno, "prepare for fork()");
	return 0;
}

static int map_outputs(struct bkt_port *port, const struct kbus_info *info)
{
	struct kbus_output_header *outputs;

	outputs = mmap(NULL, info->output_map_size, PROT_READ | PROT_WRITE,
		       MAP_SHARED | MAP_POPULATE, port->fd, KBUS_MMAP_OUTPUTS);
	if (outputs == MAP_FAILED)
		return port_fail(port, -errno, "map the outputs");
	port->guard->outputs = outputs;
	port->output_map_size = info->output_map_size;
	port->buffer_offset = info->buffer_offset;
	port->buffer_size = info->buffer_size;
	port->buffer_mask = info->buffer_count - 1;
	port->commit = outputs->commit;
	return 0;
}

/* Aligned for memcpy(), and touched so that the cycle takes no page fault. */
static void *alloc_image(size_t size)
{
	size_t rounded = (size / CACHE_LINE + 1) * CACHE_LINE;
	void *image = aligned_alloc(CACHE_LINE, rounded);

	if (image)
		explicit_bzero(image, rounded);
	return image;
}

static int alloc_copies(struct bkt_port *port)
{
	struct kbus_snapshot newest;
	int ret;

	port->copy = alloc_image(port->snapshot_size);
	port->claimed = alloc_image(port->info.channel_count / 8 + 1);
	port->view.outputs = alloc_image(port->info.output_size);
	port->preloads_ns = alloc_image((port->info.output_size + 1) / 2 *
					sizeof(*port->preloads_ns));
	if (!port->copy || !port->claimed || !port->view.outputs ||
	    !port->preloads_ns)
		return fail_memory();

	port->view.key = __atomic_add_fetch(&last_key, 1, __ATOMIC_RELAXED);
	port->view.snapshot = (const struct kbus_snapshot *)port->copy;
	port->view.fresh = port->copy + port->fresh_offset;
	port->view.inputs = port->copy + port->input_offset;
	port->view.sent = port->copy + port->output_offset;
	port->view.claimed = port->claimed;

	/* What came before the port was opened counts as read. */
	ret = port_copy_newest(port, (uint8_t *)&newest, sizeof(newest));
	if (ret)
		return port_fail(port, ret, "read");
	port->last_read = newest.cycle;
	return 0;
}

static int attach(struct bkt_port *port, const char *name, bool writable)
{
	struct kbus_info info = {};
	int ret;

	ret = open_device(port, name, writable);
	if (ret)
		return ret;
	ret = read_info(port, &info);
	if (ret)
		return fail(ret, "cannot open %s: %s", name, reason(ret));
	memcpy(port->info.name, info.port, sizeof(port->info.name) - 1);
	port->info.bus = info.bus;
	port->info.client = info.client;
	port->info.generation = info.generation;

	ret = map_inputs(port, &info);
	if (!ret)
		ret = map_guard(port);
	if (!ret && writable)
		ret = map_outputs(port, &info);
	return ret ? ret : alloc_copies(port);
}

int bkt_port_open(const char *name, unsigned int flags, struct bkt_port **port)
{
	char only[BKT_PORT_NAME_SIZE];
	struct bkt_port *made;
	int ret;

	ret = check_flags(flags, BKT_READ_WRITE);
	if (!ret && !name)
		ret = default_port(only);
	if (ret)
		return ret;

	made = calloc(1, sizeof(*made));
	if (!made)
		return fail_memory();
	made->fd = -1;
	ret = attach(made, name ? name : only, flags & BKT_READ_WRITE);
	if (ret) {
		bkt_port_close(made);
		return ret;
	}
	*port = made;
	return 0;
}

void bkt_port_close(struct bkt_port *port)
{
	if (!port)
		return;
	if (port->guard) {
		if (port->guard->outputs)
			munmap(port->guard->outputs, port->output_map_size);
		munmap(port->guard, sizeof(*port->guard));
	}
	if (port->image)
		munmap((void *)port->image, port->input_map_size);
	if (port->fd >= 0)
		close(port->fd);
	free(port->view.outputs);
	free(port->preloads_ns);
	free(port->claimed);
	free(port->copy);
	free(port);
}

const struct bkt_port_info *bkt_port_info(const struct bkt_port *port)
{
	return &port->info;
}

enum kbus_state bkt_port_state(const struct bkt_port *port)
{
	return __atomic_load_n(&port->image->state, __ATOMIC_RELAXED);
}

int bkt_port_fd(const struct bkt_port *port)
{
	return port->fd;
}

/* Leaves the message for ENOENT to the caller. */
static int look_up(struct bkt_port *port, unsigned long request,
		   struct bkt_channel *wanted, struct bkt_channel *channel)
{
	if (ioctl(port->fd, request, &wanted->desc))
		return port_fail(port, -errno, "look up a channel");
	channel_init(wanted, port->info.bus, port->view.key);
	*channel = *wanted;
	return 0;
}

int bkt_port_find(struct bkt_port *port, const char *address,
		  struct bkt_channel *channel)
{
	struct bkt_channel wanted = {};
	int ret = -ENOENT;

	if (address_normalize(address, wanted.desc.name))
		ret = look_up(port, KBUS_IOC_FIND, &wanted, channel);
	if (ret == -ENOENT)
		return fail(ret,
			    "%s has no channel '%s'; kbusctl map lists them",
			    port->info.name, address);
	return ret;
}

int bkt_port_channel(struct bkt_port *port, unsigned int index,
		     struct bkt_channel *channel)
{
	struct bkt_channel wanted = { .desc.index = index };
	int ret = look_up(port, KBUS_IOC_CHANNEL, &wanted, channel);

	if (ret == -ENOENT)
		return fail(ret, "%s has %u channels, and none with index %u",
			    port->info.name, port->info.channel_count, index);
	return ret;
}

int bkt_port_set_watchdog(struct bkt_port *port, uint64_t ns)
{
	struct kbus_info info = {};
	char wanted[32], least[32];
	int ret, refreshed;
	__u64 time = ns;

	ret = port_check_writable(port);
	if (ret)
		return ret;
	ret = ioctl(port->fd, KBUS_IOC_WATCHDOG, &time) ? -errno : 0;
	refreshed = read_info(port, &info);
	if (ret == -ERANGE)
		return fail(
			ret,
			"%s: a watchdog time of %s is not between two periods (%s) and an hour",
			port->info.name,
			bkt_duration_format(ns, wanted, sizeof(wanted)),
			bkt_duration_format(2 * port->info.period_ns, least,
					    sizeof(least)));
	if (ret || refreshed)
		return port_fail(port, ret ? ret : refreshed,
				 "set the watchdog");
	return 0;
}

int bkt_port_rearm(struct bkt_port *port)
{
	int ret = port_check_writable(port);

	if (!ret && ioctl(port->fd, KBUS_IOC_REARM, NULL))
		return port_fail(port, -errno, "re-arm");
	return ret;
}
