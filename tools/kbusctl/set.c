// SPDX-License-Identifier: GPL-2.0

#include "await.h"
#include "common/process.h"
#include "target.h"
#include "value.h"

static int parse_value(const struct call *call,
		       const struct bkt_channel *channel, int64_t *raw)
{
	char *text __free(free) = xstrdup(call->argv[1]);
	unsigned int flags = option(call, "raw") ? BKT_VALUE_RAW : 0;

	if (!(channel->desc.flags & KBUS_CHANNEL_OUTPUT))
		return fail("%s is an input; only outputs can be set",
			    bkt_channel_label(channel));
	if (require_value(channel, BKT_OUT))
		return EXIT_FAILURE;
	/* These terminals ignore their output value without a handshake. */
	if (channel->desc.kind == KBUS_KIND_COUNTER)
		return fail("%s is a counter: use kbusctl counter --load",
			    bkt_channel_label(channel));
	if (channel->desc.kind == KBUS_KIND_ENCODER)
		return fail("%s is an encoder: use kbusctl encoder --preset",
			    bkt_channel_label(channel));

	/* Unquoted, "5 V" arrives as two words. */
	if (call->argc > 2)
		append(&text, " %s", call->argv[2]);
	return bkt_channel_parse(channel, text, flags, raw) ? fail_bkt() : 0;
}

static int hold_output(struct bkt_port *port, const struct bkt_channel *channel,
		       int64_t raw)
{
	int ret;

	catch_stop_signals();
	ret = bkt_port_hold(port, channel, raw);
	if (ret == -EIO)
		return fail_stale(port, channel, "cannot be set");
	if (ret)
		return fail_bkt();

	if (!await_delivery(port, channel))
		return 0;

	/* A set that failed must not move the output later on. */
	bkt_port_unhold(port, channel);
	if (keeps_last_value(port, channel))
		notice("%s has 'safe: hold', so it will take that value unless it is set again",
		       bkt_channel_label(channel));
	return EXIT_FAILURE;
}

static int run_set(const struct call *call)
{
	struct bkt_port *port __free(bkt_port_close) = NULL;
	struct bkt_channel channel;
	char text[VALUE_TEXT_SIZE];
	struct json_object *root;
	struct value sent;
	int64_t raw = 0;

	if (channel_from_call(call, BKT_READ_WRITE, &port, &channel) ||
	    parse_value(call, &channel, &raw) ||
	    hold_output(port, &channel, raw))
		return EXIT_FAILURE;

	sent = value_get(port, &channel, BKT_OUT);
	if (sent.raw != raw)
		return fail(
			"%s went to %s meanwhile, through a fault or another command",
			bkt_channel_label(&channel),
			value_text(&sent, 0, "", text));

	if (call->json) {
		root = json_new();
		json_put_value(root, &sent);
		json_print(root);
	}
	return 0;
}

const struct verb verb_set = {
	.name = "set",
	.operands = "ADDRESS VALUE",
	.summary = "hold an output at a value",
	.help = "VALUE is on, off, or a number in the channel's unit: 5, 5V, 5 V or 2,5.\n"
		"set returns once the terminal has the value. It stays there, with no\n"
		"watchdog, until it is released or its station fails. An output that a\n"
		"program has claimed cannot be set.\n",
	.example = "kbusctl set pump on\n"
		   "kbusctl set speed 2.5 V\n",
	.options = { { "raw", NULL, "VALUE is the terminal's own number" } },
	.min_args = 2,
	.max_args = 3,
	.run = run_set,
};
