/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The port that a verb works on. Here and in the verbs' other helpers, a
 * function that returns int gives 0, or EXIT_FAILURE after saying why.
 */
#ifndef KBUSCTL_TARGET_H
#define KBUSCTL_TARGET_H

#include <bkt.h>

#include "verb.h"

DEFINE_FREE(bkt_free)
DEFINE_FREE(bkt_list_free)
DEFINE_FREE(bkt_config_free)
DEFINE_FREE(bkt_control_close)
DEFINE_FREE(bkt_port_close)
DEFINE_FREE(bkt_monitor_close)

struct target {
	struct bkt_control *control;
	char name[BKT_PORT_NAME_SIZE];
};

/* Closes a target at the end of its scope. */
#define __target __attribute__((cleanup(target_close)))

/* Says what libbkt's last failure was. */
int fail_bkt(void);

/*
 * Takes the port that -p names or else the obvious one of @bus, which may be
 * BKT_ANY_BUS. target_pick() is silent, and returns libbkt's error for
 * fail_to_pick().
 */
int target_open(struct target *target, const struct call *call, int bus);
int target_pick(struct target *target, const struct call *call, int bus);
int fail_to_pick(int error);
void target_close(struct target *target);

/* Whether an output has `safe: hold`; false if that cannot be found out. */
bool keeps_last_value(const struct bkt_port *port,
		      const struct bkt_channel *channel);

/* The running configuration, or NULL if the port has none. */
int target_config(const struct target *target, struct bkt_config **config);

/* The configuration in the verb's --file, or else the running one. */
int config_from_call(const struct call *call, struct bkt_config **config);

/* Opens the port's device, and finds the channel that operand 1 names. */
int channel_from_call(const struct call *call, unsigned int flags,
		      struct bkt_port **port, struct bkt_channel *channel);

#endif /* KBUSCTL_TARGET_H */
