/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the drivers of single terminals share. */
#ifndef BKT_INTERNAL_TERMINAL_H
#define BKT_INTERNAL_TERMINAL_H

#include "port.h"

#define CONTROL_REGISTER (1U << 7)

/* One byte-oriented channel in one cycle. Bytes that it lacks are zero. */
struct sample {
	uint64_t time_ns;
	bool station_fresh, fresh;
	uint8_t status, in[KBUS_MAX_DATA];
	uint8_t control, out[KBUS_MAX_DATA]; /* as sent */
};

/*
 * Moves *@cycle on towards the one that the port has read, and takes its sample.
 * Returns 1; 0 if it is there already; or -EOVERFLOW, without a message, if the
 * history no longer has that cycle.
 */
int sample_next(const struct bkt_port *port, const struct bkt_channel *channel,
		uint64_t *cycle, struct sample *sample);

/*
 * Makes @data the claimed channel's data bytes, from @first on, and returns whether
 * a request may now go with them. Call it in fresh cycles until then.
 */
bool channel_preload(struct bkt_port *port, const struct bkt_channel *channel,
		     const uint8_t data[KBUS_MAX_DATA], unsigned int first);

/* @what completes "is not ...". */
int channel_check_kind(const struct bkt_port *port,
		       const struct bkt_channel *channel, enum kbus_kind kind,
		       const char *what);

/* For results that are usual in a cycle: it formats nothing. */
static inline int channel_fail(const struct bkt_channel *channel, int error,
			       const char *predicate)
{
	error_set_plain(bkt_channel_label(channel), predicate);
	return error;
}

#endif /* BKT_INTERNAL_TERMINAL_H */
