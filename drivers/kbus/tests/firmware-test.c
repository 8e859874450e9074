// SPDX-License-Identifier: GPL-2.0
/* Configuring ports from firmware nodes. */

#include <kbus/catalogue.h>
#include <linux/module.h>

#include "firmware-ring.h"
#include "nodes.h"

/* A rail with one good terminal and these properties. */
#define RAIL(...)                                                 \
	ADD(ADD(CARD, "kbus", __VA_ARGS__), "terminal@1", REG(1), \
	    TYPE("KL1002"))
/* A rail with one terminal, which has these. */
#define TERMINAL(...) \
	ADD(ADD(CARD, "kbus", PERIOD), "terminal@1", REG(1), __VA_ARGS__)
#define CHANNEL(type, ...) \
	ADD(TERMINAL(TYPE(type)), "channel@1", REG(1), __VA_ARGS__)
#define STATION(...) \
	ADD(ADD(CARD, "lightbus", PERIOD), "station@1", REG(1), __VA_ARGS__)

#define AT_RAIL	    "card/kbus: "
#define AT_TERMINAL "card/kbus/terminal@1: "
#define AT_CHANNEL  "card/kbus/terminal@1/channel@1: "
#define AT_STATION  "card/lightbus/station@1: "

static void a_card_without_a_description_is_left_alone(struct kunit *test)
{
	struct bench *bench = test->priv;

	KUNIT_EXPECT_EQ(test,
			kbus_firmware_apply(NULL, bench->ports, &bench->error),
			0);
	ADD(CARD, "controller-data", REG(1));
	KUNIT_EXPECT_EQ(test, configure(bench), 0);
	KUNIT_EXPECT_EQ(test, bench->ports[0]->state, KBUS_STATE_UNCONFIGURED);
	KUNIT_EXPECT_EQ(test, bench->ports[1]->state, KBUS_STATE_UNCONFIGURED);
}

static void the_defaults_are_those_of_a_file(struct kunit *test)
{
	const struct kbus_config *config;

	RAIL(PERIOD);
	config = accepted(test, KBUS_BUS_KBUS);
	KUNIT_EXPECT_EQ(test, config->period_ns, 5 * NSEC_PER_MSEC);
	KUNIT_EXPECT_EQ(test, kbus_config_watchdog_ns(config),
			100 * NSEC_PER_MSEC);
	KUNIT_EXPECT_EQ(test, config->reset, KBUS_RESET_MANUAL);
	KUNIT_EXPECT_EQ(test, config->fault_inputs, KBUS_FAULT_INPUTS_ZERO);
	KUNIT_EXPECT_FALSE(test, config->no_identify);
	KUNIT_EXPECT_FALSE(test, config->placement.pinned);
	KUNIT_EXPECT_EQ(test, config->stations->mapping, KBUS_MAPPING_COMPLETE);
	KUNIT_EXPECT_EQ(test, config->stations->byte_order,
			KBUS_BYTE_ORDER_INTEL);
}

static void a_port_takes_every_option(struct kunit *test)
{
	const struct kbus_config *config;

	RAIL(NUMBER("period-us", 10000000), NUMBER("watchdog-us", 3600000000U),
	     TEXT("reset", "automatic"), TEXT("fault-inputs", "hold"),
	     NUMBER("phase-us", 250), NUMBER("cpu", 0), NUMBER("priority", 80),
	     FLAG("no-identify"), TEXT("mapping", "compact"),
	     TEXT("byte-order", "motorola"));
	config = accepted(test, KBUS_BUS_KBUS);
	KUNIT_EXPECT_EQ(test, config->period_ns, 10ULL * NSEC_PER_SEC);
	KUNIT_EXPECT_EQ(test, config->watchdog_ns, 3600ULL * NSEC_PER_SEC);
	KUNIT_EXPECT_EQ(test, config->reset, KBUS_RESET_AUTOMATIC);
	KUNIT_EXPECT_EQ(test, config->fault_inputs, KBUS_FAULT_INPUTS_HOLD);
	KUNIT_EXPECT_TRUE(test, config->no_identify);
	KUNIT_EXPECT_EQ(test, config->phase_ns, 250 * NSEC_PER_USEC);
	KUNIT_EXPECT_TRUE(test, config->placement.pinned);
	KUNIT_EXPECT_EQ(test, config->placement.priority, 80);
	KUNIT_EXPECT_EQ(test, config->stations->mapping, KBUS_MAPPING_COMPACT);
	KUNIT_EXPECT_EQ(test, config->stations->byte_order,
			KBUS_BYTE_ORDER_MOTOROLA);
}

