// SPDX-License-Identifier: GPL-2.0
/* The KL1501, and incremental encoders, whose checks depend on time. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "rig-ring.h"

#define PERIOD "period: 2 ms"
/* 6000 counts a cycle, close to the most that this period allows. */
#define RATE   3000000

static const char *station(const struct rig *rig)
{
	return rig->bus == KBUS_BUS_KBUS ? "" : "1.";
}

static struct bkt_port *up(struct rig *rig, const char *terminals)
{
	struct bkt_port *port;

	rig_up(rig, PERIOD, terminals);
	port = rig_open(rig, BKT_READ_WRITE);
	assert_ok(bkt_port_set_watchdog(port, 60000 * MS));
	settle(port);
	return port;
}

static void assert_counter(struct bkt_port *port,
			   const struct bkt_channel *channel, uint32_t expected,
			   unsigned int expected_flags)
{
	unsigned int flags;
	uint32_t count;

	assert_ok(bkt_port_commit(port));
	settle(port);
	assert_ok(bkt_counter_get(port, channel, &count, &flags));
	assert_int_equal(count, expected);
	assert_int_equal(flags, expected_flags);
}

static void load(struct bkt_port *port, const struct bkt_channel *channel,
		 uint32_t count)
{
	for (int i = 0; bkt_counter_load(port, channel, count); i++) {
		assert_true(i < 16);
		assert_ok(bkt_port_commit(port));
		await_cycles(port, 1);
	}
	assert_ok(bkt_port_commit(port));
}

static void a_counter_loads_holds_and_switches(void **state)
{
	const unsigned int flags = BKT_COUNTER_HOLD | BKT_COUNTER_OUTPUT_1;
	struct rig *rig = *state;
	/* The first loads on a level, the second on an edge. */
	struct bkt_port *port =
		up(rig, "KL1501, {type: KL1501, registers: {32: 8}}, KL9010");

	for (unsigned int n = 1; n <= 2; n++) {
		struct bkt_channel channel = rig_terminal(rig, port, n);

		assert_int_equal(bkt_counter_load(port, &channel, 1), -EACCES);
		assert_ok(bkt_port_claim(port, &channel, 1));
		for (int i = 0; i < 2; i++) {
			assert_int_equal(bkt_counter_load(port, &channel, 7),
					 -EINPROGRESS);
			assert_ok(bkt_port_commit(port));
			if (!i && rig->bus == KBUS_BUS_LIGHTBUS)
				settle(port);
		}
		assert_int_equal(bkt_counter_load(port, &channel, 8), -EBUSY);
		load(port, &channel, 7);
		load(port, &channel, 0xfffffffe);
		assert_counter(port, &channel, 0xfffffffe, 0);
		rig_model(rig, "set", n, "5");
		assert_counter(port, &channel, 3, 0);

		assert_ok(bkt_counter_set(port, &channel, flags));
		assert_counter(port, &channel, 3, flags);
		rig_model(rig, "set", n, "105");
		assert_counter(port, &channel, 3, flags);
		assert_ok(
			bkt_counter_set(port, &channel, BKT_COUNTER_OUTPUT_0));
		assert_counter(port, &channel, 3, BKT_COUNTER_OUTPUT_0);
		rig_model(rig, "set", n, "103");
		assert_counter(port, &channel, 1, BKT_COUNTER_OUTPUT_0);
		assert_int_equal(bkt_counter_set(port, &channel,
						 BKT_COUNTER_CLOCK),
				 -EINVAL);
	}
}

/* It loads on an edge, so the first count that it sees is the one that stays. */
static void load_beside_noise(struct rig *rig, const char *list)
{
	struct bkt_port *port =
		ring_up(rig,
			PERIOD
			"\nlists: [{name: fast}, {name: slow, period: 16 ms}]\n"
			"stations:\n- {coupler: BK2000, list: %s, terminals:\n"
			"   [{type: KL1501, registers: {32: 8}}]}\n"
			"- {coupler: BK2000, terminals: [KL1002]}",
			list);
	struct bkt_channel channel = claim(port, "1.1.1");

	for (uint32_t count = 0x10001; count <= 60 * 0x10001;
	     count += 0x10001) {
		for (int i = 0; bkt_counter_load(port, &channel, count); i++) {
			assert_true(i < 500);
			assert_ok(bkt_port_commit(port));
			await_cycles(port, 1);
			pester(port, 8);
		}
		assert_int_equal(value_of(port, "1.1.1"), count);
	}
	pester(port, 0);
	assert_in_range(rig_query(rig, "/corrupted", "stats"), 60, INT_MAX);
}

