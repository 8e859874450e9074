/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The core's own structures.
 *
 * A port has three locks, taken in this order:
 *
 *   control	a mutex for slow work on the bus: applying, starting, registers.
 *		It may be held for seconds, so no call of a client takes it.
 *   layout	a mutex for short looks at the configuration and the clients.
 *		mmap() takes it, so user memory is never touched under it.
 *   lock	a raw spinlock for all that the cycle uses.
 *
 * port->image and its configuration change under all three, so any one of them
 * keeps both alive.
 */
#ifndef _KBUS_CORE_H
#define _KBUS_CORE_H

#include <kbus/compat.h>
#include <kbus/port.h>
#include <linux/cdev.h>
#include <linux/fs.h>
#include <linux/irq_work.h>
#include <linux/mutex.h>
#include <linux/nospec.h>
#include <linux/sizes.h>
#include <linux/spinlock.h>
#include <linux/swait.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "event.h"
#include "register.h"
#include "ring.h"
#include "stats.h"

#define KBUS_MAX_PORTS	 64
#define KBUS_MAX_CLIENTS 64 /* that read, and as many that write */
#define KBUS_MAX_WAITERS 2 /* of one client */
#define KBUS_SLOTS	 64
#define KBUS_BUFFERS	 4

#define KBUS_STALL_NS (KBUS_TERMINAL_WATCHDOG_MS * NSEC_PER_MSEC)

struct kbus_station_status {
	enum kbus_station_state state;
	struct kbus_fault fault; /* none, while down, means that it may rise */
	unsigned int rises; /* how often it has left the state DOWN */
	/*
	 * Its rail is known to be the configured one. Until then it gets zeros,
	 * since a safe value at the wrong offset is not safe.
	 */
	bool trusted;
	bool failed; /* its next rise is a recovery */
	bool withheld; /* it is up, but commits do not count for it */
};

/* A channel whose input bytes say more than its value. */
struct kbus_watch {
	u16 index;
	u16 fresh;
	u16 offset; /* of its status byte or diagnostic bit, or KBUS_NOWHERE */
	u16 first; /* its bytes among the inputs */
	u8 len; /* 0 for a diagnostic bit */
	u8 station; /* from 0 */
	u8 mask; /* the bits that mean trouble, */
	u8 invert; /* after inverting these */
	u8 trouble; /* as last reported */
};

/* The safe values of a configuration: output = (output & keep) | value. */
struct kbus_safety {
	unsigned long *keep;
	unsigned long *value;
};

/* All that lives as long as one layout. Under port->lock unless constant. */
struct kbus_image {
	struct kbus_config *config;
	struct kbus_plan plan;
	struct kbus_station_status *stations;
	unsigned int nr_up;

	/* Programs can only read this mapping, so the kernel may trust it. */
	struct kbus_image_header *header;
	bool news; /* a station changed state since the last snapshot */

	unsigned long *rx;
	struct kbus_watch *watches;
	unsigned int nr_watches;
	unsigned int watch_words; /* no watched bit lies further into rx */
	unsigned long *watched; /* the watched bits of rx, */
	unsigned long *seen; /* and what they last were */

	unsigned int out_words; /* the length of each of these: */
	unsigned long *out; /* what owners and safe values ask for */
	unsigned long *tx; /* what is being sent */
	unsigned long *live; /* the bits of stations that are up */
	unsigned long *held;
	unsigned long *fallen; /* made safe, which may not have arrived yet */
	unsigned long *scratch;
	struct kbus_safety safety;
	bool dirty; /* tx is behind */
	struct list_head owners; /* clients with claims; also port->layout */
	bool retiring; /* it takes no new owner; under port->layout */
	struct list_head inboxes; /* of strings; under port->layout */
};

struct kbus_client {
	struct kbus_port *port;
	struct list_head node; /* in port->clients */
	u32 id;
	bool writable;
	unsigned int nr_waiters; /* port->lock */
	u64 acked; /* the newest cycle that it was told of; port->lock */

	/* Changed under both port->layout and port->lock. */
	int error; /* 0 while port->image is the client's layout */
	struct pid *pid;
	char comm[KBUS_COMM_SIZE];
	fl_owner_t owner; /* the descriptor table that may change outputs */
	struct file *file; /* of a writable client; no reference */
	struct list_head owner_node; /* in image->owners */
	unsigned int nr_claims;
	u8 lines; /* the interrupt lines among these */
	unsigned long *mask;
	unsigned int first_word, end_word; /* where the mask has bits */
	u64 watchdog_ns; /* 0: the port's */

	/* NULL if the file is read-only. The program may scribble on it. */
	struct kbus_output_header *shared;
	unsigned int buffer_size;

	/* Under port->lock. */
	u32 taken;
	bool fed; /* it has committed since the last period began */
	bool tripped;
	u64 fed_ns; /* 0: the watchdog is not running */
};

