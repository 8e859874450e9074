/* SPDX-License-Identifier: GPL-2.0 */
/* Looking at a ring's lists and stations. */
#ifndef RIG_RING_H
#define RIG_RING_H

#include "rig-model.h"

#define TELEGRAM_NS (25 * US)

/* Terminals whose one value takes two words. */
#define LONG_IN	 "type: KL3999, shape: {channels: 1, input-bytes: 4}"
#define LONG_OUT "type: KL4999, shape: {channels: 1, output-bytes: 4}"

/* @count times @text. Up to four results last at a time. */
const char *repeat(unsigned int count, const char *text);
/* Builds the ring that the rest of a file describes, and opens it for writing. */
PRINTF(2, 3) struct bkt_port *ring_up(struct rig *rig, const char *fmt, ...);

/* Waits for the very next snapshot, and returns its time. */
int64_t next_cycle(struct bkt_port *port);
void pass_time(struct bkt_port *port, int64_t ns);
/* In the snapshot last read. Lists count from 1. */
int64_t list_time(struct bkt_port *port, unsigned int list);
bool all_fresh(struct bkt_port *port);
/* Until a station is fresh, or is not; returns how long that took. */
int64_t await_station(struct bkt_port *port, unsigned int station, bool fresh);
/* How many telegrams the next @cycles take. */
int64_t count_telegrams(struct bkt_port *port, unsigned int cycles);

/*
 * After each read: corrupts one telegram in @one_in, but makes no fault of it, since
 * it stops for as long as something is not fresh. 0 ends that.
 */
void pester(struct bkt_port *port, unsigned int one_in);

/* A station's fault, and in @text, unless that is NULL, its description. */
struct bkt_fault station_fault(const struct rig *rig, unsigned int station,
			       char text[BKT_TEXT_SIZE]);
/* Until it has one. */
void await_fault(const struct rig *rig, struct bkt_port *port,
		 unsigned int station, enum kbus_cause cause);

#endif /* RIG_RING_H */
