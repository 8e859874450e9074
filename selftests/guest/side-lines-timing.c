// SPDX-License-Identifier: GPL-2.0
/* A ring's interrupt lines, on whichever card the environment names. */

#include <bkt/lines.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rig-ring.h"

#define PERIOD	(10 * MS)
/* The BC3100 manual's time for up to four digital input terminals. */
#define RAIL_NS (150 * US)
#define POLL_NS (250 * US)

#define PROBE  BKT_LINE(0)
#define GATE   BKT_LINE(1)
#define MODULE BKT_LINE(2)
#define STROBE BKT_LINE(3)

#define RING(period)                                                 \
	"period: " period "\ninterrupts:\n"                          \
	"- {line: 0, name: probe, station: 1, edge: rising}\n"       \
	"- {line: 1, station: 1}\n- {line: 2, edge: falling}\n"      \
	"- {line: 3, name: strobe, direction: out}\nstations:\n"     \
	"- {coupler: BK2000, free-run: read, terminals: [KL1012]}\n" \
	"- {coupler: BK2000, terminals: [KL2012]}\n"

static bool is(const char *variable, const char *value)
{
	return !strcmp(getenv(variable) ?: "", value);
}

#define ON_LEGACY is("KBUS_CARD", "legacy")
#define ON_SPI	  is("KBUS_TRANSPORT", "spi")

static int64_t replied(const char *reply, const char *key)
{
	const char *at = strstr(reply, key);

	assert_non_null(at);
	return strtoll(at + strlen(key) + 1, NULL, 10);
}

static struct bkt_edges *watch(struct bkt_port *port, unsigned int lines)
{
	struct bkt_edges *edges = NULL;

	assert_ok(bkt_edges_open(port, lines, 0, &edges));
	return edges;
}

static struct kbus_edge expect(struct bkt_edges *edges, unsigned int line,
			       enum kbus_edge_type type)
{
	struct kbus_edge edge = {};

	assert_ok(bkt_edges_read(edges, &edge, 1, 1000 * MS));
	assert_int_equal(edge.type, type);
	assert_int_equal(edge.line, line);
	return edge;
}

static void expect_nothing(struct bkt_edges *edges)
{
	struct kbus_edge edge;

	assert_int_equal(bkt_edges_read(edges, &edge, 1, 2 * MS), -ETIMEDOUT);
}

/* The edge reached the card between these two times. */
static void assert_timed(const struct kbus_edge *edge, int64_t from, int64_t to)
{
	int64_t slack = ON_LEGACY ? POLL_NS + 20 * US :
			ON_SPI	  ? 400 * US :
				    45 * US;

	assert_in_range(edge->uncertainty_ns, 1, slack);
	assert_in_range(edge->time_ns, from, to + edge->uncertainty_ns);
}

/* Returns how long after the sensor's edge the program ran. */
static int64_t time_one_edge(struct bkt_port *port, struct bkt_edges *edges,
			     int64_t delay, bool by_poll)
{
	struct pollfd ready = { bkt_edges_fd(edges), POLLIN, 0 };
	struct kbus_edge edge;
	int64_t sensed, woken;
	uint64_t cycle;

	await_cycles(port, 1);
	cycle = bkt_port_snapshot(port)->cycle;
	sensed = replied(model("toggle 1.1.1 %lld 1", (long long)delay),
			 "first_ns");
	if (by_poll)
		assert_int_equal(poll(&ready, 1, 1000), 1);
	edge = expect(edges, 0, KBUS_EDGE_RISING);
	woken = now_ns();

	assert_ok(bkt_port_read(port, 0));
	assert_int_equal(bkt_port_snapshot(port)->cycle, cycle);
	assert_timed(&edge, sensed, sensed + RAIL_NS + TELEGRAM_NS);
	assert_true((int64_t)edge.time_ns <= woken);

	/* The falling edge is not wanted. */
	model("set 1.1.1 0");
	expect_nothing(edges);
	return woken - sensed;
}

static void an_edge_wakes_a_program_long_before_the_next_cycle(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("10ms"));
	struct bkt_edges *edges = watch(port, PROBE);
	int64_t limit = ON_LEGACY || ON_SPI ? PERIOD / 10 : 250 * US;
	int64_t worst[2] = {};
	unsigned int late[2] = {};

	/* At every phase of the rail's cycle, of the telegrams and of polling. */
	for (int i = 0; i < 16; i++) {
		int64_t ns =
			time_one_edge(port, edges, MS + i * 37 * US, i % 2);

		if (ns > worst[i % 2])
			worst[i % 2] = ns;
		late[i % 2] += ns > limit;
	}
	print_message("sensor to program: %lld us waiting, %lld us polling\n",
		      worst[0] / US, worst[1] / US);
	/* The PCIe card is a process of the host, whose delays the guest waits out. */
	for (int i = 0; i < 2; i++)
		assert_in_range(late[i], 0, rig_is_on_pci() ? 2 : 0);
	bkt_edges_close(edges);
}

