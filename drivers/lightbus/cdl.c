// SPDX-License-Identifier: GPL-2.0
/*
 * The compiler from a layout to the card's lists of telegrams (CDLs). words.c
 * has chosen the telegrams, and limits.c the room for them.
 *
 * Where all lists run together, the card's memory holds the port's two images as
 * they are, so the cycle moves each in one piece and the descriptors do the
 * scattering. Otherwise each group has a block with just its own words, since
 * the host may not touch those of a list that is running.
 */

#include <linux/slab.h>

#include "lightbus.h"

#define NONE LB_POINTER_UNUSED

/* Where a station's telegrams go. */
/* As old as the inputs of a list in the background may get. */
#define MAX_AGE_PERIODS 3

struct compiler {
	struct lightbus_program *program;
	const struct kbus_config *config;
	struct lightbus_rail rail;
	struct lightbus_station *station;
	struct lightbus_group *group;
	struct lightbus_list *list;
	unsigned int out, in; /* the group's blocks on the card */
};

/* A telegram as its pointers give it; D0 and D1 come back only from a module. */
struct telegram {
	u8 station;
	u8 control;
	u16 out[4];
	u16 in[4];
};

static void add(struct lightbus_list *list, const struct telegram *telegram)
{
	struct lightbus_descriptor *descriptor;
	unsigned int i;

	if (WARN_ON(list->count == list->room))
		return;

	descriptor = &list->descriptors[list->count++];
	descriptor->station = cpu_to_le16(telegram->station);
	descriptor->control = cpu_to_le16(telegram->control);
	for (i = 0; i < ARRAY_SIZE(telegram->out); i++) {
		descriptor->out[i] = cpu_to_le16(telegram->out[i]);
		descriptor->in[i] = cpu_to_le16(telegram->in[i]);
	}
}

static u16 second(u16 pointer)
{
	return pointer == NONE ? NONE : pointer + 1;
}

/* One word of a coupler. It is written unless @low is NONE. */
static void add_word(struct lightbus_list *list, u8 station, u8 word, u16 low,
		     u16 high, u16 in)
{
	u8 access = low == NONE ? BK_ACCESS_READ : BK_ACCESS_WRITE;
	const struct telegram telegram = {
		station,
		LB_CONTROL_READ_WRITE,
		{ LB_CONSTANT(word), LB_CONSTANT(access), low, high },
		{ NONE, NONE, in, second(in) },
	};

	add(list, &telegram);
}

static unsigned int take(struct lightbus_buffer *buffer, unsigned int len)
{
	buffer->used += len;
	return buffer->used - len;
}

/* Gives bytes of the port's image a place in a group's buffer. */
static unsigned int pack(struct lightbus_buffer *buffer, unsigned int image,
			 unsigned int len)
{
	struct lightbus_span *span = buffer->spans + buffer->nr_spans;
	unsigned int at = take(buffer, len);

	if (buffer->nr_spans && span[-1].image + span[-1].len == image &&
	    span[-1].buffer + span[-1].len == at)
		span[-1].len += len;
	else
		buffer->spans[buffer->nr_spans++] =
			(struct lightbus_span){ image, at, len };
	return at;
}

/* These two return where the card has @len bytes of the station, from @byte. */
static u16 place_outputs(struct compiler *c, unsigned int byte,
			 unsigned int len)
{
	unsigned int image = c->station->out_offset + byte;

	if (byte >= c->station->out_size)
		return NONE;
	if (c->program->schedule.direct)
		return image;
	return c->out + pack(&c->group->out, image, len);
}

static u16 place_inputs(struct compiler *c, unsigned int byte, unsigned int len)
{
	unsigned int image = c->station->in_offset + byte;

	if (byte >= c->station->in_size)
		return NONE;
	if (c->program->schedule.direct)
		return c->program->schedule.inputs + image;
	return c->in + pack(&c->group->in, image, len);
}

static void compile_module(struct compiler *c)
{
	u16 out = place_outputs(c, 0, LB_MODULE_BYTES);
	u16 in = place_inputs(c, 0, LB_MODULE_BYTES);
	const struct telegram telegram = {
		c->station->index + 1,
		LB_CONTROL_READ_WRITE,
		{ out, out + 1, out + 2, out + 3 },
		{ in, in + 1, in + 2, in + 3 },
	};

	add(c->list, &telegram);
}

static void fill_sweep(struct lightbus_sweep *sweep,
		       const struct lightbus_rail *rail, unsigned int list)
{
	unsigned int step, i, next = 0;

	for (step = 0; step < sweep->nr_steps; step++) {
		u8 *words = sweep->words + step * sweep->nr_slots;

		i = lightbus_rail_step(rail, list, sweep->nr_slots, &next,
				       words);
		memset(words + i, words[0], sweep->nr_slots - i);
	}
	for (i = 0; i < sweep->nr_steps * sweep->nr_slots; i++)
		sweep->lists |= rail->words[sweep->words[i]].lists;
}

