// SPDX-License-Identifier: GPL-2.0
/*
 * The driver's catalogue, mapping and times against the model's, which were
 * written apart from them. Where they differ, the manuals decide.
 */

#include <kbus/catalogue.h>

#include "model/ring.h"
#include "rig.h"
#include "seeded/rails.h"
#include "seeded/seeded.h"

#define agree(driver, model)                                              \
	({                                                                \
		long long driver_ = (driver), model_ = (model);           \
		if (driver_ != model_)                                    \
			fail_msg("%s: %s is %lld, but %lld in the model", \
				 hardware, #driver, driver_, model_);     \
	})

static void compare_place(const struct kbus_place *driver,
			  const struct sim_place *model)
{
	agree(driver->control, model->control);
	for (unsigned int i = 0; i < SIM_MAX_DATA; i++)
		agree(i < driver->data_count ? driver->data[i] : SIM_UNMAPPED,
		      model->data[i]);
}

static void compare_channel(const struct kbus_channel *driver,
			    const struct sim_channel *model)
{
	const struct kbus_place *place = model->is_sensor ? &driver->in :
							    &driver->out;

	if (model->is_sensor)
		agree(!!(driver->flags & KBUS_CHANNEL_INPUT), true);
	if (model->is_actuator)
		agree(!!(driver->flags & KBUS_CHANNEL_OUTPUT), true);

	if (model->unit) {
		compare_place(&driver->in, &model->unit->in);
		compare_place(&driver->out, &model->unit->out);
	} else {
		agree(8 * place->offset + place->bit, model->bit);
	}
}

static void compare_station(const struct kbus_config *config)
{
	const struct sim_rail *rail = &rig.card->ring->stations[0]->rail;
	const struct kbus_station *station = &config->stations[0];

	agree(station->in_size, rail->in_size);
	agree(station->out_size, rail->out_size);
	agree(kbus_station_cycle_ns(station) >= rail->cycle_ns, true);

	for (unsigned int slot = 0; slot < station->nr_terminals; slot++) {
		const struct kbus_terminal *driver = &station->terminals[slot];
		const struct sim_terminal *model;

		if (!driver->number)
			continue;
		model = rail->terminals[driver->number - 1];
		agree(kbus_terminal_matches(driver,
					    sim_type_word(&model->type)),
		      true);
		agree(driver->nr_channels, model->nr_channels);
		for (unsigned int i = 0; i < model->nr_channels; i++) {
			struct kbus_channel channel;

			kbus_config_channel(config, driver->first_channel + i,
					    &channel);
			compare_channel(&channel, &model->channels[i]);
		}
	}
}

static void finish_rail(struct kbus_config *config)
{
	struct kbus_error err;

	if (kbus_config_finish(config, &err))
		fail_msg("%s", err.text);

	build(hardware);
	compare_station(config);
	kbus_config_free(config);
}

/* Puts it behind an odd number of bytes, and between terminals of both sorts. */
static void compare_rail(struct kbus_terminal_spec spec, const char *options,
			 enum kbus_mapping mapping, bool motorola)
{
	struct kbus_config *config =
		begin_rail(KBUS_BUS_LIGHTBUS, mapping, motorola);

	add_terminal(config,
		     (struct kbus_terminal_spec){ 6001, true,
						  KBUS_FORMAT_STANDARD, 2 },
		     ":standard=2");
	add_terminal(config, (struct kbus_terminal_spec){ 1002 }, "");
	add_terminal(config, spec, options);
	add_terminal(config, (struct kbus_terminal_spec){ 3061 }, "");
	add_terminal(config, (struct kbus_terminal_spec){ 2012 }, "");
	add_terminal(config, spec, options);
	finish_rail(config);
}

static void compare_everywhere(struct kbus_terminal_spec spec,
			       const char *options)
{
	for (size_t mapping = 0; mapping < MAPPINGS; mapping++) {
		compare_rail(spec, options, mapping, false);
		compare_rail(spec, options, mapping, true);
	}
}

static void every_type_maps_alike(void **state)
{
	const struct kbus_type *type;
	unsigned int i;

	for (i = 0; (type = kbus_type_at(i)); i++)
		if (!(type->flags & KBUS_TYPE_END))
			compare_everywhere(
				(struct kbus_terminal_spec){ type->number },
				"");
	assert_true(i > 100);
}

static void serial_formats_map_alike(void **state)
{
	char options[32];

	for (int bytes = 1; bytes <= 5; bytes++) {
		sprintf(options, ":standard=%d", bytes);
		compare_everywhere(
			(struct kbus_terminal_spec){
				6021, true, KBUS_FORMAT_STANDARD, bytes },
			options);
	}
}

static void shapes_map_alike(void **state)
{
	struct kbus_terminal_spec spec = { .type = 7999, .has_shape = true };
	char options[64];

	for (int in = 0; in <= 8; in++) {
		for (int out = !in; out <= 8; out++) {
			spec.shape = (struct kbus_shape){ 0, 0, 2, in, out };
			sprintf(options, ":channels=2:in=%d:out=%d", in, out);
			compare_everywhere(spec, options);

			spec.shape = (struct kbus_shape){ 4 * in, 3 * out };
			sprintf(options, ":in=%d:out=%d", 4 * in, 3 * out);
			compare_rail(spec, options, KBUS_MAPPING_ALIGNED,
				     false);
		}
	}
}

/* No claim reaches another's output, and a value lies where its bytes do. */
static void check_claims(const struct kbus_config *config)
{
	u8 claimed[SIM_IMAGE_SIZE] = {};

	for (unsigned int i = 0; i < config->nr_channels; i++) {
		u8 mask[SIM_IMAGE_SIZE] = {}, image[SIM_IMAGE_SIZE] = {};
		const struct kbus_place *place;
		struct kbus_channel channel;
		unsigned int first;

		kbus_config_channel(config, i, &channel);
		if (!(channel.flags & KBUS_CHANNEL_OUTPUT))
			continue;
		place = &channel.out;
		kbus_channel_mask(&channel, mask);
		kbus_channel_store(&channel, image, 0x04030201);

		for (unsigned int n = 0; n < config->out_size; n++) {
			agree((mask[n] & claimed[n]) | (image[n] & ~mask[n]),
			      0);
			claimed[n] |= mask[n];
		}
		/* As delivered, a serial terminal begins with its handshake. */
		first = channel.kind == KBUS_KIND_SERIAL &&
			!(channel.flags & KBUS_CHANNEL_STANDARD);
		for (unsigned int n = 0; n < place->bits / 8; n++)
			agree(image[place->data[first + n]], n + 1);
		if (place->control != KBUS_NOWHERE)
			agree(mask[place->control] & 0x80, 0);
	}
}

/* Both draw the line at the same size, too. */
static void random_rails_map_alike(void **state)
{
	unsigned int too_large = 0;

	for_each_seed(1500) {
		const enum kbus_mapping mapping = fuzz_below(3);
		struct kbus_config *config =
			begin_rail(KBUS_BUS_LIGHTBUS, mapping, fuzz_below(2));
		const unsigned int count = 1 + fuzz_below(64);
		struct kbus_error err;
		int ret;

		for (unsigned int slot = 0; slot < count; slot++)
			add_random_terminal(config, slot);
		ret = kbus_config_finish(config, &err);
		build(hardware);

		agree(ret, rig.card->ring->stations[0]->rail.error.code ?
				   -E2BIG :
				   0);
		if (!ret) {
			compare_station(config);
			check_claims(config);
		}
		too_large += !!ret;
		kbus_config_free(config);
	}
	assert_reached(too_large, 10);
}

/* A period that the driver accepts must be long enough for the model. */
static void driver_allows_for_the_models_time(void **state)
{
	static const u16 types[] = { 1002, 2012, 1809, 2408,
				     1212, 3002, 4001, 5101 };

	for_each_seed(2000) {
		struct kbus_config *config = begin_rail(KBUS_BUS_LIGHTBUS,
							KBUS_MAPPING_COMPLETE,
							false);
		int choices = 1 + fuzz_below(ARRAY_SIZE(types));

		for (int count = 1 + fuzz_below(64); count; count--)
			add_terminal(config,
				     (struct kbus_terminal_spec){
					     types[fuzz_below(choices)] },
				     "");
		finish_rail(config);
	}
}

/* The signal at a raw value, in thousandths of V, mA, degrees or per cent. */
static s64 model_signal(const struct sim_range *range, int raw)
{
	return range->zero + (s64)raw * range->span / range->digits;
}

static void scales_and_features_are_alike(void **state)
{
	static const struct {
		const char *name;
		int thousandths;
	} units[] = {
		[KBUS_UNIT_MILLIVOLT] = { "V", 1 },
		[KBUS_UNIT_MICROAMPERE] = { "mA", 1 },
		[KBUS_UNIT_DECICELSIUS] = { "C", 100 },
		[KBUS_UNIT_PERCENT] = { "%", 1000 },
	};
	const struct kbus_type *type;

	for (unsigned int i = 0; (type = kbus_type_at(i)); i++) {
		const struct kbus_signal *signal = type->signal;
		struct sim_type model;

		sprintf(hardware, "KL%04u", type->number);
		assert_int_equal(sim_type_parse(sim_text(hardware), &model,
						rig.reply),
				 0);
		if (type->flags & KBUS_TYPE_FEATURES)
			agree(type->features, model.features);

		agree(signal && signal->unit, model.range && model.range->unit);
		if (!signal || !signal->unit)
			continue;
		assert_string_equal(units[signal->unit].name,
				    model.range->unit);
		agree(signal->max * units[signal->unit].thousandths,
		      model_signal(model.range, signal->raw_max));
		agree(signal->min * units[signal->unit].thousandths,
		      model_signal(model.range, signal->raw_min));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		rig_test(every_type_maps_alike),
		rig_test(serial_formats_map_alike),
		rig_test(shapes_map_alike),
		rig_test(random_rails_map_alike),
		rig_test(driver_allows_for_the_models_time),
		rig_test(scales_and_features_are_alike),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