static void lines_are_apart_and_readers_get_their_own(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("10ms"));
	struct bkt_edges *all = watch(port, PROBE | GATE | MODULE);
	struct bkt_edges *one = watch(port, MODULE), *none;
	struct kbus_edge edge;
	int64_t sensed;

	sensed = replied(model("toggle 1.1.2 700000 6"), "first_ns");
	for (int i = 0; i < 6; i++, sensed += 700 * US) {
		edge = expect(all, 1,
			      ON_LEGACY ? KBUS_EDGE_EITHER :
			      i % 2	? KBUS_EDGE_FALLING :
					  KBUS_EDGE_RISING);
		assert_timed(&edge, sensed, sensed + RAIL_NS + TELEGRAM_NS);
	}

	model("interrupt 2 1");
	expect_nothing(all);
	sensed = replied(model("interrupt 2 0"), "now_ns");
	edge = expect(one, 2, KBUS_EDGE_FALLING);
	assert_timed(&edge, sensed, sensed + TELEGRAM_NS);
	assert_int_equal(expect(all, 2, KBUS_EDGE_FALLING).time_ns,
			 edge.time_ns);
	expect_nothing(one);

	assert_int_equal(bkt_edges_open(port, STROBE, 0, &none), -EINVAL);
	assert_string_equal(bkt_last_error(),
			    "interrupt line 3 (strobe) is an output");

	/* A new layout ends them, after the suspension that the stop causes. */
	assert_int_equal(rig_apply(*state,
				   "period: 10ms\nstations:\n"
				   "- {coupler: BK2000, terminals: [KL1012]}\n"
				   "- {coupler: BK2000, terminals: [KL2012]}",
				   NULL, ""),
			 0);
	expect(one, 2, KBUS_EDGE_SUSPENDED);
	assert_int_equal(bkt_edges_read(one, &edge, 1, BKT_FOREVER), -ESTALE);
	assert_int_equal(count_telegrams(rig_open(*state, BKT_READ_ONLY), 2),
			 8);
	bkt_edges_close(all);
	bkt_edges_close(one);
}

static void a_reader_that_falls_behind_is_told_how_far(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("10ms"));
	struct kbus_edge records[KBUS_EDGE_RECORDS];
	struct bkt_edges *edges = watch(port, GATE);

	model("toggle 1.1.2 200000 %d", KBUS_EDGE_RECORDS + 10);
	pass_time(port, 60 * MS);

	assert_int_equal(expect(edges, 1, KBUS_EDGE_LOST).lost, 10);
	assert_int_equal(bkt_edges_read(edges, records, ARRAY_SIZE(records), 0),
			 KBUS_EDGE_RECORDS);
	for (size_t i = 1; i < ARRAY_SIZE(records); i++)
		assert_true(records[i].time_ns >= records[i - 1].time_ns);
	expect_nothing(edges);
	bkt_edges_close(edges);
}

/* The next cycle's interrupt finds them, and the card has kept their times. */
static void lose_an_interrupt(struct bkt_port *port, struct bkt_edges *edges)
{
	struct kbus_edge edge;
	int64_t sensed;

	await_cycles(port, 1);
	model("lost-interrupts 1");
	sensed = replied(model("toggle 1.1.2 400000 12"), "first_ns");

	assert_int_equal(expect(edges, 1, KBUS_EDGE_LOST).lost, 5);
	for (int i = 5; i < 12; i++) {
		int64_t ns = sensed + i * 400 * US;

		edge = expect(edges, 1,
			      i % 2 ? KBUS_EDGE_FALLING : KBUS_EDGE_RISING);
		assert_timed(&edge, ns, ns + RAIL_NS + TELEGRAM_NS);
	}
}

static void lose_frames(struct bkt_port *port, struct bkt_edges *edges)
{
	assert_ok(bkt_port_claim_lines(port, STROBE));
	/* The acknowledgment and the look, and then the output; each way. */
	for (int i = 0; i < 4; i++) {
		await_cycles(port, 1);
		model("spi-corrupt %d 1 %d", i / 2, i % 2);
		model("set 1.1.2 %d", !(i % 2));
		expect(edges, 1, i % 2 ? KBUS_EDGE_FALLING : KBUS_EDGE_RISING);

		model("spi-corrupt %d 1 0", i / 2);
		assert_ok(bkt_port_set_lines(port, STROBE, i % 2 ? 0 : STROBE));
		expect_nothing(edges);
		assert_int_equal(replied(model("interrupt 3"), "changes"),
				 i + 1);
	}
}

/* A pulse that begins and ends between two polls is two events in the card. */
static void outrun_polling(struct bkt_edges *edges)
{
	model("toggle 1.1.2 150000 40");
	for (int i = 0; i < 40; i++)
		expect(edges, 1, KBUS_EDGE_EITHER);
}

