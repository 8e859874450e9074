// SPDX-License-Identifier: GPL-2.0
/* Reads and writes registers, of inputs and of outputs that are being driven. */

#include <errno.h>

#include "campaign.h"

#define R_TYPE	 8
/* A limit or a fallback value, neither of which is switched on. */
#define R_UNUSED 35

static void access_one(struct round *round, struct bkt_control *control,
		       const struct bkt_channel *channel)
{
	const char *port = round->plant.port;
	uint16_t value = draw(&round->meddler_random, 0x8000);
	int ret;

	/* Other faults may make either fail, but not lie. */
	if (value % 2) {
		ret = bkt_control_write_register(control, port, channel,
						 R_UNUSED, value);
	} else {
		ret = bkt_control_read_register(control, port, channel, R_TYPE,
						&value);
		if (!ret && value != channel->desc.type)
			oracle_object(&round->misread, NULL, now_ns(),
				      "%s: a KL%04u gives its type as %u",
				      channel->address, channel->desc.type,
				      value);
	}
	if (ret == -ETIMEDOUT)
		__atomic_fetch_add(&round->unanswered, 1, __ATOMIC_RELAXED);
}

static void *meddle(void *arg)
{
	static const unsigned int terminals[] = { 2, 3, 5 };
	struct round *round = arg;
	struct probe probe = { round->plant.inputs->station };
	struct bkt_control *control;
	struct bkt_channel channel;
	char address[16];

	if (bkt_control_open(&control))
		die("%s", bkt_last_error());

	do {
		probe.terminal = terminals[draw(&round->meddler_random,
						ARRAY_SIZE(terminals))];
		probe.channel = 1 + draw(&round->meddler_random, 2);
		if (bkt_config_find(round->meddler_config,
				    plant_address(&probe, 0, address),
				    &channel))
			die("%s", bkt_last_error());
		access_one(round, control, &channel);
		pass(round->plant.period_ns);
	} while (!__atomic_load_n(&round->stop_meddling, __ATOMIC_RELAXED));

	bkt_control_close(control);
	return NULL;
}

bool meddler_start(struct round *round)
{
	if (round->meddler_config)
		return false;

	round->meddler_config = plant_config(&round->plant);
	round->meddler_random = draw(&round->random, UINT32_MAX);
	round->stop_meddling = false;
	assert_int_equal(pthread_create(&round->meddler, NULL, meddle, round),
			 0);
	round_note(round, "register traffic");
	return true;
}

void meddler_stop(struct round *round)
{
	if (!round->meddler_config)
		return;

	__atomic_store_n(&round->stop_meddling, true, __ATOMIC_RELAXED);
	pthread_join(round->meddler, NULL);
	bkt_config_free(round->meddler_config);
	round->meddler_config = NULL;
}
