// SPDX-License-Identifier: GPL-2.0
/* What terminals, rails and rings are refused, at each limit and just past it. */

#include <linux/module.h>

#include "rails.h"

/* The ports' modules keep these to themselves. */
#include "../../lightbus/limits.c"
#include "../../lightbus/schedule.c"
#include "../../lightbus/words.c"
#include "../local-limits.c"

static void unknown_terminal(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);

	rig_add(rig, 1, 9100);
	rig_refused(
		rig, rig_try(rig, KL(3999)), -EINVAL,
		"station 1, slot 2 (KL3999): unknown terminal; check the number, or describe its process data with 'shape'");
	KUNIT_EXPECT_EQ(test, rig->err.station, 1);
	KUNIT_EXPECT_EQ(test, rig->err.slot, 2);
	KUNIT_EXPECT_EQ(test, rig->config->stations[0].nr_terminals, 1);
}

static void type_numbers(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_refused(
		rig, rig_try(rig, KL_SHAPE(0, .input_bits = 1)), -EINVAL,
		"slot 1: a terminal's type is a number from 1 to 9999, not 0");
	rig_refused(
		rig, rig_try(rig, KL_SHAPE(10000, .input_bits = 1)), -EINVAL,
		"slot 1 (KL10000): a terminal's type is a number from 1 to 9999, not 10000");
	rig_ok(rig, rig_try(rig, KL_SHAPE(1, .input_bits = 1)));
	rig_ok(rig, rig_try(rig, KL_SHAPE(9999, .input_bits = 1)));
}

static void senseless_shapes(struct kunit *test)
{
	static const struct {
		struct kbus_shape shape;
		int code;
		const char *text;
	} rows[] = {
		{ {},
		  -EINVAL,
		  "the shape is empty, but only a KL9xxx can be without process data" },
		{ { .input_bits = 1, .channels = 1, .input_bytes = 2 },
		  -EINVAL,
		  "a shape has either bits, or channels with bytes, but not both" },
		{ { .channels = 1 },
		  -EINVAL,
		  "a byte-oriented shape needs channels, and input-bytes or output-bytes" },
		{ { .output_bytes = 2 },
		  -EINVAL,
		  "a byte-oriented shape needs channels, and input-bytes or output-bytes" },
		{ { .input_bits = 1, .is_signed = true },
		  -EINVAL,
		  "only a byte-oriented shape can be signed" },
		{ { .output_bits = 33 },
		  -E2BIG,
		  "a shape has at most 32 bits each way, not 33" },
		{ { .channels = 9, .input_bytes = 1 },
		  -E2BIG,
		  "a shape has at most 8 channels, not 9" },
		{ { .channels = 1, .input_bytes = 9 },
		  -E2BIG,
		  "a shape has at most 8 bytes a channel each way, not 9" },
	};
	struct rig *rig = rig_rail(test);
	char text[sizeof(rig->err.text)];

	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++) {
		snprintf(text, sizeof(text), "slot 1 (KL8999): %s",
			 rows[i].text);
		rig_refused(rig,
			    rig_try(rig, KL(8999, .has_shape = true,
					    .shape = rows[i].shape)),
			    rows[i].code, text);
	}
}

static void largest_and_smallest_shapes(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_ok(rig, rig_try(rig, KL_SHAPE(9000, .channels = 0)));
	rig_ok(rig,
	       rig_try(rig, KL_SHAPE(1, .input_bits = 32, .output_bits = 32)));
	rig_ok(rig, rig_try(rig, KL_SHAPE(2, .channels = 8, .input_bytes = 8)));
	rig_finish(rig);
	KUNIT_EXPECT_EQ(test, rig->config->in_size, 8 * 9 + 4);
	KUNIT_EXPECT_EQ(test, rig_channel(rig, "1.64")->out.offset, 8 * 9 + 3);
}