static const struct kbus_setting *setting_at(struct kunit *test,
					     const struct kbus_config *config,
					     const char *address)
{
	int index = kbus_config_find(config, address);

	KUNIT_ASSERT_GE_MSG(test, index, 0, "%s", address);
	return kbus_config_setting(config, index);
}

static void a_ring_goes_by_its_numbers_not_its_order(struct kunit *test)
{
	const struct software_node *ring, *station, *terminal;
	const struct kbus_setting *setting;
	const struct kbus_config *config;

	ring = ADD(CARD, "lightbus", PERIOD);
	station = ADD(ring, "station@2", REG(2), TEXT("coupler", "BK2010"));
	ADD(station, "terminal@1", REG(1), TYPE("KL1104"),
	    NAMES("", "", "Tür"));
	station = ADD(ring, "station@1", REG(1), TEXT("coupler", "BK2000"));
	terminal = ADD(station, "terminal@3", REG(3), TYPE("KL4032"),
		       NAMES("feed"));
	ADD(terminal, "channel@2", REG(2), NUMBER("safe-hold", 1));
	ADD(terminal, "channel@1", REG(1), NUMBER("safe-value", -1638),
	    CELLS("registers", 63, 0xffff, 32, 7));
	ADD(station, "terminal@1", REG(1), TYPE("KL1002"));
	ADD(station, "terminal@2", REG(2), TYPE("KL9200"));

	config = accepted(test, KBUS_BUS_LIGHTBUS);
	KUNIT_ASSERT_EQ(test, config->nr_stations, 2);
	KUNIT_EXPECT_EQ(test, config->stations[0].coupler, KBUS_COUPLER_BK2000);
	KUNIT_EXPECT_EQ(test, config->stations[0].mapping,
			KBUS_MAPPING_ALIGNED);
	KUNIT_EXPECT_EQ(test, config->stations[1].coupler, KBUS_COUPLER_BK2010);
	KUNIT_EXPECT_STREQ(test, setting_at(test, config, "2.1.3")->name,
			   "Tür");
	KUNIT_EXPECT_NULL(test, setting_at(test, config, "2.1.2")->name);
	KUNIT_EXPECT_EQ(test, setting_at(test, config, "1.2.2")->safe,
			KBUS_SAFE_HOLD);

	setting = setting_at(test, config, "1.2.1");
	KUNIT_EXPECT_STREQ(test, setting->name, "feed");
	KUNIT_EXPECT_EQ(test, setting->safe, KBUS_SAFE_VALUE);
	KUNIT_EXPECT_EQ(test, setting->safe_value, -1638);
	KUNIT_ASSERT_EQ(test, setting->register_mask,
			BIT_ULL(63) | BIT_ULL(32));
	KUNIT_EXPECT_EQ(test, setting->registers[32], 7);
	KUNIT_EXPECT_EQ(test, setting->registers[63], 0xffff);
}

static void terminals_take_formats_and_shapes(struct kunit *test)
{
	const struct software_node *rail = ADD(CARD, "kbus", PERIOD);
	const struct kbus_shape digital = { .input_bits = 16,
					    .output_bits = 8 };
	const struct kbus_shape analog = { .channels = 2,
					   .input_bytes = 4,
					   .output_bytes = 3,
					   .is_signed = true };
	const struct kbus_terminal *terminals;

	ADD(rail, "terminal@1", REG(1), TYPE("KL6021"),
	    TEXT("format", "standard"), NUMBER("data-bytes", 5));
	ADD(rail, "terminal@2", REG(2), TYPE("KL1999"),
	    NUMBER("shape-input-bits", 16), NUMBER("shape-output-bits", 8));
	ADD(rail, "terminal@3", REG(3), TYPE("KL3999"),
	    NUMBER("shape-channels", 2), NUMBER("shape-input-bytes", 4),
	    NUMBER("shape-output-bytes", 3), FLAG("shape-signed"));

	terminals = accepted(test, KBUS_BUS_KBUS)->stations->terminals;
	KUNIT_EXPECT_EQ(test, terminals[0].standard_bytes, 5);
	KUNIT_EXPECT_MEMEQ(test, &terminals[1].type->shape, &digital,
			   sizeof(digital));
	KUNIT_EXPECT_MEMEQ(test, &terminals[2].type->shape, &analog,
			   sizeof(analog));
}

