/* SPDX-License-Identifier: GPL-2.0 */
/* One rail, described to the driver and to the model at once. */
#ifndef SEEDED_RAILS_H
#define SEEDED_RAILS_H

#include <kbus/config.h>

#define MAPPINGS      3
#define HARDWARE_SIZE 4096

/* For the model: a BK2000 with the rail so far, whatever the driver's bus. */
extern char hardware[HARDWARE_SIZE];

struct kbus_config *begin_rail(enum kbus_bus bus, enum kbus_mapping mapping,
			       bool motorola);
/* @options say to the model what @spec does beyond its type. */
void add_terminal(struct kbus_config *config, struct kbus_terminal_spec spec,
		  const char *options);
/* The one in @slot 0 has process data. */
void add_random_terminal(struct kbus_config *config, unsigned int slot);

#endif /* SEEDED_RAILS_H */
