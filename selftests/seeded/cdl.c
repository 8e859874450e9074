// SPDX-License-Identifier: GPL-2.0
/*
 * The lists of random rings, run by an interpreter that knows only what
 * Documentation/card.md says of descriptors and telegrams.
 */

#include "lightbus/lightbus.h"

#include "../../lib/config.h"
#undef fail
#undef ARRAY_SIZE

#include "files.h"
#include "seeded.h"
#include "tests/test.h"

#define DATA_BYTES 3072
#define STRINGS	   0xa00 /* their buffers, if there are any */
#define CONSTANTS  0xef0
#define UNUSED	   0xffff
#define BROADCAST  255
#define WRITE	   0x80

struct station {
	bool is_module;
	uint8_t in[256][2], out[256][2];
	bool needed[256]; /* the word holds a channel */
	unsigned int runs[256]; /* that have carried it */

	/* In the current run. */
	bool carried[256];
	unsigned int triggers;
};

static struct {
	const struct kbus_config *config;
	struct station *stations; /* from 1 */
	unsigned int room; /* for process data */
	uint8_t memory[DATA_BYTES];
	bool from_host[DATA_BYTES];
	const void *receiver[DATA_BYTES]; /* the pointer that stores there */
} card;

static struct kbus_plan plan;
static struct lightbus_plan lb;

static struct {
	unsigned int rings, swept, background, full;
} reached;

static void host_write(unsigned int offset, const uint8_t *bytes, size_t size)
{
	assert_true(offset + size <= card.room);
	for (size_t i = 0; i < size; i++) {
		assert_null(card.receiver[offset + i]);
		card.from_host[offset + i] = true;
		card.memory[offset + i] = bytes[i];
	}
}

static void host_read(unsigned int offset, uint8_t *bytes, size_t size)
{
	assert_true(offset + size <= card.room);
	memcpy(bytes, card.memory + offset, size);
}

static uint8_t card_load(unsigned int pointer)
{
	if (pointer == UNUSED)
		return 0;
	if (pointer >= CONSTANTS && pointer <= CONSTANTS + 0xff)
		return pointer - CONSTANTS;
	assert_true(pointer < card.room && card.from_host[pointer]);
	return card.memory[pointer];
}

static void card_store(const __le16 *receiver, uint8_t value)
{
	unsigned int pointer = le16toh(*receiver);

	if (pointer == UNUSED)
		return;
	assert_true(pointer < card.room && !card.from_host[pointer]);
	assert_true(!card.receiver[pointer] ||
		    card.receiver[pointer] == receiver);
	card.receiver[pointer] = receiver;
	card.memory[pointer] = value;
}

/* Only a slot, which has nothing else to carry, may repeat a word. */
static void swap_word(struct station *station, unsigned int word, bool write,
		      bool in_slot, uint8_t *data)
{
	assert_true(in_slot || !station->carried[word]);
	assert_int_equal(station->triggers, 0);
	station->runs[word] += !station->carried[word];
	station->carried[word] = true;

	if (write)
		memcpy(station->out[word], data, 2);
	memcpy(data, station->in[word], 2);
}

static void deliver(struct station *station, unsigned int control, bool in_slot,
		    uint8_t data[4])
{
	if (station->is_module && control == 0x10) {
		swap_word(station, 0, true, false, data);
		swap_word(station, 1, true, false, data + 2);
	} else if (station->is_module) {
		assert_true(control == 0x00 || control == 0xb0);
	} else if (data[0] == 255) {
		assert_true(control == 0x10 || control == 0x30 ||
			    control == 0xb0);
		station->triggers += data[1] == WRITE;
	} else {
		assert_int_equal(control, 0x10);
		if (data[0] != 254)
			swap_word(station, data[0], data[1] == WRITE, in_slot,
				  data + 2);
	}
}

static void run_list(const struct lightbus_list *list)
{
	const unsigned int stations = card.config->nr_stations;

	for (unsigned int i = 0; i < list->count; i++) {
		const struct lightbus_descriptor *d = &list->descriptors[i];
		const unsigned int to = le16toh(d->station);
		const unsigned int control = le16toh(d->control);
		uint8_t data[4];

		for (int n = 0; n < 4; n++)
			data[n] = card_load(le16toh(d->out[n]));

		assert_int_equal(to == BROADCAST, control == 0xb0);
		assert_true(to == BROADCAST || (to >= 1 && to <= stations));
		for (unsigned int n = to == BROADCAST ? 1 : to;
		     n <= min(to, stations); n++)
			deliver(&card.stations[n], control,
				le16toh(d->out[0]) < DATA_BYTES, data);

		for (int n = 0; n < 4; n++)
			card_store(&d->in[n], data[n]);
	}
}

