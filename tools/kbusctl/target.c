// SPDX-License-Identifier: GPL-2.0

#include "target.h"

int fail_bkt(void)
{
	return fail("%s", bkt_last_error());
}

int fail_to_pick(int error)
{
	return fail("%s%s", bkt_last_error(),
		    error == -ENOTUNIQ ? "; choose one with -p" : "");
}

int target_pick(struct target *target, const struct call *call, int bus)
{
	return bkt_control_open(&target->control) ?:
		       bkt_control_pick(target->control, call->port, bus,
					target->name);
}

int target_open(struct target *target, const struct call *call, int bus)
{
	int ret = target_pick(target, call, bus);

	return ret ? fail_to_pick(ret) : 0;
}

void target_close(struct target *target)
{
	bkt_control_close(target->control);
	target->control = NULL;
}

bool keeps_last_value(const struct bkt_port *port,
		      const struct bkt_channel *channel)
{
	struct bkt_control *control __free(bkt_control_close) = NULL;
	struct bkt_config *config __free(bkt_config_free) = NULL;
	const struct bkt_setting *setting;

	if (bkt_control_open(&control) ||
	    bkt_control_config(control, bkt_port_info(port)->name, &config))
		return false;

	setting = bkt_config_setting(config, channel->desc.index);
	return setting && setting->safe == KBUS_SAFE_HOLD;
}

int target_config(const struct target *target, struct bkt_config **config)
{
	int ret;

	*config = NULL;
	ret = bkt_control_config(target->control, target->name, config);
	return ret && ret != -ENODATA ? fail_bkt() : 0;
}

int config_from_call(const struct call *call, struct bkt_config **config)
{
	const char *file = option(call, "file");
	struct target target __target = {};

	if (file)
		return bkt_config_load(file, config) ? fail_bkt() : 0;

	if (target_open(&target, call, BKT_ANY_BUS))
		return EXIT_FAILURE;
	if (bkt_control_config(target.control, target.name, config))
		return fail_bkt();
	return 0;
}

int channel_from_call(const struct call *call, unsigned int flags,
		      struct bkt_port **port, struct bkt_channel *channel)
{
	int ret = bkt_port_open(call->port, flags, port);

	if (ret)
		return fail_to_pick(ret);
	return bkt_port_find(*port, call->argv[0], channel) ? fail_bkt() : 0;
}
