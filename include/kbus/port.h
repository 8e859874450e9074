/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a kind of bus gives the core. The core owns time, the process image and
 * the clients; the bus driver knows the registers.
 */
#ifndef _KBUS_PORT_H
#define _KBUS_PORT_H

#include <kbus/config.h>
#include <kbus/fault.h>
#include <kbus/window.h>
#include <linux/spinlock_types.h>
#include <linux/time64.h>

/* After this long without process data, the terminals drop their outputs. */
#define KBUS_TERMINAL_WATCHDOG_MS 100
/* A margin for that, as no two updates take quite the same time to get there. */
#define KBUS_LEAD_NS		  NSEC_PER_MSEC

struct fwnode_handle;
/* The control and status byte of a byte-oriented channel. */
#define KBUS_CS_REGISTER BIT(7)
#define KBUS_CS_WRITE	 BIT(6)

struct kbus_string;
struct kbus_port;
struct kbus_ring_ops;

/* The hardware that a reset found. */
struct kbus_scan {
	unsigned int expected; /* stations, set by the core; 0 if not known */
	unsigned int nr_stations;
	bool listed; /* the words are known, and are those of station 1 */
	unsigned int nr_words;
	u16 words[KBUS_MAX_TERMINALS];
	struct kbus_fault warning; /* one that does not stop the bus */
};

/* Only with the first is anything fresh. From the third on, the core acts. */
enum kbus_verdict {
	KBUS_VERDICT_GOOD,
	KBUS_VERDICT_UNPROVEN, /* that is no fault yet */
	KBUS_VERDICT_STARVED, /* it may have dropped its outputs meanwhile */
	KBUS_VERDICT_WITHHELD, /* so it is not updated until it has new ones */
	KBUS_VERDICT_SILENT, /* it has not answered for too long */
	KBUS_VERDICT_PENDING, /* as the next, while it is being restarted */
	KBUS_VERDICT_ERROR, /* it reports the error bits in @code */
};

/* How a station did when it last took part in an exchange. */
struct kbus_report {
	u8 verdict;
	u8 code;
	bool noted; /* set by the core, which acts on a report once */
};

/**
 * struct kbus_plan - how one layout is exchanged
 * @port: for kbus_plan_done()
 * @lock: the port's, for work beside the cycle
 * @window: the port's share of the card
 * @tx: the outputs to send; they do not change until the exchange has ended
 * @rx: where the inputs go. Both are padded to a multiple of 8 bytes.
 * @reports: one for each station
 * @auto_reset: stations should leave a fault by themselves; may change
 * @sent_ns: when the exchange began
 * @tick_ns: the time from one exchange to the next
 * @draining: the bus is about to stop, and all outputs are safe
 * @accessed: for @send: NULL, or the channel whose registers are being accessed
 * @step: for @send: numbers what @tx asks of that channel; never 0
 * @stalled: for @send: the terminals may have dropped their outputs since the last
 * @deadline_ns: for the transfer that sends; may change
 * @feeder: the transfer of @send that starts the bus, and so feeds the watchdogs
 * @needs: the bus's own time, and the shortest period on this card
 * @min_gap_ns: the least time from one send to the next, even after a late one
 * @max_gap_ns: the most; a longer period is filled with repeats
 * @lead_ns: how long before the terminals' watchdog an exchange has to begin; the
 *	core sets a margin, and prepare() adds what may delay the outputs
 * @keeps_alive: it may be longer after all, with calls of @keep_alive in it
 * @tears: an exchange that fails may deliver some words and not others
 * @arrived: then the last @step whose words are known to have arrived; may change
 * @round: exchanges in which every byte has its turn; 1 unless changed
 * @sent: the outputs that have had their turn; @tx unless changed
 * @list_ns: each list's time for the next snapshot; may change
 * @longest_ns: its longest transfer; see kbus_plan_prepare()
 * @extra_ns: by how much the last send prolongs the bus's time; may change
 * @priv: for the bus driver
 *
 * The core sets the members down to @deadline_ns, and prepare() the rest.
 */
struct kbus_plan {
	struct kbus_port *port;
	raw_spinlock_t *lock;
	struct kbus_window *window;
	const u8 *tx;
	u8 *rx;
	struct kbus_report *reports;
	bool auto_reset;
	u64 sent_ns;
	u64 tick_ns;
	bool draining;
	bool stalled;
	const struct kbus_channel *accessed;
	unsigned int step;
	u64 deadline_ns;

	const struct kbus_xfer *feeder;
	struct kbus_needs needs;
	u64 min_gap_ns;
	u64 max_gap_ns;
	u64 lead_ns;
	bool keeps_alive;
	bool tears;
	unsigned int arrived;
	unsigned int round;
	const u8 *sent;
	u64 list_ns[KBUS_MAX_LISTS];
	u32 longest_ns;
	u32 extra_ns;
	void *priv;
};

