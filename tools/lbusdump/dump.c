// SPDX-License-Identifier: GPL-2.0
/* From the source, through the filters, to the screen, a file and statistics. */

#include <stdio.h>

#include "common/process.h"
#include "dump.h"
#include "print.h"
#include "stats.h"

/* A fault may stop the ring before the telegrams asked for have come. */
#define SILENCE_NS NS_PER_S
#define FLUSH_NS   (100 * NS_PER_MS)

struct run {
	const struct options *options;
	const struct printer *printer; /* NULL if nothing is printed */
	struct source *source;
	struct writer *writer;
	struct bkt_config *config; /* in the place of the source's */
	struct decoder *decoder;
	struct stats stats;

	bool begun, done, failed;
	/* These two go by a clock that nobody sets. */
	uint64_t end_ns; /* 0 until it is known */
	uint64_t last_ns; /* of the last record */
	bool faulted;
	uint64_t since_fault;
};

static bool is_filtering(const struct filter *filter)
{
	return filter->by_station || filter->kinds || filter->errors ||
	       filter->changed;
}

static bool wants_station(const struct filter *filter, uint8_t station)
{
	return !filter->by_station || filter->stations[station];
}

/* A broadcast is for every station. */
static bool wants(const struct filter *filter, const struct telegram *telegram)
{
	return (wants_station(filter, telegram->item->record.station) ||
		telegram->kind == KIND_BROADCAST) &&
	       (!filter->kinds || filter->kinds >> telegram->kind & 1) &&
	       (!filter->errors || telegram->fault) &&
	       (!filter->changed || telegram->changed);
}

static void begin_segment(struct run *run, uint64_t time_ns)
{
	struct segment segment = run->source->segment;

	if (run->config)
		segment.config = run->config;
	segment.filtered |= is_filtering(&run->options->filter);
	if (!run->begun && run->options->duration_ns &&
	    __builtin_add_overflow(time_ns, run->options->duration_ns,
				   &run->end_ns))
		run->end_ns = UINT64_MAX;
	run->begun = true;

	decoder_free(run->decoder);
	run->decoder = decoder_new(segment.config);
	if (run->writer && !writer_segment(run->writer, &segment, time_ns))
		run->failed = true;

	if (run->printer)
		run->printer->segment(&segment, time_ns);
	else if (run->source->live)
		notice("%s %s",
		       segment.reconstructed ?
			       "the card cannot capture: reconstructing the process data of" :
			       "capturing on",
		       segment.port);
}

/* Telegrams count whether or not they pass the filters. */
static void follow_fault(struct run *run, bool fault, bool telegram)
{
	if (!run->options->stop_after_fault)
		return;

	if (run->faulted)
		run->since_fault += telegram;
	run->faulted |= fault;
	if (run->faulted && run->since_fault == run->options->after_fault) {
		notice("stopped %llu telegram%s after a fault",
		       (unsigned long long)run->since_fault,
		       plural(run->since_fault));
		run->done = true;
	}
}

static void save(struct run *run, const struct item *item)
{
	if (run->writer && !writer_item(run->writer, item))
		run->failed = true;
}

static void take_telegram(struct run *run, const struct item *item)
{
	struct telegram telegram;

	decode(run->decoder, item, &telegram);
	if (wants(&run->options->filter, &telegram)) {
		stats_telegram(&run->stats, &telegram);
		save(run, item);
		if (run->printer)
			run->printer->telegram(run->decoder, &telegram);
		run->done = run->stats.telegrams == run->options->count;
	}
	follow_fault(run, telegram.fault, true);
}

static void take_item(struct run *run, const struct item *item)
{
	const struct kbus_record *record = &item->record;

	run->last_ns = record->time_ns - run->source->stepped_ns;
	switch (record->type) {
	case KBUS_RECORD_TELEGRAM:
		take_telegram(run, item);
		break;
	case KBUS_RECORD_LOST:
		stats_record(&run->stats, record);
		save(run, item);
		if (run->printer)
			run->printer->lost(record);
		break;
	case KBUS_RECORD_OUTAGE:
		decoder_forget(run->decoder, record->station);
		if (wants_station(&run->options->filter, record->station)) {
			stats_record(&run->stats, record);
			save(run, item);
			if (run->printer)
				run->printer->outage(record);
		}
		follow_fault(run, true, false);
		break;
	default:
		break;
	}
}

