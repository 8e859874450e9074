/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fault campaign; see Documentation/testing.md. It is a series of rounds, each
 * on new hardware and with its own seed. Calls that return nothing fail the round.
 */
#ifndef CAMPAIGN_H
#define CAMPAIGN_H

#include <pthread.h>

#include "guest/rig-device.h"
#include "oracle.h"

#define MAX_OUTPUTS 16
#define MAX_NOTES   1024
#define MAX_KINDS   32

#define DIGITAL_STATION 2
#define PLAIN_STATION	3

/* What a plant has, and what a kind of fault needs. */
enum {
	HAS_RAIL = 1 << 0,
	HAS_RING = 1 << 1,
	HAS_LISTS = 1 << 2,
	HAS_FPGA = 1 << 3,
	HAS_INTERRUPT = 1 << 4,
	HAS_SPI = 1 << 5,
	HAS_LENGTHS = 1 << 6,
};

/* How the plant is configured. The first makes the layout. */
struct variation {
	unsigned int layout;
	bool hurried; /* at half the period */
	bool automatic;
	bool holds_inputs;
	unsigned int register_value;
};

struct plant {
	char name[80];
	unsigned int features;
	int64_t period_ns;
	const char *port;
	unsigned int nr_stations;
	struct probe outputs[MAX_OUTPUTS], inputs[MAX_INPUTS];
	size_t nr_outputs, nr_inputs;

	struct variation variation;
	struct place place;
	bool built, unbound;
	int model; /* its control file */
	struct bkt_control *control;
};

/* Of snapshots. In a whole one, everything is fresh. */
struct tally {
	size_t count, lost, whole;
	unsigned int streak; /* of whole ones, up to the last */
};

/* Reads every snapshot of every layout that the port has. */
struct observer {
	const struct plant *plant;
	pthread_t thread;
	bool running;

	pthread_mutex_t lock; /* guards all that follows */
	bool stopping;
	struct bkt_port *port;
	const struct kbus_image_header *header;
	struct bkt_channel channels[MAX_INPUTS];
	bool commanded; /* the ring has another trigger than the toggle */
	uint64_t next; /* cycle */
	struct sighting *sightings;
	struct tally tally;
};

struct round {
	unsigned int number;
	bool judged, passed;
	uint64_t random;
	struct plant plant;
	struct observer observer;

	struct diary *diaries; /* shared with the owners' processes */
	pid_t pids[OWNERS];

	/* Of the faults in force. */
	unsigned int linger; /* the most periods that they are left for */
	unsigned int nr_harms; /* since the trouble began */
	unsigned int frozen; /* a bit for each station */
	bool refitted;
	int clock_step_s;

	pthread_t meddler;
	struct bkt_config *meddler_config; /* while it runs */
	bool stop_meddling;
	uint64_t meddler_random;
	unsigned int unanswered;
	struct verdict misread; /* has a text if a register read has lied */
	unsigned int failed_starts;

	struct span troubles[MAX_NOTES];
	size_t nr_troubles;
	struct span wipes[MAX_NOTES];
	size_t nr_wipes;
	struct span late; /* as in the evidence */
	struct note {
		int64_t time_ns;
		char text[72];
	} notes[MAX_NOTES];
	size_t nr_notes;
};

/**
 * struct fault_kind - one way to harm a plant
 * @name: for the summary
 * @needs: features of the plant
 * @strike: returns false if other faults are in its way
 * @harmless: it must cost no output, apart from those of a program that it hits
 * @rare: it is expensive to emulate, and strikes once in a round
 * @sign: a count that it raises; by default, of snapshots that are not all fresh
 */
struct fault_kind {
	const char *name;
	unsigned int needs;
	bool (*strike)(struct round *round);
	bool harmless;
	bool rare;
	uint64_t (*sign)(struct round *round);
};

struct kind_count {
	unsigned int struck;
	unsigned int felt; /* its sign has shown */
};

/* faults.c */
extern const struct fault_kind fault_kinds[];
extern const size_t nr_fault_kinds;
void faults_undo(struct round *round);

/* faults-owners.c */
bool kill_program(struct round *round);
bool stop_program(struct round *round);
bool release_outputs(struct round *round);
bool fork_program(struct round *round);
bool use_hand(struct round *round);

/* meddler.c: register traffic beside everything else. */
bool meddler_start(struct round *round);
void meddler_stop(struct round *round);

/* observer.c */
void observer_start(struct observer *observer, const struct plant *plant);
void observer_stop(struct observer *observer);
/* Catches up first. */
struct tally observer_look(struct observer *observer);

/* owner.c */
void owners_start(struct round *round);
void owners_stop(struct round *round);
void owners_free(struct round *round);
void owner_start(struct round *round, enum owner owner);
void owner_kill(struct round *round, enum owner owner);
void owner_order(struct round *round, enum owner owner, int signal);
/* Holds the hand's output at a new value, or lets go. */
bool owner_use_hand(struct round *round, bool hold);

/* plant.c. The variants repeat; any five from a multiple of 5 have every bus and card. */
#define PLANT_BUSES    5
#define PLANT_VARIANTS 25
void plant_choose(struct plant *plant, unsigned int variant);
void plant_build(struct plant *plant);
void plant_remove(struct plant *plant);
/* The caller frees it. */
struct bkt_config *plant_config(const struct plant *plant);
/* Returns whether the port has a fault afterwards. */
bool plant_apply(struct plant *plant);
/* Returns whether the model took the command. */
bool plant_command(const struct plant *plant, const char *command);
void plant_put(const char *file, const char *text);
/* A whole file of the model's, with a null byte after it; the caller frees it. */
void *plant_read(const char *file, size_t *size);
/* Of the probe's channel @offset, as the driver counts. */
const char *plant_address(const struct probe *probe, unsigned int offset,
			  char address[16]);

/* round.c */
/* It takes @nr_cycles or more. */
void round_play(struct round *round, unsigned int nr_faults, size_t nr_cycles,
		struct kind_count *counts);
PRINTF(2, 3) void round_note(struct round *round, const char *fmt, ...);
/* A number from 0 to @below - 1. */
unsigned int draw(uint64_t *random, unsigned int below);
void pass(int64_t ns);

static inline unsigned int any(struct round *round, unsigned int low,
			       unsigned int high)
{
	return low + draw(&round->random, high - low + 1);
}

/* story.c: prints what led up to the verdict, or without one up to now. */
void story_tell(const struct round *round, const struct evidence *evidence,
		const struct verdict *verdict);

#endif /* CAMPAIGN_H */