/**
 * struct kbus_side_ops - what a bus carries beside the cycle
 * @start: after the port's load(); after a failure, nothing runs in the host
 * @stop: after a @start that succeeded, once the cycle is at rest. Nothing
 *	touches the card for these operations after it.
 * @send_string: returns when it has gone, with an error of <linux/kbus_strings.h>
 * @receive_string: takes one, and names its sender. -EAGAIN: there is none;
 *	-EMSGSIZE: one of that sender's was malformed, and has been thrown away.
 * @look: the card says that an interrupt line has had an edge
 * @drive: raise this set of interrupt lines, and no others
 *
 * The first four may sleep, and the others run under the port's lock. Each of
 * the calls for strings is made by one thread at a time.
 */
struct kbus_side_ops {
	int (*start)(struct kbus_plan *plan);
	void (*stop)(struct kbus_plan *plan);
	int (*send_string)(struct kbus_plan *plan, unsigned int station,
			   const struct kbus_string *string);
	int (*receive_string)(struct kbus_plan *plan, unsigned int *station,
			      struct kbus_string *string);

	void (*look)(struct kbus_plan *plan);
	void (*drive)(struct kbus_plan *plan, u8 lines);
};

/**
 * struct kbus_port_ops - a kind of bus
 * @bus: which
 * @name: what its devices are called, before the number
 * @ring: optional; the diagnostics of a ring
 * @side: for a bus whose layouts can have interrupt lines or strings
 * @prepare: check a layout against the bus's limits and compile it, without
 *	touching the hardware or keeping a pointer to the configuration
 * @release: undo @prepare
 * @reset: reset the stopped bus and report what is on it. It returns an error
 *	code if that fails, and describes the fault unless it is the card's.
 * @load: make the card ready for a plan, after @reset
 * @send: give the outputs to the card and start the bus, or return -EAGAIN if
 *	the card is not ready for them yet
 * @fetch: take the inputs, or return -EAGAIN if the bus is still running
 * @cancel: optional; tidy up after a @send or @fetch that failed
 * @keep_alive: optional; keep the bus busy. It is called every few milliseconds
 *	between two exchanges that are further apart than the plan's max_gap_ns.
 * @collect: after @fetch, complete the plan's rx and reports. Returns how many
 *	stations are not good, or -EBADMSG if the exchange was corrupted, or
 *	another error code and the fault if the bus has failed.
 * @revive: optional; make failed stations restart, without disturbing others
 *
 * The first four may sleep. The others run under the port's raw spinlock, in any
 * context. Those from @send to @keep_alive return as kbus_xfer_submit() does,
 * and after -EINPROGRESS the result goes to kbus_plan_done().
 */
struct kbus_port_ops {
	enum kbus_bus bus;
	const char *name;
	const struct kbus_ring_ops *ring;
	const struct kbus_side_ops *side;

	int (*prepare)(struct kbus_plan *plan, const struct kbus_config *config,
		       struct kbus_error *err);
	void (*release)(struct kbus_plan *plan);
	int (*reset)(struct kbus_window *window, struct kbus_scan *scan,
		     struct kbus_fault *fault);
	int (*load)(struct kbus_plan *plan);

	int (*send)(struct kbus_plan *plan);
	int (*fetch)(struct kbus_plan *plan);
	int (*cancel)(struct kbus_plan *plan);
	int (*keep_alive)(struct kbus_plan *plan);
	int (*collect)(struct kbus_plan *plan, struct kbus_fault *fault);
	void (*revive)(struct kbus_plan *plan);
};

extern const struct kbus_port_ops kbus_local_ops;
extern const struct kbus_port_ops lightbus_ops;

/* These four sleep. Stopping a bus sends the safe values first. */
struct kbus_port *kbus_port_register(struct kbus_window *window,
				     const struct kbus_port_ops *ops);
void kbus_port_unregister(struct kbus_port *port);
void kbus_port_suspend(struct kbus_port *port, bool failed);
void kbus_port_resume(struct kbus_port *port);

/* As kbus_xfer_prepare(), for a transfer of the cycle. */
int kbus_plan_prepare(struct kbus_plan *plan, struct kbus_xfer *xfer,
		      struct kbus_error *err);

struct kbus_firmware_error {
	char text[400];
};

int kbus_firmware_apply(struct fwnode_handle *card,
			struct kbus_port *const *ports,
			struct kbus_firmware_error *error);

/* The card says that the bus has finished. With interrupts off. */
void kbus_port_interrupt(struct kbus_port *port);
/* The card says that an interrupt line has had an edge. Any context. */
void kbus_port_edge_interrupt(struct kbus_port *port);
/* Passes an edge, or a loss, on to the programs. Under the port's lock. */
void kbus_plan_edge(struct kbus_plan *plan, const struct kbus_edge *edge);
/* Fits kbus_xfer_init(), with the plan as the context. */
void kbus_plan_done(void *plan, int result);

#endif /* _KBUS_PORT_H */
