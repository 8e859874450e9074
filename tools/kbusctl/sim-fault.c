// SPDX-License-Identifier: GPL-2.0
/* Breaking the modelled hardware, and mending it. */

#include <ctype.h>
#include <string.h>

#include "sim.h"

#define MAX_BYTE    255
#define MAX_STATION 254

/*
 * A fault is a verb with the name of the model's command. @letters says how each
 * operand is passed on:
 *
 *	c  a channel		t  a terminal		s  a station of a ring
 *	p  a station, or 0	b  a byte		n  a count
 *	w  a word, in capitals up to a colon; it stands for all that follow
 */
struct fault {
	struct verb verb;
	const char *letters;
};

static int add_number(const struct call *call, const char *text, long long min,
		      long long max, char **command)
{
	long long number;

	if (parse_number(call, "the operand", text, min, max, &number))
		return EXIT_USAGE;
	append(command, " %lld", number);
	return 0;
}

static void add_word(const char *text, char **command)
{
	char *word __free(free) = xstrdup(text);

	/* Types and couplers have digits; the mappings' names do not. */
	for (char *c = word; *c && *c != ':' && strpbrk(word, "0123456789");
	     c++)
		*c = (char)toupper((unsigned char)*c);
	append(command, " %s", word);
}

static int add_operand(const struct call *call, struct sim_bus *bus,
		       char letter, const char *text, char **command)
{
	struct sim_address at;

	if ((letter == 's' || letter == 'p') && bus->bus != KBUS_BUS_LIGHTBUS)
		return fail("%s is a fault of a ring", call->verb->name);

	switch (letter) {
	case 'c':
		if (sim_find_channel(bus, text, &at))
			return EXIT_FAILURE;
		append(command, " %s", sim_address_text(at));
		return 0;
	case 't':
		if (sim_find_terminal(bus, text, &at))
			return EXIT_FAILURE;
		append(command, " %u.%u", at.station, at.terminal);
		return 0;
	case 's':
	case 'p':
		return add_number(call, text, letter == 's', MAX_STATION,
				  command);
	case 'b':
		return add_number(call, text, 0, MAX_BYTE, command);
	case 'n':
		return add_number(call, text, 0, INT32_MAX, command);
	default:
		add_word(text, command);
		return 0;
	}
}

static int inject(const struct call *call, struct sim_bus *bus,
		  const char *command)
{
	return sim_command(&bus->card, call->verb->name, NULL, "%s", command) ?:
		       sim_done(call, bus);
}

static int run_fault(const struct call *call)
{
	char *command __free(free) = xstrdup(call->verb->name);
	const char *letter = ((const struct fault *)call->verb)->letters;
	struct sim_bus bus;
	int ret = sim_pick_bus(call, &bus);

	for (int i = 0; !ret && i < call->argc; i++) {
		ret = add_operand(call, &bus, *letter, call->argv[i], &command);
		letter += *letter != 'w';
	}
	return ret ?: inject(call, &bus, command);
}

/* Terminal 0 is the coupler, which no other address can name. */
static int find_break(const struct call *call, struct sim_bus *bus,
		      struct sim_address *at)
{
	char *text __free(free) = xstrdup(call->argv[0]);
	bool ring = bus->bus == KBUS_BUS_LIGHTBUS;
	char *dot = strchr(text, '.');

	*at = (struct sim_address){};
	if (!ring && !strcmp(text, "0"))
		return 0;
	if (!ring || !dot || strcmp(dot, ".0"))
		return sim_find_terminal(bus, text, at);

	*dot = '\0';
	return sim_find_station(call, bus, text, &at->station);
}

static int run_kbus_break(const struct call *call)
{
	char *command __free(free) = NULL;
	struct sim_address at;
	struct sim_bus bus;
	int ret = sim_pick_bus(call, &bus) ?: find_break(call, &bus, &at);

	if (ret)
		return ret;
	command = xasprintf("kbus-break %u %u", at.station, at.terminal);
	return inject(call, &bus, command);
}

static int run_kbus_error(const struct call *call)
{
	char *command __free(free) = NULL;
	unsigned int station;
	struct sim_bus bus;
	int ret;

	ret = sim_pick_bus(call, &bus) ?:
		      sim_find_station(call, &bus, call->argv[2], &station);
	if (ret)
		return ret;

	command = xasprintf("kbus-error %u", station);
	if (add_number(call, call->argv[0], 1, MAX_BYTE, &command) ||
	    add_number(call, call->argv[1], 0, MAX_BYTE, &command))
		return EXIT_USAGE;
	return inject(call, &bus, command);
}

/* clang-format off */
#define FAULT_RUN(function, word, usage, kinds, least, most, text, sample, ...)	\
	(&((const struct fault){						\
		.verb = { .name = (word), .operands = (usage),			\
			  .summary = (text), .min_args = (least),		\
			  .max_args = (most), .run = (function),		\
			  .example = "kbusctl sim fault " word sample "\n",	\
			  __VA_ARGS__ },					\
		.letters = (kinds) }).verb)
#define FAULT(...) FAULT_RUN(run_fault, __VA_ARGS__)

