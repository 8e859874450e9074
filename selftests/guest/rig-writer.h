/* SPDX-License-Identifier: GPL-2.0 */
/* A register write that goes on beside the test; one at a time. */
#ifndef RIG_WRITER_H
#define RIG_WRITER_H

#include "rig.h"

void writer_start(const struct rig *rig, const struct bkt_channel *channel,
		  unsigned int number, uint16_t value);
/* Waits for its end, and returns its result. */
int writer_finish(void);

#endif /* RIG_WRITER_H */
