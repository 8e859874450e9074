/* SPDX-License-Identifier: GPL-2.0 */
/* The C1220's dual-port RAM and the BK2000's words; see Documentation/card.md. */
#ifndef _LIGHTBUS_H
#define _LIGHTBUS_H

#include <kbus/port.h>

#include "reply.h"
#include "schedule.h"

#define LB_HOST_FLAGS	   0xc00
#define LB_REQUEST	   0xc01
#define LB_CARD_FLAGS	   0xd00
#define LB_REPLY	   0xd01
#define LB_FLAG_VALID	   BIT(7) /* my message is ready */
#define LB_FLAG_TAKEN	   BIT(6) /* I have taken yours */
#define LB_ERROR_COUNT	   0xee0
#define LB_CONSTANT(value) (0xef0 + (value))
#define LB_ERROR_MASK	   0xffa
#define LB_ERROR_FIBRE	   BIT(0)
#define LB_ERROR_CARD	   BIT(7)
#define LB_READY_MASK	   0xffd
#define LB_REQUEST_MASK	   0xfff

#define LB_MAX_MESSAGE 0xfe

#define LB_WATCHDOG_NS (KBUS_TERMINAL_WATCHDOG_MS * NSEC_PER_MSEC)

#define LB_CONTROL_READ	      0x00
#define LB_CONTROL_READ_WRITE 0x10
#define LB_CONTROL_RAM	      0x30 /* a coupler's page 1 */
#define LB_CONTROL_BROADCAST  0xb0
#define LB_ADDRESS_BROADCAST  0xff
#define LB_POINTER_UNUSED     0xffff

#define BK_ACCESS_READ	0x00
#define BK_ACCESS_WRITE 0x80

/* D2 and D3 of word 254. */
#define BK_WORD_SETUP		  254
#define BK_SETUP_AUTO_RESET	  BIT(7)
#define BK_MODE_WRITE_NO_WATCHDOG BIT(4)
#define BK_MODE_WRITE		  BIT(5)
#define BK_MODE_READ		  BIT(6)
#define BK_MODE_DELAYED_RESET	  BIT(7)

/* Word 255, in both pages. */
#define BK_WORD_UPDATE	 255
#define BK_STATUS_ERRORS GENMASK(4, 0)
#define BK_COMMAND	 0x01 /* any value that its deletion changes */

/* Lists count from 1, and a higher one goes first. */
#define LB_LIST_BIT(list) (BIT(list) / 2)

/* One telegram of a list. */
struct lightbus_descriptor {
	__le16 station;
	__le16 control;
	__le16 out[4];
	__le16 in[4];
};

struct lightbus_list {
	unsigned int count, room;
	struct lightbus_descriptor *descriptors;
};

/* Bytes that lie together both in the port's image and in a group's buffer. */
struct lightbus_span {
	u16 image, buffer, len;
};

/* One direction of a group. */
struct lightbus_buffer {
	u8 *bytes; /* a copy of its block of the card's memory */
	unsigned int used;
	unsigned int nr_spans;
	struct lightbus_span *spans;
};

/**
 * struct lightbus_sweep - the words that a coupler has in a slower list
 * @next: the coupler's next sweep
 * @lists: a bit for each list that has a channel in these words
 * @nr_slots: words in each step
 * @nr_steps: runs in a sweep
 * @out: its slots in the group's buffer
 * @in: the words that come back
 * @words: those of each step; a short step repeats its first
 * @max_age_ns: of a fresh word; losses, stalls and register accesses delay a turn
 * @state: cleared whenever the card is loaded
 * @times: for each step, a time before its inputs were sampled
 */
struct lightbus_sweep {
	struct lightbus_sweep *next;
	u8 lists;
	u8 nr_slots, nr_steps;
	u16 out, in;
	u8 *words;
	u32 max_age_ns;

	struct {
		u8 turn; /* the step that is due */
		u8 step; /* of the run under way, */
		bool extra; /* which leaves @turn as it is */
		bool owed; /* the last whole run was such a one */
		u8 repeats; /* of the step that is due */
		u8 filled; /* steps that have brought good inputs */

		/* A register access that uses one of the words. */
		bool aimed;
		u8 aim; /* the step */
		u16 control; /* its control byte in the port's image */
		u8 carried; /* the request in the run under way */
		u8 delivered; /* that which the coupler has; 0: none */
	} state;
	u64 times[];
};

