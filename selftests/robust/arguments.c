// SPDX-License-Identifier: GPL-2.0
/* Bad pointers, sizes and flags in every call, and the limits of a client. */

#include <fcntl.h>
#include <linux/kbus_capture.h>
#include <linux/kbus_lines.h>
#include <linux/kbus_strings.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig-calls.h"

#define HOUR	       (3600000 * MS)
#define PAGE	       4096
#define KERNEL_ADDRESS ((void *)-(uintptr_t)(64 * PAGE))

/* A page that can be written, with a hole behind it. */
static uint8_t *page, *hole;

static void try_pointers(const struct call *call, int fd)
{
	size_t size = _IOC_SIZE(call->cmd);
	uint8_t argument[MAX_ARGUMENT];

	assert_call(call, call_with(call, fd, NULL), EFAULT);
	assert_call(call, call_with(call, fd, KERNEL_ADDRESS), EFAULT);

	call_fill(call, argument);
	memcpy(hole - size + 1, argument, size - 1);
	assert_call(call, call_with(call, fd, hole - size + 1), EFAULT);
	if (!(_IOC_DIR(call->cmd) & _IOC_READ))
		return;

	call_fill(call, page);
	assert_errno(mprotect(page, PAGE, PROT_READ), 0);
	assert_call(call, call_with(call, fd, page), EFAULT);
	assert_errno(mprotect(page, PAGE, PROT_READ | PROT_WRITE), 0);
}

static void try_sizes(const struct call *call, int fd)
{
	static const unsigned long changes[] = {
		1 << _IOC_SIZESHIFT,
		8 << _IOC_SIZESHIFT,
		0x2000 << _IOC_SIZESHIFT,
		(unsigned long)_IOC_READ << _IOC_DIRSHIFT,
		(unsigned long)_IOC_WRITE << _IOC_DIRSHIFT,
	};
	struct call changed = *call;

	call_fill(call, page);
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		changed.cmd = call->cmd ^ changes[i];
		assert_call(call, call_with(&changed, fd, page), ENOTTY);
	}
}

static void try_flags(const struct call *call, int fd, struct span span)
{
	for (size_t i = 0; i < 8 * span.size; i++) {
		call_fill(call, page);
		page[span.offset + i / 8] = 1 << i % 8;
		assert_call(call, call_with(call, fd, page), EINVAL);
	}
}

static void try_claims(int fd)
{
	const uint32_t pair[] = { HORN, UINT32_MAX };
	const struct {
		const void *list;
		uint32_t count;
		int error;
	} claims[] = {
		{ NULL, 1, EFAULT },	     { KERNEL_ADDRESS, 1, EFAULT },
		{ hole - 4, 2, EFAULT },     { pair, 2, ENOENT },
		{ page, PAGE / 4, E2BIG },   { page, 1U << 30, E2BIG },
		{ page, UINT32_MAX, E2BIG },
	};

	for (size_t i = 0; i < ARRAY_SIZE(claims); i++) {
		struct kbus_claim request = {
			.channels = (uintptr_t)claims[i].list,
			.count = claims[i].count,
		};

		assert_errno(ioctl(fd, KBUS_IOC_CLAIM, &request),
			     claims[i].error);
	}
	assert_errno(change_claim(fd, KBUS_IOC_RELEASE, HORN), EACCES);
	assert_errno(change_claim(fd, KBUS_IOC_CLAIM, LEVEL), EINVAL);
	assert_errno(change_claim(fd, KBUS_IOC_CLAIM, LAMP), EBUSY);
	assert_errno(change_claim(fd, KBUS_IOC_RELEASE, LAMP), EACCES);
}

static void try_values(int fd)
{
	struct kbus_wait wait = { .cycle = UINT64_MAX, .timeout_ns = 1 };
	struct kbus_hold hold = { .index = SPARE, .value = INT64_MIN };
	struct kbus_channel channel = { .index = UINT32_MAX };

	assert_errno(ioctl(fd, KBUS_IOC_WAIT, &wait), ETIMEDOUT);
	assert_errno(ioctl(fd, KBUS_IOC_HOLD, &hold), ERANGE);
	hold.index = LAMP;
	assert_errno(ioctl(fd, KBUS_IOC_UNHOLD, &hold), EBUSY);
	assert_errno(ioctl(fd, KBUS_IOC_CHANNEL, &channel), ENOENT);
	memset(channel.name, 'x', sizeof(channel.name));
	assert_errno(ioctl(fd, KBUS_IOC_FIND, &channel), ENAMETOOLONG);
	assert_errno(ioctl(fd, KBUS_IOC_WATCHDOG, &(uint64_t){ 1 }), ERANGE);
	assert_errno(ioctl(fd, KBUS_IOC_WATCHDOG, &(uint64_t){ HOUR }), 0);
	assert_errno(ioctl(fd, KBUS_IOC_WATCHDOG, &(uint64_t){ HOUR + 1 }),
		     ERANGE);
	assert_errno(ioctl(fd, KBUS_IOC_WATCHDOG, &(uint64_t){ UINT64_MAX }),
		     ERANGE);
}

