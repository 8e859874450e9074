// SPDX-License-Identifier: GPL-2.0

#include "changes.h"
#include "current.h"
#include "lists.h"
#include "side.h"
#include "report.h"

/* What holding a file against a port found. The strings are allocated. */
struct findings {
	char *no_port; /* why there is none; then all the rest is empty */
	struct target target;
	struct changes changes;
	char *refusal; /* what apply would say */
	char *untried; /* why the driver could not be asked */

	char *unseen; /* why the hardware could not be compared */
	struct bkt_fault fault; /* of the hardware */
	struct bkt_list *differences; /* of the hardware */
};

static void findings_free(struct findings *found)
{
	free(found->no_port);
	target_close(&found->target);
	changes_free(&found->changes);
	free(found->refusal);
	free(found->untried);
	free(found->unseen);
	bkt_list_free(found->differences);
}

static int compare_hardware(struct findings *found,
			    const struct bkt_config *config)
{
	struct bkt_port_status *status __free(bkt_free) = NULL;
	struct bkt_scan *scan __free(bkt_free) = NULL;
	const struct target *target = &found->target;

	if (bkt_control_status(target->control, target->name, &status))
		return fail_bkt();
	if (status->bus != bkt_config_info(config)->bus)
		return fail("%s is a %s port, but the file describes a %s",
			    target->name, bus_title(status->bus),
			    bus_title(bkt_config_info(config)->bus));

	if (bkt_control_scan(target->control, target->name, &scan)) {
		found->unseen = xstrdup(bkt_last_error());
		return 0;
	}

	/* Behind a break nothing is seen, which is no difference. */
	found->fault = scan->fault;
	if (scan->fault.cause)
		return 0;

	if (status->bus == KBUS_BUS_KBUS &&
	    !(status->features & KBUS_FEATURE_TERMINAL_LIST))
		found->unseen = xasprintf("the %s cannot list its terminals",
					  status->card);
	else if (bkt_config_compare_scan(config, scan->station_count,
					 scan->words, scan->word_count,
					 &found->differences))
		return fail_bkt();
	return 0;
}

static int examine(struct findings *found, const struct call *call,
		   const struct bkt_config *config)
{
	struct target *target = &found->target;
	int ret;

	if (option(call, "offline")) {
		found->no_port = xstrdup("--offline was given");
		return 0;
	}
	ret = target_pick(target, call, (int)bkt_config_info(config)->bus);
	if (ret) {
		found->no_port = xstrdup(bkt_last_error());
		return call->port || ret == -ENOTUNIQ ? fail_to_pick(ret) : 0;
	}

	if (compare_hardware(found, config) ||
	    changes_find(&found->changes, target, config))
		return EXIT_FAILURE;

	ret = bkt_control_apply(target->control, target->name, config,
				BKT_APPLY_DRY_RUN, NULL);
	if (ret == -EPERM)
		found->untried = xstrdup(bkt_last_error());
	else if (ret)
		found->refusal = xstrdup(bkt_last_error());
	return 0;
}

static bool hardware_differs(const struct findings *found)
{
	return found->differences && bkt_list_count(found->differences);
}

static bool is_good(const struct findings *found)
{
	return !found->refusal && !found->fault.cause &&
	       !hardware_differs(found);
}

static void print_hardware(const struct findings *found,
			   const struct bkt_config *config)
{
	const char *port = found->target.name;

	if (found->unseen) {
		print_line("%s: the hardware was not compared: %s", port,
			   found->unseen);
	} else if (found->fault.cause) {
		print_line("%s: the hardware has a fault: %s", port,
			   fault_text(&found->fault, config));
	} else if (hardware_differs(found)) {
		print_line("%s: the hardware differs from the file:", port);
		differences_print(found->differences);
	} else if (bkt_config_info(config)->bus == KBUS_BUS_LIGHTBUS) {
		print_line(
			"%s: the number of stations matches; their terminals cannot be listed",
			port);
	} else {
		print_line("%s: the hardware matches the file", port);
	}
}

