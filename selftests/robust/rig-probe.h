/* SPDX-License-Identifier: GPL-2.0 */
/* Failing each allocation of a card's probe in turn. Needs the debug kernel. */
#ifndef RIG_PROBE_H
#define RIG_PROBE_H

#include "rig-inject.h"

/*
 * @device is the sysfs folder of the only card. It is bound before and after,
 * and its ports have no configuration but their firmware's. A run that leaves one
 * of those out counts as failed, and at least @least must fail.
 */
void walk_probe(const char *device, enum reach reach, unsigned int least);

#endif /* RIG_PROBE_H */