static const struct verb *const faults[] = {
	FAULT_RUN(run_kbus_break, "kbus-break", "TERMINAL", "", 1, 1,
		  "open the K-bus behind it", " 6",
		  .help = "Terminal 0 is the coupler. Terminals behind the break lose power.\n"),
	FAULT_RUN(run_kbus_error, "kbus-error", "CODE ARG [STATION]", "", 2, 3,
		  "stop a K-bus with any blink code", " 5 3"),
	FAULT("swap-terminal", "TERMINAL TYPE", "tw", 2, 2,
	      "fit another type", " 6 KL3062",
	      .help = "The number behind the last adds one. The K-bus opens for a moment.\n"),
	FAULT("fresh-terminal", "TERMINAL", "t", 1, 1,
	      "fit the same type, as delivered", " 6",
	      .help = "The K-bus opens for a moment. The new one stays after a repair.\n"),
	FAULT("remove-terminal", "TERMINAL", "t", 1, 1,
	      "take it out and close the gap", " 2"),
	FAULT("no-ack", "TERMINAL", "t", 1, 1,
	      "ignore register accesses", " 6"),
	FAULT("wire-break", "ADDRESS", "c", 1, 1,
	      "open an input's wire", " oil",
	      .help = "Only 4-20 mA, temperature and SSI inputs can tell.\n"),
	FAULT("under-range", "ADDRESS", "c", 1, 1,
	      "push an input below its range", " pressure"),
	FAULT("over-range", "ADDRESS", "c", 1, 1,
	      "push an input above its range", " pressure"),
	FAULT("channel-error", "ADDRESS", "c", 1, 1,
	      "set an input's error bit", " pressure"),
	FAULT("fibre-break", "STATION", "p", 1, 1,
	      "break the fibre behind it", " 3",
	      .help = "Station 0 is the card.\n"),
	FAULT("weak-fibre", "STATION", "p", 1, 1,
	      "let the fibre behind it lose light", " 3",
	      .help = "Station 0 is the card. Only the attenuation test notices.\n"),
	FAULT("crc", "STATION [COUNT]", "pn", 1, 2,
	      "corrupt telegrams behind it", " 2 1",
	      .help = "Station 0 is the card. The stations up to this one act on the telegrams.\n"),
	FAULT("noise", "STATION ONE_IN [SEED]", "pnn", 2, 3,
	      "corrupt telegrams behind it at random", " 2 100"),
	FAULT("no-echo", "STATION", "s", 1, 1,
	      "answer, but stop updating", " 2"),
	FAULT("power-loss", "STATION", "s", 1, 1,
	      "switch it off, which opens the ring", " 2"),
	FAULT("power-dip", "STATION", "s", 1, 1,
	      "power-cycle it between two telegrams", " 2"),
	FAULT("add-station", "STATION COUPLER TYPE...", "pw", 2, ANY_NUMBER,
	      "plug in a station behind it", " 1 BK2010 KL2408",
	      .help = "Station 0 is the card. The new one gets the next free number.\n"),
	FAULT("remove-station", "STATION", "s", 1, 1,
	      "take it out and bridge it", " 2"),
	FAULT("card-hang", NULL, "", 0, 0,
	      "stop the card; its memory stays", ""),
	FAULT("card-reset", NULL, "", 0, 0,
	      "restart the card; its memory is lost", ""),
	FAULT("card-vanish", NULL, "", 0, 0,
	      "let the card read as all ones", ""),
	FAULT("card-version", "MAJOR", "b", 1, 1,
	      "let the fpga card show another version", " 2"),
	FAULT("false-length", "LENGTH", "n", 1, 1,
	      "let the card lie about every length", " 255",
	      .help = "The driver meets it when it next starts the bus.\n"),
	FAULT("slow-ready", "MS", "b", 1, 1,
	      "let a ready bit outlast its request", " 30"),
	FAULT("lost-interrupts", "[COUNT]", "n", 0, 1,
	      "lose the card's interrupts", " 1"),
	FAULT("spurious-interrupt", NULL, "", 0, 0,
	      "send one interrupt without a cause", ""),
	FAULT("stray-write", "OFFSET BYTE", "nb", 2, 2,
	      "write as a faulty host would", " 0x1000 1",
	      .help = "A write that the card's rules forbid counts as a violation.\n"),
	&sim_spi_corrupt, &sim_spi_stuck, &sim_spi_stale, &sim_spi_abort,
	&sim_spi_late, NULL
};

/* clang-format on */

const struct verb sim_fault = {
	.name = "fault",
	.summary = "break the modelled hardware",
	.help = "A fault lasts until sim repair, or strikes COUNT times. On a ring, TERMINAL\n"
		"is STATION.TERMINAL; a channel's name will do too. Stations and terminals\n"
		"keep the numbers that they were built with.\n",
	.example = "kbusctl sim fault kbus-break 6\n"
		   "kbusctl -p lightbus0 sim fault fibre-break 3\n",
	.subverbs = faults,
};

static int run_repair(const struct call *call)
{
	struct sim_card *cards __free(free) = NULL;
	struct json_object *root;
	int status = 0;
	size_t count;

	if (sim_pick_cards(call, &cards, &count))
		return EXIT_FAILURE;
	if (!count)
		return fail("no hardware is modelled");

	for (size_t i = 0; i < count; i++)
		status |= sim_command(&cards[i], cards[i].name, NULL, "repair");

	if (!status && call->json) {
		root = json_new();
		json_put_uint(root, "repaired", count);
		json_print(root);
	}
	return status;
}

const struct verb sim_repair = {
	.name = "repair",
	.summary = "undo the faults of every card, or with -p of one",
	.help = "A bus that has stopped still needs its reset, by hand or automatic. A card\n"
		"that hung or vanished restarts.\n",
	.example = "kbusctl sim repair && kbusctl reset\n",
	.run = run_repair,
};