static void starting_does_not_wait_and_does_not_give_up(struct kunit *test)
{
	struct bench *bench = test->priv;
	struct kbus_port *port = bench->ports[KBUS_BUS_KBUS];

	RAIL(PERIOD, TEXT("reset", "manual"));
	accepted(test, KBUS_BUS_KBUS);
	KUNIT_ASSERT_TRUE(test,
			  wait_for_completion_timeout(&bench->tried, PATIENCE));
	KUNIT_EXPECT_EQ(test, READ_ONCE(port->state), KBUS_STATE_STARTING);

	for (int i = 0; i < 2; i++) {
		complete(&bench->reachable);
		KUNIT_ASSERT_TRUE(test,
				  wait_for_completion_timeout(&bench->tried,
							      PATIENCE));
		KUNIT_EXPECT_EQ(test, READ_ONCE(port->state), KBUS_STATE_FAULT);
	}
}

static void a_fault_in_either_port_configures_neither(struct kunit *test)
{
	RAIL(PERIOD);
	STATION(TEXT("coupler", "BK9000"));
	refused(test, AT_STATION
		"kbus,coupler: must be \"BK2000\", \"BK2010\" or \"plain\", not \"BK9000\"");

	/* Only the port itself can tell that this period is too short. */
	ADD(STATION(TEXT("coupler", "BK2000")), "terminal@1", REG(1),
	    TYPE("KL1002"));
	RAIL(NUMBER("period-us", 2));
	refused(test, AT_RAIL
		"kbus,period-us: a period of 2 us is too short: the bus needs at least ");
}

/* A port's two transfers take 3 ms of its 5, and the other's as long again. */
static void ports_that_fit_only_alone_are_both_refused(struct kunit *test)
{
	struct bench *bench = test->priv;

	bench->transfer_ns = 1500 * NSEC_PER_USEC;
	RAIL(PERIOD);
	ADD(STATION(TEXT("coupler", "BK2000")), "terminal@1", REG(1),
	    TYPE("KL1002"));
	refused(test,
		"card/lightbus: kbus,period-us: a period of 5 ms is too short");

	/* The rail that was refused does not stay in the ring's way. */
	ADD(STATION(TEXT("coupler", "BK2000")), "terminal@1", REG(1),
	    TYPE("KL1002"));
	accepted(test, KBUS_BUS_LIGHTBUS);
}

static void a_faulty_port_is_named(struct kunit *test)
{
	ADD(CARD, "k-bus", PERIOD);
	refused(test, "card/k-bus: the card has no port of this name");
	ADD(CARD, "kbus", PERIOD);
	refused(test, AT_RAIL "the rail has no terminal with process data");
	ADD(CARD, "lightbus", PERIOD);
	refused(test, "card/lightbus: the configuration has no stations");
	RAIL(TEXT("reset", "manual"));
	refused(test, AT_RAIL "kbus,period-us: the property is missing");
	RAIL(CELLS("period-us", 0, 5000));
	refused(test, AT_RAIL "kbus,period-us: must be one 32-bit number");
	RAIL(NUMBER("period-us", 10000001));
	refused(test,
		AT_RAIL "kbus,period-us: must be 1 to 10000000, not 10000001");
	RAIL(PERIOD, NUMBER("watchdog-us", 0));
	refused(test,
		AT_RAIL "kbus,watchdog-us: must be 1 to 3600000000, not 0");
	RAIL(PERIOD, NUMBER("watchdog-us", 9999));
	refused(test, AT_RAIL
		"kbus,watchdog-us: a watchdog time of 9.999 ms is too short");
	RAIL(PERIOD, TEXT("mapping", "a\nb"));
	refused(test, AT_RAIL
		"kbus,mapping: must be \"compact\", \"complete\" or \"aligned\", not \"a\\nb\"");
	RAIL(PERIOD, FLAG("reset"));
	refused(test, AT_RAIL "kbus,reset: must be one string");
	RAIL(PERIOD, NUMBER("no-identify", 0));
	refused(test, AT_RAIL "kbus,no-identify: takes no value");
	STATION(TEXT("mapping", "compact"));
	refused(test, AT_STATION "kbus,coupler: the property is missing");
	STATION(TEXT("coupler", "BK2000"));
	refused(test, AT_STATION "station 1: the rail has no terminal");
}

