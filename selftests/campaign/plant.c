// SPDX-License-Identifier: GPL-2.0
/* The campaign's hardware: to the model, to the driver, and to the oracle. */

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "campaign.h"

#define CARD		"/sys/kernel/config/kbus-sim/campaign"
#define JOURNAL_ENTRIES "600000"

/* The local rail, and the first station of a ring. */
#define MODEL_RAIL "KL1408 KL3102 KL4002 KL2408 KL4002 KL2134\n"
#define YAML_RAIL                                                     \
	"[KL1408, {type: KL3102%s},"                                  \
	" {type: KL4002, safe: [4096, zero], registers: [{36: %u}]}," \
	" {type: KL2408, safe: [on, off, on]},"                       \
	" {type: KL4002, safe: [hold, 2048]%s},"                      \
	" {type: KL2134, safe: [on, off, off, on]}]"

#define MODEL_OTHERS                     \
	"station BK2010 KL1408 KL2408\n" \
	"station plain\n"                \
	"station BK2000 compact motorola KL3102 KL4002\n"
#define YAML_OTHERS                                                            \
	"- {coupler: BK2010, terminals: [KL1408, {type: KL2408, safe: on}]}\n" \
	"- {coupler: plain, outputs: {safe: [on, on]}}\n"                      \
	"- {coupler: BK2000, mapping: compact, byte-order: motorola%s,\n"      \
	"   terminals: [KL3102, {type: KL4002, safe: [zero, 512]}]}\n"

/* clang-format off */
static const struct probe outputs[] = {
	{ 1, 3, 1, 0, LAZY, 4096 },
	{ 1, 3, 2, 0, BUSY },
	{ 1, 4, 1, 4, BUSY, 0x5 },
	{ 1, 4, 5, 4, LAZY },
	{ 1, 5, 1, 0, LAZY, .holds = true, .slow = true },
	{ 1, 5, 2, 0, HAND, 2048, .slow = true },
	{ 1, 6, 1, 4, NOBODY, 0x9 },
	{ 2, 2, 1, 8, LAZY, 0xff },
	{ 3, 2, 1, 6, LAZY, 0x3 },
	{ 3, 2, 7, 4, BUSY },
	{ 4, 2, 1, 0, BUSY, .slow = true },
	{ 4, 2, 2, 0, LAZY, 512, .slow = true },
};

static const struct probe inputs[] = {
	{ 1, 1, 1, 8 },
	{ 1, 2, 1, 0, .slow = true },
	{ 1, 2, 2, 0, .slow = true },
	{ 2, 1, 1, 8 },
	{ 3, 1, 1, 32 },
	{ 4, 1, 1, 0, .slow = true },
};

static const struct {
	const char *name;
	unsigned int features;
	int64_t period_ns;
	unsigned int repeats; /* the most exchanges in a period */
} buses[] = {
	{ "rail",		HAS_RAIL,		10 * MS, 1 },
	{ "ring",		HAS_RING,		10 * MS, 1 },
	{ "ring with lists",	HAS_RING | HAS_LISTS,	10 * MS, 1 },
	{ "slow rail",		HAS_RAIL,		90 * MS, 3 },
	{ "slow ring",		HAS_RING,		41 * MS, 2 },
};

static const struct {
	const char *name;
	unsigned int features;
} cards[] = {
	{ "fpga",		HAS_FPGA | HAS_INTERRUPT },
	{ "fpga on SPI",	HAS_FPGA | HAS_INTERRUPT | HAS_SPI },
	{ "legacy" },
	{ "polled fpga on SPI",	HAS_FPGA | HAS_SPI },
	{ "polled fpga",	HAS_FPGA },
};

/* clang-format on */

/* In periods: the one under way, and three that lose their telegram or frame. */
#define OUTPUT_LAG 5
/* At the shorter period. */
#define SLOW_RUNS  8

static size_t take_probes(const struct plant *plant, struct probe *to,
			  const struct probe *from, size_t count)
{
	size_t taken = 0;

	for (; count && from->station <= plant->nr_stations; count--) {
		to[taken] = *from++;
		to[taken].slow &= !!(plant->features & HAS_LISTS);
		if (plant->features & HAS_RAIL)
			to[taken].station = 0;
		taken++;
	}
	return taken;
}

static void set_allowances(struct plant *plant, unsigned int repeats)
{
	for (size_t i = 0; i < plant->nr_outputs; i++) {
		struct probe *output = &plant->outputs[i];

		output->lag = OUTPUT_LAG * repeats +
			      (output->slow ? 2 * SLOW_RUNS : 0);
	}
	for (size_t i = 0; i < plant->nr_inputs; i++) {
		struct probe *input = &plant->inputs[i];
		bool plain = input->station == PLAIN_STATION;

		/* A coupler shows the update that the run before began. */
		input->lag = input->station && !plain;
		/* A slow word is stale after three of its periods. */
		input->shows = input->slow ? 3 * SLOW_RUNS : 1;
		if (input->slow)
			input->lag += input->shows;
	}
}

