// SPDX-License-Identifier: GPL-2.0
/* Every command of the netlink spec and every ioctl, as each kind of user. */

#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <linux/capability.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "rig-calls.h"
#include "rig-wire.h"

#define NOBODY 65534
#define GROUP  4242

static union request samples[2 * KBUS_CMD_MAX];
static uint16_t sought;
static unsigned int sightings;

static void become(gid_t group)
{
	assert_errno(setgroups(0, NULL), 0);
	assert_errno(setgid(group), 0);
	assert_errno(setuid(NOBODY), 0);
}

/* Whether the process has CAP_NET_ADMIN in its own namespace; then it may go. */
static bool is_net_admin(bool drop)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3,
						   0 };
	struct __user_cap_data_struct sets[2];
	bool had;

	assert_errno(syscall(SYS_capget, &header, sets), 0);
	had = sets->effective & 1 << CAP_NET_ADMIN;
	sets->effective &= ~(drop << CAP_NET_ADMIN);
	assert_errno(syscall(SYS_capset, &header, sets), 0);
	return had;
}

static void try_commands(wire_visitor *visit)
{
	wire_open();
	for_each_op(op) {
		assert_int_equal(wire_send(&samples[op - spec_ops()]), 0);
		assert_call(op, wire_receive(visit).error,
			    op->admin ? EPERM : 0);
	}
}

static void try_calls(void)
{
	struct mapping m = map_port(O_RDWR);

	for_each_call(call)
		assert_call(call, call_make(call, m.fd),
			    call->need == NEEDS_ADMIN ? EPERM : 0);
	unmap_port(&m);
}

static void a_member(void)
{
	become(GROUP);
	try_commands(NULL);
	try_calls();
}

static void root_without_the_capability(void)
{
	assert_true(is_net_admin(true));
	try_commands(NULL);
	try_calls();
}

static void an_admin_of_a_user_namespace(void)
{
	become(GROUP);
	assert_errno(unshare(CLONE_NEWUSER), 0);
	assert_true(is_net_admin(false));
	try_commands(NULL);
	try_calls();

	/* Where that capability counts, the family does not exist. */
	assert_errno(unshare(CLONE_NEWNET), 0);
	wire_open();
	for_each_op(op)
		assert_call(op, wire_ask(&samples[op - spec_ops()]).error,
			    ENOENT);
	try_calls();
}

static void a_reader(void)
{
	struct mapping m = map_port(O_RDONLY);
	char path[32];

	for_each_call(call)
		assert_call(call, call_make(call, m.fd),
			    call->need ? EBADF : 0);
	assert_errno(pwrite(m.fd, "x", 1, 0), EBADF);

	/* The descriptor gives no more to somebody who could not open the port. */
	snprintf(path, sizeof(path), "/proc/self/fd/%d", m.fd);
	become(NOBODY);
	assert_errno(open(path, O_RDWR | O_CLOEXEC), EACCES);
}

static void look_at(const struct spec_attr *spec, const struct nlattr *attr)
{
	/* Times have all sorts of bytes. */
	if (spec->type == SPEC_NUMBER && spec->size == sizeof(uint64_t))
		sightings += !strstr(spec->name, "-ns") &&
			     wire_number(attr) == sought;
	else
		sightings += !!memmem(mnl_attr_get_payload(attr),
				      mnl_attr_get_payload_len(attr), &sought,
				      sizeof(sought));
}

