// SPDX-License-Identifier: GPL-2.0
/*
 * The local port's moving of bytes between the configured mapping and the card's.
 * The model lays each rail out twice: on its own K-bus, which gives the card's
 * places, and behind a BK2000 with that mapping, which gives the user's.
 */

#include <kbus/port.h>
#undef GENMASK

#include "model/ring.h"
#include "rails.h"
#include "seeded.h"
#include "sim/tests/rig.h"

#define OUTPUTS	  0x200
#define MAX_IMAGE 508
#define CYCLES	  3

unsigned long jiffies;

static u8 memory[KBUS_WINDOW_SIZE];
static unsigned int exchanged, too_large, too_large_for_card;

/* The images as they must be after a cycle, and what they are made from. */
struct images {
	const u8 *tx, *card_in;
	u8 rx[SIM_IMAGE_SIZE], card_out[SIM_IMAGE_SIZE];
	/* The bits of each that belong to a channel. */
	u8 rx_used[SIM_IMAGE_SIZE], card_used[SIM_IMAGE_SIZE];
};

static int submit_xfer(struct kbus_xfer *xfer)
{
	for (struct kbus_op *op = xfer->ops; op < xfer->ops + xfer->nr_ops;
	     op++)
		if (op->kind == KBUS_OP_READ)
			memcpy(op->buf, memory + op->address, op->len);
		else if (op->kind == KBUS_OP_WRITE)
			memcpy(memory + op->address, op->buf, op->len);
	return 0;
}

static struct kbus_window window = {
	.ops = &(const struct kbus_window_ops){ .submit = submit_xfer },
};

int kbus_plan_prepare(struct kbus_plan *plan, struct kbus_xfer *xfer,
		      struct kbus_error *err)
{
	return 0;
}

/* No transfer is queued. */
void kbus_plan_done(void *plan, int result)
{
	abort();
}

static void move_bit(u8 *to, u8 *used, unsigned int to_bit, const u8 *from,
		     unsigned int from_bit)
{
	to[to_bit / 8] |= (from[from_bit / 8] >> from_bit % 8 & 1)
			  << to_bit % 8;
	used[to_bit / 8] |= BIT(to_bit % 8);
}

/* A byte that the user's mapping lacks is zero on the card. */
static void move_byte(u8 *to, u8 *used, u16 to_byte, const u8 *from,
		      u16 from_byte)
{
	if (to_byte == SIM_UNMAPPED)
		return;
	to[to_byte] = from_byte == SIM_UNMAPPED ? 0 : from[from_byte];
	used[to_byte] = U8_MAX;
}

static void move_place(u8 *to, u8 *used, const struct sim_place *to_place,
		       const u8 *from, const struct sim_place *from_place)
{
	move_byte(to, used, to_place->control, from, from_place->control);
	for (unsigned int i = 0; i < SIM_MAX_DATA; i++)
		move_byte(to, used, to_place->data[i], from,
			  from_place->data[i]);
}

static void move_channel(struct images *want, const struct sim_channel *card,
			 const struct sim_channel *user)
{
	if (card->unit) {
		move_place(want->rx, want->rx_used, &user->unit->in,
			   want->card_in, &card->unit->in);
		move_place(want->card_out, want->card_used, &card->unit->out,
			   want->tx, &user->unit->out);
	} else if (card->is_sensor) {
		move_bit(want->rx, want->rx_used, user->bit, want->card_in,
			 card->bit);
	} else {
		move_bit(want->card_out, want->card_used, card->bit, want->tx,
			 user->bit);
	}
}

static void compare(const char *name, const u8 *found, const u8 *wanted,
		    const u8 *used, unsigned int size)
{
	for (unsigned int i = 0; i < size; i++)
		if ((found[i] & used[i]) != wanted[i])
			fail_msg("%s: byte %u of %s is %#x, not %#x", hardware,
				 i, name, found[i] & used[i], wanted[i]);
}

static void cycle(struct kbus_plan *plan, const struct sim_rail *card,
		  const struct sim_rail *user)
{
	struct images want = { .tx = plan->tx, .card_in = memory };
	struct kbus_fault fault;

	fuzz_fill((u8 *)plan->tx, user->out_size);
	fuzz_fill(memory, card->in_size);
	for (unsigned int n = 0; n < card->nr_places; n++)
		for (unsigned int i = 0; i < card->terminals[n]->nr_channels;
		     i++)
			move_channel(&want, &card->terminals[n]->channels[i],
				     &user->terminals[n]->channels[i]);

	assert_int_equal(kbus_local_ops.send(plan), 0);
	assert_int_equal(kbus_local_ops.fetch(plan), 0);
	assert_int_equal(kbus_local_ops.collect(plan, &fault), 0);

	compare("the user's inputs", plan->rx, want.rx, want.rx_used,
		user->in_size);
	compare("the card's outputs", memory + OUTPUTS, want.card_out,
		want.card_used, card->out_size);
}

static void build_both(unsigned int terminals_at)
{
	char both[2 * HARDWARE_SIZE + 8];

	sprintf(both, "rail%s\n%s", hardware + terminals_at, hardware);
	build(both);
	sim_rail_map(rig.card->rail);
}

static bool fits(const struct sim_rail *rail)
{
	return rail->in_size <= MAX_IMAGE && rail->out_size <= MAX_IMAGE;
}

static void try_rail(struct kbus_config *config, const struct sim_rail *card,
		     const struct sim_rail *user)
{
	struct kbus_plan plan = { .window = &window };
	struct kbus_error err;
	int ret;

	/* No larger than the core's, so that ASan sees a byte too many. */
	plan.tx = calloc(1, ALIGN(user->out_size, 8));
	plan.rx = calloc(1, ALIGN(user->in_size, 8));
	memset(memory, 0, sizeof(memory));
	window.width = 1 << fuzz_below(4);

	ret = kbus_config_finish(config, &err) ?:
		      kbus_local_ops.prepare(&plan, config, &err);
	assert_int_equal(ret, fits(card) && fits(user) ? 0 : -E2BIG);
	if (!ret) {
		for (unsigned int n = 0; n < CYCLES; n++)
			cycle(&plan, card, user);
		kbus_local_ops.release(&plan);
	}

	exchanged += !ret;
	too_large += !fits(user);
	too_large_for_card += fits(user) && !fits(card);
	free((u8 *)plan.tx);
	free(plan.rx);
}

static void each_byte_gets_to_its_place(void **state)
{
	for_each_seed(1500) {
		const enum kbus_mapping mapping = fuzz_below(MAPPINGS);
		struct kbus_config *config =
			begin_rail(KBUS_BUS_KBUS, mapping, fuzz_below(2));
		const unsigned int terminals_at = strlen(hardware);
		const unsigned int count = fuzz_one_in(4) ? 64 :
							    1 + fuzz_below(64);

		for (unsigned int slot = 0; slot < count; slot++)
			add_random_terminal(config, slot);
		build_both(terminals_at);
		try_rail(config, rig.card->rail,
			 &rig.card->ring->stations[0]->rail);
		kbus_config_free(config);
	}
	assert_reached(exchanged, 1000);
	assert_reached(too_large, 10);
	assert_reached(too_large_for_card, 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		rig_test(each_byte_gets_to_its_place),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
