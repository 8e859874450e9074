// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a ring asks of the card: telegrams, lists and memory. */

#include <kbus/helpers.h>

#include "schedule.h"

/* What the driver keeps beside the images: a trigger, statuses, service bytes. */
#define PORT_BYTES    sizeof(struct lightbus_trigger)
#define STATION_BYTES 3

/* Whatever the lists, this bounds what the cycle copies. */
static int check_images(const struct kbus_config *config,
			struct kbus_error *err)
{
	unsigned int total = ALIGN(config->in_size, LB_ALIGN) +
			     ALIGN(config->out_size, LB_ALIGN) + PORT_BYTES +
			     STATION_BYTES * config->nr_stations;

	if (total <= LB_DATA_BYTES)
		return 0;
	return kbus_refuse(
		err, -E2BIG,
		"the ring needs %u bytes on the card (%u of inputs, %u of outputs, %u for the driver), but the card has %u",
		total, config->in_size, config->out_size,
		total - config->in_size - config->out_size, LB_DATA_BYTES);
}

static void count_words(struct lightbus_schedule *schedule,
			const struct kbus_station *station,
			const struct lightbus_rail *rail)
{
	struct lightbus_course *carrier = &schedule->courses[rail->carrier];

	for (unsigned int w = 0; w < rail->nr_words; w++) {
		const struct lightbus_word *word = &rail->words[w];
		u8 steps = rail->steps[word->list] ?: 1;

		if (word->lists && word->list == rail->carrier) {
			carrier->out_bytes += 2 * w < station->out_size ? 2 : 0;
			carrier->in_bytes += 2 * w < station->in_size ? 2 : 0;
		}
		for (unsigned int list = 0; word->lists >> list; list++) {
			struct lightbus_course *user = &schedule->courses[list];

			if (!(word->lists & BIT(list)))
				continue;
			user->guests += list != rail->carrier;
			user->steps[rail->carrier] =
				max(user->steps[rail->carrier], steps);
		}
	}

	for (unsigned int list = 0; list < KBUS_MAX_LISTS; list++) {
		carrier->out_bytes +=
			rail->slots[list] * sizeof(struct lightbus_slot);
		carrier->in_bytes += rail->slots[list] * 2;
		if (rail->slots[list])
			schedule->direct = false;
	}
}

static void count_times(struct lightbus_course *carrier,
			const struct kbus_config *config,
			const struct kbus_station *station,
			const struct lightbus_rail *rail)
{
	u32 update_ns = kbus_station_cycle_ns(station);

	/* A coupler that runs free is in the middle of a cycle of its own. */
	if (station->free_run)
		update_ns *= 2;

	if (station->free_run & KBUS_FREE_RUN_READ) {
		carrier->rail_ns = max(carrier->rail_ns, 2 * update_ns);
	} else {
		carrier->rail_ns = max(carrier->rail_ns, update_ns);
		carrier->lagging = true;
	}

	if (config->trigger == KBUS_TRIGGER_BROADCAST)
		carrier->span_ns = max(carrier->span_ns, update_ns) +
				   rail->telegrams * LB_TELEGRAM_NS;
	else
		carrier->span_ns =
			max(carrier->span_ns,
			    update_ns + rail->telegrams * LB_TELEGRAM_NS);
}

static void count_station(struct lightbus_schedule *schedule,
			  const struct kbus_config *config,
			  const struct kbus_station *station,
			  const struct lightbus_rail *rail)
{
	struct lightbus_course *carrier = &schedule->courses[rail->carrier];

	carrier->telegrams += rail->telegrams;
	if (!lightbus_is_module(station)) {
		carrier->nr_couplers++;
		count_words(schedule, station, rail);
		count_times(carrier, config, station, rail);
		return;
	}

	carrier->out_bytes += LB_MODULE_BYTES;
	carrier->in_bytes += LB_MODULE_BYTES;
	carrier->steps[rail->carrier] = 1;
	if (config->trigger == KBUS_TRIGGER_BROADCAST && carrier->nr_couplers)
		carrier->span_ns += LB_TELEGRAM_NS;
}

static int count_stations(struct lightbus_schedule *schedule,
			  const struct kbus_config *config,
			  struct kbus_error *err)
{
	struct lightbus_rail *rail = kbus_calloc(1, sizeof(*rail));
	struct lightbus_course *course;

	if (!rail)
		return kbus_refuse(err, -ENOMEM,
				   "out of memory for the configuration");

	schedule->broadcaster = lightbus_broadcaster(config);
	for (unsigned int i = 0; i < config->nr_stations; i++) {
		lightbus_rail_plan(rail, config, &config->stations[i],
				   schedule->broadcaster);
		count_station(schedule, config, &config->stations[i], rail);
	}
	kbus_free(rail);

	course = &schedule->courses[schedule->broadcaster];
	if (config->trigger == KBUS_TRIGGER_BROADCAST && course->nr_couplers) {
		course->telegrams++;
		course->span_ns += LB_TELEGRAM_NS;
	}
	return 0;
}

/* The background needs two periods for a run, and the watchdog bounds that. */
static bool in_foreground(const struct kbus_config *config, unsigned int list)
{
	return kbus_list_period_ns(config, list) == config->period_ns ||
	       2 * config->period_ns > KBUS_MAX_INTERVAL_NS;
}