/**
 * struct lightbus_station - a station in the cycle
 * @next: in its group
 * @sweeps: NULL, or its first
 * @index: from 0
 * @proof: enum lightbus_proof
 * @delayed: it restarts its K-bus after blinking the error
 * @guard: the runs in which all of its outputs are renewed, unless a register
 *	access takes some. A coupler that restarted sooner would bring old ones back.
 * @status: a coupler's word 255 in its group's buffer, or a module's answer to
 *	the roll call in the service group's
 * @in_offset: as in the configuration
 * @in_size: likewise
 * @out_offset: likewise
 * @out_size: likewise
 * @state: cleared whenever the card is loaded
 */
struct lightbus_station {
	struct lightbus_station *next;
	struct lightbus_sweep *sweeps;
	u8 index;
	u8 proof;
	bool delayed;
	u8 guard;
	u16 status;
	u16 in_offset, in_size;
	u16 out_offset, out_size;

	struct {
		u8 echo;
		bool answered; /* in the last run */
		u8 silence; /* runs in which it has not, since it was good */
		u16 errors; /* runs with a K-bus error, counted as @guard is */
		bool restart; /* it is asked to restart its K-bus */
		bool doubted; /* a module that may have lost its address */
		u8 calls; /* roll calls since then */
		u32 inputs; /* a module's last, */
		bool mirrors; /* and whether they equalled its outputs */
		bool reviving; /* a reset by hand is under way; port lock */
	} state;
};

/**
 * struct lightbus_group - lists that are requested together
 * @mask: their bits in the request and ready masks
 * @lists: a bit for each list of the configuration that has words in them
 * @has_toggle: it has couplers, and @out begins with a struct lightbus_trigger
 * @renewal: the runs in which all outputs of its couplers are renewed
 * @course: in the background, its list; NULL for the service list alone
 * @stations: the first
 * @out: what the host writes
 * @in: and reads
 * @send: writes @out, and requests the lists
 * @fetch: reads @in if they are ready, and withdraws the request
 * @state: cleared whenever the card is loaded
 */
struct lightbus_group {
	u8 mask;
	u8 lists;
	bool has_toggle;
	u8 renewal;
	const struct lightbus_course *course;
	struct lightbus_station *stations;
	struct lightbus_buffer out, in;
	struct kbus_xfer send, fetch;

	struct {
		u8 toggle; /* of the last run */
		u8 expected; /* of the one before, and so its echo */
		u64 sent_ns, previous_ns; /* when these two were requested */
		bool taken; /* the last run came back whole, */
		bool unbroken; /* and so did the one before */
		bool primed; /* the stations' last echoes are known */
		unsigned int step; /* of the last run's register access, or 0 */
		/*
		 * Runs that are yet to go without a trigger, since an update
		 * would bring back old outputs that the terminals have dropped.
		 */
		unsigned int held;
		unsigned int nr_bad; /* of its stations */
		u64 times[KBUS_MAX_LISTS]; /* as in a snapshot */

		/* In the background. */
		u64 due_ns; /* of the next run */
		u64 fed_ns; /* when the last good run was requested; 0: none */
		bool late; /* the last run may have come after the watchdogs */
		u64 expires_ns; /* when its inputs become too old; 0: not yet known */
	} state;
};

/* A layout, compiled. */
struct lightbus_program {
	struct lightbus_schedule schedule;
	struct lightbus_list lists[LB_CARD_LISTS]; /* by number, from 1 */
	/* Run once, before the first update: zeros for all outputs. */
	struct lightbus_list wipe;
	struct lightbus_group groups[LB_MAX_GROUPS];
	unsigned int service; /* one byte a station, in that group's @out */
	unsigned int nr_lists; /* of the configuration */
	unsigned int nr_stations, nr_modules;
	struct lightbus_station *stations;
};

/*
 * The cycle's state. All of it belongs to the exchange: it is used under the
 * port's lock, or by a transfer that was queued while the core waits for it.
 */
struct lightbus_plan {
	struct kbus_plan *plan;
	struct lightbus_program program;
	struct lightbus_side *side; /* NULL without interrupt lines and strings */
	struct kbus_xfer survey; /* fetches the foreground, and looks around */
	struct kbus_xfer recall; /* reads the request mask back */
	struct kbus_xfer cancel;
	u8 *sent; /* the outputs as the lists took them; NULL if direct */
	bool periodic; /* some list of the configuration is in the background */
	u64 host_ns; /* what the schedule allows for the transfers of an exchange */
	u64 roomy_ns; /* from this tick on, a roll call costs no period */

	/* What transfers read and write. */
	u8 request, ready, errors, recalled;
	__le16 losses;