static void faulty_tuning_is_named(struct kunit *test)
{
	RAIL(PERIOD, NUMBER("phase-us", 5000));
	refused(test, AT_RAIL "kbus,phase-us: a phase of 5 ms is too long");
	RAIL(PERIOD, NUMBER("cpu", 8192));
	refused(test, AT_RAIL "kbus,cpu: must be 0 to ");
}

static void faulty_numbering_is_named(struct kunit *test)
{
	ADD(RAIL(PERIOD)->parent, "terminal@2", TYPE("KL1002"));
	refused(test, "card/kbus/terminal@2: reg: the property is missing");
	ADD(RAIL(PERIOD)->parent, "terminal@2", REG(1), TYPE("KL1002"));
	refused(test,
		"card/kbus/terminal@2: reg: another node has number 1 too");
	ADD(RAIL(PERIOD)->parent, "terminal@3", REG(3), TYPE("KL1002"));
	refused(test,
		"card/kbus/terminal@3: reg: no enabled node has number 2");
	ADD(RAIL(PERIOD)->parent, "terminal@0", REG(0), TYPE("KL1002"));
	refused(test, "card/kbus/terminal@0: reg: must be 1 to 64, not 0");
	ADD(ADD(CARD, "lightbus", PERIOD), "station@ff", REG(255));
	refused(test,
		"card/lightbus/station@ff: reg: must be 1 to 254, not 255");
	ADD(TERMINAL(TYPE("KL2012"), NAMES("a")), "channel@3", REG(3),
	    FLAG("safe-hold"));
	refused(test,
		"card/kbus/terminal@1/channel@3: reg: slot 1 (KL2012), channel 3: the terminal has 2 channels");
}

static void a_faulty_terminal_is_named(struct kunit *test)
{
	static const char *const types[] = { "", "3002", "KL302", "KL3002-0010",
					     "KL+302" };

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		TERMINAL(TYPE(types[i]));
		refused(test,
			AT_TERMINAL "kbus,type: must be KL and four digits");
	}
	TERMINAL(NAMES("a"));
	refused(test, AT_TERMINAL "kbus,type: the property is missing");
	TERMINAL(TYPE("KL3999"));
	refused(test,
		AT_TERMINAL "kbus,type: slot 1 (KL3999): unknown terminal");
	TERMINAL(TYPE("KL1002"), NUMBER("shape-output-bits", 2));
	refused(test, AT_TERMINAL
		"kbus,shape-output-bits: slot 1 (KL1002): this type is in");
	TERMINAL(TYPE("KL1999"), NUMBER("shape-input-bits", 258));
	refused(test,
		AT_TERMINAL "kbus,shape-input-bits: must be 0 to 32, not 258");
	TERMINAL(TYPE("KL1002"), TEXT("format", "standard"));
	refused(test,
		AT_TERMINAL "kbus,format: slot 1 (KL1002): only a serial");
	TERMINAL(TYPE("KL6021"), NUMBER("data-bytes", 5));
	refused(test, AT_TERMINAL
		"kbus,data-bytes: slot 1 (KL6021): the alternative");
	TERMINAL(TYPE("KL1002"), NAMES("a", "b", "c"));
	refused(test, AT_TERMINAL
		"kbus,channel-names: slot 1 (KL1002), channel 3: the terminal has 2");
	TERMINAL(TYPE("KL1002"), NAMES("a", "a"));
	refused(test, AT_TERMINAL
		"kbus,channel-names: slot 1 (KL1002), channel 2: the name 'a' is already");
	ADD(TERMINAL(TYPE("KL2012"), NAMES("1.2")), "channel@1", REG(1),
	    FLAG("safe-hold"));
	refused(test, AT_TERMINAL
		"kbus,channel-names: slot 1 (KL2012), channel 1: the name '1.2' looks");
}

