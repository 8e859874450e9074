// SPDX-License-Identifier: GPL-2.0
/* A real-time program that only reads, and times itself. */

#include <inttypes.h>
#include <sched.h>
#include <string.h>

#include "common/process.h"
#include "common/table.h"
#include "histogram.h"
#include "report.h"
#include "spread.h"
#include "target.h"

#define DEFAULT_NS	 (10 * NS_PER_S)
#define DEFAULT_PRIORITY 80
#define STACK_BYTES	 (64 << 10)

enum {
	INPUTS,
	WAKE,
	TOTAL,
	NR_TIMES
};

static const struct {
	const char *key, *label;
} times[NR_TIMES] = {
	[INPUTS] = { "inputs", "period's start to inputs" },
	[WAKE] = { "wake", "inputs to program" },
	[TOTAL] = { "total", "period's start to program" },
};

struct run {
	struct bkt_port *port;
	long long cycles, priority, cpu;
	bool spin, locked;
	uint64_t missed; /* periods that the driver skipped */
	uint64_t unseen; /* cycles that the program slept through */
	uint64_t stale; /* cycles without an exchange, which are left out */
	struct spread spreads[NR_TIMES];
};

/* Without the privileges it still measures, and says that the result is worse. */
static int prepare(struct run *run, bool chosen)
{
	const struct sched_param param = { .sched_priority =
						   (int)run->priority };
	cpu_set_t cpus;

	if (run->cpu >= 0) {
		CPU_ZERO(&cpus);
		CPU_SET(run->cpu, &cpus);
		if (sched_setaffinity(0, sizeof(cpus), &cpus))
			return fail(
				"cannot run on CPU %lld: it is offline, or not ours",
				run->cpu);
	}
	if (run->priority && sched_setscheduler(0, SCHED_FIFO, &param)) {
		if (chosen)
			return fail(
				"cannot have priority %lld: %s; raise ulimit -r, or run as root",
				run->priority, strerror(errno));
		notice("measuring without a real-time priority; raise ulimit -r, or run as root");
		run->priority = 0;
	}
	run->locked = !bkt_lock_memory(STACK_BYTES, 0);
	if (!run->locked)
		notice("%s", bkt_last_error());
	return 0;
}

static bool any_station_fresh(const struct bkt_port *port)
{
	for (unsigned int i = bkt_port_info(port)->station_count; i; i--)
		if (bkt_port_station_fresh(port, i))
			return true;
	return false;
}

static void record(struct run *run, uint64_t awake_ns)
{
	const struct kbus_snapshot *snapshot = bkt_port_snapshot(run->port);
	const uint64_t period_ns = bkt_port_info(run->port)->period_ns;
	uint64_t start_ns;

	run->missed += snapshot->missed;
	if (!any_station_fresh(run->port)) {
		run->stale++;
		return;
	}

	/* These inputs were due with the first period that was missed. */
	start_ns = bkt_port_next_period(run->port, snapshot->time_ns) -
		   (snapshot->missed + UINT64_C(1)) * period_ns;
	spread_add(&run->spreads[INPUTS], snapshot->time_ns - start_ns);
	spread_add(&run->spreads[WAKE], awake_ns - snapshot->time_ns);
	spread_add(&run->spreads[TOTAL], awake_ns - start_ns);
}

/* In order, so that a late wake is timed from the cycle that was to cause it. */
static int measure(struct run *run)
{
	struct bkt_port *port = run->port;
	const struct kbus_snapshot *snapshot = bkt_port_snapshot(port);

	if (bkt_port_read(port, BKT_READ_NO_OUTPUTS))
		return fail_bkt();

	for (long long left = run->cycles; left && !stop_requested();) {
		int ret = run->spin ? bkt_port_spin(port, STOP_POLL_NS) :
				      bkt_port_wait(port, BKT_FOREVER);
		uint64_t awake_ns, cycle = snapshot->cycle;

		awake_ns = clock_ns(CLOCK_MONOTONIC);
		if (ret == -ETIMEDOUT || ret == -EINTR)
			continue;
		if (ret || bkt_port_read(port, BKT_READ_NEXT |
						       BKT_READ_NO_OUTPUTS) < 0)
			return fail_bkt();
		record(run, awake_ns);

		if (bkt_port_read(port, BKT_READ_NO_OUTPUTS))
			return fail_bkt();
		run->unseen += snapshot->cycle - cycle - 1;
		left--;
	}
	if (!run->spreads[WAKE].count)
		return fail(
			"%s exchanged no data meanwhile; see 'kbusctl status'",
			bkt_port_info(port)->name);
	return 0;
}

/* The times are reckoned from the period and phase that the port had at first. */
static int check_grid(const struct run *run)
{
	const struct bkt_port_info *before = bkt_port_info(run->port), *now;
	struct bkt_port *port __free(bkt_port_close) = NULL;

	if (bkt_port_open(before->name, BKT_READ_ONLY, &port))
		return fail_bkt();
	now = bkt_port_info(port);
	if (now->period_ns != before->period_ns ||
	    now->phase_ns != before->phase_ns)
		return fail(
			"%s got a new period or phase meanwhile; measure again",
			before->name);
	return 0;
}

