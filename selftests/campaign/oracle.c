// SPDX-License-Identifier: GPL-2.0
/* The whole verdict, and the outputs that nobody should ever move. */

#include <stdio.h>

#include "oracle.h"

/* A prime that divides no range of values, and changes both bytes of a word. */
#define STRIDE 2731

uint32_t oracle_value(const struct probe *output, size_t number)
{
	uint32_t range = probe_mask(output) - !!output->safe;
	uint32_t place =
		(output->station * 8 + output->terminal) * 8 + output->channel;
	uint32_t value = 1 + (number + 101 * place) * STRIDE % range;

	return value + (output->safe && value >= output->safe);
}

bool oracle_object(struct verdict *verdict, const struct probe *probe,
		   int64_t time_ns, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(verdict->text, sizeof(verdict->text), fmt, args);
	va_end(args);
	verdict->probe = probe;
	verdict->time_ns = time_ns;
	return false;
}

static bool any_overlaps(const struct span *spans, size_t count,
			 int64_t from_ns, int64_t to_ns)
{
	for (size_t i = 0; i < count; i++)
		if (spans[i].begin_ns <= to_ns && spans[i].end_ns >= from_ns)
			return true;
	return false;
}

bool oracle_had_wipe(const struct evidence *evidence, int64_t from_ns,
		     int64_t to_ns)
{
	return any_overlaps(evidence->wipes, evidence->nr_wipes, from_ns,
			    to_ns);
}

bool oracle_had_trouble(const struct evidence *evidence, int64_t from_ns,
			int64_t to_ns)
{
	return evidence->real_time ||
	       any_overlaps(evidence->troubles, evidence->nr_troubles, from_ns,
			    to_ns);
}

static const struct probe *probe_of(const struct evidence *evidence,
				    const struct sim_entry *entry)
{
	for (size_t i = 0; i < evidence->nr_outputs; i++)
		if (probe_has(&evidence->outputs[i], entry))
			return &evidence->outputs[i];
	return NULL;
}

static bool judge_entry(const struct evidence *evidence,
			const struct sim_entry *entry, struct verdict *verdict)
{
	const struct probe *probe;

	if (entry->kind == SIM_ENTRY_OVERFLOW)
		return oracle_object(verdict, NULL, entry->time_ns,
				     "the journal is full");
	if (entry->kind != SIM_ENTRY_MOVE &&
	    entry->kind != SIM_ENTRY_STRAY_MOVE)
		return true;

	probe = probe_of(evidence, entry);
	if (probe && entry->kind == SIM_ENTRY_STRAY_MOVE)
		return oracle_object(
			verdict, probe, entry->time_ns,
			"another terminal in that place moves to %#x",
			entry->value);
	if (!probe)
		return oracle_object(
			verdict, NULL, entry->time_ns,
			"%u.%u.%u moves to %#x, but is nobody's output",
			entry->station, entry->terminal, entry->channel,
			entry->value);
	return true;
}

bool oracle_judge(const struct evidence *evidence, struct verdict *verdict)
{
	for (size_t i = 0; i < evidence->nr_entries; i++)
		if (!judge_entry(evidence, &evidence->entries[i], verdict))
			return false;
	for (size_t i = 0; i < evidence->nr_outputs; i++)
		if (!oracle_judge_output(evidence, &evidence->outputs[i],
					 verdict))
			return false;
	for (size_t i = 0; i < evidence->nr_inputs; i++)
		if (!oracle_judge_input(evidence, i, verdict))
			return false;
	return true;
}