/* The host's part, as exchange.c and collect.c play it. */
static void send_group(unsigned int index)
{
	const struct lightbus_schedule *schedule = &lb.program.schedule;
	struct lightbus_group *group = &lb.program.groups[index];
	const struct lightbus_span *span = group->out.spans;

	if (schedule->direct && index == LB_FOREGROUND)
		host_write(0, plan.tx, ALIGN(card.config->out_size, 8));
	if (group->has_toggle)
		((struct lightbus_trigger *)group->out.bytes)->access = WRITE;
	for (unsigned int i = 0; i < group->out.nr_spans; i++, span++)
		memcpy(group->out.bytes + span->buffer, plan.tx + span->image,
		       span->len);
	for (struct lightbus_station *s = group->stations; s; s = s->next)
		lightbus_sweeps_fill(&lb, group, s);
	host_write(schedule->out[index].offset, group->out.bytes,
		   schedule->out[index].size);
}

static void fetch_group(unsigned int index)
{
	const struct lightbus_schedule *schedule = &lb.program.schedule;
	struct lightbus_group *group = &lb.program.groups[index];
	const struct lightbus_span *span = group->in.spans;

	if (schedule->direct && index == LB_FOREGROUND)
		host_read(schedule->inputs, plan.rx,
			  ALIGN(card.config->in_size, 8));
	host_read(schedule->in[index].offset, group->in.bytes,
		  schedule->in[index].size);
	for (unsigned int i = 0; i < group->in.nr_spans; i++, span++)
		memcpy(plan.rx + span->image, group->in.bytes + span->buffer,
		       span->len);
	for (struct lightbus_station *s = group->stations; s; s = s->next)
		lightbus_sweeps_take(&lb, group, s, KBUS_VERDICT_GOOD);
}

static void forget_run(void)
{
	for (unsigned int n = 1; n <= card.config->nr_stations; n++) {
		memset(card.stations[n].carried, 0, 256);
		card.stations[n].triggers = 0;
	}
}

static void run_all_lists(void)
{
	const struct lightbus_program *program = &lb.program;
	unsigned int requested = 0;

	forget_run();
	for (unsigned int i = 0; i < program->schedule.nr_groups; i++) {
		send_group(i);
		assert_false(requested & program->groups[i].mask);
		requested |= program->groups[i].mask;
	}
	for (int list = 7; list >= 0; list--)
		if (requested >> list & 1)
			run_list(&program->lists[list]);
	for (unsigned int i = 0; i < program->schedule.nr_groups; i++)
		fetch_group(i);

	for (unsigned int n = 1; n <= card.config->nr_stations; n++)
		assert_int_equal(card.stations[n].triggers,
				 !card.stations[n].is_module);
}

/* Calls @check for each byte that a channel has in either image. */
static void for_all_bytes(void (*check)(struct station *station, bool in,
					unsigned int own, unsigned int image))
{
	for (unsigned int i = 0; i < 2 * card.config->nr_channels; i++) {
		const struct kbus_station *home;
		const struct kbus_place *place;
		struct kbus_channel channel;
		struct station *station;
		const bool in = i % 2;
		unsigned int base;

		kbus_config_channel(card.config, i / 2, &channel);
		home = &card.config->stations[channel.station - 1];
		station = &card.stations[channel.station];
		place = in ? &channel.in : &channel.out;
		base = in ? home->in_offset : home->out_offset;

		if (place->bits == 1)
			check(station, in, place->offset - base, place->offset);
		if (place->control != KBUS_NOWHERE)
			check(station, in, place->control - base,
			      place->control);
		for (unsigned int n = 0; n < place->data_count; n++)
			check(station, in, place->data[n] - base,
			      place->data[n]);
	}
}

/* The first update must not bring back what a coupler remembers. */
static void check_not_old(struct station *station, bool in, unsigned int own,
			  unsigned int image)
{
	if (!in && station->out[own / 2][own % 2])
		assert_int_equal(station->out[own / 2][own % 2],
				 plan.tx[image]);
}

static void check_arrived(struct station *station, bool in, unsigned int own,
			  unsigned int image)
{
	station->needed[own / 2] = true;
	if (in)
		assert_int_equal(plan.rx[image], station->in[own / 2][own % 2]);
	else
		assert_int_equal(station->out[own / 2][own % 2],
				 plan.tx[image]);
}

