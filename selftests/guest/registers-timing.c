// SPDX-License-Identifier: GPL-2.0
/*
 * A terminal in register mode keeps its output, so an access must not get ahead of
 * a safe value. The terminals here do not answer, which makes it last 500 ms.
 */

#include <stdio.h>

#include "rig-ring.h"
#include "rig-writer.h"

#define PERIOD (10 * MS)
#define SAFE   4096
#define DRIVEN 16384

#define OPTIONS	 "period: 10ms\nwatchdog: 600s\n"
#define TERMINAL "{type: KL4002, safe: 4096}"
#define LISTS	 "lists: [{name: fast}, {name: slow, period: 80ms}]\nstations:\n"
#define SLOW	 "{type: KL4408, list: slow, safe: 4096}"

#define IN_A_SLOW_LIST                     \
	OPTIONS LISTS "- coupler: plain\n" \
		      "- {coupler: BK2000, list: slow, terminals: [%s]}"

#define REGISTER 6 /* one that needs no code word */

static int64_t field(const struct rig *rig, const struct bkt_channel *channel)
{
	char address[sizeof(channel->address) + 2];

	snprintf(address, sizeof(address), "%s%s",
		 rig->bus == KBUS_BUS_KBUS ? "0." : "", channel->address);
	return model_get(address, "output");
}

/* Drives an output, and makes its terminal deaf to register accesses. */
static struct bkt_channel prepare(struct rig *rig, struct bkt_port *port,
				  const char *address)
{
	struct bkt_channel channel = claim(port, address);

	drive(port, &channel, DRIVEN);
	pass_time(port, 100 * MS);
	assert_int_equal(field(rig, &channel), DRIVEN);
	model("no-ack %u.%u",
	      rig->bus == KBUS_BUS_KBUS ? 0 : channel.desc.station,
	      channel.desc.terminal);
	await_cycles(port, 1);
	return channel;
}

static void assert_safe_beside_a_write(struct rig *rig, struct bkt_port *port,
				       const struct bkt_channel *channel,
				       int64_t within_ns)
{
	int64_t output;

	writer_start(rig, channel, REGISTER, 1);
	pass_time(port, within_ns);
	output = field(rig, channel);

	assert_int_equal(writer_finish(), -ETIMEDOUT);
	assert_int_equal(output, SAFE);
}

static void release_and_write(struct rig *rig, struct bkt_port *port,
			      const char *address, int64_t within_ns)
{
	struct bkt_channel channel = prepare(rig, port, address);

	assert_ok(bkt_port_release(port, &channel, 1));
	assert_safe_beside_a_write(rig, port, &channel, within_ns);
}

static void a_write_waits_for_the_safe_value_of_a_release(void **state)
{
	struct rig *rig = *state;

	rig_up(rig, OPTIONS, TERMINAL);
	release_and_write(rig, rig_open(rig, BKT_READ_WRITE),
			  rig->bus == KBUS_BUS_KBUS ? "1.1" : "1.1.1",
			  2 * PERIOD);
}

static void also_for_a_word_that_takes_turns(void **state)
{
	struct bkt_port *port =
		ring_up(*state,
			OPTIONS LISTS
			"- {coupler: BK2000, terminals: [%s, %s]}",
			TERMINAL, SLOW);

	release_and_write(*state, port, "1.2.5", 80 * MS + 2 * PERIOD);
}

static void also_in_a_slow_list(void **state)
{
	struct bkt_port *port = ring_up(*state, IN_A_SLOW_LIST, TERMINAL);

	release_and_write(*state, port, "2.1.1", 80 * MS + 2 * PERIOD);
}

static void until_then_snapshots_show_the_value_that_was_sent(void **state)
{
	struct bkt_port *port = ring_up(*state, IN_A_SLOW_LIST, TERMINAL);
	struct bkt_channel channel = prepare(*state, port, "2.1.1");
	int64_t last_run = list_time(port, 2), output, shown = 0;
	int ret;

	while (list_time(port, 2) == last_run)
		await_cycles(port, 1);
	assert_ok(bkt_port_release(port, &channel, 1));
	writer_start(*state, &channel, REGISTER, 1);
	await_cycles(port, 3);
	output = field(*state, &channel);
	ret = bkt_port_get(port, &channel, &shown);

	assert_int_equal(writer_finish(), -ETIMEDOUT);
	assert_int_equal(output, DRIVEN);
	assert_int_equal(ret, 0);
	assert_int_equal(shown, DRIVEN);
}

/* The coupler gets no update for two runs, in which the write begins. */
static void a_write_waits_for_the_safe_value_after_a_stall(void **state)
{
	struct rig *rig = *state;
	struct bkt_channel channel;
	struct bkt_port *port;

	rig_up(rig, OPTIONS, TERMINAL);
	port = rig_open(rig, BKT_READ_WRITE);
	channel = prepare(rig, port, "1.1.1");
	model_stall(110);
	assert_safe_beside_a_write(rig, port, &channel, 5 * PERIOD);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_write_waits_for_the_safe_value_of_a_release),
		ON_RING(also_for_a_word_that_takes_turns),
		ON_RING(also_in_a_slow_list),
		ON_RING(until_then_snapshots_show_the_value_that_was_sent),
		ON_RING(a_write_waits_for_the_safe_value_after_a_stall),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