/* Under port->lock. */
struct kbus_cycle {
	enum {
		KBUS_DRIVE_OFF, /* only empty snapshots */
		KBUS_DRIVE_ON,
		KBUS_DRIVE_DRAINING, /* sending the safe values, then off */
	} drive;
	enum {
		KBUS_PHASE_IDLE,
		KBUS_PHASE_CANCELLING,
		KBUS_PHASE_SENDING,
		KBUS_PHASE_WAITING,
		KBUS_PHASE_FETCHING,
		KBUS_PHASE_KEEPING_ALIVE,
	} phase;
	struct hrtimer tick;
	struct hrtimer poll;
	struct hrtimer idle;

	/* The grid: a period is divided into ticks, usually one. */
	u64 period_ns;
	u64 tick_ns;
	unsigned int ticks;
	u64 base_ns; /* the start of the period of the next tick, */
	unsigned int index; /* and that tick's place in it */
	bool regrid; /* it is not yet on the configured period and phase */
	bool period_due; /* a period has begun, and its exchange has not */

	/* The exchange under way, or the last. */
	u64 sent_ns;
	u64 started_ns; /* later than sent_ns if the outputs were queued */
	u64 poll_ns;
	u64 overdue_ns;
	u64 waited_ns; /* the part of that which was spent on the card */
	bool publishing; /* it is a period's, and not a repeat */
	bool interrupted;
	bool belated; /* a tick queued its fetch; the next follows at once */
	bool postponed; /* the card was not ready; the next send takes its place */
	bool outdated; /* its inputs are from before a stall */
	bool spoilt; /* it failed, and the card needs tidying up */

	u64 fed_ns; /* when the last send succeeded; 0 before the first */
	u64 proven_ns; /* the same, of the last exchange that lost nothing */
	unsigned int chases; /* ticks that fetched, since the last interrupt */
	unsigned int failures; /* exchanges in a row */
	unsigned int drain; /* exchanges left */
	unsigned int countdown; /* exchanges that somebody waits for */
	u32 missed; /* periods since the last snapshot */
	u64 number; /* of the newest snapshot */
};

/* A port's captures. Their locks nest in this order; the cycle takes neither. */
struct kbus_tap {
	struct mutex control; /* guards the source, and joining and leaving */
	const struct kbus_tap_ops *ops; /* NULL if the card cannot capture */
	void *context;
	bool gone;
	unsigned int nr_readers;

	struct mutex lock; /* guards the list */
	struct list_head readers;
	wait_queue_head_t wait;
};

/* Interrupt lines and strings. Sets of lines have bit N for line N. */
struct kbus_side {
	/* Taken after port->control, and before port->layout. */
	struct mutex send_lock;
	/* Changed under port->control, @send_lock and port->lock. */
	bool running;
	struct delayed_work receiver;
	wait_queue_head_t string_wait;

	/* Under port->lock. */
	u8 live;
	u8 raised;
	u64 live_ns[KBUS_LINES]; /* since when */
	struct list_head readers; /* of edges */
};

struct kbus_port {
	struct device dev;
	struct cdev cdev;
	const struct kbus_port_ops *ops;
	struct kbus_window *window; /* invalid once the port is gone */
	enum kbus_bus bus; /* @ops may be unloaded once the port is gone */
	int number;
	bool has_irq;
	struct kbus_tap tap;
	struct kbus_side side;

	struct mutex control; /* see above */
	struct kbus_scan scan; /* valid while the bus is driven */
	bool has_run; /* this layout has matched the hardware */
	bool unattended; /* it was applied with KBUS_APPLY_UNATTENDED */
	struct work_struct work; /* diagnoses faults, checks stations */
	struct delayed_work retry; /* the automatic reset */
	struct swait_queue_head progress; /* the holder of @control waits */
	struct kbus_ring ring;

	struct mutex layout; /* see above */
	struct kbus_image *image; /* NULL without a configuration */
	u32 generation;
	u32 serial; /* counts configurations, for dumps; never 0 */
	struct list_head clients;
	unsigned int nr_clients[2]; /* by whether they are writable */
	u32 last_client;

	raw_spinlock_t lock; /* see above */
	enum kbus_state state;
	struct kbus_fault fault; /* of the whole port */
	struct kbus_fault suspicion; /* from the cycle; not yet diagnosed */
	struct kbus_fault warning; /* of the last reset that succeeded */
	struct kbus_cycle cycle;
	struct kbus_transaction transaction;
	struct kbus_stats stats;
	struct kbus_events events;
	struct list_head waiters;
	wait_queue_head_t pollers;
	struct irq_work poll_work;
};

static inline unsigned int kbus_words(unsigned int bytes)
{
	return ALIGN(bytes, 8) / sizeof(unsigned long);
}

