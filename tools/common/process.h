/* SPDX-License-Identifier: GPL-2.0 */
/* What a tool that runs until it is stopped needs: signals and clocks. */
#ifndef TOOLS_PROCESS_H
#define TOOLS_PROCESS_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S  INT64_C(1000000000)

/*
 * A signal may arrive between stop_requested() and a wait. Waiting no longer
 * than this bounds the delay.
 */
#define STOP_POLL_NS (250 * NS_PER_MS)

/* From here on SIGINT, SIGTERM and SIGHUP interrupt waits, and do not kill. */
void catch_stop_signals(void);
bool stop_requested(void);

int64_t clock_ns(clockid_t clock);

#define TIME_TEXT_SIZE 48

/* Local time in ISO 8601, "2025-03-01T14:05:09.120045+01:00". Returns @buf. */
char *format_time(int64_t realtime_ns, char buf[TIME_TEXT_SIZE]);

#endif /* TOOLS_PROCESS_H */