static void a_poor_link_to_the_card_hides_no_edge(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("10ms"));
	struct bkt_edges *edges = watch(port, GATE);

	if (ON_LEGACY)
		outrun_polling(edges);
	else if (ON_SPI)
		lose_frames(port, edges);
	else
		lose_an_interrupt(port, edges);
	expect_nothing(edges);
	bkt_edges_close(edges);
}

static bool strobe(void)
{
	usleep(1000);
	return replied(model("interrupt 3"), "output");
}

static void a_fault_suspends_inputs_and_lowers_outputs(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("2ms"));
	struct bkt_edges *edges = watch(port, PROBE), *late;

	assert_ok(bkt_port_claim_lines(port, STROBE));
	assert_ok(bkt_port_set_lines(port, STROBE, STROBE));

	/* One station's fault leaves the other lines alone. */
	model("kbus-break 1 0");
	expect(edges, 0, KBUS_EDGE_SUSPENDED);
	assert_true(strobe());
	late = watch(port, PROBE | MODULE);
	expect(late, 0, KBUS_EDGE_SUSPENDED);
	expect_nothing(late);

	model("fibre-break 1");
	expect(late, 2, KBUS_EDGE_SUSPENDED);
	assert_int_equal(bkt_port_set_lines(port, STROBE, STROBE), -EIO);

	/* An input that rose meanwhile has had no edge that anybody saw. */
	model("set 1.1.1 1");
	model("repair");
	rig_do(*state, "reset");
	expect(edges, 0, KBUS_EDGE_RESUMED);
	expect_nothing(edges);
	assert_false(strobe());

	model("toggle 1.1.1 500000 2");
	expect(edges, 0, KBUS_EDGE_RISING);
	assert_ok(bkt_port_set_lines(port, STROBE, STROBE));
	assert_true(strobe());
	bkt_edges_close(edges);
	bkt_edges_close(late);
}

static int raise_and_hang(struct rig *rig, void *arg UNUSED)
{
	struct bkt_port *port;

	if (bkt_port_open(rig->port, BKT_READ_WRITE, &port) ||
	    bkt_port_set_watchdog(port, 3600000 * MS) ||
	    bkt_port_claim_lines(port, STROBE) ||
	    bkt_port_set_lines(port, STROBE, STROBE))
		return 1;
	rig_child_ready();
	return pause();
}

static void an_output_moves_only_for_its_owner(void **state)
{
	struct bkt_port *port = ring_up(*state, RING("10ms"));
	pid_t child = rig_spawn(*state, raise_and_hang, NULL);
	int64_t set;

	assert_int_equal(bkt_port_claim_lines(port, PROBE), -EINVAL);
	assert_int_equal(bkt_port_claim_lines(port, STROBE), -EBUSY);
	assert_int_equal(bkt_port_holder(port)->pid, child);
	assert_int_equal(bkt_port_set_lines(port, STROBE, 0), -EACCES);
	assert_int_equal(bkt_port_release_lines(port, STROBE), -EACCES);
	assert_true(strobe());
	kill(child, SIGKILL);
	rig_reap(*state, child);
	assert_false(strobe());

	assert_ok(bkt_port_claim_lines(port, STROBE));
	assert_ok(bkt_port_set_watchdog(port, 2 * PERIOD));
	await_cycles(port, 1);
	set = now_ns();
	assert_ok(bkt_port_set_lines(port, STROBE, STROBE));
	assert_true(strobe());
	assert_in_range(replied(model("interrupt 3"), "changed_ns") - set, 0,
			(ON_SPI ? 200 : 15) * US + TELEGRAM_NS);

	for (int i = 0; i < 4; i++) {
		assert_ok(bkt_port_commit(port));
		await_cycles(port, 1);
	}
	assert_true(strobe());
	await_cycles(port, 3);
	assert_false(strobe());
	assert_int_equal(bkt_port_set_lines(port, STROBE, STROBE), -ETIME);
	assert_ok(bkt_port_rearm(port));
	assert_false(strobe());

	assert_ok(bkt_port_set_lines(port, STROBE, STROBE));
	assert_true(strobe());
	assert_ok(bkt_port_release_lines(port, STROBE));
	assert_false(strobe());
	assert_int_equal(replied(model("interrupt 3"), "changes"), 6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(an_edge_wakes_a_program_long_before_the_next_cycle),
		ON_RING(lines_are_apart_and_readers_get_their_own),
		ON_RING(a_reader_that_falls_behind_is_told_how_far),
		ON_RING(a_fault_suspends_inputs_and_lowers_outputs),
		ON_RING(an_output_moves_only_for_its_owner),
		ON_RING(a_poor_link_to_the_card_hides_no_edge),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