static void print_plan(const struct findings *found)
{
	const struct changes *changes = &found->changes;
	const char *plan = "change this, without a restart:";
	const char *port = found->target.name;

	if (!changes->differences)
		plan = "start the bus";
	else if (changes->new_layout)
		plan = "change the layout and restart the bus:";
	else if (!bkt_list_count(changes->differences))
		plan = "change nothing";

	print_line("%s: apply would %s", port, plan);
	changes_print(changes);

	if (found->refusal)
		print_line("%s: but apply would be refused: %s", port,
			   found->refusal);
	if (found->untried)
		print_line("%s: whether the driver agrees is not known: %s",
			   port, found->untried);
}

static void print_findings(const struct findings *found, const char *file,
			   const struct bkt_config *config)
{
	char *summary __free(free) = config_summary(config);
	const struct bkt_config_info *info = bkt_config_info(config);

	print_line("%s is valid: %s", file, summary);
	print_line("  an exchange takes %s, and the shortest period is %s",
		   duration_text(info->exchange_ns),
		   duration_text(info->min_period_ns));
	lists_print_costs(config);
	lines_print_delays(config);
	current_print(config);

	if (found->no_port) {
		print_line("not compared with a port: %s", found->no_port);
		return;
	}
	print_hardware(found, config);
	print_plan(found);
}

static void json_put_port(struct json_object *to, const struct findings *found,
			  const struct bkt_config *config)
{
	struct json_object *object;

	object = json_put_object(to, "hardware");
	json_put_string(object, "skipped", found->unseen);
	json_put_fault(object, &found->fault, config);
	json_put_differences(object, "differences", found->differences);

	object = json_put_object(to, "apply");
	json_put_string(object, "skipped", found->untried);
	json_put_string(object, "refusal", found->refusal);
	json_put_changes(object, &found->changes);
}

static void print_json(const struct findings *found, const char *file,
		       const struct bkt_config *config)
{
	const struct bkt_config_info *info = bkt_config_info(config);
	struct json_object *root = json_new();

	json_put_string(root, "file", file);
	json_put_bool(root, "ok", is_good(found));
	json_put_string(root, "bus", bkt_bus_name(info->bus));
	json_put_uint(root, "station_count", info->station_count);
	json_put_uint(root, "channel_count", info->channel_count);
	json_put_uint(root, "period_ns", info->period_ns);
	json_put_uint(root, "exchange_ns", info->exchange_ns);
	json_put_uint(root, "min_period_ns", info->min_period_ns);
	json_put_lists(root, config, NULL);
	json_put_lines(root, config);
	json_put_current(root, config);

	json_put_string(root, "port",
			found->no_port ? NULL : found->target.name);
	json_put_string(root, "skipped", found->no_port);
	if (!found->no_port)
		json_put_port(root, found, config);
	json_print(root);
}

static int run_check(const struct call *call)
{
	struct bkt_config *config __free(bkt_config_free) = NULL;
	const char *file = call->argv[0];
	struct findings found = {};
	int status;

	if (bkt_config_load(file, &config))
		return fail_bkt();

	status = examine(&found, call, config);
	if (!status) {
		if (call->json)
			print_json(&found, file, config);
		else
			print_findings(&found, file, config);
		status = is_good(&found) ? 0 : EXIT_FAILURE;
	}
	findings_free(&found);
	return status;
}

const struct verb verb_check = {
	.name = "check",
	.operands = "FILE",
	.summary = "validate a file, and compare it with the port",
	.help = "Validating needs no driver. With one, check also shows how the hardware\n"
		"differs from the file and what apply would change; it changes nothing. It\n"
		"fails if the file is wrong, if the hardware differs or has a fault, or if\n"
		"apply would be refused. Too much K-bus current is only a warning.\n"
		"For a ring it shows each list's telegrams, load and reaction time.\n",
	.example = "kbusctl check rail.yaml\n",
	.options = { { "offline", NULL, "look at the file alone" } },
	.min_args = 1,
	.max_args = 1,
	.run = run_check,
};
