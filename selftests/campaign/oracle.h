/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The oracle holds the model's journal against what the owners of outputs did and
 * what the snapshots said. Times are CLOCK_MONOTONIC. Allowances are counted in a
 * station's updates, so that a host which stands still uses none of them up.
 */
#ifndef ORACLE_H
#define ORACLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util.h"
#include "model/journal.h"

#define MAX_INPUTS 8
#define NEVER	   INT64_MAX

enum owner {
	NOBODY,
	BUSY, /* a program that commits in every cycle */
	LAZY, /* one that commits now and then */
	HAND, /* as kbusctl set */
	OWNERS
};

/**
 * struct probe - an analog channel, or digital ones that are taken as a number
 * @station: as the model counts: 0 is the local rail
 * @terminal: from 1
 * @channel: the first
 * @bits: digital channels; 0 if it is analog
 * @owner: of an output
 * @safe: its safe value,
 * @holds: unless that is its last one
 * @slow: it is in the slow list of a ring that has one
 * @lag: updates that a value may take on its way
 * @shows: of an input, the snapshots that may show one sample
 */
struct probe {
	unsigned int station, terminal, channel, bits;
	enum owner owner;
	uint32_t safe;
	bool holds;
	bool slow;
	unsigned int lag, shows;
};

/* It took effect at some moment between its two times. */
struct span {
	int64_t begin_ns, end_ns;
};

struct act {
	struct span when;
	enum {
		ACT_COMMIT,
		ACT_END, /* of the claim; also a commit that was refused */
	} kind;
};

/* What an owner did. The number of an act decides the values that it commits. */
struct diary {
	int64_t watchdog_ns; /* 0: none */
	size_t count;
	struct act *acts;
	bool usurped; /* a forked child was allowed to commit */
};

/* One snapshot. Every input shows the number of its station's update. */
struct sighting {
	int64_t time_ns;
	uint32_t stations; /* the fresh ones, a bit for each, as the model counts */
	struct sample {
		bool fresh;
		bool may_repeat; /* nothing proves that its update has ended */
		uint32_t value;
		int64_t not_before_ns; /* its list's time, or 0 */
	} samples[MAX_INPUTS];
};

struct evidence {
	int64_t period_ns; /* the longest that was used */
	bool real_time; /* the host may stall unbidden, at any instruction */
	const struct probe *outputs, *inputs;
	size_t nr_outputs, nr_inputs;
	const struct diary *diaries; /* by owner */
	const struct sim_entry *entries;
	size_t nr_entries;
	const struct sighting *sightings;
	size_t nr_sightings;
	/* From each fault that may cost outputs until the port had recovered. */
	const struct span *troubles;
	size_t nr_troubles;
	/* New layouts and unbinds, with which a held output forgets its value. */
	const struct span *wipes;
	size_t nr_wipes;
	/* The end of a stall, when a send that it has cut in two may arrive. */
	struct span late;
};

struct verdict {
	/* The first offence that was found. */
	char text[256];
	int64_t time_ns;
	const struct probe *probe; /* may be NULL */

	uint64_t outputs; /* values judged, */
	uint64_t driven; /* those that were commits, */
	uint64_t withdrawn; /* and how often a commit gave way to a safe value */
	uint64_t late; /* values of such a send */
	uint64_t inputs, valid;
};

/* What @output is to be in act @number. Never its safe value, nor zero. */
uint32_t oracle_value(const struct probe *output, size_t number);

/* These return whether all is well, and add to the counts. */
bool oracle_judge(const struct evidence *evidence, struct verdict *verdict);
bool oracle_judge_output(const struct evidence *evidence,
			 const struct probe *output, struct verdict *verdict);
bool oracle_judge_input(const struct evidence *evidence, size_t index,
			struct verdict *verdict);

bool oracle_had_wipe(const struct evidence *evidence, int64_t from_ns,
		     int64_t to_ns);
bool oracle_had_trouble(const struct evidence *evidence, int64_t from_ns,
			int64_t to_ns);
/* Returns false. */
PRINTF(4, 5)
bool oracle_object(struct verdict *verdict, const struct probe *probe,
		   int64_t time_ns, const char *fmt, ...);

static inline uint32_t probe_mask(const struct probe *probe)
{
	return probe->bits ? UINT32_MAX >> (32 - probe->bits) : 0x7fff;
}

static inline bool probe_has(const struct probe *probe,
			     const struct sim_entry *entry)
{
	return entry->station == probe->station &&
	       entry->terminal == probe->terminal &&
	       entry->channel - probe->channel < (probe->bits ?: 1);
}

/* An output's @value after one of its entries. */
static inline uint32_t probe_follow(const struct probe *probe, uint32_t value,
				    const struct sim_entry *entry)
{
	unsigned int bit = entry->channel - probe->channel;

	if (entry->kind != SIM_ENTRY_MOVE)
		return value;
	return probe->bits ? (value & ~(1U << bit)) | entry->value << bit :
			     entry->value;
}

#endif /* ORACLE_H */
