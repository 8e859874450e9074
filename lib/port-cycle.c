// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Wait, read and commit: the calls of every cycle. Reading and committing follow
 * the protocols in <linux/kbus.h>, and run against the kernel on another CPU.
 */
#include <limits.h>
#include <sys/ioctl.h>

#include "port.h"

/* A try fails only if the reader is held up for a whole ring of cycles. */
#define READ_TRIES	16
/* Reading the clock takes longer than a look, and would delay the next. */
#define LOOKS_PER_CLOCK 16

#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define __cold		    __attribute__((cold, noinline))

static inline uint32_t load_head(const struct bkt_port *port)
{
	return __atomic_load_n(&port->image->head, __ATOMIC_ACQUIRE);
}

static inline bool copy_slot(const struct bkt_port *port, uint32_t number,
			     uint8_t *to, size_t size)
{
	const struct kbus_snapshot *slot =
		(const void *)(port->slots +
			       (number & port->slot_mask) * port->slot_size);

	memcpy(to, slot, size);
	__atomic_thread_fence(__ATOMIC_ACQUIRE);
	return __atomic_load_n(&slot->sequence, __ATOMIC_RELAXED) == number;
}

static inline int layout_error(const struct bkt_port *port)
{
	uint32_t state = __atomic_load_n(&port->image->state, __ATOMIC_RELAXED);

	if (unlikely(state == KBUS_STATE_STALE || state == KBUS_STATE_GONE))
		return state == KBUS_STATE_STALE ? -ESTALE : -ENODEV;
	return 0;
}

int port_copy_newest(const struct bkt_port *port, uint8_t *to, size_t size)
{
	unsigned int tries;

	for (tries = 0; tries < READ_TRIES; tries++)
		if (copy_slot(port, load_head(port), to, size))
			return layout_error(port);
	return -EOVERFLOW;
}

static __cold int fail_read(struct bkt_port *port, int error)
{
	struct kbus_snapshot *snapshot = (struct kbus_snapshot *)port->copy;

	snapshot->flags = 0;
	memset(port->copy + port->fresh_offset, 0,
	       port->input_offset - port->fresh_offset);
	if (error == -EINVAL)
		return fail(error, "unknown flags for a read");
	return port_fail(port, error, "read");
}

static __attribute__((noinline)) int read_next(struct bkt_port *port,
					       size_t size)
{
	uint32_t next = (uint32_t)port->last_read + 1, head = load_head(port);
	unsigned int tries;
	uint64_t lost;

	if (head == (uint32_t)port->last_read) {
		error_set_plain(port->info.name, ": every cycle has been read");
		return -EAGAIN;
	}
	for (tries = 0; tries < READ_TRIES; tries++) {
		/* The slot behind the oldest is the next to be written. */
		if (head - next >= port->slot_mask)
			next = head - port->slot_mask + 1;
		if (copy_slot(port, next, port->copy, size)) {
			lost = port->view.snapshot->cycle - port->last_read - 1;
			return lost > INT_MAX ? INT_MAX : (int)lost;
		}
		head = load_head(port);
	}
	return fail_read(port, -EOVERFLOW);
}

int bkt_port_read(struct bkt_port *port, unsigned int flags)
{
	bool outputs = !(flags & BKT_READ_NO_OUTPUTS);
	size_t size = outputs ? port->snapshot_size : port->output_offset;
	int ret = layout_error(port);

	if (unlikely(flags & ~(BKT_READ_NEXT | BKT_READ_NO_OUTPUTS)))
		ret = -EINVAL;
	if (unlikely(ret))
		return fail_read(port, ret);

	port->in_order = flags & BKT_READ_NEXT;
	if (flags & BKT_READ_NEXT) {
		ret = read_next(port, size);
		if (ret < 0)
			return ret;
	} else if (unlikely(!copy_slot(port, load_head(port), port->copy,
				       size))) {
		ret = port_copy_newest(port, port->copy, size);
		if (ret)
			return fail_read(port, ret);
	}
	port->view.sent = outputs ? port->copy + port->output_offset : NULL;
	port->last_read = port->view.snapshot->cycle;
	return ret;
}

int bkt_port_commit(struct bkt_port *port)
{
	struct kbus_output_header *header = port->guard->outputs;
	uint32_t commit = port->commit + 1, error;

	if (unlikely(!header))
		return port_check_writable(port);
	/* A refused commit must not lie in wait for a later re-arm. */
	error = __atomic_load_n(&header->error, __ATOMIC_RELAXED);
	if (unlikely(error))
		return port_fail(port, -(int)error, "commit");

	/* The kernel must see the last commit before any byte of this one. */
	__atomic_thread_fence(__ATOMIC_RELEASE);
	memcpy(port_buffer(port, commit), port->view.outputs,
	       port->info.output_size);
	__atomic_store_n(&header->commit, commit, __ATOMIC_RELEASE);
	port->commit = commit;
	return 0;
}

/* The cycle after which a wait ends. */
static inline uint64_t last_known(const struct bkt_port *port)
{
	return !port->in_order && port->last_waited > port->last_read ?
		       port->last_waited :
		       port->last_read;
}

int bkt_port_wait(struct bkt_port *port, int64_t timeout_ns)
{
	struct kbus_wait wait = {
		.cycle = last_known(port),
		.timeout_ns = timeout_ns,
	};

	if (unlikely(ioctl(port->fd, KBUS_IOC_WAIT, &wait)))
		return port_fail(port, -errno, "wait for a cycle");
	port->last_waited = wait.cycle;
	return 0;
}

/* Lets the core's other thread run, where the processor has such a hint. */
static inline void relax(void)
{
#if __has_builtin(__builtin_ia32_pause)
	__builtin_ia32_pause();
#endif
}

int bkt_port_spin(struct bkt_port *port, int64_t timeout_ns)
{
	const uint64_t start = timeout_ns > 0 ? monotonic_ns() : 0;
	const uint64_t known = last_known(port);

	for (unsigned int looks = 0;; looks++) {
		uint32_t ahead = load_head(port) - (uint32_t)known;
		int ret = layout_error(port);

		if (!ret && ahead) {
			port->last_waited = known + ahead;
			return 0;
		}
		if (!ret && timeout_ns >= 0 && !(looks % LOOKS_PER_CLOCK) &&
		    monotonic_ns() - start >= (uint64_t)timeout_ns)
			ret = -ETIMEDOUT;
		if (ret)
			return port_fail(port, ret, "wait for a cycle");
		relax();
	}
}

uint64_t bkt_port_next_period(const struct bkt_port *port, uint64_t time_ns)
{
	const uint64_t period = port->info.period_ns;

	return time_ns + period -
	       (time_ns + period - port->info.phase_ns) % period;
}
