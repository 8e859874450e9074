// SPDX-License-Identifier: GPL-2.0
/*
 * Configuring a card's ports from its firmware node. A configuration copies what
 * it needs, so no node is held once this has returned, and an overlay can go.
 */

#include <linux/slab.h>

#include "core.h"
#include "firmware.h"

static const char *const local_properties[] = { KBUS_PROP_PERIOD,
						KBUS_PROP_WATCHDOG,
						KBUS_PROP_PHASE,
						KBUS_PROP_CPU,
						KBUS_PROP_PRIORITY,
						KBUS_PROP_RESET,
						KBUS_PROP_FAULT_INPUTS,
						KBUS_PROP_NO_IDENTIFY,
						KBUS_PROP_MAPPING,
						KBUS_PROP_BYTE_ORDER,
						NULL };

static const char *const ring_properties[] = { KBUS_PROP_PERIOD,
					       KBUS_PROP_WATCHDOG,
					       KBUS_PROP_PHASE,
					       KBUS_PROP_CPU,
					       KBUS_PROP_PRIORITY,
					       KBUS_PROP_RESET,
					       KBUS_PROP_FAULT_INPUTS,
					       KBUS_PROP_NO_IDENTIFY,
					       KBUS_PROP_TRIGGER,
					       KBUS_PROP_LIST_NAMES,
					       KBUS_PROP_LIST_PERIODS,
					       KBUS_PROP_LIST_PRIORITIES,
					       KBUS_PROP_STATUS_LIST,
					       KBUS_PROP_LINE_MODES,
					       KBUS_PROP_LINE_NAMES,
					       KBUS_PROP_LINE_STATIONS,
					       NULL };

static const char *const station_properties[] = {
	KBUS_PROP_NUMBER,   KBUS_PROP_COUPLER,
	KBUS_PROP_MAPPING,  KBUS_PROP_BYTE_ORDER,
	KBUS_PROP_LIST,	    KBUS_PROP_STATUS_LIST,
	KBUS_PROP_FREE_RUN, KBUS_PROP_AUTO_RESET,
	KBUS_PROP_STRINGS,  NULL
};

static const char *const module_properties[] = { KBUS_PROP_NUMBER,
						 KBUS_PROP_COUPLER,
						 KBUS_PROP_LIST, NULL };

static const char *const resets[] = {
	[KBUS_RESET_MANUAL] = "manual",
	[KBUS_RESET_AUTOMATIC] = "automatic",
	NULL,
};

static const char *const fault_inputs[] = {
	[KBUS_FAULT_INPUTS_ZERO] = "zero",
	[KBUS_FAULT_INPUTS_HOLD] = "hold",
	NULL,
};

static const char *const couplers[] = {
	[KBUS_COUPLER_BK2000 - KBUS_COUPLER_BK2000] = "BK2000",
	[KBUS_COUPLER_BK2010 - KBUS_COUPLER_BK2000] = "BK2010",
	[KBUS_COUPLER_PLAIN - KBUS_COUPLER_BK2000] = "plain",
	NULL,
};

static const char *const mappings[] = {
	[KBUS_MAPPING_COMPACT] = "compact",
	[KBUS_MAPPING_COMPLETE] = "complete",
	[KBUS_MAPPING_ALIGNED] = "aligned",
	NULL,
};

static const char *const byte_orders[] = {
	[KBUS_BYTE_ORDER_INTEL] = "intel",
	[KBUS_BYTE_ORDER_MOTOROLA] = "motorola",
	NULL,
};

static void read_children(struct kbus_reader *reader,
			  struct fwnode_handle *parent, unsigned int max,
			  void (*read)(struct kbus_reader *reader,
				       struct fwnode_handle *node))
{
	unsigned int last = kbus_node_last_child(reader, parent, max, false);

	for (unsigned int n = 1; !reader->status && n <= last; n++) {
		struct fwnode_handle *child = kbus_node_child(parent, n);

		read(reader, child);
		fwnode_handle_put(child);
	}
}

static void read_rail(struct kbus_reader *reader, struct fwnode_handle *node,
		      enum kbus_coupler coupler)
{
	struct kbus_config *config = reader->config;
	struct kbus_station *station;

	kbus_node_blame(reader, node, NULL,
			kbus_config_add_station(config, coupler, &reader->err));
	if (reader->status)
		return;