static void a_lost_telegram_loads_no_other_count(void **state)
{
	load_beside_noise(*state, "fast");
}

static void nor_in_a_slow_list(void **state)
{
	load_beside_noise(*state, "slow");
}

static struct bkt_encoder *open_encoder(struct rig *rig, struct bkt_port *port,
					unsigned int terminal, uint32_t rate)
{
	struct bkt_channel channel = rig_terminal(rig, port, terminal);
	struct bkt_encoder *encoder;

	assert_ok(bkt_port_claim(port, &channel, 1));
	assert_ok(bkt_encoder_open(port, &channel, rate, &encoder));
	settle(port);
	return encoder;
}

static int64_t position_of(struct bkt_encoder *encoder)
{
	int64_t position = 0;

	assert_ok(bkt_encoder_get(encoder, &position));
	return position;
}

static int get_error(struct bkt_encoder *encoder)
{
	return bkt_encoder_get(encoder, &(int64_t){ 0 });
}

static int64_t shaft(struct rig *rig, unsigned int terminal)
{
	const char *reply = rig_model(rig, "speed", terminal, "0");

	return strtoll(strstr(reply, "signal=") + strlen("signal="), NULL, 10);
}

static void an_encoder_keeps_every_count_across_wraps(void **state)
{
	static const int speeds[] = { 5999, -6000, -5003, 1 };
	const int64_t start = INT32_MAX - 1000;
	struct rig *rig = *state;
	struct bkt_port *port = up(rig, "KL5101, KL5111, KL9010");

	for (unsigned int n = 1; n <= 2; n++) {
		struct bkt_encoder *encoder = open_encoder(rig, port, n, RATE);

		assert_int_equal(position_of(encoder), 0);
		assert_ok(bkt_encoder_preset(encoder, start));
		for (size_t i = 0; i < ARRAY_SIZE(speeds); i++) {
			int64_t turned;

			rig_model(rig, "speed", n, "%d", speeds[i]);
			/* Several wraps pass between two calls. */
			for (int j = 0; j < 3; j++) {
				await_cycles(port, 40);
				position_of(encoder);
			}
			turned = shaft(rig, n);
			settle(port);
			assert_int_equal(position_of(encoder), start + turned);
		}
		bkt_encoder_close(encoder);
	}
}

static void assert_lost(struct bkt_port *port, struct bkt_encoder *encoder,
			const char *why)
{
	for (int i = 0; i < 2; i++) {
		settle(port);
		assert_int_equal(get_error(encoder), -ENOLINK);
		if (!strstr(bkt_last_error(), why))
			fail_msg("%s", bkt_last_error());
	}
	assert_ok(bkt_encoder_preset(encoder, -5));
	settle(port);
	assert_int_equal(position_of(encoder), -5);
}

static int act(struct rig *rig, void *words)
{
	rig_child_ready();
	return rig_try(rig, words, station(rig));
}

/* Returns in how many cycles meanwhile the encoder was not fresh. */
static int follow_during(struct rig *rig, struct bkt_port *port,
			 struct bkt_encoder *encoder, const char *words)
{
	pid_t child = rig_spawn(rig, act, (void *)words);
	siginfo_t info = {};
	int unfresh = 0;

	while (!info.si_pid) {
		await_cycles(port, 1);
		unfresh += get_error(encoder) == -EIO;
		waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT);
	}
	assert_int_equal(rig_reap(rig, child), 0);
	return unfresh;
}