static void look_in_sysfs(void)
{
	char pattern[128], number[8], text[4096];
	glob_t files;

	snprintf(number, sizeof(number), "%u", sought);
	snprintf(pattern, sizeof(pattern), "/sys/class/kbus/%s/{,device/}*",
		 plant.rig->port);
	assert_int_equal(glob(pattern, GLOB_BRACE, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		int fd = open(files.gl_pathv[i], O_RDONLY | O_CLOEXEC);
		ssize_t size = read(fd, text, sizeof(text));

		if (size > 0 && memmem(text, size, number, strlen(number)))
			sightings++;
		close(fd);
	}
	globfree(&files);
}

static bool can_see(uint16_t value)
{
	sought = value;
	sightings = 0;
	try_commands(look_at);
	look_in_sysfs();
	return sightings;
}

static void a_stranger(void)
{
	int64_t level = value_of(plant.neighbour, "level");

	assert_in_range(level, 10000, INT16_MAX);
	become(NOBODY);
	assert_errno(open(plant.rig->path, O_RDONLY | O_CLOEXEC), EACCES);
	assert_false(can_see(level));
	assert_false(can_see(SPEED_VALUE));
	/* The configuration is no secret, which shows that looking works. */
	assert_true(can_see(VALVE_SAFE));
}

static int act(struct rig *rig UNUSED, void *user)
{
	rig_child_ready();
	((void (*)(void))user)();
	return 0;
}

static uint64_t count_events(void)
{
	const struct bkt_event *event;
	struct bkt_list *events;
	uint64_t count = 0;

	assert_ok(bkt_control_events(plant.control, plant.rig->port, &events));
	for (size_t i = 0; (event = bkt_list_event(events, i)); i++)
		count += event->type != KBUS_EVENT_TYPE_OVERRUN;
	bkt_list_free(events);
	return count;
}

static void prepare(void **state)
{
	struct stat node;

	plant_up_equipped(state);
	rig_model(plant.rig, "set", 3, "23117");
	settle(plant.neighbour);
	for_each_op(op)
		wire_sample(&samples[op - spec_ops()], op);

	/* As the kernel makes it, and then as the udev rule does. */
	assert_errno(stat(plant.rig->path, &node), 0);
	assert_int_equal(node.st_mode & ALLPERMS, 0600);
	assert_errno(chown(plant.rig->path, 0, GROUP), 0);
	assert_errno(chmod(plant.rig->path, 0660), 0);
}

static void nobody_but_an_admin_changes_anything(void **state)
{
	static void (*const users[])(void) = {
		a_stranger,
		a_reader,
		a_member,
		root_without_the_capability,
		an_admin_of_a_user_namespace,
	};
	uint64_t events;

	prepare(state);
	events = count_events();
	for (size_t i = 0; i < ARRAY_SIZE(users); i++) {
		pid_t child = rig_spawn(plant.rig, act, users[i]);

		if (rig_reap(plant.rig, child))
			fail_msg("user %zu has failed", i);
	}
	assert_unharmed();
	assert_int_equal(plant_field(HORN, "changes"), 0);
	assert_int_equal(count_events(), events);

	/* So it was nothing else that they were refused for. */
	for_each_op(op)
		assert_call(op, wire_ask(&samples[op - spec_ops()]).error, 0);
	assert_int_not_equal(count_events(), events);
}

static int listen_as_a_stranger(void)
{
	int listener;

	assert_errno(seteuid(NOBODY), 0);
	listener = wire_listen();
	assert_errno(seteuid(0), 0);
	return listener;
}

static bool has_heard(int listener, uint16_t value)
{
	sought = value;
	sightings = 0;
	wire_hear(listener, TROUBLE_EVENTS, look_at);
	return sightings;
}

static void no_event_tells_a_process_value(void **state)
{
	int listeners[4];
	struct mapping m;
	int64_t level;

	plant_up(state);
	for (size_t i = 0; i < ARRAY_SIZE(listeners); i++)
		listeners[i] = listen_as_a_stranger();
	rig_model(plant.rig, "set", 3, "23117");
	settle(plant.neighbour);
	level = value_of(plant.neighbour, "level");
	assert_in_range(level, 10000, INT16_MAX);

	m = map_port(O_RDWR);
	plant_trouble(&m);
	unmap_port(&m);

	assert_false(has_heard(listeners[0], level));
	assert_false(has_heard(listeners[1], SPEED_VALUE));
	assert_false(has_heard(listeners[2], VALVE_SAFE));
	/* Whose watchdog has tripped is no secret. */
	assert_true(has_heard(listeners[3], getpid()));
}

static uint64_t ring_errors_as(uid_t user, struct bkt_control *control)
{
	struct bkt_ring_errors *errors;
	uint64_t total;
	int ret;

	assert_errno(seteuid(user), 0);
	ret = bkt_ring_errors(control, NULL, &errors);
	assert_errno(seteuid(0), 0);
	assert_ok(ret);
	total = errors->total;
	bkt_free(errors);
	return total;
}

/* Without a configuration, nothing else reads from the card. */
static void only_an_admin_has_the_card_asked_for_its_errors(void **state)
{
	struct bkt_control *control;
	struct rig *rig = *state;
	struct bkt_scan *scan;
	int64_t reads;

	rig->card = "--no-apply";
	rig_up(rig, "period: 10ms", "KL2012");
	assert_ok(bkt_control_open(&control));
	assert_ok(bkt_control_scan(control, rig->port, &scan));
	bkt_free(scan);
	model("wind-errors 5");
	assert_int_equal(ring_errors_as(0, control), 5);

	model("wind-errors 9");
	reads = model_counter("reads");
	assert_int_equal(ring_errors_as(NOBODY, control), 5);
	assert_int_equal(model_counter("reads"), reads);
	assert_int_equal(ring_errors_as(0, control), 9);
	assert_int_not_equal(model_counter("reads"), reads);
	bkt_control_close(control);
}

/* Or the first test would miss a command, or take its word for its rights. */
static void the_spec_has_every_command_and_guards_each_change(void **state)
{
	union request request;

	plant_up(state);
	for (unsigned int i = 0; i < 2 * (KBUS_CMD_MAX + 16); i++) {
		if (spec_op(i / 2, i % 2))
			continue;
		wire_begin(&request, i / 2, i % 2);
		assert_int_equal(wire_ask(&request).error, EOPNOTSUPP);
	}
	for_each_op(op)
		if (!op->admin && strcmp(strrchr(op->name, '-'), "-get"))
			fail_msg("%s lacks admin-perm", op->name);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(nobody_but_an_admin_changes_anything),
		ON_RAIL(no_event_tells_a_process_value),
		ON_RING(only_an_admin_has_the_card_asked_for_its_errors),
		ON_RAIL(the_spec_has_every_command_and_guards_each_change),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