static void try_transfers(const struct mapping *m)
{
	const size_t size = m->inputs->output_size, huge = 1 << 20;
	uint8_t *ones = memset(xcalloc(1, huge), 0xff, huge);
	int fd = m->fd;

	assert_errno(change_claim(fd, KBUS_IOC_CLAIM, HORN), 0);
	assert_errno(pwrite(fd, hole - 1, size, 0), EFAULT);
	assert_errno(pwrite(fd, ones, huge, 0), ENOSPC);
	assert_errno(pwrite(fd, ones, size, 1), ENOSPC);
	assert_errno(pwrite(fd, ones, size, 1LL << 32), ENOSPC);
	assert_errno(pwrite(fd, ones, 1, INT64_MAX - 1), ENOSPC);

	assert_errno(pread(fd, hole - 1, size, KBUS_READ_OUTPUTS), EFAULT);
	assert_int_equal(pread(fd, ones, huge, KBUS_READ_OUTPUTS), size);
	assert_int_equal(pread(fd, ones, huge, KBUS_READ_SNAPSHOT - 1), 0);
	assert_errno(pread(fd, ones, 1, 1LL << 32), EINVAL);
	assert_errno(pread(fd, ones, 1, INT64_MAX - 1), EINVAL);
	free(ones);
}

/* Once it has a record of @size bytes, no bad read may take that away. */
static void try_reads(int fd, size_t size)
{
	struct pollfd ready = { .fd = fd, .events = POLLIN };

	assert_int_equal(poll(&ready, 1, 1000), 1);
	assert_errno(fcntl(fd, F_SETFL, O_NONBLOCK), 0);
	assert_errno(read(fd, hole, size), EFAULT);
	assert_errno(read(fd, hole - size + 1, size), EFAULT);
	assert_errno(read(fd, KERNEL_ADDRESS, size), EFAULT);
	assert_errno(read(fd, page, size - 1), EINVAL);
	assert_int_equal(read(fd, page, size), size);
}

/* The two readers have the same records, once both have begun. */
static void try_capture(int port)
{
	const struct kbus_capture_request request = {};
	int plain = ioctl(port, KBUS_IOC_CAPTURE, &request);
	int fd = ioctl(port, KBUS_IOC_CAPTURE, &request);
	struct kbus_record record, *own = (void *)page;
	int64_t time_ns;

	assert_int_equal(read(fd, own, sizeof(*own)), sizeof(*own));
	time_ns = own->time_ns;
	try_reads(fd, sizeof(record));

	do
		assert_int_equal(read(plain, &record, sizeof(record)),
				 sizeof(record));
	while ((int64_t)record.time_ns <= time_ns);
	assert_memory_equal(&record, own, sizeof(record));
	close(fd);
	close(plain);
}

static void try_edges(int port)
{
	int fds[KBUS_EDGE_MAX_READERS];

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		fds[i] = open_edges(port);
		assert_errno(fds[i], 0);
	}
	assert_errno(open_edges(port), EUSERS);

	model("interrupt %d 1", INPUT_LINE);
	try_reads(fds[0], sizeof(struct kbus_edge));
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		close(fds[i]);
}

static void try_strings(int port)
{
	const struct kbus_strings_request request = { .station = 2 };
	struct kbus_string string = { .length = KBUS_STRING_MAX + 1 };
	int fd = ioctl(port, KBUS_IOC_STRINGS, &request);

	model("string-feed 2 0 6869");
	try_reads(fd, sizeof(string));

	assert_errno(write(fd, &string, sizeof(string)), EMSGSIZE);
	assert_errno(write(fd, &string, sizeof(string) - 1), EINVAL);
	assert_errno(write(fd, hole - 1, sizeof(string)), EFAULT);
	string.length = 1;
	string.reserved[0] = 1;
	assert_errno(write(fd, &string, sizeof(string)), EINVAL);
	close(fd);
}

static void bad_arguments_are_refused_and_move_nothing(void **state)
{
	struct mapping m;

	page = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	hole = page + PAGE;
	assert_errno(mprotect(hole, PAGE, PROT_NONE), 0);
	plant_up_equipped(state);
	m = map_port(O_RDWR);

	for_each_call(call) {
		if (_IOC_SIZE(call->cmd))
			try_pointers(call, m.fd);
		try_sizes(call, m.fd);
		for (size_t i = 0; i < ARRAY_SIZE(call->zero); i++)
			try_flags(call, m.fd, call->zero[i]);
	}
	try_claims(m.fd);
	try_values(m.fd);
	try_transfers(&m);
	try_capture(m.fd);
	try_edges(m.fd);
	try_strings(m.fd);
	assert_unharmed();
	assert_int_equal(plant_field(HORN, "changes"), 0);

	/* So it was nothing else that they failed for. */
	for_each_call(call)
		assert_call(call, call_make(call, m.fd), 0);
	unmap_port(&m);
}

