// SPDX-License-Identifier: GPL-2.0
/* walk-probe DEVICE LEAST: walk_probe(), for a card that a script has set up. */

#include "rig-probe.h"
#include "rig.h"

static void a_failed_probe_leaves_nothing(void **state)
{
	char **argv = *state;

	/* Linux warns once a file in /proc/irq could not be made. */
	walk_probe(argv[1], OWN_ALLOCATIONS, atoi(argv[2]));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_prestate(a_failed_probe_leaves_nothing, argv),
	};

	return argc == 3 ? cmocka_run_group_tests(tests, NULL, NULL) : 2;
}
