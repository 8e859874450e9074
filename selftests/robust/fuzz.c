// SPDX-License-Identifier: GPL-2.0
/*
 * Mutations of a valid request of every command. KBUS_SEED is the seed of the
 * first request, each of the others has the next, and KBUS_REQUESTS is how many.
 */

#include <inttypes.h>
#include <string.h>

#include "rig-mutate.h"
#include "rig-plant.h"

#define DEFAULT_REQUESTS 250

/* For hardware that is not there; they have what the plant's own lack. */
static const char *const foreign[] = {
	[KBUS_BUS_KBUS] =
		"version: 1\nbus: kbus\nperiod: 4ms\nreset: automatic\n"
		"byte-order: motorola\nterminals: [KL9200, KL1501, KL5101,\n"
		"    {type: KL6021, format: standard, data-bytes: 5},\n"
		"    {type: KL3202, names: [a, b], registers: {32: 0x2106}},\n"
		"    {type: KL4999, shape: {channels: 2, output-bytes: 4}, safe: hold}]",
	[KBUS_BUS_LIGHTBUS] =
		"version: 1\nbus: lightbus\nperiod: 4ms\nphase: 1ms\n"
		"lists: [{name: a, priority: 2}, {name: b, period: 8ms, priority: 1}]\n"
		"interrupts: [{line: 1, name: y}, {line: 2, direction: out}]\n"
		"stations: [{coupler: plain, outputs: {names: [x], safe: on}},\n"
		"    {coupler: BK2000, strings: true, terminals: [KL1002]},\n"
		"    {coupler: BK2000, status-list: b, terminals: [KL5101,\n"
		"    {type: KL3202, list: b, registers: {32: 0x2106}},\n"
		"    {type: KL1999, shape: {input-bits: 16}}]}]",
};

static union request samples[2 * KBUS_CMD_MAX], configs[3], request;
static unsigned long accepted; /* configurations */
static size_t nr_ops;
static unsigned long seed;
static bool finished;

static unsigned long setting(const char *name, unsigned long fallback)
{
	return getenv(name) ? strtoul(getenv(name), NULL, 0) : fallback;
}

static void make_samples(void)
{
	nr_ops = 0;
	for_each_op(op)
		wire_sample(&samples[nr_ops++], op);
	wire_config(&configs[0], plant_text(PLANT_TUNED), 0);
	wire_config(&configs[1], plant_text(PLANT_REMAPPED), BKT_APPLY_FORCE);
	wire_config(&configs[2], foreign[plant.rig->bus], BKT_APPLY_FORCE);
}

/* Half are configurations, and most of those are only tried, which is quick. */
static const struct spec_op *make_request(void)
{
	const struct spec_op *op = &spec_ops()[seed / 2 % nr_ops];
	const union request *sample = &samples[op - spec_ops()];

	if (seed % 2) {
		op = spec_op(KBUS_CMD_CONFIG_SET, false);
		sample = &configs[below(ARRAY_SIZE(configs))];
	}
	memcpy(&request, sample, sample->head.nlmsg_len);

	do
		mutate(&request, &op->request);
	while (!below(3));
	if (op->cmd == KBUS_CMD_CONFIG_SET && below(16))
		mnl_attr_put(&request.head, KBUS_A_PORT_DRY_RUN, 0, "");
	if (!below(16))
		corrupt(&request);
	return op;
}

static bool has(uint16_t type)
{
	const struct nlattr *attr;

	mnl_attr_for_each(attr, &request.head, GENL_HDRLEN)
		if (mnl_attr_get_type(attr) == type)
			return true;
	return false;
}

static void judge_refusal(const struct spec_op *op, const struct reply *reply)
{
	/* These would be the driver's own failures, and not the request's. */
	if (reply->error == ENOMEM || reply->error == EFAULT ||
	    reply->error == ENOBUFS || reply->error > EHWPOISON ||
	    !reply->text[0] || !strcmp(reply->text, "the request failed"))
		fail_msg("%s: %s: \"%s\"", op->name, strerror(reply->error),
			 reply->text);
	assert_int_equal(reply->messages, 0);
	for (const char *c = reply->text; *c; c++)
		assert_in_range((uint8_t)*c, ' ', POISON - 1);
}

/* libbkt holds what it reads back against the rules once more. */
static void read_back(void)
{
	struct bkt_config *config;

	assert_ok(bkt_control_config(plant.control, plant.rig->port, &config));
	bkt_config_free(config);
	for_each_op(op)
		if (op->dump)
			assert_int_equal(
				wire_ask(&samples[op - spec_ops()]).error, 0);
}

/* Whether the request was one that may rightly move the neighbour's outputs. */
static bool may_disturb(const struct spec_op *op)
{
	switch (op->cmd) {
	case KBUS_CMD_CONFIG_SET:
		return !has(KBUS_A_PORT_DRY_RUN);
	case KBUS_CMD_RING_TEST:
	case KBUS_CMD_RING_LIGHT_SET:
		return has(KBUS_A_RING_FORCE);
	case KBUS_CMD_REGISTER_SET:
		return has(KBUS_A_REGISTER_TERMINAL);
	default:
		return false;
	}
}

static void assert_steady(void)
{
	assert_int_equal(plant_field(SPEED, "changes"), plant.changes[SPEED]);
}

static void try_one(void)
{
	const struct spec_op *op = make_request();
	struct reply reply;

	/* Restoring would hide the harm that earlier requests have done. */
	if (may_disturb(op)) {
		settle(plant.neighbour);
		assert_steady();
	}

	reply = wire_ask(&request);
	if (reply.error)
		judge_refusal(op, &reply);
	else
		accepted += op->cmd == KBUS_CMD_CONFIG_SET;

	if (!reply.error && may_disturb(op)) {
		read_back();
		/* Applying the same layout would leave it on. */
		if (op->cmd == KBUS_CMD_RING_LIGHT_SET)
			assert_ok(bkt_ring_light(plant.control, plant.rig->port,
						 0, 0, NULL));
		plant_restore();
		return;
	}
	assert_ok(bkt_port_read(plant.neighbour, 0));
	assert_int_equal(bkt_port_state(plant.neighbour), KBUS_STATE_RUNNING);
	if (reply.error)
		assert_steady();
}

static void mutated_requests_are_obeyed_or_refused_whole(void **state)
{
	const unsigned long count = setting("KBUS_REQUESTS", DEFAULT_REQUESTS);
	const unsigned long first = setting("KBUS_SEED", 1);

	plant_up(state);
	make_samples();
	accepted = 0;

	/* In case the kernel does not survive. */
	print_message("# KBUS_SEED=%lu KBUS_REQUESTS=%lu\n", first, count);
	finished = false;
	for (seed = first; seed - first < count; seed++) {
		srand48(seed * 0x9e3779b97f4a7c15 >> 32);
		try_one();
	}
	finished = true;
	assert_unharmed();

	/* Or the mutations are too rough to get past the policies. */
	print_message("# %lu configurations were accepted\n", accepted);
	assert_in_range(accepted, count / 50, count);
}

static int teardown(void **state)
{
	if (!finished)
		print_message("# it failed at KBUS_SEED=%lu\n", seed);
	return rig_teardown(state);
}

int main(void)
{
	struct CMUnitTest tests[] = {
		ON_BOTH(mutated_requests_are_obeyed_or_refused_whole),
	};

	for (size_t i = 0; i < ARRAY_SIZE(tests); i++)
		tests[i].teardown_func = teardown;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