static void idle(struct run *run, uint64_t now)
{
	if (run->faulted && now > run->last_ns + SILENCE_NS) {
		notice("the ring fell silent %llu telegram%s after a fault",
		       (unsigned long long)run->since_fault,
		       plural(run->since_fault));
		run->done = true;
	}
}

/* What a port had captured before the signal is still taken. */
static void heed_signal(struct run *run)
{
	uint64_t now;

	if (!stop_requested())
		return;

	now = clock_ns(CLOCK_REALTIME) - run->source->stepped_ns;
	if (!run->end_ns || now < run->end_ns)
		run->end_ns = now;
}

/* Often enough for whoever watches, be it through a filter and a pipe. */
static void flush(struct run *run)
{
	if (run->writer && !writer_flush(run->writer))
		run->failed = true;
	if (flush_stdout())
		run->failed = true;
}

static void take_event(struct run *run, enum source_event event,
		       const struct item *item)
{
	const uint64_t time_ns = item->record.time_ns;
	const uint64_t steady_ns = time_ns - run->source->stepped_ns;

	/* Wireshark may have saved only some of the packets. */
	if (event == SOURCE_ITEM && !run->begun) {
		if (!run->config)
			notice("the capture's start is missing; --config FILE gives the names");
		begin_segment(run, time_ns);
	}

	if (event == SOURCE_SEGMENT)
		begin_segment(run, time_ns);
	else if (run->end_ns && steady_ns >= run->end_ns)
		run->done = true;
	else if (event == SOURCE_IDLE)
		idle(run, steady_ns);
	else
		take_item(run, item);
}

static void pump(struct run *run)
{
	uint64_t flushed_ns = 0;
	struct item item = {};

	while (!run->done && !run->failed) {
		enum source_event event = run->source->next(run->source, &item);

		if (event == SOURCE_END || event == SOURCE_FAILED) {
			run->failed = event == SOURCE_FAILED;
			break;
		}

		heed_signal(run);
		take_event(run, event, &item);
		if (ferror(stdout) ||
		    (run->source->live &&
		     item.record.time_ns - flushed_ns > FLUSH_NS)) {
			flushed_ns = item.record.time_ns;
			flush(run);
		}
	}
}

static bool load_config(struct run *run, const char *path)
{
	if (bkt_config_load(path, &run->config))
		return !fail("%s", bkt_last_error());
	if (bkt_config_info(run->config)->bus != KBUS_BUS_LIGHTBUS)
		return !fail("%s describes a local K-bus, not a ring", path);
	return true;
}

/* The output comes last, so that no file is overwritten for nothing. */
static bool prepare(struct run *run)
{
	const struct options *options = run->options;

	if (options->print)
		run->printer = options->json ? &json_printer : &text_printer;
	if (options->config && !load_config(run, options->config))
		return false;

	run->source = options->read ? source_open_file(options->read) :
				      source_open_port(options->port);
	if (run->source && options->write)
		run->writer = writer_open(options->write);
	return run->source && (run->writer || !options->write);
}

static void conclude(struct run *run)
{
	const struct stats *stats = &run->stats;

	char *loss __free(free) = stats_loss(stats);
	bool saved = !run->writer || writer_close(run->writer);

	if (run->options->stats)
		stats_print(stats, run->options->json);
	else if (saved && (run->source->live || run->writer))
		notice("%llu telegram%s, %s", stats->telegrams,
		       plural(stats->telegrams), loss);
	if (flush_stdout() || !saved)
		run->failed = true;
}

int dump(const struct options *options)
{
	struct run *run __free(free) = xcalloc(1, sizeof(*run));

	run->options = options;
	if (prepare(run)) {
		pump(run);
		conclude(run);
	} else {
		run->failed = true;
	}

	decoder_free(run->decoder);
	if (run->source)
		run->source->close(run->source);
	bkt_config_free(run->config);
	return run->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
