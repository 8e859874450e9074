// SPDX-License-Identifier: GPL-2.0
/* The phase, the busy wait, locked memory, and `kbusctl latency`. */

#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "rig-model.h"

#define RAIL "{type: KL1002, names: [in]}, {type: KL2012, names: [out]}"

/* How long after a multiple of @period the next inputs arrive. */
static int64_t arrival(struct bkt_port *port, int64_t period)
{
	await_cycles(port, 6);
	return bkt_port_snapshot(port)->time_ns % period;
}

static void a_new_phase_or_period_shifts_the_grid_without_a_miss(void **state)
{
	static const struct {
		const char *options;
		int64_t period, phase;
	} steps[] = {
		{ "period: 4ms\nphase: 20us", 4 * MS, 20 * US },
		{ "period: 4ms\nphase: 3ms", 4 * MS, 3 * MS },
		{ "period: 3ms\nphase: 1ms", 3 * MS, 1 * MS },
		{ "period: 200ms\nphase: 170ms", 200 * MS, 170 * MS },
		{ "period: 7ms\nphase: 0", 7 * MS, 0 },
	};
	struct rig *rig = *state;
	struct bkt_port *port;
	int64_t exchange;

	rig_up(rig, "period: 4ms", RAIL);
	port = rig_open(rig, BKT_READ_ONLY);
	exchange = arrival(port, 4 * MS);
	rig_do(rig, "set out 1");

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		assert_int_equal(rig_apply(rig, steps[i].options, RAIL, ""), 0);
		assert_int_equal(rig_query(rig, "/ports/0/phase_ns", "status"),
				 steps[i].phase);
		assert_in_range(arrival(port, steps[i].period) - exchange +
					10 * US,
				steps[i].phase, steps[i].phase + 20 * US);
	}
	assert_int_equal(rig_query(rig, "/missed", "stats"), 0);
	assert_int_equal(rig_query(rig, "/changes", "sim get out"), 1);
}

