// SPDX-License-Identifier: GPL-2.0
/* A terminal that is exchanged just as something else happens to its ring. */

#include <string.h>

#include "rig-diagnosis.h"

#define PERIOD (10 * MS)
#define STEP   (PERIOD / 4)
#define RING                                                                     \
	"period: 10ms\nreset: %s\ntrigger: %s\nstations:\n"                      \
	"- {coupler: BK2000, terminals: [{type: KL4002, safe: 4096}, KL3002]}\n" \
	"- coupler: plain\n"

/* Without kbusctl, whose start would take longer than the race. */
static void apply(const struct rig *rig, const char *trigger)
{
	char *text __free(free) = xasprintf("version: 1\nbus: lightbus\n" RING,
					    "automatic", trigger);
	struct bkt_config *config;

	assert_ok(bkt_config_parse(text, strlen(text), "ring", &config));
	assert_ok(bkt_control_apply(ring_control(), rig->port, config,
				    BKT_APPLY_FORCE, NULL));
	bkt_config_free(config);
}

static void reset(const struct rig *rig)
{
	struct bkt_outcome outcome;

	assert_ok(bkt_control_reset(ring_control(), rig->port, &outcome));
}

/* To it, 4096 is another voltage. Returns how often that place has moved. */
static int64_t swap_terminal(void)
{
	model("swap-terminal 1.1 KL4032");
	assert_int_equal(model_get("1.1.1", "output"), 0);
	return model_get("1.1.1", "changes");
}

static void assert_it_never_moved(const struct rig *rig, struct bkt_port *port,
				  int64_t changes)
{
	await_fault(rig, port, 1, KBUS_CAUSE_MISMATCH);
	assert_int_equal(model_get("1.1.1", "changes"), changes);

	model("repair");
	pass_time(port, 5 * PERIOD);
	reset(rig);
	settle(port);
	assert_int_equal(model_get("1.1.1", "output"), 4096);
}

/* A bus that is stopping sends safe values, and judges no station. */
static void a_stopping_ring_restarts_no_coupler(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(rig, RING, "automatic", "toggle");

	for (int i = 0; i < 3 * PERIOD / STEP; i++) {
		int64_t changes;

		/* So that an exchange is under way when the ring begins to stop. */
		model("lost-interrupts 10");
		await_cycles(port, 2);
		sleep_until(now_ns() + STEP);
		changes = swap_terminal();
		sleep_until(now_ns() + i * STEP);
		apply(rig, i % 2 ? "toggle" : "interrupt");

		rig_close(rig, port);
		port = rig_open(rig, BKT_READ_ONLY);
		assert_it_never_moved(rig, port, changes);
	}
}

/* Its silence said nothing against its rail, so it still has the safe values. */
static void a_reset_restarts_no_silent_coupler_with_safe_values(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = ring_up(rig, RING, "manual", "toggle");

	for (int i = 0; i < 2 * PERIOD / STEP; i++) {
		int64_t changes;

		model("no-echo 1");
		await_fault(rig, port, 1, KBUS_CAUSE_NO_ECHO);
		await_cycles(port, 1);
		sleep_until(now_ns() + STEP);
		model("repair");
		changes = swap_terminal();
		sleep_until(now_ns() + i * STEP);
		reset(rig);
		pass_time(port, 5 * PERIOD);
		reset(rig);
		assert_it_never_moved(rig, port, changes);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(a_stopping_ring_restarts_no_coupler),
		ON_RING(a_reset_restarts_no_silent_coupler_with_safe_values),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
