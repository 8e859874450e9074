/* SPDX-License-Identifier: GPL-2.0 */
/* What a capture consists of, and where it comes from: a port or a file. */
#ifndef LBUSDUMP_CAPTURE_H
#define LBUSDUMP_CAPTURE_H

#include <bkt/capture.h>

/* A stretch of a capture with one layout. */
struct segment {
	char port[BKT_PORT_NAME_SIZE];
	bool reconstructed;
	bool filtered;
	const struct bkt_config *config; /* NULL if it is not known */
};

struct item {
	struct kbus_record record; /* with its time in CLOCK_REALTIME */
	bool reconstructed;
	bool plain; /* the station takes all four bytes as data */
};

enum source_event {
	SOURCE_SEGMENT, /* a new one begins; the item has only a time */
	SOURCE_ITEM,
	SOURCE_IDLE, /* nothing has come for a while; the item has the time */
	SOURCE_END,
	SOURCE_FAILED, /* it has said why */
};

struct source {
	enum source_event (*next)(struct source *source, struct item *item);
	void (*close)(struct source *source);
	struct segment segment;
	bool live;
	int64_t stepped_ns; /* by how much its clock has been set meanwhile */
};

/* These say why they return NULL. The path "-" is standard input. */
struct source *source_open_port(const char *port);
struct source *source_open_file(const char *path);

struct writer;

/* These say why they fail. A failure leaves only whole records in the file. */
struct writer *writer_open(const char *path);
bool writer_segment(struct writer *writer, const struct segment *segment,
		    uint64_t time_ns);
bool writer_item(struct writer *writer, const struct item *item);
bool writer_flush(struct writer *writer);
bool writer_close(struct writer *writer);

#endif /* LBUSDUMP_CAPTURE_H */