static inline struct kbus_snapshot *kbus_slot(const struct kbus_image *image,
					      u64 cycle)
{
	struct kbus_image_header *header = image->header;

	return (void *)header + header->slot_offset +
	       (size_t)(cycle & (KBUS_SLOTS - 1)) * header->slot_size;
}

/* Where a commit lies. The program may be writing to it. */
static inline unsigned long *kbus_buffer(const struct kbus_client *client,
					 u32 commit)
{
	return (void *)(client->shared + 1) +
	       (size_t)(commit % KBUS_BUFFERS) * client->buffer_size;
}

/* Whether @mask, an output image, includes an output channel. */
static inline bool kbus_mask_has(const unsigned long *mask,
				 const struct kbus_channel *channel)
{
	const struct kbus_place *place = &channel->out;
	const u8 *bytes = (const u8 *)mask;

	if (place->data_count)
		return bytes[place->data[0]];
	return bytes[place->offset] & BIT(place->bit);
}

/* port.c */
struct kbus_port *kbus_port_find(const char *name);
struct kbus_port *kbus_port_next(unsigned int *minor);
void kbus_port_put(struct kbus_port *port);
void kbus_port_set_state(struct kbus_port *port, enum kbus_state state);
void kbus_port_get_fault(struct kbus_port *port, struct kbus_fault *fault);

/* apply.c */
#define KBUS_APPLY_FORCE      BIT(0)
#define KBUS_APPLY_DRY_RUN    BIT(1)
/* Start a new layout in the background, and keep trying until it has run. */
#define KBUS_APPLY_UNATTENDED BIT(2)
/* A dry run's layout counts for the peer's, until kbus_budget_publish(). */
#define KBUS_APPLY_RESERVE    BIT(3)

struct kbus_applied {
	bool new_layout;
	u64 min_period_ns;
};

int kbus_apply(struct kbus_port *port, struct kbus_config *config,
	       unsigned int flags, struct kbus_applied *applied,
	       struct kbus_error *err);
int kbus_refuse_if_used(struct kbus_port *port, const char *why,
			const char *what, struct kbus_error *err);
void kbus_replace_image(struct kbus_port *port, struct kbus_image *image);

/* control.c */
int kbus_control_lock(struct kbus_port *port, struct kbus_error *err);
bool kbus_control_driven(struct kbus_port *port);
bool kbus_control_restarts(const struct kbus_port *port);
void kbus_control_diagnose(struct kbus_port *port);
void kbus_control_fail(struct kbus_port *port, const struct kbus_fault *fault);
void kbus_control_start(struct kbus_port *port);
void kbus_control_stop(struct kbus_port *port);
void kbus_control_settle(struct kbus_port *port);
void kbus_control_reset(struct kbus_port *port);
void kbus_control_scan(struct kbus_port *port, struct kbus_fault *fault);
void kbus_control_kick(struct kbus_port *port);
void kbus_control_init(struct kbus_port *port);

/* verify.c */
bool kbus_verify_scan(const struct kbus_config *config,
		      const struct kbus_scan *scan, struct kbus_fault *fault);
void kbus_verify_stations(struct kbus_port *port,
			  const struct kbus_config *old);

/* budget.c */
unsigned int kbus_budget_ticks(const struct kbus_plan *plan, u64 period_ns);
u64 kbus_budget_min_period(const struct kbus_plan *plan);
int kbus_budget_check(const struct kbus_plan *plan,
		      const struct kbus_config *config, struct kbus_error *err);
void kbus_budget_reserve(struct kbus_port *port,
			 const struct kbus_image *image);
void kbus_budget_publish(struct kbus_port *port);

/* cycle.c */
void kbus_cycle_init(struct kbus_port *port);
void kbus_cycle_drive(struct kbus_port *port);
void kbus_cycle_drain(struct kbus_port *port);
bool kbus_cycle_at_rest(const struct kbus_port *port);

/* grid.c */
void kbus_grid_start(struct kbus_port *port);
void kbus_grid_place(struct kbus_port *port);
void kbus_grid_stop(struct kbus_port *port);

/* station.c */
void kbus_stations_distrust(struct kbus_port *port);
void kbus_stations_judge(struct kbus_port *port);
void kbus_stations_drop(struct kbus_port *port);
bool kbus_stations_forgive(struct kbus_port *port, bool only_rejected);
void kbus_stations_update_state(struct kbus_port *port);
void kbus_station_accept(struct kbus_port *port, unsigned int index);
void kbus_station_fail(struct kbus_port *port, unsigned int index,
		       const struct kbus_fault *fault);
void kbus_station_reject(struct kbus_port *port, unsigned int index,
			 const struct kbus_fault *fault);

