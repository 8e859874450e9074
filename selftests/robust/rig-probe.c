// SPDX-License-Identifier: GPL-2.0

#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "kbusctl/sysfs.h"
#include "rig-device.h"
#include "rig-probe.h"

static const char *const ports[] = { "kbus0", "lightbus0" };

static struct bkt_control *control;
static char driver[PATH_MAX];
static const char *name;
static int bind_file;

/* What a probe leaves if nothing fails. */
static char *configs[ARRAY_SIZE(ports)];
static size_t nodes;

static size_t count_nodes(void)
{
	glob_t paths = {};
	size_t count;

	glob("/{dev,sys/class/kbus}/{kbus,lightbus}*", GLOB_BRACE, NULL,
	     &paths);
	count = paths.gl_pathc;
	globfree(&paths);
	return count;
}

/* NULL if the port has none. */
static char *config_of(const char *port)
{
	struct bkt_config *config;
	char *text;
	int ret;

	ret = bkt_control_config(control, port, &config);
	if (ret == -ENODATA || ret == -ENODEV)
		return NULL;

	assert_ok(ret);
	assert_ok(bkt_config_write(config, &text));
	bkt_config_free(config);
	return text;
}

/* A port is configured whole, or not at all. */
static bool all_configured(void)
{
	bool all = true;

	for (size_t i = 0; i < ARRAY_SIZE(ports); i++) {
		char *text = configs[i] ? config_of(ports[i]) : NULL;

		if (text)
			assert_string_equal(text, configs[i]);
		else if (configs[i])
			all = false;
		bkt_free(text);
	}
	return all;
}

static int bind_card(void)
{
	return pwrite(bind_file, name, strlen(name), 0) < 0 ? errno : 0;
}

/* The kernel does without some things, such as a uevent, and binds anyway. */
static int judge_probe(int error)
{
	assert_int_equal(count_nodes(), error ? 0 : nodes);
	if (error)
		return error;

	error = all_configured() ? 0 : ENODATA;
	put(driver, "unbind", name);
	return error;
}

void walk_probe(const char *device, enum reach reach, unsigned int least)
{
	char *link __free(free) = xasprintf("%s/driver", device);
	char *path __free(free) = NULL;
	bool present[ARRAY_SIZE(ports)];

	assert_non_null(realpath(link, driver));
	path = xasprintf("%s/bind", driver);
	name = basename(device);
	nodes = count_nodes();
	assert_ok(bkt_control_open(&control));
	for (size_t i = 0; i < ARRAY_SIZE(ports); i++) {
		present[i] = sysfs_exists("/dev/%s", ports[i]);
		configs[i] = config_of(ports[i]);
	}

	put(driver, "unbind", name);
	bind_file = open(path, O_WRONLY | O_CLOEXEC);
	fail_each_allocation(bind_card, judge_probe, reach, least);

	/* No number has been used up. */
	assert_int_equal(bind_card(), 0);
	for (size_t i = 0; i < ARRAY_SIZE(ports); i++) {
		assert_int_equal(sysfs_exists("/dev/%s", ports[i]), present[i]);
		bkt_free(configs[i]);
	}
	close(bind_file);
	bkt_control_close(control);
}