static void one_shape_a_type(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_refused(
		rig, rig_try(rig, KL_SHAPE(1002, .input_bits = 2)), -EINVAL,
		"slot 1 (KL1002): this type is in the catalogue, so it takes no shape");
	/* A terminal that is refused leaves no shape behind. */
	KUNIT_EXPECT_EQ(test,
			rig_try(rig,
				KL(1999, .has_shape = true,
				   .shape.input_bits = 8, .data_bytes = 1)),
			-EINVAL);
	rig_ok(rig, rig_try(rig, KL_SHAPE(1999, .input_bits = 2)));
	rig_ok(rig, rig_try(rig, KL_SHAPE(1999, .input_bits = 2)));
	rig_refused(
		rig, rig_try(rig, KL_SHAPE(1999, .input_bits = 4)), -EINVAL,
		"slot 3 (KL1999): an earlier terminal of this type has another shape");
}

static void at_most_64_shaped_types(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);

	for (u16 type = 1; type <= 64; type++)
		rig_ok(rig, rig_try(rig, KL_SHAPE(type, .input_bits = 1)));
	rig_station(rig, KBUS_COUPLER_BK2000);
	rig_ok(rig, rig_try(rig, KL_SHAPE(64, .input_bits = 1)));
	rig_refused(
		rig, rig_try(rig, KL_SHAPE(65, .input_bits = 1)), -E2BIG,
		"station 2, slot 2 (KL0065): a port takes at most 64 types that are described by a shape");
}

static void formats(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_refused(rig, rig_try(rig, KL(3002, .has_format = true)), -EINVAL,
		    "slot 1 (KL3002): only a serial terminal takes 'format'");
	rig_refused(
		rig, rig_try(rig, KL(1501, .data_bytes = 4)), -EINVAL,
		"slot 1 (KL1501): only a serial terminal takes 'data-bytes'");
	rig_refused(
		rig, rig_try(rig, KL(6021, .data_bytes = 5)), -EINVAL,
		"slot 1 (KL6021): the alternative format has 3 data bytes, not 5; others need 'format: standard'");
	rig_refused(
		rig, rig_try(rig, KL_STANDARD(6021, 6)), -E2BIG,
		"slot 1 (KL6021): the standard format has at most 5 data bytes, not 6");
	rig_refused(rig,
		    rig_try(rig, KL(6021, .has_format = true, .format = 2)),
		    -EINVAL, "slot 1 (KL6021): unknown format 2");
	rig_ok(rig, rig_try(rig, KL_STANDARD(6021, 5)));
	rig_ok(rig, rig_try(rig, KL(6021, .data_bytes = 3)));
}

static void at_most_64_terminals(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_add(rig, 64, 1002);
	rig_refused(
		rig, rig_try(rig, KL(9010)), -E2BIG,
		"slot 65: a rail takes at most 64 terminals, feed and end terminals included");
	rig_finish(rig);
}

static void end_terminal_must_be_last(struct kunit *test)
{
	struct rig *rig = rig_rail(test);

	rig_add(rig, 1, 1002);
	rig_add(rig, 1, 9010);
	rig_refused(
		rig, rig_try(rig, KL(2012)), -EINVAL,
		"slot 2 (KL9010): the end terminal must be the last of its rail");
}

static void empty_rails(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);

	rig_refused(rig, rig_try_finish(rig), -EINVAL,
		    "the configuration has no stations");
	rig_refused(rig, rig_try(rig, KL(1002)), -EINVAL,
		    "a terminal comes before the first station");
	rig_station(rig, KBUS_COUPLER_BK2000);
	rig_add(rig, 1, 9200);
	rig_add(rig, 1, 9010);
	rig_refused(rig, rig_try_finish(rig), -EINVAL,
		    "station 1: the rail has no terminal with process data");
}

