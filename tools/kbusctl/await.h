/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Waiting for the bus, for a bounded time. On success the port's copy is a
 * snapshot in which the channel is fresh; a failure names the fault behind it.
 */
#ifndef KBUSCTL_AWAIT_H
#define KBUSCTL_AWAIT_H

#include <bkt.h>

/* Whether a ring has slower lists whose inputs may be from before @since_ns. */
bool lists_lag(const struct bkt_port *port, uint64_t since_ns);

/* Until a snapshot arrives, later than the call, with the channel fresh. */
int await_fresh(struct bkt_port *port, const struct bkt_channel *channel);

/* Until the terminal has what was set or released before the call. */
int await_delivery(struct bkt_port *port, const struct bkt_channel *channel);

/*
 * Why the channel's station has failed, in a string to free. NULL if it is fresh,
 * or has only missed an exchange.
 */
char *why_down(const struct bkt_port *port, const struct bkt_channel *channel);
/* If there is such a reason, fails with it and with @what that means. */
int fail_if_down(const struct bkt_port *port, const struct bkt_channel *channel,
		 const char *what);

/* Fails, saying @what happened to the channel and why it is not fresh. */
int fail_stale(const struct bkt_port *port, const struct bkt_channel *channel,
	       const char *what);

#endif /* KBUSCTL_AWAIT_H */