static void *wait_in_vain(void *fd)
{
	struct kbus_wait wait = { .cycle = UINT64_MAX, .timeout_ns = 500 * MS };

	ioctl(*(int *)fd, KBUS_IOC_WAIT, &wait);
	return (void *)(intptr_t)errno;
}

static void clients_and_waiters_are_limited(void **state)
{
	int fds[64 - 1], refused = 0;
	pthread_t threads[3];
	void *error;

	plant_up(state);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		fds[i] = open(plant.rig->path, O_RDWR | O_CLOEXEC);
		assert_errno(fds[i], 0);
	}
	assert_errno(open(plant.rig->path, O_WRONLY | O_CLOEXEC), EUSERS);
	rig_open(plant.rig, BKT_READ_ONLY);

	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_create(&threads[i], NULL, wait_in_vain, fds);
	assert_unharmed();
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++) {
		assert_int_equal(pthread_join(threads[i], &error), 0);
		refused += (intptr_t)error == EUSERS;
	}
	assert_int_equal(refused, 1);

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		close(fds[i]);
	assert_int_equal(plant_clients(), 2);
}

static void trip(const struct mapping *m)
{
	assert_errno(ioctl(m->fd, KBUS_IOC_REARM), 0);
	commit_all(m, 0);
	for (int i = 0; !__atomic_load_n(&m->outputs->error, __ATOMIC_RELAXED);
	     i++) {
		assert_in_range(i, 0, 100);
		await_cycles(plant.neighbour, 1);
	}
}

static unsigned int count_in_log(int log, const char *text)
{
	unsigned int count = 0;
	char line[2048];
	ssize_t size;

	while ((size = read(log, line, sizeof(line))) > 0)
		count += !!memmem(line, size, text, strlen(text));
	return count;
}

/* Returns how many were reported, once those and the dropped ones make @trips. */
static uint64_t await_reports(struct bkt_monitor *monitor, uint64_t trips)
{
	uint64_t reported = 0, dropped = 0;
	const struct bkt_event *event;

	while (reported + dropped < trips) {
		assert_ok(bkt_monitor_next(monitor, 3000 * MS, &event));
		reported += event->type == KBUS_EVENT_TYPE_WATCHDOG;
		if (event->type == KBUS_EVENT_TYPE_LOST)
			dropped += event->count;
	}
	assert_int_equal(reported + dropped, trips);
	return reported;
}

static void a_flood_of_trips_is_counted_and_not_logged(void **state)
{
	const unsigned int trips = 45;
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	struct bkt_monitor *monitor;
	struct mapping m;
	int64_t elapsed;

	plant_up(state);
	assert_errno(lseek(log, 0, SEEK_END), 0);
	assert_ok(bkt_monitor_open(plant.rig->port, 0, &monitor));
	/* As a line of its own in the log, this would fail the run. */
	pthread_setname_np(pthread_self(), "\nWARNING: noisy");
	m = map_port(O_RDWR);
	assert_errno(change_claim(m.fd, KBUS_IOC_CLAIM, HORN), 0);
	assert_errno(ioctl(m.fd, KBUS_IOC_WATCHDOG, &(uint64_t){ 4 * MS }), 0);

	elapsed = -now_ns();
	for (unsigned int i = 0; i < trips; i++)
		trip(&m);
	elapsed += now_ns();

	assert_in_range(await_reports(monitor, trips), 32,
			32 + 20 * elapsed / (1000 * MS));
	/* The log's five seconds may have ended in between. */
	assert_in_range(count_in_log(log, "noisy"), 1, 2 * 10);
	assert_unharmed();
	bkt_monitor_close(monitor);
	unmap_port(&m);
	close(log);
}

/* A fault at another place is a new one. */
static void a_flood_of_faults_is_not_logged(void **state)
{
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	const int faults = 25;

	plant_up(state);
	assert_errno(lseek(log, 0, SEEK_END), 0);
	for (int i = 0; i < faults; i++) {
		model("kbus-break 0 %d", 1 + i % 2);
		await_cycles(plant.neighbour, 2);
		assert_ok(bkt_control_reset(plant.control, plant.rig->port,
					    NULL));
	}
	assert_in_range(rig_query(plant.rig, "/faults", "stats"), faults,
			2 * faults);
	assert_in_range(count_in_log(log, "K-bus error"), 1, 2 * 10);
	close(log);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(bad_arguments_are_refused_and_move_nothing),
		ON_RAIL(clients_and_waiters_are_limited),
		ON_RAIL(a_flood_of_trips_is_counted_and_not_logged),
		ON_RAIL(a_flood_of_faults_is_not_logged),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
