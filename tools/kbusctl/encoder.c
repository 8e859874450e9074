// SPDX-License-Identifier: GPL-2.0

#include <inttypes.h>

#include "await.h"
#include "common/process.h"
#include "target.h"
#include "value.h"

#define DEFAULT_RATE 100000
/* Only a latch is armed, and a trip would make it miss its mark. */
#define WATCHDOG_NS  (3600 * NS_PER_S)

DEFINE_FREE(bkt_encoder_close)

static int print_position(const struct bkt_port *port, int64_t position,
			  bool json)
{
	struct json_object *root;

	if (json) {
		root = json_new();
		json_put_uint(root, "cycle", bkt_port_snapshot(port)->cycle);
		json_put_int(root, "position", position);
		json_print(root);
	} else {
		print_line("%" PRId64, position);
	}
	return flush_stdout();
}

/* Prints @count changes of the position, or with @latch latched positions. */
static int follow(struct bkt_port *port, const struct bkt_channel *channel,
		  struct bkt_encoder *encoder, enum bkt_latch latch,
		  long long count, bool json)
{
	int64_t position, last = 0;
	bool any = false;

	while (count && !stop_requested()) {
		int ret = latch ? bkt_encoder_get_latch(encoder, &position) :
				  bkt_encoder_get(encoder, &position);

		if (ret && ret != -EIO && ret != -EAGAIN)
			return fail_bkt();
		if (fail_if_down(port, channel, "is no longer followed"))
			return EXIT_FAILURE;
		if (!ret && (latch || !any || position != last)) {
			if (print_position(port, position, json))
				return EXIT_FAILURE;
			last = position;
			any = true;
			count--;
		}
		if (latch && ((!ret && bkt_encoder_arm(encoder, latch)) ||
			      bkt_port_commit(port)))
			return fail_bkt();

		ret = bkt_port_wait(port, STOP_POLL_NS) ?:
							  bkt_port_read(port, 0);
		if (ret && ret != -ETIMEDOUT && ret != -EINTR)
			return fail_bkt();
	}
	return 0;
}

static int run_encoder(const struct call *call)
{
	static const char *const latches[] = { "off", "mark", "external",
					       NULL };
	struct bkt_port *port __free(bkt_port_close) = NULL;
	struct bkt_encoder *encoder __free(bkt_encoder_close) = NULL;
	long long rate = DEFAULT_RATE, preset = 0, count = LLONG_MAX;
	struct bkt_channel channel;
	int latch = BKT_LATCH_OFF;

	if (option_number(call, "rate", 1, UINT32_MAX, &rate) ||
	    option_number(call, "preset", -LLONG_MAX, LLONG_MAX, &preset) ||
	    option_number(call, "count", 1, LLONG_MAX, &count) ||
	    option_choice(call, "latch", latches, &latch))
		return EXIT_USAGE;
	if (channel_from_call(call, latch ? BKT_READ_WRITE : BKT_READ_ONLY,
			      &port, &channel))
		return EXIT_FAILURE;
	if (bkt_encoder_open(port, &channel, rate, &encoder) ||
	    (latch && (bkt_port_set_watchdog(port, WATCHDOG_NS) ||
		       bkt_port_claim(port, &channel, 1))))
		return fail_bkt();
	if (await_fresh(port, &channel))
		return EXIT_FAILURE;
	if ((option(call, "preset") && bkt_encoder_preset(encoder, preset)) ||
	    (latch && bkt_encoder_arm(encoder, latch)))
		return fail_bkt();

	catch_stop_signals();
	return follow(port, &channel, encoder, latch, count, call->json);
}

const struct verb verb_encoder = {
	.name = "encoder",
	.operands = "ADDRESS",
	.summary = "follow an incremental encoder, in 64 bits",
	.help = "Prints the position whenever it changes, and fails once counts may have been\n"
		"lost. The terminal keeps only 16 bits, so the position ends with the command.\n",
	.example = "kbusctl encoder axis --preset 0 --latch mark --count 2\n",
	.options = {
		{ "rate", "N", "the most counts a second; 100000 by default" },
		{ "preset", "N", "start from N, not from the terminal's count" },
		{ "latch", "SOURCE", "print only latched positions: mark or external" },
		{ "count", "N", "stop after N positions" },
	},
	.min_args = 1,
	.max_args = 1,
	.run = run_encoder,
};
