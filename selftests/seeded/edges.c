// SPDX-License-Identifier: GPL-2.0
/*
 * The fpga card's edge queue, as Documentation/card.md gives it, with its clock and
 * its counts about to wrap. Each edge must come out once and in order, with its
 * true time within the bounds, or be counted as lost.
 */

#include "lightbus/side.h"
#undef ARRAY_SIZE

#include "seeded.h"
#include "tests/test.h"

#define CLOCK_MASK 0x7fffffffU
#define RISING	   0x80000000U
#define LOOKS	   12
#define MAX_BURST  24
#define MAX_GAP_US 300

unsigned long jiffies;

static struct lightbus_lines lines;

static struct {
	uint32_t offset_us; /* of its clock */
	struct line {
		uint16_t first; /* the count before its first edge */
		unsigned int count, reported;
		uint64_t times_ns[LOOKS * MAX_BURST];
	} lines[KBUS_LINES];
	bool sound;
	uint64_t latest_ns;
} card;

static unsigned int lost, across_clock, across_count;

static uint32_t card_clock(uint64_t ns)
{
	return (ns / 1000 + card.offset_us) & CLOCK_MASK;
}

void kbus_xfer_read(struct kbus_xfer *xfer, unsigned int offset, void *buf,
		    unsigned int len)
{
	abort();
}

static void check_edge(const struct kbus_edge *edge, struct line *line)
{
	unsigned int index = line->reported++;

	assert_true(index < line->count);
	assert_int_equal(edge->type,
			 index % 2 ? KBUS_EDGE_FALLING : KBUS_EDGE_RISING);
	assert_in_range(line->times_ns[index],
			edge->time_ns - edge->uncertainty_ns, edge->time_ns);
	/* One telegram, and the rounding. */
	assert_in_range(edge->uncertainty_ns, 0, 30000);

	across_clock += card_clock(line->times_ns[index]) >
			card_clock(ktime_get_ns());
	across_count += (uint16_t)(line->first + index) == UINT16_MAX;
}

void kbus_plan_edge(struct kbus_plan *plan, const struct kbus_edge *edge)
{
	assert_in_range(edge->line, 0, KBUS_LINES - 1);
	assert_true(lines.inputs & BIT(edge->line));
	assert_in_range(edge->time_ns, card.latest_ns, ktime_get_ns());
	card.latest_ns = edge->time_ns;

	if (card.sound && edge->type != KBUS_EDGE_LOST) {
		check_edge(edge, &card.lines[edge->line]);
	} else if (card.sound) {
		assert_int_not_equal(edge->lost, 0);
		card.lines[edge->line].reported += edge->lost;
		lost++;
	}
}

static void add_edge(unsigned int number)
{
	struct line *line = &card.lines[number];
	uint16_t count = line->first + line->count;

	lines.queue.entries[number][count % LB_EDGE_DEPTH] = htole32(
		card_clock(ktime_get_ns()) | (line->count % 2 ? 0 : RISING));
	line->times_ns[line->count++] = ktime_get_ns();
}

static void look(void)
{
	for (unsigned int i = 0; i < KBUS_LINES; i++) {
		lines.queue.before[i] =
			htole16(card.lines[i].first + card.lines[i].count);
		lines.queue.after[i] = lines.queue.before[i];
	}
	lines.queue.clock = htole32(card_clock(ktime_get_ns()));
	if (!card.sound)
		fuzz_fill(&lines.queue, sizeof(lines.queue));

	lines.began_ns = ktime_get_ns();
	assert_false(lightbus_edges_take(&lines, 0));
}

static void trial(bool sound)
{
	memset(&card, 0, sizeof(card));
	card.sound = sound;
	jiffies = 1000000 + fuzz_below(1000000);
	card.offset_us = CLOCK_MASK - jiffies - fuzz_below(20000);

	lines = (struct lightbus_lines){ .inputs = 1 + fuzz_below(15),
					 .timed = true,
					 .drained_ns = ktime_get_ns() };
	for (unsigned int i = 0; i < KBUS_LINES; i++) {
		card.lines[i].first = UINT16_MAX - fuzz_below(40);
		lines.counts[i] = card.lines[i].first;
	}

	for (unsigned int n = 0; n < LOOKS; n++) {
		for (unsigned int burst = fuzz_below(MAX_BURST); burst--;) {
			unsigned int number = fuzz_below(KBUS_LINES);

			jiffies += 25 + fuzz_below(MAX_GAP_US);
			if (lines.inputs & BIT(number))
				add_edge(number);
		}
		jiffies += fuzz_below(MAX_GAP_US);
		look();

		for (unsigned int i = 0; sound && i < KBUS_LINES; i++)
			assert_int_equal(card.lines[i].reported,
					 card.lines[i].count);
	}
}

TEST(every_edge_keeps_its_time_while_clock_and_counts_wrap)
{
	for_each_seed(5000)
		trial(true);
	assert_reached(lost, 1000);
	assert_reached(across_clock, 1000);
	assert_reached(across_count, 1000);
}

TEST(a_garbled_queue_names_no_other_line_and_no_time_to_come)
{
	for_each_seed(5000)
		trial(false);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			every_edge_keeps_its_time_while_clock_and_counts_wrap),
		cmocka_unit_test(
			a_garbled_queue_names_no_other_line_and_no_time_to_come),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
