/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the benchmarks share. They run on one CPU that counts instructions, and
 * end at the first thing that goes wrong. See Documentation/performance.md.
 */
#ifndef BENCH_H
#define BENCH_H

#include <pthread.h>

#include "guest/rig-model.h"

#include "common/json.h"

#define CLIENT_PRIORITY 80
/* What the driver assumes for one read of a card. */
#define FABRIC_READ_NS	250
#define PCIE_READ_NS	1000

/* report.c */
struct samples {
	int64_t *values;
	size_t count;
};

/* Runs @measure, and prints what it has reported. For main() to return. */
int bench_main(void (*measure)(void));
/* @count, or fewer with KBUS_BENCH_QUICK, which only shows that all runs. */
size_t scaled(size_t count);
struct samples samples_new(size_t count);
int64_t median(const struct samples *samples);

/* These add @key to the report, and return the object for its details. */
struct json_object *report(const char *key);
struct json_object *report_number(const char *key, double value);
struct json_object *report_ratio(const char *key, const struct samples *ours,
				 const struct samples *baseline);
/* Median, 99.9th percentile and maximum, each divided by @unit. */
void put_spread(struct json_object *to, const char *key,
		const struct samples *samples, int64_t unit);

/* plant.c */
/* 32 digital and 32 byte-oriented terminals, for rig_up(). */
const char *mixed_rail(void);
/* The key "stations", with @count times the flow map @station. */
char *ring_of(unsigned int count, const char *station);
/* 254 stations of 64 terminals, whose lists all but fill the card. */
char *largest_ring(bool named);
/* With a @read_ns, the model's work is logged. @options as for rig_up(). */
struct rig *plant_up(enum kbus_bus bus, unsigned int read_ns,
		     const char *options, const char *terminals);
struct rig *plant_new(enum kbus_bus bus, const char *card);
void plant_down(struct rig *rig);
void write_file(const char *path, const char *text);

/* task.c */
void set_priority(int priority);
/* Claims every @stride-th output, from the @first on. */
void claim_outputs(struct bkt_port *port, unsigned int first,
		   unsigned int stride);
/* Reads a cycle that must be fresh, changes every output, and commits. */
void exchange(struct bkt_port *port);

/* Threads that share the outputs, and answer every cycle. */
struct clients;
struct clients *clients_start(const struct rig *rig, unsigned int count);
void clients_stop(struct clients *clients);

/* meter.c: the times at which the model was at work. */
void meter_start(void);
void meter_stop(void);
int64_t model_time(int64_t from_ns, int64_t to_ns);
/* When the card last raised its interrupt, up to @time_ns. */
int64_t last_interrupt(int64_t time_ns);

/*
 * work.c: all that the CPU does in each of @count periods, less the model's work
 * if @metered. The caller must have the lowest priority of all that is busy.
 */
struct samples measure_work(int64_t period_ns, int64_t phase_ns, size_t count,
			    bool metered);

#endif /* BENCH_H */