static void couplers_fit_their_bus(struct kunit *test)
{
	struct rig *rail = rig_new(test, KBUS_BUS_KBUS);
	struct rig *ring = rig_new(test, KBUS_BUS_LIGHTBUS);

	rig_refused(rail, rig_try_station(rail, KBUS_COUPLER_BK2010), -EINVAL,
		    "a BK2010 is a Lightbus coupler; a local K-bus has none");
	rig_refused(
		ring, rig_try_station(ring, KBUS_COUPLER_LOCAL), -EINVAL,
		"station 1: a station on a Lightbus needs a BK2000 or BK2010 coupler");
	rig_refused(ring, rig_try_station(ring, 4), -EINVAL,
		    "station 1: unknown coupler 4");
	rig_station(rail, KBUS_COUPLER_LOCAL);
	rig_refused(rail, rig_try_station(rail, KBUS_COUPLER_LOCAL), -E2BIG,
		    "a local K-bus has 1 rail, not 2");
}

static void configuration_fits_its_port(struct kunit *test)
{
	struct rig *ring = rig_ring(test, KBUS_COUPLER_BK2000);
	struct rig *rail = rig_rail(test);
	struct kbus_needs needs;

	rig_add(ring, 1, 1002);
	rig_add(rail, 1, 1002);
	rig_finish(ring);
	rig_finish(rail);
	rig_refused(
		ring, kbus_local_check(ring->config, &needs, &ring->err),
		-EINVAL,
		"the configuration is for a Lightbus ring, but the port is a local K-bus");
	rig_refused(
		rail, lightbus_check(rail->config, &needs, &rail->err), -EINVAL,
		"the configuration is for a local K-bus, but the port is a Lightbus ring");
}

static void unknown_choices(struct kunit *test)
{
	struct rig *rig = rig_mapped(test, 3, 2);

	rig_add(rig, 1, 3002);
	rig_refused(rig, rig_try_finish(rig), -EINVAL, "unknown mapping 3");
	rig->config->stations[0].mapping = KBUS_MAPPING_ALIGNED;
	rig_refused(rig, rig_try_finish(rig), -EINVAL, "unknown byte order 2");
	rig->config->fault_inputs = 2;
	rig_refused(rig, rig_try_finish(rig), -EINVAL,
		    "unknown fault reaction 2");
	rig->config->reset = 2;
	rig_refused(rig, rig_try_finish(rig), -EINVAL,
		    "unknown kind of reset 2");
}

static void bk2010_takes_32_digital_bytes(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2010);

	rig_refused(
		rig, rig_try(rig, KL(3002)), -EINVAL,
		"station 1, slot 1 (KL3002): a BK2010 takes only digital terminals; analog and other byte-oriented ones need a BK2000");
	rig_add(rig, 16, 1809);
	rig_add(rig, 16, 2809);
	rig_finish(rig);
	rig_add(rig, 1, 2012);
	rig_refused(
		rig, rig_try_finish(rig), -E2BIG,
		"station 1: the outputs take 33 bytes in the aligned mapping, but a BK2010 has room for 32");
}

static void station_takes_508_bytes(struct kunit *test)
{
	struct rig *rig = rig_ring(test, KBUS_COUPLER_BK2000);

	rig_add(rig, 31, 3064);
	rig_add(rig, 3, 3061);
	rig_finish(rig);
	KUNIT_EXPECT_EQ(test, rig->config->in_size, 508);
	rig_add(rig, 1, 1002);
	rig_refused(
		rig, rig_try_finish(rig), -E2BIG,
		"station 1: the inputs take 509 bytes in the aligned mapping, but a BK2000 has room for 508");
}

static void local_rail_must_also_fit_complete(struct kunit *test)
{
	struct rig *rig =
		rig_mapped(test, KBUS_MAPPING_COMPACT, KBUS_BYTE_ORDER_INTEL);
	struct kbus_needs needs;

	rig_add(rig, 42, 3064);
	rig_add(rig, 2, 2809);
	rig_finish(rig);
	rig_ok(rig, kbus_local_check(rig->config, &needs, &rig->err));
	rig_add(rig, 1, 2012);
	rig_finish(rig);
	rig_refused(
		rig, kbus_local_check(rig->config, &needs, &rig->err), -E2BIG,
		"the outputs take 509 bytes in the complete mapping, but a local K-bus has room for 508; the card itself always uses that mapping");
}