static void an_uncertain_position_is_withheld_until_a_preset(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = up(rig, "KL5111, KL9010");
	struct bkt_encoder *slow = open_encoder(rig, port, 1, 50000), *fast;

	/* A slow axis cannot get far during a register access. */
	position_of(slow);
	rig_model(rig, "speed", 1, "100");
	assert_true(follow_during(rig, port, slow, "reg read %s1.1 8") > 0);
	shaft(rig, 1);
	settle(port);
	assert_int_equal(position_of(slow), shaft(rig, 1));

	rig_model(rig, "set", 1, "%lld", (long long)shaft(rig, 1) + 20000);
	assert_lost(port, slow, "faster");
	await_cycles(port, bkt_port_info(port)->history + 1);
	assert_lost(port, slow, "history");

	follow_during(rig, port, slow, "sim fault kbus-break %s0");
	follow_during(rig, port, slow, "sim repair");
	assert_int_equal(get_error(slow), -EIO);
	assert_int_equal(bkt_encoder_preset(slow, 0), -EIO);
	follow_during(rig, port, slow, "reset");
	assert_lost(port, slow, "down");
	bkt_encoder_close(slow);

	fast = open_encoder(rig, port, 1, RATE);
	position_of(fast);
	follow_during(rig, port, fast, "reg read %s1.1 8");
	assert_lost(port, fast, "too long");
	bkt_encoder_close(fast);
}

static int poll_latch(struct bkt_port *port, struct bkt_encoder *encoder,
		      int64_t *latch)
{
	int ret = 0;

	for (int i = 0; i < 10; i++) {
		await_cycles(port, 1);
		ret = bkt_encoder_get_latch(encoder, latch);
		assert_ok(bkt_port_commit(port));
	}
	return ret;
}

static void latches_are_extended_too(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port = up(rig, "KL5101, KL5111, KL1501, KL9010");
	struct bkt_encoder *encoder = open_encoder(rig, port, 2, RATE);
	struct bkt_channel channel = rig_terminal(rig, port, 1);
	const int64_t start = -(INT64_C(1) << 40);
	int64_t latch;

	assert_int_equal(bkt_encoder_arm(encoder, BKT_LATCH_EXTERNAL), -ENXIO);
	bkt_encoder_close(encoder);
	assert_int_equal(bkt_encoder_open(port, &channel, 4000000, &encoder),
			 -ERANGE);
	channel = rig_terminal(rig, port, 3);
	assert_int_equal(bkt_encoder_open(port, &channel, 1, &encoder),
			 -ENOTTY);

	encoder = open_encoder(rig, port, 1, RATE);
	assert_ok(bkt_encoder_preset(encoder, start));
	assert_int_equal(poll_latch(port, encoder, &latch), -ENODATA);
	for (int i = 1; i <= 3; i++) {
		assert_ok(bkt_encoder_arm(encoder, i < 3 ? BKT_LATCH_MARK :
							   BKT_LATCH_EXTERNAL));
		assert_int_equal(poll_latch(port, encoder, &latch), -EAGAIN);
		/* The count wraps between the latch and the next cycle. */
		rig_model(rig, "set", 1, "%d", -100 * i);
		rig_model(rig, i < 3 ? "mark" : "latch", 1, " ");
		rig_model(rig, "set", 1, "50");
		assert_ok(poll_latch(port, encoder, &latch));
		assert_int_equal(latch, start - 100 * i);
	}

	/* Homing: the latch becomes zero. */
	assert_ok(bkt_encoder_preset(encoder, position_of(encoder) - latch));
	assert_ok(bkt_encoder_get_latch(encoder, &latch));
	assert_int_equal(latch, 0);
	assert_int_equal(position_of(encoder), 350);
	bkt_encoder_close(encoder);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_counter_loads_holds_and_switches),
		ON_RING(a_lost_telegram_loads_no_other_count),
		ON_RING(nor_in_a_slow_list),
		ON_BOTH(an_encoder_keeps_every_count_across_wraps),
		ON_BOTH(an_uncertain_position_is_withheld_until_a_preset),
		ON_BOTH(latches_are_extended_too),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