/* image.c */
struct kbus_image *kbus_image_create(struct kbus_port *port,
				     struct kbus_config *config,
				     struct kbus_error *err);
void kbus_image_destroy(struct kbus_port *port, struct kbus_image *image);
void kbus_image_publish(struct kbus_port *port, u64 now, int nr_bad);

/* inputs.c */
int kbus_inputs_init(struct kbus_image *image);
void kbus_inputs_exit(struct kbus_image *image);
void kbus_inputs_fill(struct kbus_port *port, struct kbus_snapshot *snapshot,
		      const struct kbus_snapshot *previous, int nr_bad);
bool kbus_inputs_fresh(const struct kbus_image *image,
		       const struct kbus_snapshot *snapshot, unsigned int first,
		       unsigned int len);

/* outputs.c */
int kbus_safety_init(struct kbus_safety *safety,
		     const struct kbus_config *config);
void kbus_safety_exit(struct kbus_safety *safety);
int kbus_outputs_init(struct kbus_image *image);
void kbus_outputs_exit(struct kbus_image *image);
void kbus_outputs_merge(struct kbus_image *image, const unsigned long *values,
			const unsigned long *mask, unsigned int first,
			unsigned int end);
void kbus_outputs_make_safe(struct kbus_port *port, const unsigned long *mask);
void kbus_outputs_drop_station(struct kbus_port *port, unsigned int index);
void kbus_outputs_set_live(struct kbus_image *image, unsigned int index,
			   bool live);
void kbus_outputs_take(struct kbus_port *port, struct kbus_client *client);
void kbus_outputs_take_all(struct kbus_port *port);
void kbus_outputs_gather(struct kbus_port *port, u64 now);
void kbus_outputs_load(struct kbus_port *port);

/* client.c */
struct kbus_client *kbus_client_create(struct kbus_port *port, bool writable);
void kbus_client_destroy(struct kbus_client *client);
struct kbus_client *kbus_client_fork(struct kbus_client *parent);
int kbus_client_lock(struct kbus_client *client);
bool kbus_client_is_open_here(const struct kbus_client *client);
int kbus_client_own(struct kbus_client *client);
int kbus_client_may_write(const struct kbus_client *client);
bool kbus_client_is_dying(const struct kbus_client *client);
void kbus_client_report(struct kbus_client *client);
void kbus_client_adopt(struct kbus_client *client);
void kbus_client_name(const struct kbus_client *client,
		      struct kbus_holder *holder);
u64 kbus_client_watchdog_ns(const struct kbus_client *client);
size_t kbus_client_map_size(const struct kbus_client *client);
void kbus_clients_orphan(struct kbus_port *port, int error);

/* capture.c */
void kbus_tap_init(struct kbus_tap *tap);
int kbus_capture_open(struct kbus_client *client, const void __user *user);

/* claim.c */
int kbus_claim(struct kbus_client *client, const u32 *indices,
	       struct kbus_claim *request, bool claim);
void kbus_release_all(struct kbus_client *client);
int kbus_claim_lines(struct kbus_client *client, u8 lines, bool claim);
int kbus_hold(struct kbus_port *port, struct kbus_hold *request, bool hold);
enum kbus_owner kbus_find_holder(struct kbus_port *port,
				 const struct kbus_channel *channel,
				 struct kbus_holder *holder);

/* side.c */
void kbus_side_init(struct kbus_port *port);
int kbus_side_start(struct kbus_port *port);
void kbus_side_stop(struct kbus_port *port);
long kbus_side_ioctl(struct kbus_client *client, unsigned int cmd,
		     void __user *user);

/* lines.c */
void kbus_lines_update(struct kbus_port *port);
void kbus_lines_lower(struct kbus_port *port, u8 lines);
int kbus_lines_ioctl(struct kbus_client *client, unsigned int cmd,
		     void __user *user);

/* edges.c */
int kbus_edges_open(struct kbus_client *parent, u8 lines);
void kbus_edges_post(struct kbus_port *port, const struct kbus_edge *edge);
void kbus_edges_orphan(struct kbus_port *port);

/* strings.c */
int kbus_strings_init(struct kbus_image *image);
void kbus_strings_exit(struct kbus_image *image);
void kbus_strings_receive(struct work_struct *work);
int kbus_strings_open(struct kbus_client *parent, const void __user *user);

/* wait.c */
void kbus_wait_init(struct kbus_port *port);
int kbus_wait(struct kbus_client *client, struct kbus_wait *request);
void kbus_wake_clients(struct kbus_port *port);
__poll_t kbus_poll(struct file *file, struct poll_table_struct *table);

/* chrdev.c, ioctl.c */
extern const struct file_operations kbus_fops;
long kbus_ioctl(struct file *file, unsigned int cmd, unsigned long arg);

#endif /* _KBUS_CORE_H */
