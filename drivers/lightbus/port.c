// SPDX-License-Identifier: GPL-2.0
/* The Lightbus port: a layout's life on a ring. */

#include <linux/module.h>
#include <linux/slab.h>

#include "lightbus.h"

static void lightbus_release(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;

	lightbus_side_exit(lb);
	lightbus_transfers_exit(lb);
	lightbus_program_free(&lb->program);
	kfree(lb->sent);
	kvfree(lb);
}

static int lightbus_build(struct lightbus_plan *lb,
			  const struct kbus_config *config,
			  struct kbus_error *err)
{
	int ret;

	ret = lightbus_survey(&lb->program.schedule, config, err);
	if (!ret)
		ret = lightbus_compile(&lb->program, config);
	if (ret)
		return ret;

	if (!lb->program.schedule.direct) {
		lb->sent = kzalloc(ALIGN(config->out_size, 8), GFP_KERNEL);
		if (!lb->sent)
			return -ENOMEM;
		lb->plan->sent = lb->sent;
	}
	return lightbus_transfers_init(lb, config, err) ?:
		       lightbus_side_init(lb, config, err);
}

static int lightbus_time(struct lightbus_plan *lb,
			 const struct kbus_config *config,
			 struct kbus_error *err)
{
	struct lightbus_schedule *schedule = &lb->program.schedule;
	const struct lightbus_group *foreground =
		&lb->program.groups[LB_FOREGROUND];
	const struct lightbus_group *service =
		&lb->program.groups[schedule->service_group];
	u64 cost_ns = lightbus_transfers_cost(lb) + lightbus_side_cost(lb);
	struct kbus_plan *plan = lb->plan;
	int ret;

	lb->host_ns = cost_ns + plan->window->interrupt_ns;
	ret = lightbus_schedule(schedule, config, lb->host_ns, err);
	if (ret)
		return ret;

	plan->needs = schedule->needs;
	plan->needs.min_period_ns += cost_ns;
	/* Any sooner, and a coupler would still be updating its rail. */
	plan->min_gap_ns = schedule->needs.min_period_ns;
	plan->max_gap_ns = schedule->max_gap_ns;
	plan->feeder = &foreground->send;
	plan->lead_ns += foreground->send.cost_ns + schedule->jitter_ns;
	plan->keeps_alive = schedule->service_alone;
	plan->tears = true;
	plan->round = schedule->round;

	/* One telegram in the way, and the transfers, with as much to spare. */
	lb->roomy_ns = plan->needs.min_period_ns +
		       2 * (LB_TELEGRAM_NS + lb->survey.cost_ns +
			    service->send.cost_ns + service->fetch.cost_ns);
	return 0;
}

static int lightbus_prepare(struct kbus_plan *plan,
			    const struct kbus_config *config,
			    struct kbus_error *err)
{
	struct lightbus_plan *lb = kvzalloc(sizeof(*lb), GFP_KERNEL);
	int ret;

	if (!lb)
		return -ENOMEM;
	plan->priv = lb;
	lb->plan = plan;

	ret = lightbus_build(lb, config, err) ?: lightbus_time(lb, config, err);
	if (ret)
		lightbus_release(plan);
	return ret;
}

static void forget_group(struct kbus_plan *plan, struct lightbus_group *group)
{
	struct lightbus_station *station;
	struct lightbus_sweep *sweep;

	memset(&group->state, 0, sizeof(group->state));
	for (station = group->stations; station; station = station->next) {
		memset(&station->state, 0, sizeof(station->state));
		for (sweep = station->sweeps; sweep; sweep = sweep->next)
			memset(&sweep->state, 0, sizeof(sweep->state));

		plan->reports[station->index].verdict = KBUS_VERDICT_UNPROVEN;
		group->state.nr_bad++;
	}
}

static int lightbus_load(struct kbus_plan *plan)
{
	struct lightbus_plan *lb = plan->priv;
	struct lightbus_program *program = &lb->program;
	unsigned int i;
	int ret;

	memset(&lb->state, 0, sizeof(lb->state));
	lb->request = 0;
	lb->state.service_wanted = program->nr_modules != program->nr_stations;
	for (i = 0; i < program->schedule.nr_groups; i++)
		forget_group(plan, &program->groups[i]);

	ret = lightbus_load_lists(plan->window, program);
	if (!ret)
		ret = kbus_window_read(plan->window, LB_ERROR_COUNT,
				       &lb->state.losses,
				       sizeof(lb->state.losses));
	lightbus_revive(plan);
	return ret;
}

const struct kbus_port_ops lightbus_ops = {
	.bus = KBUS_BUS_LIGHTBUS,
	.name = "lightbus",
	.ring = &lightbus_ring_ops,
	.side = &lightbus_side_ops,
	.prepare = lightbus_prepare,
	.release = lightbus_release,
	.reset = lightbus_ring_reset,
	.load = lightbus_load,
	.send = lightbus_send,
	.fetch = lightbus_fetch,
	.cancel = lightbus_cancel,
	.keep_alive = lightbus_keep_alive,
	.collect = lightbus_collect,
	.revive = lightbus_revive,
};
EXPORT_SYMBOL_GPL(lightbus_ops);

MODULE_DESCRIPTION("Beckhoff Lightbus master port");
MODULE_LICENSE("GPL");