/* A slot takes its word's number from the card's memory, like its data. */
static int compile_sweep(struct compiler *c, unsigned int list)
{
	unsigned int i, slots = c->rail.slots[list],
			steps = c->rail.steps[list];
	struct lightbus_sweep *sweep;

	sweep = kzalloc(struct_size(sweep, times, steps) + steps * slots,
			GFP_KERNEL);
	if (!sweep)
		return -ENOMEM;
	sweep->next = c->station->sweeps;
	c->station->sweeps = sweep;

	sweep->nr_slots = slots;
	sweep->nr_steps = steps;
	sweep->words = (u8 *)(sweep->times + steps);
	sweep->max_age_ns = MAX_AGE_PERIODS *
			    min_t(u64, kbus_list_period_ns(c->config, list),
				  KBUS_MAX_INTERVAL_NS);
	sweep->out = take(&c->group->out, slots * sizeof(struct lightbus_slot));
	sweep->in = take(&c->group->in, slots * 2);
	fill_sweep(sweep, &c->rail, list);

	for (i = 0; i < slots; i++) {
		u16 out =
			c->out + sweep->out + i * sizeof(struct lightbus_slot);
		u16 in = c->in + sweep->in + i * 2;
		const struct telegram telegram = {
			c->station->index + 1,
			LB_CONTROL_READ_WRITE,
			{ out, out + 1, out + 2, out + 3 },
			{ NONE, NONE, in, in + 1 },
		};

		add(c->list, &telegram);
	}

	if (c->rail.wipe)
		c->station->guard = max_t(u8, c->station->guard, steps);
	return 0;
}

static int compile_words(struct compiler *c)
{
	struct lightbus_list *wipe = &c->program->wipe;
	u8 number = c->station->index + 1;
	unsigned int w, list;
	int ret = 0;

	if (c->station->out_size &&
	    lightbus_list_alloc(wipe, DIV_ROUND_UP(c->config->out_size, 2)))
		return -ENOMEM;

	for (w = 0; w < c->rail.nr_words; w++) {
		const struct lightbus_word *word = &c->rail.words[w];

		if (word->lists && word->list == c->rail.carrier) {
			u16 out = place_outputs(c, 2 * w, 2);

			add_word(c->list, number, w, out, second(out),
				 place_inputs(c, 2 * w, 2));
		}
		/* Even one of every run, which may lose that very telegram. */
		if (2 * w < c->station->out_size)
			add_word(wipe, number, w, LB_CONSTANT(0),
				 LB_CONSTANT(0), NONE);
	}

	for (list = 0; !ret && list < KBUS_MAX_LISTS; list++)
		if (c->rail.slots[list])
			ret = compile_sweep(c, list);
	return ret;
}

/* Sends the command, so that a telegram which nobody takes proves nothing. */
static void add_command_check(struct compiler *c, u16 status)
{
	const struct telegram telegram = {
		c->station->index + 1,
		LB_CONTROL_RAM,
		{ LB_CONSTANT(BK_WORD_UPDATE), LB_CONSTANT(BK_ACCESS_READ),
		  LB_CONSTANT(0), LB_CONSTANT(BK_COMMAND) },
		{ NONE, NONE, status, status + 1 },
	};

	add(c->list, &telegram);
}

/* A write to word 255, which brings its old content to @in. */
static void add_trigger(struct compiler *c, u8 station, u8 control, u16 in)
{
	u16 access = c->out + offsetof(struct lightbus_trigger, access);
	u16 toggle = c->out + offsetof(struct lightbus_trigger, toggle);
	const struct telegram telegram = {
		station,
		control,
		{ LB_CONSTANT(BK_WORD_UPDATE), access, LB_CONSTANT(0),
		  control == LB_CONTROL_READ_WRITE ? toggle :
						     LB_CONSTANT(BK_COMMAND) },
		{ NONE, NONE, in, second(in) },
	};

	add(c->list, &telegram);
}

static int compile_coupler(struct compiler *c)
{
	struct lightbus_station *station = c->station;
	u8 number = station->index + 1;
	u16 status;
	int ret;

	station->status = take(&c->group->in, sizeof(struct lightbus_status));
	status = c->in + station->status;
	station->guard = !!station->out_size;

	if (station->proof == LB_PROOF_COMMAND)
		add_command_check(c, status);
	else if (station->proof == LB_PROOF_ECHO_FIRST)
		add_word(c->list, number, BK_WORD_UPDATE, NONE, NONE, status);

	ret = compile_words(c);
	c->group->renewal = max(c->group->renewal, station->guard);

	if (c->config->trigger == KBUS_TRIGGER_INTERRUPT)
		add_trigger(c, number, LB_CONTROL_RAM, NONE);
	else if (c->config->trigger == KBUS_TRIGGER_TOGGLE)
		add_trigger(c, number, LB_CONTROL_READ_WRITE,
			    station->proof == LB_PROOF_ECHO_LAST ? status :
								   NONE);
	return ret;
}