void plant_choose(struct plant *plant, unsigned int variant)
{
	size_t bus = variant % ARRAY_SIZE(buses);
	size_t card = (variant + variant / PLANT_BUSES) % ARRAY_SIZE(cards);
	bool ring = buses[bus].features & HAS_RING;

	_Static_assert(ARRAY_SIZE(buses) == PLANT_BUSES);
	_Static_assert(ARRAY_SIZE(cards) * PLANT_BUSES == PLANT_VARIANTS);

	snprintf(plant->name, sizeof(plant->name), "%s, %s", buses[bus].name,
		 cards[card].name);
	plant->features = buses[bus].features | cards[card].features;
	if (plant->features & (HAS_RING | HAS_FPGA))
		plant->features |= HAS_LENGTHS;
	plant->period_ns = buses[bus].period_ns;
	plant->port = ring ? "lightbus0" : "kbus0";
	plant->nr_stations = ring ? 4 : 1;
	plant->nr_outputs = take_probes(plant, plant->outputs, outputs,
					ARRAY_SIZE(outputs));
	plant->nr_inputs =
		take_probes(plant, plant->inputs, inputs, ARRAY_SIZE(inputs));
	set_allowances(plant, buses[bus].repeats);
}

const char *plant_address(const struct probe *probe, unsigned int offset,
			  char address[16])
{
	int used = probe->station ? sprintf(address, "%u.", probe->station) : 0;

	sprintf(address + used, "%u.%u", probe->terminal,
		probe->channel + offset);
	return address;
}

static void describe_rail(const struct plant *plant, char **text)
{
	static const char *const layouts[] = {
		"mapping: complete",
		"mapping: aligned",
		"mapping: complete\nbyte-order: motorola",
	};

	append(text, "bus: kbus\n%s\nterminals: " YAML_RAIL "\n",
	       layouts[plant->variation.layout % ARRAY_SIZE(layouts)], "",
	       plant->variation.register_value, "");
}

static void describe_ring(const struct plant *plant, char **text)
{
	static const char *const triggers[] = { "toggle", "interrupt",
						"broadcast" };
	const char *slow = plant->features & HAS_LISTS ? ", list: slow" : "";

	append(text, "bus: lightbus\ntrigger: %s\n",
	       triggers[plant->variation.layout % ARRAY_SIZE(triggers)]);
	if (*slow)
		append(text,
		       "lists: [{name: fast}, {name: slow, period: %lldns}]\n",
		       (long long)plant->period_ns * SLOW_RUNS / 2);
	append(text,
	       "stations:\n- {coupler: BK2000, terminals: " YAML_RAIL
	       "}\n" YAML_OTHERS,
	       slow, plant->variation.register_value, slow, slow);
}

struct bkt_config *plant_config(const struct plant *plant)
{
	char *text __free(free) = NULL;
	const struct variation *variation = &plant->variation;
	struct bkt_config *config = NULL;

	text = xasprintf(
		"version: 1\nperiod: %lldns\nreset: %s\nfault-inputs: %s\n",
		(long long)plant->period_ns >> variation->hurried,
		variation->automatic ? "automatic" : "manual",
		variation->holds_inputs ? "hold" : "zero");

	if (plant->features & HAS_RING)
		describe_ring(plant, &text);
	else
		describe_rail(plant, &text);
	assert_ok(bkt_config_parse(text, strlen(text), plant->name, &config));
	return config;
}

bool plant_apply(struct plant *plant)
{
	struct bkt_config *config = plant_config(plant);
	struct bkt_outcome outcome = {};

	assert_ok(bkt_control_apply(plant->control, plant->port, config,
				    BKT_APPLY_FORCE, &outcome));
	bkt_config_free(config);
	return outcome.fault.cause;
}

bool plant_command(const struct plant *plant, const char *command)
{
	return write(plant->model, command, strlen(command)) > 0;
}

void plant_put(const char *file, const char *text)
{
	put(CARD, file, text);
}

void *plant_read(const char *file, size_t *size)
{
	char *path __free(free) = xasprintf(CARD "/%s", file);
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t room = 0;
	char *data = NULL;
	ssize_t got;

	*size = 0;
	do {
		if (*size == room) {
			room = 4 * room + 16384;
			data = must(realloc(data, room));
		}
		got = read(fd, data + *size, room - *size);
		assert_errno(got, 0);
		*size += got;
	} while (got);

	close(fd);
	data[*size] = '\0';
	return data;
}

void plant_build(struct plant *plant)
{
	unsigned int features = plant->features;
	struct rig rig = {};

	assert_errno(mkdir(CARD, 0755), 0);
	plant->built = true;
	plant_put("add", features & HAS_RING ?
				 "station BK2000 " MODEL_RAIL MODEL_OTHERS :
				 "rail " MODEL_RAIL);
	plant_put("card", features & HAS_FPGA ? "fpga" : "legacy");
	plant_put("transport", features & HAS_SPI ? "spi" : "direct");
	plant_put("interrupt", features & HAS_INTERRUPT ? "1" : "0");
	plant_put("live", "1");
	plant_put("record", JOURNAL_ENTRIES);
	plant->model = open(CARD "/control", O_WRONLY | O_CLOEXEC);

	for (size_t i = 0; i < plant->nr_inputs; i++) {
		char command[32];

		sprintf(command, "count %u 1", plant->inputs[i].station);
		assert_true(plant_command(plant, command));
	}

	strcpy(rig.port, plant->port);
	rig_locate(&rig, &plant->place);
	assert_ok(bkt_control_open(&plant->control));
}

void plant_remove(struct plant *plant)
{
	if (!plant->built)
		return;

	bkt_control_close(plant->control);
	if (plant->model > 0)
		close(plant->model);
	plant_put("live", "0");
	assert_errno(rmdir(CARD), 0);
}
