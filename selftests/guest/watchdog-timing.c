// SPDX-License-Identifier: GPL-2.0
/* How soon the outputs of a program that ends or hangs are safe. */

#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "rig.h"

#define PERIOD	 (2 * MS)
#define WATCHDOG (20 * MS)
#define OPTIONS	 "period: 2ms\nwatchdog: 20ms"
#define RAIL	 "{type: KL2134, names: [pump, lamp]}"
#define BALLAST	 (16 << 20)

struct victim {
	int signal; /* 0: it exits */
	size_t ballast; /* memory that it has to dump, and to free */
	int64_t *last_commit_ns; /* shared with the parent */
};

static int drive_and_fail(struct rig *rig, void *arg)
{
	struct bkt_port *port = rig_open(rig, BKT_READ_WRITE);
	struct bkt_channel pump = claim(port, "pump");
	const struct victim *victim = arg;

	if (victim->ballast) {
		const struct rlimit any = { RLIM_INFINITY, RLIM_INFINITY };

		if (chdir("/run") || setrlimit(RLIMIT_CORE, &any) ||
		    bkt_port_set_watchdog(port, 3600000 * MS) ||
		    mmap(NULL, victim->ballast, PROT_READ | PROT_WRITE,
			 MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1,
			 0) == MAP_FAILED)
			return 1;
	}

	rig_child_ready();
	for (int i = 0; i < 20; i++) {
		await_cycles(port, 1);
		drive(port, &pump, 1);
		*victim->last_commit_ns = now_ns();
	}
	return victim->signal ? raise(victim->signal) : 0;
}

/* Returns the time from the victim's last commit until its output fell. */
static int64_t time_to_safety(struct rig *rig, int signal, size_t ballast)
{
	struct victim victim = { .signal = signal, .ballast = ballast };
	struct bkt_channel lamp;
	struct bkt_port *port;
	int64_t delay;

	victim.last_commit_ns = mmap(NULL, sizeof(int64_t),
				     PROT_READ | PROT_WRITE,
				     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	assert_ptr_not_equal(victim.last_commit_ns, MAP_FAILED);

	rig_up(rig, OPTIONS, RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	assert_ok(bkt_port_set_watchdog(port, 3600000 * MS));
	lamp = claim(port, "lamp");
	drive(port, &lamp, 1);

	rig_spawn(rig, drive_and_fail, &victim);
	await_cycles(port, 60);

	/* Its neighbour in the same byte has not noticed. */
	assert_int_equal(rig_query(rig, "/changes", "sim get lamp"), 1);
	assert_int_equal(rig_query(rig, "/changes", "sim get pump"), 2);
	delay = rig_query(rig, "/changed_ns", "sim get pump") -
		*victim.last_commit_ns;
	munmap(victim.last_commit_ns, sizeof(int64_t));
	return delay;
}

static void exit_is_safe_within_two_cycles(void **state)
{
	assert_in_range(time_to_safety(*state, 0, 0), 0, 2 * PERIOD);
}

static void sigkill_is_safe_within_two_cycles(void **state)
{
	assert_in_range(time_to_safety(*state, SIGKILL, 0), 0, 2 * PERIOD);
}

/* Its last commit has its cycle, and the dump takes many more. */
static void a_core_dump_keeps_no_output_on(void **state)
{
	struct stat core;

	assert_in_range(time_to_safety(*state, SIGABRT, BALLAST), 0,
			3 * PERIOD);
	assert_errno(stat("/run/core", &core), 0);
	assert_in_range(core.st_size, BALLAST, 2 * BALLAST);
	assert_errno(unlink("/run/core"), 0);
	assert_int_equal(rig_query(*state, "/watchdog_trips", "stats"), 0);
}

static void sigstop_is_safe_within_the_watchdog_and_two_cycles(void **state)
{
	assert_in_range(time_to_safety(*state, SIGSTOP, 0), WATCHDOG,
			WATCHDOG + 2 * PERIOD);
}

static void a_trip_is_latched_until_the_client_rearms(void **state)
{
	struct rig *rig = *state;
	struct bkt_channel pump;
	struct bkt_port *port;
	struct pollfd fd;
	uint8_t byte = 1;

	rig_up(rig, OPTIONS, RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	pump = claim(port, "pump");

	/* It runs only from the first commit, and not while commits come. */
	await_cycles(port, 30);
	for (int i = 0; i < 5; i++) {
		drive(port, &pump, 1);
		await_cycles(port, WATCHDOG / PERIOD - 1);
		assert_int_equal(value_of(port, "pump"), 1);
	}

	await_cycles(port, 3);
	assert_int_equal(value_of(port, "pump"), 0);
	assert_int_equal(bkt_port_commit(port), -ETIME);
	assert_errno(pwrite(bkt_port_fd(port), &byte, 1, 0), ETIME);
	fd = (struct pollfd){ bkt_port_fd(port), POLLPRI, 0 };
	assert_int_equal(poll(&fd, 1, 0), 1);

	assert_ok(bkt_port_rearm(port));
	settle(port);
	assert_int_equal(value_of(port, "pump"), 0);
	drive(port, &pump, 1);
	settle(port);
	assert_int_equal(value_of(port, "pump"), 1);
}

static void a_watchdog_under_two_periods_is_refused(void **state)
{
	struct rig *rig = *state;
	struct bkt_port *port;

	rig_up(rig, OPTIONS, RAIL);
	port = rig_open(rig, BKT_READ_WRITE);
	assert_int_equal(bkt_port_set_watchdog(port, 2 * PERIOD - 1), -ERANGE);
	assert_ok(bkt_port_set_watchdog(port, 2 * PERIOD));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(exit_is_safe_within_two_cycles),
		ON_BOTH(sigkill_is_safe_within_two_cycles),
		ON_RAIL(a_core_dump_keeps_no_output_on),
		ON_BOTH(sigstop_is_safe_within_the_watchdog_and_two_cycles),
		ON_BOTH(a_trip_is_latched_until_the_client_rearms),
		ON_RAIL(a_watchdog_under_two_periods_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