static void enter(struct compiler *c, unsigned int number, unsigned int group)
{
	c->list = &c->program->lists[number - 1];
	c->group = &c->program->groups[group];
	c->out = c->program->schedule.out[group].offset;
	c->in = c->program->schedule.in[group].offset;
}

static int compile_station(struct compiler *c, unsigned int index)
{
	const struct lightbus_schedule *schedule = &c->program->schedule;
	const struct kbus_station *station = &c->config->stations[index];
	const struct lightbus_course *carrier;

	lightbus_rail_plan(&c->rail, c->config, station, schedule->broadcaster);
	carrier = &schedule->courses[c->rail.carrier];
	enter(c, carrier->number, carrier->group);

	c->station = &c->program->stations[index];
	*c->station = (struct lightbus_station){
		.index = index,
		.proof = c->rail.proof,
		.delayed = station->auto_reset == KBUS_AUTO_RESET_DELAYED,
		.in_offset = station->in_offset,
		.in_size = station->in_size,
		.out_offset = station->out_offset,
		.out_size = station->out_size,
		.next = c->group->stations,
	};
	c->group->stations = c->station;

	if (!lightbus_is_module(station))
		return compile_coupler(c);

	c->program->nr_modules++;
	compile_module(c);
	return 0;
}

/* D3 of word 254, whose low bits connect inputs to the interrupt lines. */
static u8 modes_of(const struct kbus_station *station)
{
	u8 modes = 0;

	if (station->free_run & KBUS_FREE_RUN_READ)
		modes |= BK_MODE_READ;
	if (station->free_run & KBUS_FREE_RUN_WRITE)
		modes |= BK_MODE_WRITE;
	if (station->free_run & KBUS_FREE_RUN_WRITE_NO_WATCHDOG)
		modes |= BK_MODE_WRITE_NO_WATCHDOG;
	if (station->auto_reset == KBUS_AUTO_RESET_DELAYED)
		modes |= BK_MODE_DELAYED_RESET;
	return modes;
}

static void add_roll_call(struct compiler *c, struct lightbus_station *station,
			  u16 out)
{
	unsigned int answer = take(&c->group->in, 1);
	const struct telegram telegram = {
		station->index + 1,
		LB_CONTROL_READ,
		{ out, NONE, NONE, NONE },
		{ c->in + answer, NONE, NONE, NONE },
	};

	station->status = answer;
	add(c->list, &telegram);
}

static void compile_service(struct compiler *c)
{
	struct lightbus_program *program = c->program;
	unsigned int i;

	enter(c, program->schedule.service_number,
	      program->schedule.service_group);
	program->service = take(&c->group->out, program->nr_stations);

	for (i = 0; i < program->nr_stations; i++) {
		const struct kbus_station *station = &c->config->stations[i];
		u16 out = c->out + program->service + i;

		if (lightbus_is_module(station))
			add_roll_call(c, &program->stations[i], out);
		else
			add_word(c->list, i + 1, BK_WORD_SETUP, out,
				 LB_CONSTANT(
					 modes_of(station) |
					 kbus_station_lines(c->config, i + 1)),
				 NONE);
	}
}

/* @program is zero but for its survey of @config. Free it in any case. */
int lightbus_compile(struct lightbus_program *program,
		     const struct kbus_config *config)
{
	const struct lightbus_course *broadcaster =
		&program->schedule.courses[program->schedule.broadcaster];
	struct compiler *c = kzalloc(sizeof(*c), GFP_KERNEL);
	unsigned int i;
	int ret;

	if (!c)
		return -ENOMEM;
	c->program = program;
	c->config = config;

	program->nr_stations = config->nr_stations;
	program->nr_lists = kbus_list_count(config);
	ret = lightbus_program_alloc(program);
	for (i = 0; !ret && i < config->nr_stations; i++)
		ret = compile_station(c, i);

	if (!ret && config->trigger == KBUS_TRIGGER_BROADCAST &&
	    broadcaster->nr_couplers) {
		enter(c, broadcaster->number, broadcaster->group);
		add_trigger(c, LB_ADDRESS_BROADCAST, LB_CONTROL_BROADCAST,
			    NONE);
	}
	if (!ret)
		compile_service(c);

	kfree(c);
	return ret;
}