	station = &config->stations[config->nr_stations - 1];
	station->mapping = kbus_node_choice(reader, node, KBUS_PROP_MAPPING,
					    mappings, station->mapping);
	station->byte_order =
		kbus_node_choice(reader, node, KBUS_PROP_BYTE_ORDER,
				 byte_orders, station->byte_order);
	kbus_read_modes(reader, node, station);
	read_children(reader, node, KBUS_MAX_TERMINALS, kbus_read_terminal);
	if (coupler == KBUS_COUPLER_PLAIN && !station->nr_terminals)
		kbus_add_module(reader, node);
}

static void read_station(struct kbus_reader *reader, struct fwnode_handle *node)
{
	const struct kbus_list_choice of_port = reader->lists;
	enum kbus_coupler coupler =
		KBUS_COUPLER_BK2000 +
		kbus_node_choice(reader, node, KBUS_PROP_COUPLER, couplers, 0);

	kbus_node_allow(reader, node,
			coupler == KBUS_COUPLER_PLAIN ? module_properties :
							station_properties);
	kbus_node_require(reader, node, KBUS_PROP_COUPLER);
	kbus_read_list_choice(reader, node, &reader->lists);
	read_rail(reader, node, coupler);
	reader->lists = of_port;
}

static u64 read_time_ns(struct kbus_reader *reader, struct fwnode_handle *node,
			const char *property, u32 max_us)
{
	return (u64)kbus_node_number(reader, node, property, 1, max_us) *
	       NSEC_PER_USEC;
}

static void read_tuning(struct kbus_reader *reader, struct fwnode_handle *node)
{
	struct kbus_config *config = reader->config;
	struct kbus_placement *placement = &config->placement;

	config->phase_ns = (u64)kbus_node_number(reader, node, KBUS_PROP_PHASE,
						 0, U32_MAX) *
			   NSEC_PER_USEC;
	placement->pinned = fwnode_property_present(node, KBUS_PROP_CPU);
	placement->cpu = kbus_node_number(reader, node, KBUS_PROP_CPU, 0,
					  nr_cpu_ids - 1);
	placement->priority = kbus_node_number(reader, node, KBUS_PROP_PRIORITY,
					       1, KBUS_MAX_PRIORITY);
}

static void read_port(struct kbus_reader *reader, struct fwnode_handle *node)
{
	struct kbus_config *config = reader->config;
	bool local = config->bus == KBUS_BUS_KBUS;

	kbus_node_allow(reader, node,
			local ? local_properties : ring_properties);
	kbus_node_require(reader, node, KBUS_PROP_PERIOD);
	config->period_ns = read_time_ns(reader, node, KBUS_PROP_PERIOD,
					 KBUS_MAX_PERIOD_NS / NSEC_PER_USEC);
	config->watchdog_ns =
		read_time_ns(reader, node, KBUS_PROP_WATCHDOG,
			     KBUS_MAX_WATCHDOG_NS / NSEC_PER_USEC);
	config->reset = kbus_node_choice(reader, node, KBUS_PROP_RESET, resets,
					 config->reset);
	config->fault_inputs =
		kbus_node_choice(reader, node, KBUS_PROP_FAULT_INPUTS,
				 fault_inputs, config->fault_inputs);
	config->no_identify =
		kbus_node_flag(reader, node, KBUS_PROP_NO_IDENTIFY);
	read_tuning(reader, node);

	reader->lists = (struct kbus_list_choice){};
	if (local) {
		read_rail(reader, node, KBUS_COUPLER_LOCAL);
	} else {
		kbus_read_ring(reader, node);
		read_children(reader, node, KBUS_MAX_STATIONS, read_station);
	}
}

/* For a refusal of the port as a whole. */
static void blame_port(struct kbus_reader *reader, struct fwnode_handle *node,
		       int code)
{
	const char *property = NULL;

	if (reader->err.subject == KBUS_ERROR_WATCHDOG)
		property = KBUS_PROP_WATCHDOG;
	else if (reader->err.subject == KBUS_ERROR_PHASE)
		property = KBUS_PROP_PHASE;
	else if (reader->err.subject == KBUS_ERROR_LIST)
		property = code == -ERANGE ? KBUS_PROP_LIST_PERIODS :
					     KBUS_PROP_LIST_PRIORITIES;
	else if (reader->err.subject == KBUS_ERROR_LINE)
		property = code == -E2BIG ? KBUS_PROP_LINE_MODES :
					    KBUS_PROP_LINE_STATIONS;
	else if (code == -ERANGE)
		property = KBUS_PROP_PERIOD;
	kbus_node_blame(reader, node, property, code);
}