	struct {
		/* A bit for each group. */
		u8 todo; /* in the current step of the exchange */
		u8 running;
		u8 fetched;
		u8 damaged; /* a telegram was lost while it ran */
		u8 uncertain; /* its request may not have arrived */
		unsigned int group; /* whose transfer is under way */

		bool surveying; /* this exchange reads the count of losses */
		bool unsure; /* the next one has to */
		bool recount; /* it will differ by losses that are known */
		__le16 losses;

		/* The service list is due while the first and last differ. */
		unsigned int service_wanted, service_sent, service_done;
		u64 revive_ns; /* until when stations may restart; port lock */
		u64 roll_ns; /* when modules that mirror are next called */
		u64 sent_ns, tick_ns; /* of the last exchange that came back */
	} state;
};

/* cdl.c */
int lightbus_compile(struct lightbus_program *program,
		     const struct kbus_config *config);

/* collect.c */
int lightbus_collect(struct kbus_plan *plan, struct kbus_fault *fault);
u64 lightbus_last_chance(const struct lightbus_group *group);
bool lightbus_starved(const struct lightbus_group *group, u64 now);
void lightbus_withhold(struct lightbus_group *group);

/* exchange.c */
int lightbus_send(struct kbus_plan *plan);
int lightbus_fetch(struct kbus_plan *plan);
int lightbus_cancel(struct kbus_plan *plan);
int lightbus_keep_alive(struct kbus_plan *plan);
void lightbus_send_done(void *lb, int result);
void lightbus_fetch_done(void *lb, int result);
void lightbus_recall_done(void *lb, int result);

/* load.c */
int lightbus_stop_lists(struct kbus_window *window);
int lightbus_load_list(struct kbus_window *window, unsigned int number,
		       const struct lightbus_list *list);
int lightbus_load_lists(struct kbus_window *window,
			const struct lightbus_program *program);

/* mailbox.c */
int lightbus_call(struct kbus_window *window, const u8 *request, u8 *reply,
		  unsigned int reply_len);
int lightbus_tidy_mailbox(struct kbus_window *window);
int lightbus_reset_card(struct kbus_window *window);

/* program.c */
int lightbus_list_alloc(struct lightbus_list *list, unsigned int room);
int lightbus_program_alloc(struct lightbus_program *program);
void lightbus_program_free(struct lightbus_program *program);

/* ring.c */
extern const struct kbus_ring_ops lightbus_ring_ops;
int lightbus_ring_reset(struct kbus_window *window, struct kbus_scan *scan,
			struct kbus_fault *fault);

/* service.c */
void lightbus_service_fill(struct lightbus_plan *lb);
void lightbus_service_take(struct lightbus_plan *lb, bool whole);
void lightbus_doubt_modules(struct lightbus_plan *lb);
void lightbus_watch_gap(struct lightbus_plan *lb);
void lightbus_watch_modules(struct lightbus_plan *lb);
void lightbus_call_roll(struct lightbus_plan *lb);
bool lightbus_module_is_lost(const struct lightbus_station *station);
void lightbus_consider_restart(struct lightbus_plan *lb,
			       struct lightbus_station *station, bool error);
void lightbus_revive(struct kbus_plan *plan);

/* side.c */
extern const struct kbus_side_ops lightbus_side_ops;
int lightbus_side_init(struct lightbus_plan *lb,
		       const struct kbus_config *config,
		       struct kbus_error *err);
void lightbus_side_exit(struct lightbus_plan *lb);
u64 lightbus_side_cost(const struct lightbus_plan *lb);

/* sweep.c */
void lightbus_sweeps_fill(struct lightbus_plan *lb,
			  const struct lightbus_group *group,
			  const struct lightbus_station *station);
bool lightbus_sweeps_delay(const struct lightbus_station *station,
			   const struct kbus_channel *channel);
bool lightbus_sweeps_stray(const struct lightbus_station *station);
void lightbus_sweeps_push(const struct lightbus_group *group);
void lightbus_sweeps_forget(const struct lightbus_group *group);
bool lightbus_sweeps_take(struct lightbus_plan *lb,
			  struct lightbus_group *group,
			  const struct lightbus_station *station,
			  enum kbus_verdict verdict);

/* transfers.c */
int lightbus_transfers_init(struct lightbus_plan *lb,
			    const struct kbus_config *config,
			    struct kbus_error *err);
void lightbus_transfers_exit(struct lightbus_plan *lb);
u64 lightbus_transfers_cost(const struct lightbus_plan *lb);

#endif /* _LIGHTBUS_H */