static void a_faulty_safe_value_is_named(struct kunit *test)
{
	CHANNEL("KL2012", NUMBER("save-value", 1));
	refused(test, AT_CHANNEL
		"needs kbus,safe-value, kbus,safe-hold or kbus,registers");
	CHANNEL("KL2012", NUMBER("safe-value", 1), FLAG("safe-hold"));
	refused(test,
		AT_CHANNEL "kbus,safe-hold: cannot go with kbus,safe-value");
	CHANNEL("KL4002", NUMBER("safe-value", -1), CELLS("registers", 32, 6));
	refused(test, AT_CHANNEL
		"kbus,safe-value: slot 1 (KL4002), channel 1: the safe value -1 is outside");
	CHANNEL("KL3002", FLAG("safe-hold"), CELLS("registers", 32, 6));
	refused(test, AT_CHANNEL
		"kbus,safe-hold: slot 1 (KL3002), channel 1: an input has no");
}

static void faulty_registers_are_named(struct kunit *test)
{
	const struct software_node *station;

	CHANNEL("KL3002", CELLS("registers", 32, 6, 33));
	refused(test, AT_CHANNEL "kbus,registers: must be pairs");
	CHANNEL("KL3002", CELLS("registers", 64, 6));
	refused(test, AT_CHANNEL "kbus,registers: there is no register 64");
	CHANNEL("KL3002", CELLS("registers", 32, 0x10000));
	refused(test, AT_CHANNEL "kbus,registers: 0x10000 does not fit");
	CHANNEL("KL3002", CELLS("registers", 32, 6, 32, 6));
	refused(test, AT_CHANNEL "kbus,registers: register 32 is given twice");
	CHANNEL("KL3002", CELLS("registers", 8, 6));
	refused(test, AT_CHANNEL
		"kbus,registers: slot 1 (KL3002), channel 1: register 8 is read-only");

	station =
		STATION(TEXT("coupler", "BK2000"), TEXT("mapping", "compact"));
	ADD(ADD(station, "terminal@1", REG(1), TYPE("KL4002")), "channel@2",
	    REG(2), NUMBER("safe-value", 5), CELLS("registers", 32, 6));
	refused(test,
		"card/lightbus/station@1/terminal@1/channel@2: kbus,registers: station 1, slot 1 (KL4002), channel 2: registers need the control byte");
}

static struct kunit_case firmware_cases[] = {
	KUNIT_CASE(a_card_without_a_description_is_left_alone),
	KUNIT_CASE(the_defaults_are_those_of_a_file),
	KUNIT_CASE(a_port_takes_every_option),
	KUNIT_CASE(a_ring_goes_by_its_numbers_not_its_order),
	KUNIT_CASE(terminals_take_formats_and_shapes),
	KUNIT_CASE(starting_does_not_wait_and_does_not_give_up),
	KUNIT_CASE(a_fault_in_either_port_configures_neither),
	KUNIT_CASE(ports_that_fit_only_alone_are_both_refused),
	KUNIT_CASE(a_faulty_port_is_named),
	KUNIT_CASE(faulty_tuning_is_named),
	KUNIT_CASE(faulty_numbering_is_named),
	KUNIT_CASE(a_faulty_terminal_is_named),
	KUNIT_CASE(a_faulty_safe_value_is_named),
	KUNIT_CASE(faulty_registers_are_named),
	KUNIT_CASE(terminals_inherit_their_lists),
	KUNIT_CASE(a_ring_takes_modes_lines_and_strings),
	KUNIT_CASE(a_faulty_list_is_named),
	KUNIT_CASE(a_faulty_line_or_module_is_named),
	{}
};

static struct kunit_suite firmware_suite = {
	.name = "kbus-firmware",
	.init = bench_init,
	.exit = bench_exit,
	.test_cases = firmware_cases,
};

kunit_test_suite(firmware_suite);

MODULE_DESCRIPTION("K-bus tests: configurations from firmware");
MODULE_LICENSE("GPL");
