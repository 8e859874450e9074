// SPDX-License-Identifier: GPL-2.0
/* Edges, strings and captures: in use while their port changes, and in excess. */

#include <fcntl.h>
#include <linux/kbus_capture.h>
#include <linux/kbus_lines.h>
#include <linux/kbus_strings.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "rig-calls.h"
#include "rig-device.h"

#define APPLIES	      2
#define TOGGLES	      3
#define PATIENCE_NS   (1000 * MS)
/* That a coupler keeps for the card. */
#define MODEL_STRINGS 16

struct user {
	int (*open)(int port);
	pthread_t thread;
	int fd;
	atomic_uint reads, endings;
	atomic_int error; /* the last */
};

/* Static, as the threads would outlive a failed assertion. */
static struct user users[3];
static atomic_uint sent, rounds;
static atomic_bool stop;
static char path[PATH_MAX];

#define for_each_user(one)                                                   \
	for (struct user * (one) = users; (one) < users + ARRAY_SIZE(users); \
	     (one)++)

static int teardown(void **state)
{
	stop = true;
	be_urgent(false);
	return rig_teardown(state);
}

static pthread_t start(void *(*run)(void *), void *arg)
{
	pthread_t thread;

	assert_int_equal(pthread_create(&thread, NULL, run, arg), 0);
	return thread;
}

static void join(pthread_t thread)
{
	struct timespec end;

	clock_gettime(CLOCK_REALTIME, &end);
	end.tv_sec++;
	assert_int_equal(pthread_timedjoin_np(thread, NULL, &end), 0);
}

static void begin(void **state)
{
	plant_up_equipped(state);
	snprintf(path, sizeof(path), "%s", plant.rig->path);
	users[0] = (struct user){ .open = open_edges };
	users[1] = (struct user){ .open = open_strings };
	users[2] = (struct user){ .open = open_capture };
	sent = 0;
	rounds = 0;
	stop = false;
	be_urgent(true);
}

/* The port's own file is closed at once, and so keeps nothing alive. */
static int open_side(int (*open_on)(int port))
{
	int port = open(path, O_RDWR | O_CLOEXEC);
	int fd = open_on(port), error = errno;

	close(port);
	errno = error;
	return fd;
}

static void *read_to_the_end(void *arg)
{
	struct user *user = arg;
	uint8_t records[4096];

	while (read(user->fd, records, sizeof(records)) > 0)
		user->reads++;
	user->error = errno;
	return NULL;
}

static void await_count(const atomic_uint *count, unsigned int least)
{
	int64_t end = now_ns() + PATIENCE_NS;

	while (*count < least) {
		assert_true(now_ns() < end);
		usleep(500);
	}
}

/* For so long that the model's queue cannot run full within the patience. */
static void await_reading(const struct user *user, unsigned int reads)
{
	int64_t end = now_ns() + PATIENCE_NS / MODEL_STRINGS;

	while (user->reads == reads && now_ns() < end)
		usleep(1000);
}

/*
 * Each user gets something to read, so it has its descriptor and waits for more.
 * What comes before it has opened that is not for it.
 */
static void feed_users(void)
{
	int64_t end = now_ns() + PATIENCE_NS;

	for_each_user(user) {
		for (unsigned int reads = user->reads; user->reads == reads;) {
			assert_true(now_ns() < end);
			model("interrupt %d 1", INPUT_LINE);
			if (user->open == open_strings)
				model("string-feed 2 0 6869");
			await_reading(user, reads);
			model("interrupt %d 0", INPUT_LINE);
		}
	}
}

/* The coupler refuses what it has no room for. */
static void *send_to_the_end(void *fd)
{
	const struct kbus_string string = { .length = KBUS_STRING_MAX };

	while (write(*(int *)fd, &string, sizeof(string)) > 0 ||
	       errno == ENOBUFS || errno == EIO)
		sent++;
	return NULL;
}

static void assert_gone(int fd)
{
	struct pollfd file = { fd, POLLIN, 0 };
	struct kbus_string room;

	assert_errno(read(fd, &room, sizeof(room)), ENODEV);
	assert_int_equal(poll(&file, 1, 0), 1);
	assert_int_equal(file.revents, POLLERR | POLLHUP);
}