/* 254 full rails, which still fit the card, with a name on every channel. */
static void largest_ring(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);
	char name[16];
	const struct kbus_setting setting = { .name = name };
	struct kbus_needs needs;

	for (unsigned int station = 1; station <= 254; station++) {
		rig_station(rig, KBUS_COUPLER_BK2000);
		for (unsigned int n = 0; n < 64; n++) {
			if (n % 2 == 0) {
				rig_add(rig, 1, 9100);
				rig_add(rig, 1, n < 32 ? 1002 : 2012);
			}
			snprintf(name, sizeof(name), "n%u/%u", n, station);
			rig_ok(rig,
			       kbus_config_add_setting(rig->config, n % 2 + 1,
						       &setting, &rig->err));
		}
	}
	rig_refused(rig, rig_try_station(rig, KBUS_COUPLER_BK2000), -E2BIG,
		    "station 255: a ring takes at most 254 stations");
	rig_finish(rig);
	rig_ok(rig, lightbus_check(rig->config, &needs, &rig->err));

	for (unsigned int station = 1; station <= 254; station++) {
		snprintf(name, sizeof(name), "n63/%u", station);
		KUNIT_EXPECT_EQ(test, rig_channel(rig, name)->station, station);
		KUNIT_EXPECT_EQ(test, rig->channel.terminal, 32);
		KUNIT_EXPECT_EQ(test, rig->channel.out.offset, 4 * station - 1);
	}
}

static void ring_takes_3072_bytes(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);
	struct kbus_needs needs;

	/* 4 stations leave 3058 bytes: 1528 each way, or 191 KL3002. */
	for (unsigned int i = 0; i < 4; i++) {
		rig_station(rig, KBUS_COUPLER_BK2000);
		rig_add(rig, i < 3 ? 48 : 47, 3002);
	}
	rig_finish(rig);
	rig_ok(rig, lightbus_check(rig->config, &needs, &rig->err));
	rig_add(rig, 1, 1002);
	rig_finish(rig);
	rig_refused(
		rig, lightbus_check(rig->config, &needs, &rig->err), -E2BIG,
		"the ring needs 3078 bytes on the card (1529 of inputs, 1528 of outputs, 21 for the driver), but the card has 3072");
}

static void offsets_never_wrap(struct kunit *test)
{
	struct rig *rig = rig_new(test, KBUS_BUS_LIGHTBUS);

	for (unsigned int i = 0; i < 254; i++) {
		rig_station(rig, KBUS_COUPLER_BK2000);
		rig_add(rig, 15, 3408);
	}
	rig_refused(
		rig, rig_try_finish(rig), -E2BIG,
		"the inputs take 121920 bytes and the outputs 121920, far more than the card's 3072 for both");
}

static struct kunit_case limits_cases[] = {
	KUNIT_CASE(unknown_terminal),
	KUNIT_CASE(type_numbers),
	KUNIT_CASE(senseless_shapes),
	KUNIT_CASE(largest_and_smallest_shapes),
	KUNIT_CASE(one_shape_a_type),
	KUNIT_CASE(at_most_64_shaped_types),
	KUNIT_CASE(formats),
	KUNIT_CASE(at_most_64_terminals),
	KUNIT_CASE(end_terminal_must_be_last),
	KUNIT_CASE(empty_rails),
	KUNIT_CASE(couplers_fit_their_bus),
	KUNIT_CASE(configuration_fits_its_port),
	KUNIT_CASE(unknown_choices),
	KUNIT_CASE(bk2010_takes_32_digital_bytes),
	KUNIT_CASE(station_takes_508_bytes),
	KUNIT_CASE(local_rail_must_also_fit_complete),
	KUNIT_CASE_SLOW(largest_ring),
	KUNIT_CASE(ring_takes_3072_bytes),
	KUNIT_CASE(offsets_never_wrap),
	{}
};

static struct kunit_suite limits_suite = {
	.name = "kbus-limits",
	.test_cases = limits_cases,
};

kunit_test_suite(limits_suite);

MODULE_DESCRIPTION("K-bus tests: the limits of a configuration");
MODULE_LICENSE("GPL");
