// SPDX-License-Identifier: GPL-2.0
/*
 * A terminal in register mode keeps its output, so an access must not get ahead of
 * a safe value. The terminals here do not answer, which makes it last 500 ms.
 */

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "rig-ring.h"

#define PERIOD (10 * MS)
#define SAFE   4096
#define DRIVEN 16384

#define OPTIONS	 "period: 10ms\nwatchdog: 600s\n"
#define TERMINAL "{type: KL4002, safe: 4096}"
#define LISTS	 "lists: [{name: fast}, {name: slow, period: 80ms}]\nstations:\n"
#define SLOW	 "{type: KL4408, list: slow, safe: 4096}"

/* Static, as the thread would outlive a failed assertion. */
static struct {
	const char *port;
	struct bkt_control *control;
	struct bkt_channel channel;
	char field[16]; /* its address in the model */
	pthread_t thread;
	int result;
} writer;

static void *write_in_vain(UNUSED void *arg)
{
	writer.result = bkt_control_write_register(writer.control, writer.port,
						   &writer.channel, 6, 1);
	return NULL;
}

static void prepare(struct rig *rig, struct bkt_port *port, const char *address)
{
	writer.port = rig->port;
	writer.channel = claim(port, address);
	snprintf(writer.field, sizeof(writer.field), "%s%s",
		 rig->bus == KBUS_BUS_KBUS ? "0." : "", address);
	assert_ok(bkt_control_open(&writer.control));

	drive(port, &writer.channel, DRIVEN);
	pass_time(port, 100 * MS);
	assert_int_equal(model_get(writer.field, "output"), DRIVEN);
	model("no-ack %.*s", (int)(strrchr(writer.field, '.') - writer.field),
	      writer.field);
	await_cycles(port, 1);
}

static void assert_safe_beside_a_write(struct bkt_port *port, int64_t within_ns)
{
	int64_t output;

	assert_int_equal(pthread_create(&writer.thread, NULL, write_in_vain,
					NULL),
			 0);
	pass_time(port, within_ns);
	output = model_get(writer.field, "output");

	assert_int_equal(pthread_join(writer.thread, NULL), 0);
	bkt_control_close(writer.control);
	assert_int_equal(writer.result, -ETIMEDOUT);
	assert_int_equal(output, SAFE);
}

static void release_and_write(struct rig *rig, struct bkt_port *port,
			      const char *address, int64_t within_ns)
{
	prepare(rig, port, address);
	assert_ok(bkt_port_release(port, &writer.channel, 1));
	assert_safe_beside_a_write(port, within_ns);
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
	struct bkt_port *port =
		ring_up(*state,
			OPTIONS LISTS
			"- coupler: plain\n"
			"- {coupler: BK2000, list: slow, terminals: [%s]}",
			TERMINAL);

	release_and_write(*state, port, "2.1.1", 80 * MS + 2 * PERIOD);
}

/* The coupler gets no update for two runs, in which the write begins. */
static void a_write_waits_for_the_safe_value_after_a_stall(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;

	rig_up(rig, OPTIONS, TERMINAL);
	port = rig_open(rig, BKT_READ_WRITE);
	prepare(rig, port, "1.1.1");
	model_stall(110);
	assert_safe_beside_a_write(port, 5 * PERIOD);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_write_waits_for_the_safe_value_of_a_release),
		ON_RING(also_for_a_word_that_takes_turns),
		ON_RING(also_in_a_slow_list),
		ON_RING(a_write_waits_for_the_safe_value_after_a_stall),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
