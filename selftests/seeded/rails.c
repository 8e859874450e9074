// SPDX-License-Identifier: GPL-2.0

#include <kbus/catalogue.h>
#include <kbus/helpers.h>
#undef ARRAY_SIZE

#include "rails.h"
#include "seeded.h"
#include "tests/test.h"

static const char *const mappings[MAPPINGS] = {
	[KBUS_MAPPING_COMPACT] = "compact",
	[KBUS_MAPPING_COMPLETE] = "complete",
	[KBUS_MAPPING_ALIGNED] = "aligned",
};

char hardware[HARDWARE_SIZE];

struct kbus_config *begin_rail(enum kbus_bus bus, enum kbus_mapping mapping,
			       bool motorola)
{
	const enum kbus_coupler coupler =
		bus == KBUS_BUS_KBUS ? KBUS_COUPLER_LOCAL : KBUS_COUPLER_BK2000;
	struct kbus_config *config = kbus_config_alloc(bus);
	struct kbus_error err;

	sprintf(hardware, "station BK2000 %s %s", mappings[mapping],
		motorola ? "motorola" : "intel");
	config->period_ns = 100 * NSEC_PER_MSEC;
	assert_int_equal(kbus_config_add_station(config, coupler, &err), 0);
	config->stations[0].mapping = mapping;
	config->stations[0].byte_order = motorola ? KBUS_BYTE_ORDER_MOTOROLA :
						    KBUS_BYTE_ORDER_INTEL;
	return config;
}

void add_terminal(struct kbus_config *config, struct kbus_terminal_spec spec,
		  const char *options)
{
	struct kbus_error err;

	if (kbus_config_add_terminal(config, &spec, &err))
		fail_msg("%s", err.text);
	sprintf(hardware + strlen(hardware), " KL%04u%s", spec.type, options);
}

void add_random_terminal(struct kbus_config *config, unsigned int slot)
{
	struct kbus_terminal_spec spec = { .type = 7000 + slot };
	const int in = fuzz_below(9), out = fuzz_below(8) + !in;
	const int channels = 1 + fuzz_below(8);
	const struct kbus_type *type;
	char options[64] = "";

	do {
		type = kbus_type_at(fuzz_below(256));
	} while (!type || (type->flags & KBUS_TYPE_END) ||
		 (!slot && !kbus_type_channels(type)));

	spec.has_shape = fuzz_one_in(8);
	if (!spec.has_shape) {
		spec.type = type->number;
	} else if (fuzz_one_in(2)) {
		spec.shape = (struct kbus_shape){ 0, 0, channels, in, out };
		sprintf(options, ":channels=%d:in=%d:out=%d", channels, in,
			out);
	} else {
		spec.shape = (struct kbus_shape){ 4 * in, 3 * out };
		sprintf(options, ":in=%d:out=%d", 4 * in, 3 * out);
	}

	if (!spec.has_shape && type->kind == KBUS_KIND_SERIAL &&
	    fuzz_one_in(2)) {
		spec.has_format = true;
		spec.format = KBUS_FORMAT_STANDARD;
		spec.data_bytes = 1 + fuzz_below(5);
		sprintf(options, ":standard=%d", spec.data_bytes);
	}
	add_terminal(config, spec, options);
}
