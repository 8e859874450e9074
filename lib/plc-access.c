// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading and writing a controller's shared memory. See plc.h for the protocol. */
#include "plc.h"

/* A try fails only if somebody else's write succeeds meanwhile. */
#define TRIES 64

static enum bkt_plc_area own_area(const struct bkt_plc *plc)
{
	return plc->seat == PLC_GATEWAY_SEAT ? BKT_PLC_INPUTS : BKT_PLC_OUTPUTS;
}

static size_t area_size(enum bkt_plc_area area)
{
	return area == BKT_PLC_FLAGS ? BKT_PLC_FLAGS_SIZE : BKT_PLC_IMAGE_SIZE;
}

static uint8_t *area_bytes(const struct bkt_plc *plc, enum bkt_plc_area area,
			   uint64_t current)
{
	struct plc_copy *copy = &plc->file->copies[current % PLC_COPIES];

	return area == BKT_PLC_FLAGS ? copy->flags : copy->images[area];
}

static int refuse(int error, const char *why)
{
	error_set_plain("the PLC memory", why);
	return error;
}

static int check_range(enum bkt_plc_area area, size_t offset, size_t size)
{
	if ((unsigned int)area > BKT_PLC_FLAGS)
		return refuse(-EINVAL, " has no such area");
	if (offset > area_size(area) || size > area_size(area) - offset)
		return refuse(-ERANGE,
			      " has 512 bytes in each image, and 4096 flags");
	return 0;
}

static int refuse_overtaken(void)
{
	return refuse(-EAGAIN, " is being written without pause: try again");
}

static bool is_feeder(const struct bkt_plc *plc)
{
	return plc->lease &&
	       plc->lease == __atomic_load_n(&plc->file->leases[own_area(plc)],
					     __ATOMIC_ACQUIRE);
}

static bool replace_lease(struct bkt_plc *plc, uint64_t old, uint64_t lease)
{
	if (!__atomic_compare_exchange_n(&plc->file->leases[own_area(plc)],
					 &old, lease, false, __ATOMIC_ACQ_REL,
					 __ATOMIC_RELAXED))
		return false;
	plc->lease = lease;
	return true;
}

/* What the last feeder wrote must be gone before the area counts as fresh. */
static int take_over(struct bkt_plc *plc, uint64_t lease)
{
	static const uint8_t zeros[BKT_PLC_IMAGE_SIZE];
	const enum bkt_plc_area area = own_area(plc);
	uint64_t old =
		__atomic_load_n(&plc->file->leases[area], __ATOMIC_ACQUIRE);
	int ret;

	if ((old == plc->lease || monotonic_ns() >= (old & PLC_LEASE_TIME)) &&
	    replace_lease(plc, old, lease | PLC_LEASE_CLEARING)) {
		ret = bkt_plc_write(plc, area, 0, zeros, NULL, sizeof(zeros));
		if (ret || replace_lease(plc, plc->lease, lease))
			return ret;
	}
	return refuse(-EBUSY, " is fed by another program");
}

int bkt_plc_feed(struct bkt_plc *plc, uint64_t ns)
{
	const bool cleared = plc->lease && !(plc->lease & PLC_LEASE_CLEARING);
	uint64_t until = 0, lease;

	if (ns && __builtin_add_overflow(monotonic_ns(), ns, &until))
		until = UINT64_MAX;
	lease = (until & PLC_LEASE_TIME) | PLC_LEASE_TAKEN | plc->seat;
	if (cleared && replace_lease(plc, plc->lease, lease))
		return 0;
	return ns ? take_over(plc, lease) : 0;
}

static int check_vouched(const struct bkt_plc *plc, enum bkt_plc_area area)
{
	uint64_t lease;

	if (area == BKT_PLC_FLAGS || area == own_area(plc))
		return 0;
	lease = __atomic_load_n(&plc->file->leases[area], __ATOMIC_ACQUIRE);
	if (!(lease & PLC_LEASE_CLEARING) &&
	    monotonic_ns() < (lease & PLC_LEASE_TIME))
		return 0;
	return refuse(-EIO,
		      area == BKT_PLC_INPUTS ?
			      " has no fresh inputs: kbusgw is not running" :
			      " has no fresh outputs: no program is running");
}

int bkt_plc_read(struct bkt_plc *plc, enum bkt_plc_area area, size_t offset,
		 void *data, size_t size)
{
	uint8_t copy[BKT_PLC_FLAGS_SIZE];
	int ret;

	ret = check_range(area, offset, size) ?: check_vouched(plc, area);
	if (ret || !size)
		return ret;

	for (unsigned int tries = 0; tries < TRIES; tries++) {
		const uint64_t *word = &plc->file->current[area];
		uint64_t current = __atomic_load_n(word, __ATOMIC_ACQUIRE);

		memcpy(copy, area_bytes(plc, area, current) + offset, size);
		__atomic_thread_fence(__ATOMIC_ACQUIRE);
		if (__atomic_load_n(word, __ATOMIC_RELAXED) == current) {
			memcpy(data, copy, size);
			return 0;
		}
	}
	return refuse_overtaken();
}

static void merge(uint8_t *to, const uint8_t *from, const uint8_t *mask,
		  size_t size)
{
	if (!mask) {
		memcpy(to, from, size);
		return;
	}
	for (size_t i = 0; i < size; i++)
		to[i] ^= (to[i] ^ from[i]) & mask[i];
}

int bkt_plc_write(struct bkt_plc *plc, enum bkt_plc_area area, size_t offset,
		  const void *data, const void *mask, size_t size)
{
	int ret = check_range(area, offset, size);

	if (ret || !size)
		return ret;

	for (unsigned int tries = 0; tries < TRIES; tries++) {
		uint64_t *word = &plc->file->current[area];
		uint64_t current = __atomic_load_n(word, __ATOMIC_ACQUIRE);
		unsigned int first = 2 * plc->seat;
		uint64_t next = (current / PLC_COPIES + 1) * PLC_COPIES +
				first + (current % PLC_COPIES == first);
		uint8_t *spare = area_bytes(plc, area, next);

		/* A new feeder's clearing fails the swap, and so leads back here. */
		if (area == BKT_PLC_OUTPUTS && plc->seat != PLC_GATEWAY_SEAT &&
		    !is_feeder(plc))
			return refuse(
				-EACCES,
				" takes outputs only from the program that feeds it");

		/* Whoever sees these bytes must see that the copy was retired. */
		__atomic_thread_fence(__ATOMIC_RELEASE);
		memcpy(spare, area_bytes(plc, area, current), area_size(area));
		merge(spare + offset, data, mask, size);
		if (__atomic_compare_exchange_n(word, &current, next, false,
						__ATOMIC_RELEASE,
						__ATOMIC_RELAXED))
			return 0;
	}
	return refuse_overtaken();
}

bool bkt_plc_stop_requested(const struct bkt_plc *plc)
{
	return __atomic_load_n(&plc->file->stop, __ATOMIC_RELAXED);
}

void bkt_plc_request_stop(struct bkt_plc *plc, bool stop)
{
	__atomic_store_n(&plc->file->stop, stop, __ATOMIC_RELAXED);
}

uint64_t bkt_plc_tag(const struct bkt_plc *plc)
{
	return __atomic_load_n(&plc->file->tag, __ATOMIC_ACQUIRE);
}

void bkt_plc_set_tag(struct bkt_plc *plc, uint64_t tag)
{
	__atomic_store_n(&plc->file->tag, tag, __ATOMIC_RELEASE);
}
