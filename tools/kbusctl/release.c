// SPDX-License-Identifier: GPL-2.0

#include "await.h"
#include "target.h"
#include "value.h"

static int run_release(const struct call *call)
{
	struct bkt_port *port __free(bkt_port_close) = NULL;
	char *fault __free(free) = NULL;
	struct bkt_channel channel;
	struct json_object *root;
	struct value sent;

	if (channel_from_call(call, BKT_READ_WRITE, &port, &channel))
		return EXIT_FAILURE;
	if (bkt_port_unhold(port, &channel) || bkt_port_read(port, 0))
		return fail_bkt();

	fault = why_down(port, &channel);
	if (!fault && await_delivery(port, &channel))
		return EXIT_FAILURE;

	if (keeps_last_value(port, &channel))
		notice("%s keeps its value, since it has 'safe: hold'",
		       bkt_channel_label(&channel));
	else if (fault)
		notice("%s gets its safe value when its station is back: %s",
		       bkt_channel_label(&channel), fault);

	if (call->json) {
		sent = value_get(port, &channel, BKT_OUT);
		root = json_new();
		json_put_value(root, &sent);
		json_print(root);
	}
	return 0;
}

const struct verb verb_release = {
	.name = "release",
	.operands = "ADDRESS",
	.summary = "return an output to its safe value",
	.help = "This ends a set, and returns once the terminal has the safe value. An\n"
		"output that a program has claimed cannot be released.\n",
	.example = "kbusctl release pump\n",
	.min_args = 1,
	.max_args = 1,
	.run = run_release,
};