static void a_commit_before_the_phase_leaves_in_that_period(void **state)
{
	struct rig *rig = *state;
	struct bkt_channel out;
	struct bkt_port *port;
	int64_t start;

	rig_up(rig, "period: 10ms\nphase: 200us\nwatchdog: 1h", RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	out = claim(port, "out");
	drive(port, &out, 0);

	start = (now_ns() / (10 * MS) + 2) * 10 * MS;
	assert_int_equal(bkt_port_next_period(port, start), start + 200 * US);
	assert_int_equal(bkt_port_next_period(port, start + 200 * US),
			 start + 10200 * US);
	sleep_until(start);
	drive(port, &out, 1);
	settle(port);
	assert_in_range(rig_query(rig, "/changed_ns", "sim get out"),
			start + 200 * US, start + MS);
}

static void a_spin_ends_with_each_cycle_or_its_timeout(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;
	uint64_t cycle;
	int64_t begun;

	rig_up(rig, "period: 1ms", RAIL);
	port = rig_open(rig, BKT_READ_ONLY);
	await_cycles(port, 2);
	cycle = bkt_port_snapshot(port)->cycle;

	assert_int_equal(bkt_port_spin(port, 0), -ETIMEDOUT);
	begun = now_ns();
	assert_int_equal(bkt_port_spin(port, 100 * US), -ETIMEDOUT);
	assert_in_range(now_ns() - begun, 100 * US, 150 * US);

	/* Without a read between them, each still waits for a new one. */
	assert_ok(bkt_port_spin(port, BKT_FOREVER));
	assert_ok(bkt_port_spin(port, BKT_FOREVER));
	assert_ok(bkt_port_read(port, 0));
	assert_int_equal(bkt_port_snapshot(port)->cycle, cycle + 2);

	assert_int_equal(rig_apply(rig, "period: 1ms", "KL1002", "--force"), 1);
	assert_int_equal(bkt_port_spin(port, BKT_FOREVER), -ESTALE);
}

static long page_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

static __attribute__((noinline)) void use_memory(void)
{
	char stack[256 << 10];
	char *heap = malloc(512 << 10);

	explicit_bzero(stack, sizeof(stack));
	explicit_bzero(heap, 512 << 10);
	free(heap);
}

static int count_faults(struct rig *rig UNUSED, void *lock)
{
	long before;

	if (lock && bkt_lock_memory(300 << 10, 600 << 10))
		return 2;
	before = page_faults();
	use_memory();
	before = page_faults() - before;
	rig_child_ready();
	return before > 0;
}

static int lock_past_limits(struct rig *rig UNUSED, void *unused UNUSED)
{
	const struct rlimit limit = { 64 << 10, 64 << 10 };

	rig_child_ready();
	if (bkt_lock_memory(1 << 30, 0) != -ERANGE)
		return 1;
	if (setrlimit(RLIMIT_MEMLOCK, &limit) || setuid(65534))
		return 2;
	return bkt_lock_memory(1 << 20, 0) != -ENOMEM ||
	       !strstr(bkt_last_error(), "64 KiB: raise ulimit -l");
}

static void locked_memory_takes_no_page_fault(void **state)
{
	struct rig *rig = *state;

	assert_int_equal(rig_reap(rig, rig_spawn(rig, count_faults, NULL)),
			 W_EXITCODE(1, 0));
	assert_int_equal(rig_reap(rig, rig_spawn(rig, count_faults, rig)), 0);
	assert_int_equal(rig_reap(rig, rig_spawn(rig, lock_past_limits, NULL)),
			 0);
}

/* Above kbusctl, it holds the CPU for 700 us from the start of a period. */
static int obstruct(struct rig *rig UNUSED, void *unused UNUSED)
{
	const struct sched_param param = { .sched_priority = 90 };

	sched_setscheduler(0, SCHED_FIFO, &param);
	rig_child_ready();
	for (;;) {
		int64_t start = (now_ns() / (50 * MS) + 1) * 50 * MS;

		sleep_until(start);
		while (now_ns() < start + 700 * US)
			;
	}
	return 0;
}

static int stall_often(UNUSED struct rig *rig, UNUSED void *arg)
{
	rig_child_ready();
	for (int i = 0; i < 20; i++) {
		sleep_until(now_ns() + 30 * MS);
		model_stall(3);
	}
	return 0;
}

static void latency_finds_a_task_in_the_way(void **state)
{
	struct rig *rig = *state;

	rig_up(rig, "period: 1ms", RAIL);
	assert_int_equal(rig_query(rig, "/cycles", "latency --cycles 7"), 7);
	assert_in_range(rig_query(rig, "/wake/max_ns", "latency --cycles 120"),
			1, 50 * US);
	assert_in_range(rig_query(rig, "/wake/median_ns",
				  "latency --cycles 3 --spin --cpu 0"),
			1, 50 * US);

	rig_spawn(rig, obstruct, NULL);
	assert_in_range(rig_query(rig, "/total/max_ns", "latency --cycles 120"),
			700 * US, 750 * US);
	assert_in_range(rig_query(rig, "/total/median_ns",
				  "latency --cycles 120"),
			100 * US, 250 * US);
	assert_int_equal(rig_try(rig, "latency --cpu 9"), 1);
	assert_int_equal(rig_try(rig, "latency --spin"), 2);

	rig_spawn(rig, stall_often, NULL);
	assert_in_range(rig_query(rig, "/inputs/max_ns", "latency --cycles 60"),
			2 * MS, 4 * MS);

	rig_do(rig, "sim fault kbus-break 1");
	await_cycles(rig_open(rig, BKT_READ_ONLY), 4);
	assert_int_equal(rig_try(rig, "latency --cycles 5"), 1);
}

static int measure_latency(struct rig *rig, UNUSED void *arg)
{
	rig_child_ready();
	return rig_try(rig, "latency --cycles 1000000");
}

static pid_t await_second_client(struct rig *rig, struct bkt_port *port)
{
	struct bkt_control *control;
	struct bkt_list *clients;
	pid_t pid = 0;

	assert_ok(bkt_control_open(&control));
	for (int tries = 10000; !pid; tries--) {
		assert_true(tries);
		assert_ok(bkt_control_clients(control, rig->port, &clients));
		if (bkt_list_count(clients) == 2)
			pid = bkt_list_client(clients, 1)->pid;
		bkt_list_free(clients);
		await_cycles(port, 10);
	}
	bkt_control_close(control);
	assert_int_not_equal(pid, getpid());
	return pid;
}

static void latency_gives_no_figures_across_a_new_period(void **state)
{
	static const struct {
		const char *options;
		int status;
	} steps[] = {
		{ "period: 20ms\nwatchdog: 2s", 0 },
		{ "period: 20ms\nphase: 1ms", 1 },
		{ "period: 10ms\nphase: 1ms", 1 },
	};
	struct rig *rig = *state;
	struct bkt_port *port;

	rig_up(rig, "period: 20ms", RAIL);
	port = rig_open(rig, BKT_READ_ONLY);
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		pid_t child = rig_spawn(rig, measure_latency, NULL);
		pid_t kbusctl = await_second_client(rig, port);

		assert_int_equal(rig_apply(rig, steps[i].options, RAIL, ""), 0);
		assert_int_equal(kill(kbusctl, SIGINT), 0);
		assert_int_equal(rig_reap(rig, child),
				 W_EXITCODE(steps[i].status, 0));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_new_phase_or_period_shifts_the_grid_without_a_miss),
		ON_BOTH(a_commit_before_the_phase_leaves_in_that_period),
		ON_RAIL(a_spin_ends_with_each_cycle_or_its_timeout),
		ON_RAIL(locked_memory_takes_no_page_fault),
		ON_RAIL(latency_finds_a_task_in_the_way),
		ON_RAIL(latency_gives_no_figures_across_a_new_period),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
