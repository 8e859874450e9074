// SPDX-License-Identifier: GPL-2.0

#include <linux/kbus_capture.h>
#include <linux/kbus_lines.h>
#include <linux/kbus_strings.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "rig-calls.h"

/* clang-format off */
#define CALL(ioctl, needs) .name = #ioctl, .cmd = (ioctl), .need = (needs)
#define WITH(type, ...)	.argument = &(const type) { __VA_ARGS__ }
#define FIELD(type, member) { offsetof(type, member), sizeof(((type *)0)->member) }

#define CHANNEL(...) WITH(struct kbus_channel, __VA_ARGS__), \
	.zero = { FIELD(struct kbus_channel, reserved) }
#define CLAIM WITH(struct kbus_claim, .channels = (uintptr_t)&horn, .count = 1), \
	.zero = { FIELD(struct kbus_claim, flags), FIELD(struct kbus_claim, reserved) }
#define HOLD WITH(struct kbus_hold, .index = HORN, .value = 1), \
	.zero = { FIELD(struct kbus_hold, flags) }
#define LINES(line, ...) WITH(struct kbus_line_request, .lines = 1 << (line), __VA_ARGS__), \
	.zero = { FIELD(struct kbus_line_request, reserved) }

static const uint32_t horn = HORN;

static const struct call calls[] = {
	{ CALL(KBUS_IOC_INFO, NEEDS_NOTHING) },
	{ CALL(KBUS_IOC_CHANNEL, NEEDS_NOTHING), CHANNEL(.index = VALVE) },
	{ CALL(KBUS_IOC_FIND, NEEDS_NOTHING), CHANNEL(.name = "horn") },
	{ CALL(KBUS_IOC_CLAIM, NEEDS_WRITING), CLAIM },
	{ CALL(KBUS_IOC_RELEASE, NEEDS_WRITING), CLAIM },
	{ CALL(KBUS_IOC_HOLD, NEEDS_ADMIN), HOLD },
	{ CALL(KBUS_IOC_UNHOLD, NEEDS_ADMIN), HOLD },
	{ CALL(KBUS_IOC_WAIT, NEEDS_NOTHING),
	  .zero = { FIELD(struct kbus_wait, flags), FIELD(struct kbus_wait, reserved) } },
	{ CALL(KBUS_IOC_WATCHDOG, NEEDS_WRITING), WITH(__u64, 1000 * MS) },
	{ CALL(KBUS_IOC_REARM, NEEDS_WRITING) },
	{ CALL(KBUS_IOC_CAPTURE, NEEDS_NOTHING), .opens = true,
	  .zero = { { 0, sizeof(struct kbus_capture_request) } } },
	{ CALL(KBUS_IOC_LINE_CLAIM, NEEDS_WRITING), LINES(OUTPUT_LINE) },
	{ CALL(KBUS_IOC_LINE_SET, NEEDS_WRITING), LINES(OUTPUT_LINE, .levels = 1 << OUTPUT_LINE) },
	{ CALL(KBUS_IOC_LINE_RELEASE, NEEDS_WRITING), LINES(OUTPUT_LINE) },
	{ CALL(KBUS_IOC_LINE_INFO, NEEDS_NOTHING), WITH(struct kbus_line_info, .line = INPUT_LINE),
	  .zero = { FIELD(struct kbus_line_info, reserved) } },
	{ CALL(KBUS_IOC_EDGES, NEEDS_NOTHING), .opens = true, LINES(INPUT_LINE) },
	{ CALL(KBUS_IOC_EDGE_WAIT, NEEDS_NOTHING), .on_edges = true },
	{ CALL(KBUS_IOC_STRINGS, NEEDS_ADMIN), .opens = true,
	  WITH(struct kbus_strings_request, .station = 2),
	  .zero = { FIELD(struct kbus_strings_request, reserved) } },
	{}
};

/* clang-format on */

const struct call *all_calls(void)
{
	static const char *const defined[] = {
#include "ioctls.def"
	};

	for (size_t i = 0; i < ARRAY_SIZE(defined); i++) {
		const struct call *call = calls;

		while (call->name && strcmp(call->name, defined[i]))
			call++;
		if (!call->name)
			fail_msg("%s needs a row in " __FILE__, defined[i]);
		assert_in_range(_IOC_SIZE(call->cmd), 0, MAX_ARGUMENT);
	}
	return calls;
}

void call_fill(const struct call *call, void *argument)
{
	if (call->argument)
		memcpy(argument, call->argument, _IOC_SIZE(call->cmd));
	else
		memset(argument, 0, _IOC_SIZE(call->cmd));
}

int open_edges(int port)
{
	const struct kbus_line_request request = { .lines = 1 << INPUT_LINE };

	return ioctl(port, KBUS_IOC_EDGES, &request);
}

int open_strings(int port)
{
	const struct kbus_strings_request request = { .station = 2 };

	return ioctl(port, KBUS_IOC_STRINGS, &request);
}

int open_capture(int port)
{
	const struct kbus_capture_request request = {};

	return ioctl(port, KBUS_IOC_CAPTURE, &request);
}

static int call_on_edges(const struct call *call, int port, void *argument)
{
	int fd = open_edges(port), error;

	if (fd < 0)
		return errno;
	error = ioctl(fd, call->cmd, argument) ? errno : EALREADY;
	close(fd);
	return error == ETIMEDOUT ? 0 : error;
}

int call_with(const struct call *call, int fd, void *argument)
{
	int ret;

	if (call->on_edges)
		return call_on_edges(call, fd, argument);

	ret = ioctl(fd, call->cmd, argument);
	if (ret < 0)
		return errno;
	if (call->opens)
		close(ret);
	return 0;
}

int call_make(const struct call *call, int fd)
{
	uint8_t argument[MAX_ARGUMENT];

	call_fill(call, argument);
	return call_with(call, fd, argument);
}
