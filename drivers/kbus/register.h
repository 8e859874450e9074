/* SPDX-License-Identifier: GPL-2.0 */
/* Access to the terminals' registers; register.c explains the phases. */
#ifndef _KBUS_CORE_REGISTER_H
#define _KBUS_CORE_REGISTER_H

#include <kbus/port.h>

/* One exchange of a register with a terminal. Under port->lock. */
struct kbus_transaction {
	enum kbus_transaction_phase {
		KBUS_TRANSACTION_NONE,
		KBUS_TRANSACTION_SETTLING,
		KBUS_TRANSACTION_ENTERING,
		KBUS_TRANSACTION_LOADING,
		KBUS_TRANSACTION_ASKING,
		KBUS_TRANSACTION_CLOSING,
		KBUS_TRANSACTION_UNLOADING,
		KBUS_TRANSACTION_LEAVING,
	} phase;
	bool stepwise; /* it goes through all of those */
	unsigned int step; /* counts phases; never 0 while there is one */
	struct kbus_channel channel;
	u8 control;
	u16 value;
	unsigned int patience; /* exchanges allowed for each phase, */
	unsigned int tries; /* and used */
	int result;
	bool overlaid; /* tx carries the request in place of these: */
	u8 saved[3];
};

/* Whether the terminal may be in register mode for it. */
static inline bool
kbus_transaction_has_begun(const struct kbus_transaction *transaction)
{
	return transaction->phase > KBUS_TRANSACTION_SETTLING;
}

struct kbus_access {
	struct kbus_port *port; /* with a layout */
	struct kbus_channel channel; /* one that is reachable */
	bool interruptible;
	/* It is part of the check that follows this rise of the station. */
	bool checking;
	unsigned int rises;
};

bool kbus_register_reachable(const struct kbus_channel *channel);
int kbus_register_read(const struct kbus_access *access, unsigned int number,
		       u16 *value);
int kbus_register_write(const struct kbus_access *access, unsigned int number,
			u16 value);
void kbus_register_overlay(struct kbus_port *port);
void kbus_register_hide(const struct kbus_port *port, u8 *outputs);
void kbus_register_advance(struct kbus_port *port, int nr_bad);
void kbus_register_abort(struct kbus_port *port, int error);
void kbus_register_end(struct kbus_port *port, int result);

#endif /* _KBUS_CORE_REGISTER_H */