static int reserve_lists(struct lightbus_schedule *schedule,
			 const struct kbus_config *config,
			 struct kbus_error *err)
{
	bool lines = kbus_config_input_lines(config) ||
		     kbus_config_output_lines(config);
	bool strings = kbus_config_has_strings(config);
	unsigned int used = 0;

	schedule->own_lists = lines + (strings ? LB_STRING_LISTS : 0);
	for (unsigned int list = 0; list < KBUS_MAX_LISTS; list++)
		used += !!schedule->courses[list].telegrams;
	if (used + schedule->own_lists <= LB_CARD_LISTS)
		return 0;

	return kbus_refuse(
		err, -E2BIG,
		"the ring uses %u lists, but beside %s%s%s the card has only %u",
		used, lines ? "interrupt lines" : "",
		lines && strings ? " and " : "", strings ? "strings" : "",
		LB_CARD_LISTS - schedule->own_lists);
}

/* From the card's highest list down, which leaves the lowest ones free. */
static void number_lists(struct lightbus_schedule *schedule,
			 const struct kbus_config *config)
{
	unsigned int count = kbus_list_count(config), number = LB_CARD_LISTS;
	struct lightbus_course *last = NULL;

	schedule->nr_groups = 1;
	for (unsigned int rank = 0; rank < count; rank++) {
		for (unsigned int list = 0; list < count; list++) {
			if (kbus_list_rank(config, list) != rank ||
			    !schedule->courses[list].telegrams)
				continue;

			last = &schedule->courses[list];
			last->number = number--;
			if (!in_foreground(config, list)) {
				last->group = schedule->nr_groups++;
				schedule->direct = false;
			}
		}
	}

	schedule->service_alone = number > schedule->own_lists;
	if (schedule->service_alone) {
		schedule->service_number = number;
		schedule->service_group = schedule->nr_groups++;
	} else if (last) {
		schedule->service_number = last->number;
		schedule->service_group = last->group;
		last->telegrams += config->nr_stations;
	}
}

static void size_groups(struct lightbus_schedule *schedule,
			const struct kbus_config *config)
{
	unsigned int modules = config->nr_stations;
	bool toggles[LB_MAX_GROUPS] = {};

	for (unsigned int list = 0; list < KBUS_MAX_LISTS; list++) {
		const struct lightbus_course *course = &schedule->courses[list];

		modules -= course->nr_couplers;
		if (course->nr_couplers)
			toggles[course->group] = true;
		schedule->in[course->group].size +=
			course->nr_couplers * sizeof(struct lightbus_status);
		if (schedule->direct)
			continue;
		schedule->out[course->group].size += course->out_bytes;
		schedule->in[course->group].size += course->in_bytes;
	}
	for (unsigned int group = 0; group < schedule->nr_groups; group++)
		if (toggles[group])
			schedule->out[group].size +=
				sizeof(struct lightbus_trigger);

	schedule->out[schedule->service_group].size += config->nr_stations;
	schedule->in[schedule->service_group].size += modules;
}

/* Returns the end of the memory that is used. */
static unsigned int place_groups(struct lightbus_schedule *schedule,
				 const struct kbus_config *config)
{
	unsigned int align = schedule->direct ? 1 : LB_ALIGN, end = 0;

	if (schedule->direct) {
		schedule->inputs = ALIGN(config->out_size, LB_ALIGN);
		end = schedule->inputs + ALIGN(config->in_size, LB_ALIGN);
	}
	for (unsigned int group = 0; group < schedule->nr_groups; group++) {
		schedule->in[group].offset = ALIGN(end, align);
		end = schedule->in[group].offset + schedule->in[group].size;
		schedule->out[group].offset = ALIGN(end, align);
		end = schedule->out[group].offset + schedule->out[group].size;
	}
	return end;
}

/* Fills in all of @schedule that does not depend on the card's speed. */
int lightbus_survey(struct lightbus_schedule *schedule,
		    const struct kbus_config *config, struct kbus_error *err)
{
	unsigned int total;
	int ret;

	if (config->bus != KBUS_BUS_LIGHTBUS)
		return kbus_refuse(
			err, -EINVAL,
			"the configuration is for a local K-bus, but the port is a Lightbus ring");
	ret = check_images(config, err);
	if (ret)
		return ret;

	memset(schedule, 0, sizeof(*schedule));
	schedule->direct = true;
	ret = count_stations(schedule, config, err);
	if (!ret)
		ret = reserve_lists(schedule, config, err);
	if (ret)
		return ret;

	number_lists(schedule, config);
	size_groups(schedule, config);
	total = place_groups(schedule, config);
	if (total > LB_STRING_SEND && kbus_config_has_strings(config))
		return kbus_refuse(
			err, -E2BIG,
			"the ring needs %u bytes on the card, but beside strings it has %u",
			total, LB_STRING_SEND);
	if (total <= LB_DATA_BYTES)
		return 0;
	return kbus_refuse(
		err, -E2BIG,
		"the ring's lists need %u bytes on the card, but it has %u; fewer lists need less",
		total, LB_DATA_BYTES);
}