static void they_outlive_the_card_and_give_enodev(void **state)
{
	const struct kbus_string string = {};
	struct place place;
	pthread_t sender;

	begin(state);
	rig_locate(plant.rig, &place);
	rig_close(plant.rig, plant.neighbour);
	for_each_user(user) {
		user->fd = open_side(user->open);
		assert_errno(user->fd, 0);
		user->thread = start(read_to_the_end, user);
	}
	feed_users();
	sender = start(send_to_the_end, &users[1].fd);
	await_count(&sent, 1);

	put(place.driver, "unbind", place.name);
	join(sender);
	for_each_user(user) {
		join(user->thread);
		assert_int_equal(user->error, ENODEV);
	}

	/* They must stay dead beside a new port, and take nothing from it. */
	put(place.driver, "bind", place.name);
	plant_apply(PLANT_PLAIN);
	assert_errno(write(users[1].fd, &string, sizeof(string)), ENODEV);
	for_each_user(user) {
		int fd = open_side(user->open);

		assert_errno(fd, 0);
		assert_gone(user->fd);
		close(user->fd);
		close(fd);
	}
	assert_int_equal(plant_clients(), 0);
}

static void *follow_the_layouts(void *arg)
{
	struct user *user = arg;

	do {
		user->fd = open_side(user->open);
		user->error = errno;
		if (user->fd >= 0) {
			read_to_the_end(user);
			close(user->fd);
		}
		user->endings++;
	} while (user->error == ESTALE);
	return NULL;
}

/* It stops by itself if a call fails for any reason but a new layout. */
static void *open_and_close(void *arg UNUSED)
{
	for (; !stop; rounds++) {
		int fd = open_side(rounds % 2 ? open_edges : open_capture);

		if (fd < 0 && errno != ESTALE)
			break;
		usleep(1000);
		close(fd);
	}
	stop = true;
	return NULL;
}

static void they_go_stale_with_each_new_layout(void **state)
{
	pthread_t opener;

	begin(state);
	rig_close(plant.rig, plant.neighbour);
	for_each_user(user)
		user->thread = start(follow_the_layouts, user);
	opener = start(open_and_close, NULL);
	feed_users();

	for (unsigned int i = 1; i <= APPLIES; i++) {
		plant_apply(i % 2 ? PLANT_REMAPPED : PLANT_PLAIN);
		for_each_user(user)
			await_count(&user->endings, i);
		feed_users();
	}
	assert_false(stop);
	stop = true;
	join(opener);
	assert_in_range(rounds, APPLIES, UINT32_MAX);

	for_each_user(user)
		assert_in_range(user->endings, APPLIES, 2 * APPLIES);
	rig_do(plant.rig, "sim down");
	for_each_user(user)
		join(user->thread);
}

static void *flood_line(void *port)
{
	struct kbus_line_request request = { .lines = 1 << OUTPUT_LINE };

	if (ioctl(*(int *)port, KBUS_IOC_LINE_CLAIM, &request))
		return NULL;
	for (; !stop; rounds++) {
		request.levels ^= request.lines;
		if (ioctl(*(int *)port, KBUS_IOC_LINE_SET, &request))
			break;
	}
	stop = true;
	return NULL;
}

/* Every other one lives until the card has been told to capture, and has. */
static void *flood_captures(void *port)
{
	struct kbus_record record;

	for (; !stop; rounds++) {
		int fd = open_capture(*(int *)port);

		if (fd < 0 ||
		    (rounds % 2 && read(fd, &record, sizeof(record)) < 0))
			break;
		close(fd);
	}
	stop = true;
	return NULL;
}

static void flood(void *(*run)(void *), unsigned int least)
{
	struct bkt_stats *stats;
	pthread_t thread;
	static int port;

	port = open(path, O_RDWR | O_CLOEXEC);
	rounds = 0;
	stop = false;
	assert_ok(bkt_control_reset_stats(plant.control, plant.rig->port));
	thread = start(run, &port);
	for (int i = 0; i < TOGGLES; i++)
		plant_toggle();
	assert_false(stop);
	stop = true;
	join(thread);
	close(port);

	print_message("# %u rounds\n", rounds);
	assert_in_range(rounds, least, UINT32_MAX);
	assert_ok(bkt_control_stats(plant.control, plant.rig->port, &stats));
	assert_int_equal(stats->missed, 0);
	bkt_free(stats);
	assert_unharmed();
}

/* On SPI, both share the bus to the card with the cycle. */
static void a_flood_costs_the_neighbour_no_cycle(void **state)
{
	((struct rig *)*state)->card = "--transport spi";
	begin(state);
	flood(flood_line, 50);
	flood(flood_captures, 2);
}

int main(void)
{
	struct CMUnitTest tests[] = {
		ON_RING(they_outlive_the_card_and_give_enodev),
		ON_RING(they_go_stale_with_each_new_layout),
		ON_RING(a_flood_costs_the_neighbour_no_cycle),
	};

	for (size_t i = 0; i < ARRAY_SIZE(tests); i++)
		tests[i].teardown_func = teardown;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