static void add_time(struct table *table, uint64_t ns)
{
	table_cell(table, "%.1f us", (double)ns / NS_PER_US);
}

static void print_text(const struct run *run)
{
	const struct bkt_port_info *info = bkt_port_info(run->port);
	const uint64_t worst_ns = run->spreads[TOTAL].max_ns;
	struct table *table = table_new("|>MIN|>MEDIAN|>99.9 %|>MAX");
	const struct spread *wake = &run->spreads[WAKE];

	print_line("%s: %" PRIu64 " cycle%s of %s; %" PRIu64
		   " missed by the driver, %" PRIu64 " by the program, %" PRIu64
		   " without data",
		   info->name, wake->count, plural(wake->count),
		   duration_text(info->period_ns), run->missed, run->unseen,
		   run->stale);
	putchar('\n');
	for (size_t i = 0; i < NR_TIMES; i++) {
		table_cell(table, "%s", times[i].label);
		add_time(table, run->spreads[i].min_ns);
		add_time(table, spread_quantile(&run->spreads[i], 500));
		add_time(table, spread_quantile(&run->spreads[i], 999));
		add_time(table, run->spreads[i].max_ns);
	}
	table_print(table, 0);
	print_histogram("INPUTS TO PROGRAM", wake->buckets, SPREAD_BUCKETS);

	putchar('\n');
	if (worst_ns < info->period_ns)
		print_line(
			"At worst, a program had %.1f us to commit for the next cycle.",
			(double)(info->period_ns - worst_ns) / NS_PER_US);
	else
		print_line(
			"At worst, a program woke too late for the next cycle.");
}

static void print_json(const struct run *run)
{
	const struct bkt_port_info *info = bkt_port_info(run->port);
	struct json_object *root = json_new();

	json_put_string(root, "port", info->name);
	json_put_uint(root, "period_ns", info->period_ns);
	json_put_int(root, "priority", run->priority);
	json_put_bool(root, "locked", run->locked);
	json_put_uint(root, "cycles", run->spreads[WAKE].count);
	json_put_uint(root, "missed", run->missed);
	json_put_uint(root, "unseen", run->unseen);
	json_put_uint(root, "stale", run->stale);
	for (size_t i = 0; i < NR_TIMES; i++) {
		struct json_object *to = json_put_object(root, times[i].key);
		const struct spread *spread = &run->spreads[i];

		json_put_uint(to, "min_ns", spread->min_ns);
		json_put_uint(to, "median_ns", spread_quantile(spread, 500));
		json_put_uint(to, "p999_ns", spread_quantile(spread, 999));
		json_put_uint(to, "max_ns", spread->max_ns);
		json_put_histogram(to, spread->buckets, SPREAD_BUCKETS);
	}
	json_print(root);
}

static int run_latency(const struct call *call)
{
	struct bkt_port *port __free(bkt_port_close) = NULL;
	struct run *run __free(free) = xcalloc(1, sizeof(*run));
	struct target target __target = {};

	run->cpu = -1;
	run->priority = DEFAULT_PRIORITY;
	run->spin = option(call, "spin");
	if (option_number(call, "cycles", 1, LLONG_MAX, &run->cycles) ||
	    option_number(call, "priority", 0, 99, &run->priority) ||
	    option_number(call, "cpu", 0, CPU_SETSIZE - 1, &run->cpu))
		return EXIT_USAGE;
	if (run->spin && run->cpu < 0)
		return usage_error(
			call, "--spin takes a whole CPU; name it with --cpu");

	if (target_open(&target, call, BKT_ANY_BUS))
		return EXIT_FAILURE;
	if (bkt_port_open(target.name, BKT_READ_ONLY, &port))
		return fail_bkt();
	run->port = port;
	if (!run->cycles)
		run->cycles = (long long)(DEFAULT_NS /
					  bkt_port_info(port)->period_ns);
	for (size_t i = 0; i < NR_TIMES; i++)
		spread_init(&run->spreads[i]);

	catch_stop_signals();
	if (prepare(run, option(call, "priority")) || measure(run) ||
	    check_grid(run))
		return EXIT_FAILURE;
	if (call->json)
		print_json(run);
	else
		print_text(run);
	return flush_stdout();
}

const struct verb verb_latency = {
	.name = "latency",
	.summary = "measure how soon a real-time program gets each cycle",
	.help = "Waits for cycles as a program would, changes no output, and draws the\n"
		"histogram. Put the machine under its worst load meanwhile. Ctrl-C ends it\n"
		"early, with the result so far.\n",
	.example = "kbusctl latency --cycles 1000000 --cpu 3\n",
	.options = {
		{ "cycles", "N", "how many; the default is those of 10 s" },
		{ "priority", "N", "in SCHED_FIFO, or 0 for none; the default is 80" },
		{ "cpu", "N", "run on this CPU" },
		{ "spin", NULL, "poll instead of sleeping; needs --cpu" },
	},
	.run = run_latency,
};