/* In how many runs the word has one turn; with a word of -1, the most. */
static unsigned int steps_of(unsigned int station, int word)
{
	const struct lightbus_sweep *sweep;
	unsigned int steps = 1;

	for (sweep = lb.program.stations[station - 1].sweeps; sweep;
	     sweep = sweep->next)
		if (word < 0 || memchr(sweep->words, word,
				       sweep->nr_steps * sweep->nr_slots))
			steps = max(steps, sweep->nr_steps);
	return steps;
}

static void check_turns(unsigned int number, unsigned int runs)
{
	const struct station *station = &card.stations[number];

	for (int word = 0; word < 256; word++) {
		unsigned int steps;

		if (!station->needed[word]) {
			assert_int_equal(station->runs[word], 0);
			continue;
		}
		steps = steps_of(number, word);
		assert_in_range(station->runs[word], runs / steps,
				DIV_ROUND_UP(runs, steps));
	}
}

static void exchange(void)
{
	const unsigned int stations = card.config->nr_stations;
	unsigned int runs = 1;

	run_list(&lb.program.wipe);
	for (unsigned int n = 1; n <= stations; n++) {
		memset(card.stations[n].runs, 0, sizeof(card.stations[n].runs));
		runs = max(runs, steps_of(n, -1));
	}

	run_all_lists();
	for_all_bytes(check_not_old);
	for (unsigned int run = 1; run < runs; run++)
		run_all_lists();
	for_all_bytes(check_arrived);
	for (unsigned int n = 1; n <= stations; n++)
		check_turns(n, runs);
	reached.swept += runs > 1;
}

/* These are the figures that kbusctl check prints. */
static void check_figures(const struct bkt_config *config)
{
	const struct bkt_ring_list *list;

	for (unsigned int n = 1; (list = bkt_config_list(config, n)); n++) {
		unsigned int number = lb.program.schedule.courses[n - 1].number;
		unsigned int count =
			number ? lb.program.lists[number - 1].count : 0;

		assert_int_equal(list->telegrams, count);
		assert_int_equal(list->wire_ns, count * 25000);
	}
}

static void build_ring(const struct kbus_config *config)
{
	uint8_t *tx = malloc(ALIGN(config->out_size, 8));

	fuzz_fill(tx, ALIGN(config->out_size, 8));
	plan.tx = tx;
	plan.rx = calloc(1, ALIGN(config->in_size, 8));
	lb = (struct lightbus_plan){
		.plan = &plan,
		.sent = malloc(ALIGN(config->out_size, 8)),
	};

	memset(&card, 0, sizeof(card));
	card.config = config;
	card.room = kbus_config_has_strings(config) ? STRINGS : DATA_BYTES;
	card.stations = calloc(config->nr_stations + 1, sizeof(struct station));
	for (unsigned int i = 0; i < config->nr_stations; i++) {
		struct station *station = &card.stations[i + 1];

		station->is_module = config->stations[i].coupler ==
				     KBUS_COUPLER_PLAIN;
		fuzz_fill(station->in, config->stations[i].in_size);
		fuzz_fill(station->out, config->stations[i].out_size);
	}
}

static void try_ring(const struct bkt_config *config)
{
	struct lightbus_schedule *schedule = &lb.program.schedule;
	struct kbus_error err;

	build_ring(config->core);
	if (lightbus_survey(schedule, config->core, &err) ||
	    lightbus_schedule(schedule, config->core, 0, &err))
		fail_msg("libbkt accepts it, but: %s", err.text);
	assert_int_equal(lightbus_compile(&lb.program, config->core), 0);
	check_figures(config);
	exchange();

	reached.rings++;
	reached.background += !!lb.program.groups[1].course;
	reached.full += config->core->in_size + config->core->out_size > 2000;

	lightbus_program_free(&lb.program);
	free(card.stations);
	free(lb.sent);
	free(plan.rx);
	free((void *)plan.tx);
}

TEST(every_byte_of_any_ring_gets_to_its_place)
{
	for_each_seed(400) {
		char *text = draw_file(KBUS_BUS_LIGHTBUS, true);
		struct bkt_config *config;

		if (!bkt_config_parse(text, strlen(text), "ring", &config)) {
			try_ring(config);
			bkt_config_free(config);
		}
		free(text);
	}
	print_message("# %u rings: %u swept, %u with a background, %u large\n",
		      reached.rings, reached.swept, reached.background,
		      reached.full);
	assert_reached(reached.rings, 200);
	assert_reached(reached.swept, 30);
	assert_reached(reached.background, 20);
	assert_reached(reached.full, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_byte_of_any_ring_gets_to_its_place),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
