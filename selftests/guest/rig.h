/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Modelled hardware for a test, built through kbusctl. KBUS_CARD and
 * KBUS_TRANSPORT choose the card. Calls that return nothing fail the test.
 */
#ifndef RIG_H
#define RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* Before cmocka, whose fail() is a macro. */
#include "common/util.h"

#include <bkt.h>
#include <cmocka.h>

#define US 1000LL
#define MS 1000000LL

#define RIG_MAX_HELD 8

struct rig {
	enum kbus_bus bus;
	const char *card; /* options of sim up, in place of the environment's */
	char port[BKT_PORT_NAME_SIZE];
	char path[BKT_PORT_NAME_SIZE + 8];
	/* Closed, or killed, at the end of the test. */
	struct bkt_port *ports[RIG_MAX_HELD];
	pid_t children[RIG_MAX_HELD];
};

int rig_setup_rail(void **state);
int rig_setup_ring(void **state);
/* Fails if the driver broke a rule of the model. */
int rig_teardown(void **state);

#define RIG_TEST(test, bus)                                                    \
	{                                                                      \
#test " (" #bus ")", test, rig_setup_##bus, rig_teardown, NULL \
	}
#define ON_RAIL(test) RIG_TEST(test, rail)
#define ON_RING(test) RIG_TEST(test, ring)
#define RIG_LIST(...) __VA_ARGS__
#define ON_BOTH(test) RIG_LIST(ON_RAIL(test), ON_RING(test))

/*
 * @options are top-level lines of YAML, and @terminals a flow list's content. On
 * a ring, a '|' in it begins another station. With NULL, @options has them too.
 */
void rig_up(struct rig *rig, const char *options, const char *terminals);
/* Likewise; returns the exit status of `kbusctl apply`. */
int rig_apply(struct rig *rig, const char *options, const char *terminals,
	      const char *flags);

bool rig_is_on_pci(void);

/* Runs kbusctl on the port with these words, and returns its exit status. */
PRINTF(2, 3) int rig_try(const struct rig *rig, const char *fmt, ...);
PRINTF(2, 3) void rig_do(const struct rig *rig, const char *fmt, ...);
/* The number at the JSON pointer @path of its output. */
PRINTF(3, 4)
int64_t rig_query(const struct rig *rig, const char *path, const char *fmt,
		  ...);
/* What reaches an actuator, raw. */
int64_t rig_field(const struct rig *rig, const char *address);

struct bkt_port *rig_open(struct rig *rig, unsigned int flags);
void rig_close(struct rig *rig, struct bkt_port *port);
/* Runs @main in a child, and returns once that has called rig_child_ready(). */
pid_t rig_spawn(struct rig *rig, int (*main)(struct rig *rig, void *arg),
		void *arg);
void rig_child_ready(void);
/* Returns the child's status, as waitpid() gives it. */
int rig_reap(struct rig *rig, pid_t child);

struct bkt_channel find(struct bkt_port *port, const char *address);
struct bkt_channel claim(struct bkt_port *port, const char *address);
/* Sets and commits. */
void drive(struct bkt_port *port, const struct bkt_channel *channel,
	   int64_t raw);
void await_cycles(struct bkt_port *port, unsigned int count);
/* Until a commit made before has reached the terminals; reads a fresh cycle. */
void settle(struct bkt_port *port);
/* The value in the cycle last read. */
int64_t value_of(struct bkt_port *port, const char *address);
int64_t now_ns(void);
void sleep_until(int64_t time_ns);

/* For calls of libbkt, and for those that set errno. */
#define assert_ok(call)                                              \
	do {                                                         \
		if ((call) < 0)                                      \
			fail_msg("%s: %s", #call, bkt_last_error()); \
	} while (0)
#define assert_errno(call, error) \
	assert_int_equal((call) < 0 ? errno : 0, error)

#endif /* RIG_H */
