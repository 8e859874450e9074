// SPDX-License-Identifier: GPL-2.0
/* The modelled SPI link: how sim up builds it, and its faults. */

#include <stdio.h>
#include <string.h>

#include "kmod.h"
#include "sim.h"

#define MIN_HZ	    10000
#define MAX_HZ	    50000000
#define MAX_ADDRESS 0xffff
#define MAX_LATE_MS 1000

static const struct {
	const char *option;
	const char *file;
	long long min, max;
} settings[SIM_SPI_SETTINGS] = {
	{ "spi-hz", "spi_hz", MIN_HZ, MAX_HZ },
	{ "spi-max-transfer", "spi_max_transfer", 1, INT32_MAX },
	{ "spi-max-message", "spi_max_message", 1, INT32_MAX },
};

int sim_spi_parse(const struct call *call, bool wanted, struct sim_link *link)
{
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		const char *name = settings[i].option;

		if (!wanted && option(call, name))
			return usage_error(call, "--%s needs --transport spi",
					   name);
		if (option_number(call, name, settings[i].min, settings[i].max,
				  &link->values[i]))
			return EXIT_USAGE;
	}
	return 0;
}

int sim_spi_build(const struct sim_card *card, const struct sim_link *link)
{
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		char text[24];

		snprintf(text, sizeof(text), "%lld", link->values[i]);
		if (link->values[i] &&
		    sim_card_write(card, settings[i].file, text))
			return fail("the model does not take --%s",
				    settings[i].option);
	}
	return module_load("kbus-spi");
}

/* The model takes these in this order, and -1 for one that was not given. */
static const struct {
	const char *option;
	long long min, max;
} choosers[] = {
	{ "skip", 0, INT32_MAX },
	{ "at", 0, MAX_ADDRESS },
	{ "one-in", 1, INT32_MAX },
	{ "seed", 0, INT32_MAX },
};

/* @first, unless negative, is the operand before the count. */
static int run_fault(const struct call *call, long long first, long long bit)
{
	char *command __free(free) = xstrdup(call->verb->name);
	const int before = first >= 0;
	const char *count = call->argc > before ? call->argv[before] : NULL;
	long long number = -1;
	struct sim_bus bus;

	if (before)
		append(&command, " %lld", first);
	if (count &&
	    parse_number(call, "the count", count, 1, INT32_MAX, &number))
		return EXIT_USAGE;
	append(&command, " %lld", number);

	for (size_t i = 0; i < ARRAY_SIZE(choosers); i++) {
		number = -1;
		if (option_number(call, choosers[i].option, choosers[i].min,
				  choosers[i].max, &number))
			return EXIT_USAGE;
		append(&command, " %lld", number);
	}
	if (bit >= 0)
		append(&command, " %lld", bit);

	if (sim_pick_bus(call, &bus) ||
	    sim_command(&bus.card, call->verb->name, NULL, "%s", command))
		return EXIT_FAILURE;
	return sim_done(call, &bus);
}

/* The first operand's place among @words, or -1. */
static int choice(const struct call *call, const char *const *words)
{
	for (int i = 0; words[i]; i++)
		if (!strcmp(words[i], call->argv[0]))
			return i;
	return -1;
}

static int run_corrupt(const struct call *call)
{
	static const char *const ways[] = { "request", "reply", "either",
					    NULL };
	int way = choice(call, ways);
	long long bit = -1;

	if (way < 0)
		return usage_error(
			call,
			"the first operand must be request, reply or either");
	if (option_number(call, "bit", 0, INT32_MAX, &bit))
		return EXIT_USAGE;
	return run_fault(call, way, bit);
}

static int run_stuck(const struct call *call)
{
	static const char *const levels[] = { "low", "high", NULL };
	int level = choice(call, levels);

	if (level < 0)
		return usage_error(call,
				   "the first operand must be low or high");
	return run_fault(call, level, -1);
}

static int run_late(const struct call *call)
{
	long long ms;

	if (parse_number(call, "the delay", call->argv[0], 1, MAX_LATE_MS, &ms))
		return EXIT_USAGE;
	return run_fault(call, ms, -1);
}

static int run_plain(const struct call *call)
{
	return run_fault(call, -1, -1);
}

/* clang-format off */
#define OPTIONS(...) __VA_ARGS__
#define CHOOSERS OPTIONS(							\
	{ "at", "OFFSET", "begin with a frame that touches this byte of the card" }, \
	{ "skip", "N", "first let so many frames pass" },			\
	{ "one-in", "N", "strike one frame in N, at random" },			\
	{ "seed", "N", "for all that is random; the default is 0" })
/* clang-format on */

const struct verb sim_spi_corrupt = {
	.name = "spi-corrupt",
	.operands = "WAY [COUNT]",
	.summary = "invert one bit in each SPI frame",
	.help = "WAY is request, reply or either. A card has one SPI fault at a time.\n",
	.example = "kbusctl sim fault spi-corrupt reply 1 --at 0x1ffe\n"
		   "kbusctl sim fault spi-corrupt either --one-in 100 --seed 7\n",
	.options = {
		CHOOSERS,
		{ "bit", "N", "which one, from 0 and wrapping; the default is random" },
	},
	.min_args = 1,
	.max_args = 2,
	.run = run_corrupt,
};

const struct verb sim_spi_stuck = {
	.name = "spi-stuck",
	.operands = "low|high [COUNT]",
	.summary = "hold MISO at one level",
	.help = "The card still acts on what it is sent.\n",
	.example = "kbusctl sim fault spi-stuck low\n",
	.options = { CHOOSERS },
	.min_args = 1,
	.max_args = 2,
	.run = run_stuck,
};

const struct verb sim_spi_stale = {
	.name = "spi-stale",
	.operands = "[COUNT]",
	.summary = "answer as if to the frame before",
	.help = "The reply has a good checksum, but the previous request's number.\n",
	.example = "kbusctl sim fault spi-stale 1\n",
	.options = { CHOOSERS },
	.max_args = 1,
	.run = run_plain,
};

const struct verb sim_spi_abort = {
	.name = "spi-abort",
	.operands = "[COUNT]",
	.summary = "let the SPI controller fail",
	.help = "It stops one byte before the end of the request, and reports an error.\n",
	.example = "kbusctl sim fault spi-abort 1\n",
	.options = { CHOOSERS },
	.max_args = 1,
	.run = run_plain,
};

const struct verb sim_spi_late = {
	.name = "spi-late",
	.operands = "MS [COUNT]",
	.summary = "hold the driver up after each frame",
	.help = "The frame is sound, but the driver learns of its end MS milliseconds late, as\n"
		"behind a task of higher priority.\n",
	.example = "kbusctl sim fault spi-late 30 1\n",
	.options = { CHOOSERS },
	.min_args = 1,
	.max_args = 2,
	.run = run_late,
};
