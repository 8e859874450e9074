// SPDX-License-Identifier: GPL-2.0
/* The cycle's CPU and priority, on two CPUs and a card with threads. */

#include <glob.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "rig-device.h"

#define RAIL "KL1002, KL2012"

static bool file_has(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	char line[256] = "";
	bool found;

	if (!file)
		return false;
	found = fgets(line, sizeof(line), file) && strstr(line, text);
	fclose(file);
	return found;
}

static pid_t thread_named(const char *start, const char *part)
{
	glob_t found;
	pid_t pid = 0;

	assert_int_equal(glob("/proc/[0-9]*/comm", 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++)
		if (file_has(found.gl_pathv[i], start) &&
		    file_has(found.gl_pathv[i], part))
			pid = atoi(found.gl_pathv[i] + strlen("/proc/"));
	globfree(&found);
	assert_true(pid > 0);
	return pid;
}

static int priority_of(pid_t pid)
{
	struct sched_param param;

	assert_int_equal(sched_getparam(pid, &param), 0);
	assert_int_equal(sched_getscheduler(pid) & ~SCHED_RESET_ON_FORK,
			 SCHED_FIFO);
	return param.sched_priority;
}

/* A bit for each CPU. */
static int cpus_of(pid_t pid)
{
	cpu_set_t cpus;

	assert_int_equal(sched_getaffinity(pid, sizeof(cpus), &cpus), 0);
	return (CPU_ISSET(0, &cpus) ? 1 : 0) | (CPU_ISSET(1, &cpus) ? 2 : 0);
}

/* The timer is not in the list while it expires, so it may take several looks. */
static int cpu_of_timer(void)
{
	for (int looks = 0; looks < 100; looks++) {
		FILE *file = must(fopen("/proc/timer_list", "re"));
		int cpu = -1, found = -1;
		char line[256];

		while (fgets(line, sizeof(line), file))
			if (sscanf(line, "cpu: %d", &cpu) != 1 &&
			    strstr(line, "cycle_tick"))
				found = cpu;
		fclose(file);
		if (found >= 0)
			return found;
	}
	fail_msg("the cycle has no timer");
	return -1;
}

static void the_cycle_goes_where_it_is_told(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;
	pid_t worker, handler;

	rig->card = "--transport spi";
	rig_up(rig, "period: 20ms\ncpu: 1\npriority: 85", RAIL);
	port = rig_open(rig, BKT_READ_ONLY);
	worker = thread_named("kbus/", "spi");
	handler = thread_named("irq/", "spi");
	assert_int_equal(cpu_of_timer(), 1);
	assert_int_equal(cpus_of(worker), 1 << 1);
	assert_int_equal(priority_of(worker), 85);
	assert_int_equal(priority_of(handler), 85);

	assert_int_equal(rig_apply(rig, "period: 20ms\ncpu: 0", RAIL, ""), 0);
	await_cycles(port, 20);
	assert_int_equal(cpu_of_timer(), 0);
	assert_int_equal(cpus_of(worker), 1 << 0);
	assert_int_equal(priority_of(worker), 50);
	assert_int_equal(priority_of(handler), 50);

	assert_int_equal(rig_apply(rig, "period: 20ms\ncpu: 2", RAIL, ""), 1);
	assert_int_equal(rig_query(rig, "/ports/0/cpu", "status"), 0);

	assert_int_equal(rig_apply(rig, "period: 20ms", RAIL, ""), 0);
	assert_int_equal(cpus_of(worker), 1 << 0 | 1 << 1);
}

/* A sleep takes the other CPUs offline; a reset suspends and resumes the card. */
static void the_cycle_returns_to_its_cpu_on_resuming(void **state)
{
	const char *cpu = "/sys/devices/system/cpu/cpu1";
	struct rig *rig = *state;
	struct place place;

	rig_up(rig, "period: 20ms\ncpu: 1", RAIL);
	rig_locate(rig, &place);
	put(cpu, "online", "0");
	put(cpu, "online", "1");
	assert_int_equal(cpu_of_timer(), 0);

	put(place.device, "reset", "1");
	assert_int_equal(cpu_of_timer(), 1);
	assert_int_equal(cpus_of(thread_named("kbus/", "")), 1 << 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RAIL(the_cycle_goes_where_it_is_told),
	};
	const struct CMUnitTest on_pci[] = {
		ON_RAIL(the_cycle_returns_to_its_cpu_on_resuming),
	};

	if (rig_is_on_pci())
		return cmocka_run_group_tests(on_pci, NULL, NULL);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
