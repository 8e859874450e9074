/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The field side of the only modelled card, without the time that a process takes
 * to start. For tests that must go on committing meanwhile.
 */
#ifndef RIG_MODEL_H
#define RIG_MODEL_H

#include "rig.h"

/* The first channel of a terminal in the first station. */
struct bkt_channel rig_terminal(const struct rig *rig, struct bkt_port *port,
				unsigned int terminal);

/*
 * Gives the model "@verb CHANNEL @fmt", as in Documentation/model.md. Its reply
 * lasts until the next call.
 */
PRINTF(4, 5)
const char *rig_model(const struct rig *rig, const char *verb,
		      unsigned int terminal, const char *fmt, ...);

/* Likewise, any command. */
PRINTF(1, 2) const char *model(const char *fmt, ...);
/* One number about the channel STATION.TERMINAL.CHANNEL, or about the card. */
int64_t model_get(const char *address, const char *key);
int64_t model_counter(const char *key);
/* Stops every CPU for so long. */
void model_stall(unsigned int ms);

#endif /* RIG_MODEL_H */
