// SPDX-License-Identifier: GPL-2.0
/* A port as the source of a capture. */

#include <stdio.h>

#include "capture.h"
#include "common/process.h"
#include "common/util.h"

#define BATCH	512
#define IDLE_NS (100 * NS_PER_MS)

struct live {
	struct source source; /* must be first */
	struct bkt_capture *capture;
	bool announced;
	int64_t offset_ns; /* from the monotonic clock to the real one */
	int taken, count;
	struct kbus_record records[BATCH];
};

/* Only when somebody has set the clock, so that intervals stay exact. */
static void follow_clock(struct live *live)
{
	int64_t before = clock_ns(CLOCK_MONOTONIC);
	int64_t real = clock_ns(CLOCK_REALTIME);
	int64_t after = clock_ns(CLOCK_MONOTONIC);

	if (live->offset_ns >= real - after - NS_PER_MS &&
	    live->offset_ns <= real - before + NS_PER_MS)
		return;

	if (live->announced)
		live->source.stepped_ns += real - after - live->offset_ns;
	live->offset_ns = real - after;
}

static bool attach(struct live *live, const char *port)
{
	struct segment *segment = &live->source.segment;
	struct bkt_capture *capture;
	int ret;

	do {
		ret = bkt_capture_open(port, 0, &capture);
	} while (ret == -ESTALE);
	if (ret) {
		notice("%s", bkt_last_error());
		return false;
	}

	bkt_capture_close(live->capture);
	live->capture = capture;
	snprintf(segment->port, sizeof(segment->port), "%s",
		 bkt_capture_port(capture));
	segment->reconstructed = bkt_capture_reconstructed(capture);
	segment->config = bkt_capture_config(capture);
	return true;
}

/* The old configuration is gone, so the loss has to wait for the new segment. */
static enum source_event restart(struct live *live)
{
	live->records[0] = (struct kbus_record){
		.time_ns = clock_ns(CLOCK_MONOTONIC),
		.type = KBUS_RECORD_LOST,
		.loss = KBUS_LOSS_RESTART,
	};
	live->taken = 0;
	live->count = 1;
	return attach(live, live->source.segment.port) ? SOURCE_SEGMENT :
							 SOURCE_FAILED;
}

static enum source_event refill(struct live *live)
{
	int ret =
		bkt_capture_read(live->capture, live->records, BATCH, IDLE_NS);

	follow_clock(live);
	if (ret == -ETIMEDOUT || ret == -EINTR)
		return SOURCE_IDLE;
	if (ret == -ESTALE)
		return restart(live);
	if (ret < 0) {
		notice("%s", bkt_last_error());
		return SOURCE_FAILED;
	}

	live->taken = 0;
	live->count = ret;
	return SOURCE_ITEM;
}

static enum source_event live_next(struct source *source, struct item *item)
{
	struct live *live = (struct live *)source;
	enum source_event event = SOURCE_ITEM;
	const struct bkt_station *station;

	if (!live->announced)
		event = SOURCE_SEGMENT;
	else if (live->taken == live->count)
		event = refill(live);
	live->announced = true;

	if (event != SOURCE_ITEM) {
		item->record.time_ns =
			clock_ns(CLOCK_MONOTONIC) + live->offset_ns;
		return event;
	}

	item->record = live->records[live->taken++];
	item->record.time_ns += live->offset_ns;
	station = bkt_config_station(source->segment.config,
				     item->record.station);
	item->plain = station && station->coupler == KBUS_COUPLER_PLAIN;
	item->reconstructed = source->segment.reconstructed;
	return SOURCE_ITEM;
}

static void live_close(struct source *source)
{
	bkt_capture_close(((struct live *)source)->capture);
	free(source);
}

struct source *source_open_port(const char *port)
{
	struct live *live = xcalloc(1, sizeof(*live));

	live->source.next = live_next;
	live->source.close = live_close;
	live->source.live = true;
	follow_clock(live);
	if (attach(live, port))
		return &live->source;

	free(live);
	return NULL;
}
