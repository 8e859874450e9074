// SPDX-License-Identifier: GPL-2.0

#include <inttypes.h>

#include "await.h"
#include "common/process.h"
#include "target.h"
#include "value.h"

/* A terminal answers within a few cycles, and its last request may come first. */
#define LOAD_CYCLES 32
/* This is no real-time program. */
#define WATCHDOG_NS NS_PER_S

/* The names serve as options, as words and as JSON keys. */
static const struct {
	const char *name;
	unsigned int flag;
} switches[] = {
	{ "hold", BKT_COUNTER_HOLD },
	{ "output0", BKT_COUNTER_OUTPUT_0 },
	{ "output1", BKT_COUNTER_OUTPUT_1 },
};

static int load(struct bkt_port *port, const struct bkt_channel *channel,
		uint32_t count)
{
	for (int i = 0; i < LOAD_CYCLES; i++) {
		int ret = bkt_counter_load(port, channel, count);

		if ((ret && ret != -EINPROGRESS) || bkt_port_commit(port))
			return fail_bkt();
		/* It misses pulses until it has seen the request end. */
		if (!ret)
			return await_delivery(port, channel);
		if (await_fresh(port, channel))
			return EXIT_FAILURE;
	}
	return fail("%s did not acknowledge the count",
		    bkt_channel_label(channel));
}

static int show(struct bkt_port *port, const struct bkt_channel *channel,
		bool json)
{
	char *text __free(free) = NULL;
	struct json_object *root;
	unsigned int flags;
	uint32_t count;

	if (bkt_counter_get(port, channel, &count, &flags))
		return fail_bkt();
	if (!json) {
		append(&text, "%" PRIu32, count);
		for (size_t i = 0; i < ARRAY_SIZE(switches); i++)
			if (flags & switches[i].flag)
				append(&text, " %s", switches[i].name);
		print_line("%s", text);
		return flush_stdout();
	}
	root = json_new();
	json_put_channel(root, channel);
	json_put_uint(root, "count", count);
	for (size_t i = 0; i < ARRAY_SIZE(switches); i++)
		json_put_bool(root, switches[i].name, flags & switches[i].flag);
	json_print(root);
	return flush_stdout();
}

/* A fault ends it, so that the outputs do not come back by themselves. */
static int keep(struct bkt_port *port, const struct bkt_channel *channel,
		unsigned int wanted, bool json)
{
	const unsigned int control = channel->desc.out.control;
	bool shown = false;
	unsigned int flags;
	uint32_t count;

	catch_stop_signals();
	while (!stop_requested()) {
		int ret = bkt_port_commit(port) ?:
				  bkt_port_wait(port, STOP_POLL_NS);

		if (ret == -ETIMEDOUT || ret == -EINTR)
			continue;
		if (ret || bkt_port_read(port, 0))
			return fail_bkt();
		if (fail_if_down(port, channel, "is no longer driven"))
			return EXIT_FAILURE;
		/* So does a stall, after which the station is still up. */
		if (shown && bkt_port_sent(port)[control] !=
				     bkt_port_outputs(port)[control])
			return fail("%s has gone to its safe value",
				    bkt_channel_label(channel));
		if (shown || bkt_counter_get(port, channel, &count, &flags) ||
		    (flags & wanted) != wanted)
			continue;
		if (show(port, channel, json))
			return EXIT_FAILURE;
		shown = true;
	}
	return 0;
}

static int run_counter(const struct call *call)
{
	struct bkt_port *port __free(bkt_port_close) = NULL;
	struct bkt_channel channel;
	unsigned int flags = 0;
	long long count = -1;
	bool drives;

	if (option_number(call, "load", 0, UINT32_MAX, &count))
		return EXIT_USAGE;
	for (size_t i = 0; i < ARRAY_SIZE(switches); i++)
		if (option(call, switches[i].name))
			flags |= switches[i].flag;
	drives = flags || count >= 0;

	if (channel_from_call(call, drives ? BKT_READ_WRITE : BKT_READ_ONLY,
			      &port, &channel) ||
	    await_fresh(port, &channel))
		return EXIT_FAILURE;
	if (bkt_counter_get(port, &channel, &(uint32_t){ 0 }, NULL))
		return fail_bkt();
	if (drives &&
	    (bkt_port_set_watchdog(
		     port, WATCHDOG_NS + 4 * bkt_port_info(port)->period_ns) ||
	     bkt_port_claim(port, &channel, 1) ||
	     bkt_counter_set(port, &channel, flags)))
		return fail_bkt();
	if (count >= 0 && load(port, &channel, count))
		return EXIT_FAILURE;
	return flags ? keep(port, &channel, flags, call->json) :
		       show(port, &channel, call->json);
}

const struct verb verb_counter = {
	.name = "counter",
	.operands = "ADDRESS",
	.summary = "show, load or hold a KL1501, and switch its outputs",
	.help = "Prints the count. Hold and outputs last as long as the command, which then\n"
		"runs until it is stopped or the station fails.\n",
	.example = "kbusctl counter bottles --load 0\n",
	.options = {
		{ "load", "N", "set the count to N" },
		{ "hold", NULL, "stop counting" },
		{ "output0", NULL, "switch output 0 on" },
		{ "output1", NULL, "switch output 1 on" },
	},
	.min_args = 1,
	.max_args = 1,
	.run = run_counter,
};
