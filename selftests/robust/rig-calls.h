/* SPDX-License-Identifier: GPL-2.0 */
/* Every ioctl, with an argument that the equipped plant accepts. */
#ifndef RIG_CALLS_H
#define RIG_CALLS_H

#include "rig-plant.h"

#define MAX_ARGUMENT 256

enum need {
	NEEDS_NOTHING,
	NEEDS_WRITING, /* else EBADF */
	NEEDS_ADMIN, /* as well; else EPERM */
};

struct span {
	size_t offset, size;
};

struct call {
	const char *name;
	unsigned long cmd;
	enum need need;
	const void *argument;
	struct span zero[2]; /* flags and reserved fields */
	bool opens; /* it returns a descriptor */
	bool on_edges; /* it waits, in vain, on such a descriptor */
};

/*
 * In an order in which each succeeds, and that leaves nothing claimed or held.
 * Fails if the headers define an ioctl that is not among them.
 */
const struct call *all_calls(void);
#define for_each_call(one) \
	for (const struct call *(one) = all_calls(); (one)->name; (one)++)

/* Of INPUT_LINE, of station 2 and of the ring; these return as ioctl(). */
int open_edges(int port);
int open_strings(int port);
int open_capture(int port);

void call_fill(const struct call *call, void *argument);
/* These return an errno value, and close a descriptor that they get. */
int call_with(const struct call *call, int fd, void *argument);
int call_make(const struct call *call, int fd);

#define assert_call(call, result, error)                                      \
	do {                                                                  \
		int found = (result);                                         \
		if (found != (error))                                         \
			fail_msg("%s: errno %d, not %d", (call)->name, found, \
				 (error));                                    \
	} while (0)

#endif /* RIG_CALLS_H */