/* Follows the place in a refusal back to its node. */
static void finish(struct kbus_reader *reader, struct fwnode_handle *port)
{
	const struct kbus_error *err = &reader->err;
	struct fwnode_handle *rail, *terminal;
	int ret;

	ret = kbus_config_finish(reader->config, &reader->err);
	if (!ret)
		return;
	if (!err->station) {
		blame_port(reader, port, ret);
		return;
	}

	if (reader->config->bus == KBUS_BUS_KBUS)
		rail = fwnode_handle_get(port);
	else
		rail = kbus_node_child(port, err->station);

	if (err->channel) {
		terminal = kbus_node_child(rail, err->slot);
		kbus_blame_channel(reader, terminal, ret);
		fwnode_handle_put(terminal);
	} else {
		kbus_node_blame(reader, rail, NULL, ret);
	}
	fwnode_handle_put(rail);
}

/* Consumes @config. */
static int apply(struct kbus_port *port, struct kbus_config *config,
		 unsigned int flags, struct kbus_error *err)
{
	struct kbus_applied applied;
	int ret = 0;

	/* The port is visible already, and a program that was quicker wins. */
	mutex_lock(&port->control);
	if (port->image)
		kbus_config_free(config);
	else
		ret = kbus_apply(port, config, flags, &applied, err);
	mutex_unlock(&port->control);

	return ret;
}

static void configure_port(struct kbus_reader *reader, struct kbus_port *port,
			   struct fwnode_handle *node, unsigned int flags)
{
	reader->config = kbus_config_alloc(port->ops->bus);
	if (!reader->config) {
		kbus_node_blame(reader, node, NULL, -ENOMEM);
		return;
	}

	read_port(reader, node);
	if (!reader->status)
		finish(reader, node);

	if (reader->status)
		kbus_config_free(reader->config);
	else
		blame_port(reader, node,
			   apply(port, reader->config, flags, &reader->err));
}

/* A port's node has the name of its devices. */
static struct kbus_port *find_port(struct kbus_port *const *ports,
				   struct fwnode_handle *node)
{
	for (; *ports; ports++)
		if (!strcmp(fwnode_get_name(node) ?: "", (*ports)->ops->name))
			return *ports;
	return NULL;
}

static void configure_card(struct kbus_reader *reader,
			   struct fwnode_handle *card,
			   struct kbus_port *const *ports, unsigned int flags)
{
	struct fwnode_handle *node;

	if (fwnode_property_present(card, KBUS_PROP_PERIOD))
		kbus_node_refuse(reader, card, KBUS_PROP_PERIOD, -EINVAL,
				 "belongs in a port's node, kbus or lightbus");

	/* Other children may be the concern of the bus that the card is on. */
	fwnode_for_each_child_node(card, node) {
		struct kbus_port *port = find_port(ports, node);

		if (port && !reader->status)
			configure_port(reader, port, node, flags);
		else if (fwnode_property_present(node, KBUS_PROP_PERIOD))
			kbus_node_refuse(reader, node, NULL, -ENODEV,
					 "the card has no port of this name");
	}
}

static void end_reservations(struct kbus_port *const *ports)
{
	for (; *ports; ports++) {
		mutex_lock(&(*ports)->control);
		kbus_budget_publish(*ports);
		mutex_unlock(&(*ports)->control);
	}
}

/**
 * kbus_firmware_apply() - configure a card's ports as its firmware node says
 * @card: the node, or NULL
 * @ports: the card's ports, and a NULL behind them
 * @error: why the description was refused, with the node and the property
 *
 * It does not wait for the buses, which start in the background.
 *
 * Context: may sleep; takes each port's control mutex.
 * Return: 0, also if nothing is described; or an error code. A fault in one
 * port's description leaves all of them unconfigured; a lack of memory may not.
 */
int kbus_firmware_apply(struct fwnode_handle *card,
			struct kbus_port *const *ports,
			struct kbus_firmware_error *error)
{
	struct kbus_reader *reader;
	int ret;

	if (IS_ERR_OR_NULL(card))
		return 0;

	reader = kzalloc(sizeof(*reader), GFP_KERNEL);
	if (!reader) {
		strscpy(error->text, "out of memory", sizeof(error->text));
		return -ENOMEM;
	}
	reader->error = error;

	configure_card(reader, card, ports,
		       KBUS_APPLY_DRY_RUN | KBUS_APPLY_RESERVE);
	end_reservations(ports);
	if (!reader->status)
		configure_card(reader, card, ports, KBUS_APPLY_UNATTENDED);

	ret = reader->status;
	kfree(reader);
	return ret;
}
EXPORT_SYMBOL_GPL(kbus_firmware_apply);
