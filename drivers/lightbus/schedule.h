/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Which telegrams a ring needs, and when. Also built into libbkt, so that a file
 * can be judged without a card. Documentation/lightbus.md gives the reasons.
 *
 * A coupler may be touched only between the end of one update and the next
 * trigger, so all of its telegrams are in one list, its carrier: the fastest of
 * the lists that its terminals are in. The words of its slower lists take turns
 * in a few telegrams of the carrier, the slots. One pass over them is a sweep.
 */
#ifndef _LIGHTBUS_SCHEDULE_H
#define _LIGHTBUS_SCHEDULE_H

#include <kbus/config.h>

#define LB_TELEGRAM_NS 25000
#define LB_CARD_LISTS  8
#define LB_DATA_BYTES  3072
#define LB_ALIGN       8

/* Strings take two of the card's lists, */
#define LB_STRING_LISTS	  2
/* and the end of its memory. */
#define LB_STRING_BYTES	  256
#define LB_STRING_SEND	  (LB_DATA_BYTES - 2 * LB_STRING_BYTES)
#define LB_STRING_RECEIVE (LB_DATA_BYTES - LB_STRING_BYTES)

/* Stations need a telegram, for whomever, every 23 ms. */
#define LB_MAX_IDLE_NS 20000000ULL

#define LB_WORDS	(KBUS_MAX_STATION_BYTES / 2)
#define LB_MODULE_BYTES 4

/* What shows that a station's inputs are fresh, and belong together. */
enum lightbus_proof {
	LB_PROOF_ANSWER, /* a plain module: the telegram came back */
	LB_PROOF_ECHO_FIRST, /* the toggle's echo, read before the words */
	LB_PROOF_ECHO_LAST, /* the same, brought back by the next toggle */
	LB_PROOF_COMMAND, /* the interrupt command has been taken */
};

/* In the card's memory: a slot, and a coupler's word 255. */
struct lightbus_slot {
	u8 word;
	u8 access;
	u8 data[2];
};

struct lightbus_status {
	u8 flags;
	u8 echo;
};

/* What a group's triggers send. */
struct lightbus_trigger {
	u8 toggle;
	u8 access; /* a read leaves the update out */
};

struct lightbus_word {
	u8 lists; /* a bit for each list that has a channel in it; 0: unused */
	u8 list; /* the one that it goes with */
	bool joined; /* it must share an update with the next */
};

/**
 * struct lightbus_rail - how one station is exchanged
 * @carrier: the list that its telegrams are in
 * @proof: what its freshness rests on
 * @telegrams: in each run of the carrier
 * @wipe: the carrier does not write all of its outputs before the first update
 * @slots: for each list, how many slots its words take turns in
 * @steps: and how many runs a sweep takes; both 0 unless it has such words
 * @nr_words: in its longer image
 * @words: those of the carrier have a telegram each
 */
struct lightbus_rail {
	unsigned int carrier;
	enum lightbus_proof proof;
	unsigned int telegrams;
	bool wipe;
	u8 slots[KBUS_MAX_LISTS];
	u8 steps[KBUS_MAX_LISTS];
	unsigned int nr_words;
	struct lightbus_word words[LB_WORDS];
};

/* A piece of the card's memory. */
struct lightbus_block {
	unsigned int offset, size;
};

/**
 * struct lightbus_course - one list of the configuration, as it is run
 * @telegrams: in each run; 0 if it carries no station
 * @number: on the card, where the higher goes first
 * @group: the index of its group
 * @out_bytes: of the card's memory, if its words are packed
 * @in_bytes: likewise
 * @nr_couplers: that it carries
 * @span_ns: the longest from a station's first telegram to the end of its update
 * @rail_ns: the longest that its rails add to a reaction
 * @lagging: some of its inputs were sampled by the run before
 * @steps: for each carrier, the most runs that this list's words wait in it
 * @guests: its words that are in the telegrams of another list
 * @interval_ns: from one run to the next
 * @rest_ns: the least that this may be
 * @response_ns: the longest from its request to its end
 * @jitter_ns: how much the time of a telegram varies
 */
struct lightbus_course {
	unsigned int telegrams;
	unsigned int number;
	unsigned int group;
	unsigned int out_bytes, in_bytes;
	unsigned int nr_couplers;
	u32 span_ns;
	u32 rail_ns;
	bool lagging;
	u8 steps[KBUS_MAX_LISTS];
	unsigned int guests;

	u64 interval_ns;
	u64 rest_ns;
	u64 response_ns;
	u64 jitter_ns;
};

/*
 * Lists that are requested together are a group. The first is the foreground,
 * which every exchange waits for; each of the others is one list that runs in
 * the background.
 */
#define LB_FOREGROUND 0
#define LB_MAX_GROUPS LB_CARD_LISTS

/**
 * struct lightbus_schedule - a whole ring
 * @courses: by the index of the list
 * @broadcaster: with that trigger, the carrier of every coupler
 * @nr_groups: with that of the service list
 * @out: each group's bytes that the host writes
 * @in: and reads
 * @direct: the port's images lie on the card as they are, and not in the groups
 * @inputs: then where the inputs do; the outputs are at 0
 * @service_number: the card's list with the service telegrams, one for each
 *	station. They end the least urgent list if no other is free.
 * @service_group: its group
 * @service_alone: it has nothing else
 * @own_lists: how many of its lowest lists the card runs by itself: first one
 *	that carries the interrupt lines, then those for strings
 * @needs: of the foreground
 * @jitter_ns: the most of any of its lists
 * @max_gap_ns: a longer time between exchanges leaves the fibre dark
 * @ticks: exchanges in a period
 * @round: exchanges in which every word has had its turn
 */
struct lightbus_schedule {
	struct lightbus_course courses[KBUS_MAX_LISTS];
	unsigned int broadcaster;
	unsigned int nr_groups;
	struct lightbus_block out[LB_MAX_GROUPS], in[LB_MAX_GROUPS];
	bool direct;
	unsigned int inputs;
	unsigned int service_number;
	unsigned int service_group;
	bool service_alone;
	unsigned int own_lists;

	struct kbus_needs needs;
	u64 jitter_ns;
	u64 max_gap_ns;
	unsigned int ticks;
	unsigned int round;
};

static inline bool lightbus_is_module(const struct kbus_station *station)
{
	return station->coupler == KBUS_COUPLER_PLAIN;
}

/* words.c */
unsigned int lightbus_broadcaster(const struct kbus_config *config);
void lightbus_rail_plan(struct lightbus_rail *rail,
			const struct kbus_config *config,
			const struct kbus_station *station,
			unsigned int broadcaster);
unsigned int lightbus_rail_step(const struct lightbus_rail *rail,
				unsigned int list, unsigned int slots,
				unsigned int *next, u8 *words);

/* limits.c */
int lightbus_survey(struct lightbus_schedule *schedule,
		    const struct kbus_config *config, struct kbus_error *err);

/* schedule.c */
int lightbus_schedule(struct lightbus_schedule *schedule,
		      const struct kbus_config *config, u64 host_ns,
		      struct kbus_error *err);

#endif /* _LIGHTBUS_SCHEDULE_H */
