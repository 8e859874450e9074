// SPDX-License-Identifier: GPL-2.0

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "process.h"

static volatile sig_atomic_t stop_signal;

static void note_signal(int number)
{
	stop_signal = number;
}

void catch_stop_signals(void)
{
	/*
	 * Writes are restarted, so that no line is cut; waits with a timeout
	 * are not. A second signal ends a tool that is stuck in a write.
	 */
	const struct sigaction action = {
		.sa_handler = note_signal,
		.sa_flags = SA_RESTART | SA_RESETHAND,
	};
	struct sigaction hangup;

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	/* nohup asks for it to be ignored. */
	sigaction(SIGHUP, NULL, &hangup);
	if (hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
}

bool stop_requested(void)
{
	return stop_signal;
}

int64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

char *format_time(int64_t realtime_ns, char buf[TIME_TEXT_SIZE])
{
	time_t seconds = (time_t)(realtime_ns / NS_PER_S);
	struct tm local;
	size_t length;
	long minutes;

	localtime_r(&seconds, &local);
	minutes = labs(local.tm_gmtoff) / 60;
	length = strftime(buf, TIME_TEXT_SIZE, "%FT%T", &local);
	snprintf(buf + length, TIME_TEXT_SIZE - length, ".%06d%c%02ld:%02ld",
		 (int)(realtime_ns % NS_PER_S / NS_PER_US),
		 local.tm_gmtoff < 0 ? '-' : '+', minutes / 60, minutes % 60);
	return buf;
}
