// SPDX-License-Identifier: GPL-2.0
/* Which SPI frames come to harm. There is one such fault at a time. */

#include "command.h"

#define MAX_OPERAND 0x7fffffff
#define MAX_LATE_MS 1000

enum sim_spi_harm sim_spi_strike(struct sim_spi *spi, bool touches)
{
	struct sim_spi_fault *fault = &spi->fault;

	if (!fault->count || (fault->address >= 0 && !touches))
		return SIM_SPI_UNHARMED;

	fault->address = -1;
	if (sim_strikes(&fault->skip) ||
	    sim_draw(&fault->random, fault->one_in))
		return SIM_SPI_UNHARMED;

	sim_strikes(&fault->count);
	if (fault->harm == SIM_SPI_LATE) {
		spi->late_ms = fault->late_ms;
		return SIM_SPI_UNHARMED;
	}

	spi->corrupted++;
	if (fault->harm != SIM_SPI_FLIP_EITHER)
		return fault->harm;
	return sim_draw(&fault->random, 2) ? SIM_SPI_FLIP_REQUEST :
					     SIM_SPI_FLIP_REPLY;
}

unsigned int sim_spi_late_ms(const struct sim_card *card)
{
	return card->spi.late_ms;
}

/* Bits count in the order in which they travel, and wrap around. */
void sim_spi_flip(struct sim_spi *spi, u8 *bytes, size_t size)
{
	struct sim_spi_fault *fault = &spi->fault;
	u32 bits = 8 * size;
	u32 bit = fault->bit < 0 ? sim_draw(&fault->random, bits) :
				   (u32)fault->bit % bits;

	bytes[bit / 8] ^= 0x80 >> bit % 8;
}

/* An operand that is left out, or negative, is @otherwise. */
static s64 operand(const struct sim_command *command, unsigned int index,
		   s64 otherwise)
{
	if (index >= command->count || command->operands[index].number < 0)
		return otherwise;
	return command->operands[index].number;
}

/* From operand @first on: COUNT SKIP ADDRESS ONE_IN SEED BIT. */
static int arm(struct sim_command *command, enum sim_spi_harm harm,
	       unsigned int first)
{
	struct sim_spi *spi = &command->card->spi;

	if (!spi->attached)
		return sim_refuse(command->reply, -EINVAL,
				  "the card is not on SPI");
	for (unsigned int i = first; i < command->count; i++)
		if (command->operands[i].number > MAX_OPERAND)
			return sim_refuse(command->reply, -ERANGE,
					  "no operand may exceed %d",
					  MAX_OPERAND);
	if (!operand(command, first, 1))
		return sim_refuse(command->reply, -ERANGE,
				  "the count must be at least 1");

	spi->fault = (struct sim_spi_fault){
		.harm = harm,
		.count = operand(command, first, SIM_UNTIL_REPAIRED),
		.skip = operand(command, first + 1, 0),
		.address = operand(command, first + 2, -1),
		.one_in = operand(command, first + 3, 1),
		.random = operand(command, first + 4, 0),
		.bit = operand(command, first + 5, -1),
	};
	return 0;
}

/* The first operand is 0 for requests, 1 for replies, 2 for either. */
static int corrupt(struct sim_command *command)
{
	s64 way = command->operands[0].number;

	if (way > 2)
		return sim_refuse(command->reply, -ERANGE,
				  "the direction must be 0, 1 or 2");
	return arm(command, SIM_SPI_FLIP_REQUEST + way, 1);
}

static int stuck(struct sim_command *command)
{
	s64 level = command->operands[0].number;

	if (level > 1)
		return sim_refuse(command->reply, -ERANGE,
				  "the level must be 0 or 1");
	return arm(command, SIM_SPI_STUCK_LOW + level, 1);
}

static int stale(struct sim_command *command)
{
	return arm(command, SIM_SPI_STALE, 0);
}

static int give_up(struct sim_command *command)
{
	return arm(command, SIM_SPI_ABORT, 0);
}

static int late(struct sim_command *command)
{
	s64 ms = command->operands[0].number;
	int ret;

	if (ms < 1 || ms > MAX_LATE_MS)
		return sim_refuse(command->reply, -ERANGE,
				  "the delay must be from 1 to %d ms",
				  MAX_LATE_MS);
	ret = arm(command, SIM_SPI_LATE, 1);
	if (!ret)
		command->card->spi.fault.late_ms = ms;
	return ret;
}

const struct sim_verb sim_spi_verbs[] = {
	{ "spi-corrupt", "b?n?n?n?n?n?n", corrupt },
	{ "spi-stuck", "b?n?n?n?n?n", stuck },
	{ "spi-stale", "?n?n?n?n?n", stale },
	{ "spi-abort", "?n?n?n?n?n", give_up },
	{ "spi-late", "n?n?n?n?n?n", late },
	{}
};
