// SPDX-License-Identifier: GPL-2.0
/* As many ports as there may be, and one more. */

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "rig-device.h"

#define MAX_PORTS 64

static const char *folder(unsigned int card)
{
	static char path[64];

	snprintf(path, sizeof(path), "/sys/kernel/config/kbus-sim/card%u",
		 card);
	return path;
}

static size_t count_ports(void)
{
	glob_t found = {};
	size_t count;

	glob("/sys/class/kbus/*", 0, NULL, &found);
	count = found.gl_pathc;
	globfree(&found);
	return count;
}

/* A card with one port or two. Returns an errno value. */
static int plug_in(unsigned int card, unsigned int ports)
{
	assert_errno(mkdir(folder(card), 0755), 0);
	put(folder(card), "add", "rail KL1002\n");
	if (ports == 2)
		put(folder(card), "add", "station plain\n");
	return try_put(folder(card), "live", "1");
}

static int remove_cards(UNUSED void **state)
{
	for (unsigned int card = 0; card <= MAX_PORTS; card++) {
		try_put(folder(card), "live", "0");
		rmdir(folder(card));
	}
	return count_ports() != 0;
}

static void a_card_past_the_limit_leaves_no_port(UNUSED void **state)
{
	unsigned int card;

	load_module("kbus-sim");
	assert_int_equal(plug_in(0, 1), 0);
	for (card = 1; card < MAX_PORTS / 2; card++)
		assert_int_equal(plug_in(card, 2), 0);
	assert_int_equal(count_ports(), MAX_PORTS - 1);

	/* Its first port still fits. */
	assert_int_not_equal(plug_in(card, 2), 0);
	assert_int_equal(count_ports(), MAX_PORTS - 1);
	assert_int_equal(plug_in(card + 1, 1), 0);
	assert_int_not_equal(plug_in(card + 2, 1), 0);
	assert_int_equal(count_ports(), MAX_PORTS);

	put(folder(1), "live", "0");
	assert_errno(access("/dev/kbus1", F_OK), ENOENT);
	put(folder(card), "live", "1");
	assert_errno(access("/dev/kbus1", F_OK), 0);
	assert_int_equal(count_ports(), MAX_PORTS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(a_card_past_the_limit_leaves_no_port,
					  remove_cards),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
