// SPDX-License-Identifier: GPL-2.0
/*
 * The ring's driver against a card whose replies are random, and whose accesses
 * fail at random. Every call must end, stay within its buffers and the host's
 * bytes, and name no station that is not there.
 */

#include <kbus/ring.h>
#include <linux/kbus_strings.h>

#include "lightbus/side.h"
#undef ARRAY_SIZE

#include "seeded.h"
#include "tests/test.h"

/* Testing each of 255 fibres takes about 3,000. */
#define MAX_ACCESSES 20000
#define STRING_WAITS 0x01

unsigned long jiffies;

static int run_xfer(struct kbus_xfer *xfer);
static int submit_xfer(struct kbus_xfer *xfer);

static struct kbus_window window = {
	.ops = &(const struct kbus_window_ops){ .run = run_xfer,
						.submit = submit_xfer },
};

static struct {
	size_t odds; /* against each mishap */
	unsigned int accesses;
	uint8_t request[256];
	bool lied; /* in a reply's length or function */
	bool failed; /* an access did */
	bool stopping; /* so that replies do not matter */

	/* Of lines and strings. */
	bool refused; /* a step of setting them up */
	bool carrier, strings;
	uint8_t mask, criteria[KBUS_LINES];
	bool talkers[256];
} card;
static unsigned int succeeded, faults, strings, set_up, refusals;

static int access_card(unsigned int offset, unsigned int len)
{
	static const int errors[] = { -EIO, -EBADMSG, -ENODEV, -ETIMEDOUT };

	assert_true(offset + len <= KBUS_WINDOW_SIZE);
	assert_true(++card.accesses < MAX_ACCESSES);
	if (!fuzz_one_in(16 * card.odds))
		return 0;
	card.failed = true;
	return fuzz_pick(errors);
}

/* The functions for lines and strings answer with one byte. */
static void serve_side(const uint8_t *request, uint8_t *reply)
{
	uint8_t good = 0;

	switch (request[1]) {
	case 0x0f:
		good = request[2];
		card.mask = request[2];
		memcpy(card.criteria, request + 3, KBUS_LINES);
		break;
	case 0x12:
		card.carrier = request[2];
		break;
	case 0x14:
		card.strings = request[2];
		break;
	case 0x15:
		assert_true(card.strings);
		card.talkers[request[3]] = true;
		/* A station that is not ready is no obstacle; a bad address is. */
		reply[2] = fuzz_one_in(card.odds) ? fuzz_byte() : 0;
		card.refused |= reply[2] == 1;
		return;
	default:
		return;
	}
	reply[2] = fuzz_one_in(card.odds) ? fuzz_byte() : good;
	card.refused |= reply[2] != good;
}

static void make_reply(uint8_t *reply, unsigned int len)
{
	for (unsigned int i = 2; i < len; i++)
		reply[i] = fuzz_one_in(2) ? 0 :
			   fuzz_one_in(4) ? fuzz_byte() :
					    fuzz_below(11);
	reply[0] = len;
	reply[1] = card.request[1];

	/* Or no list would get past its first part. */
	if (reply[1] == 0x10 && !fuzz_one_in(card.odds)) {
		reply[2] = card.request[3];
		reply[3] = 0;
	}
	if (reply[1] == 0x10)
		card.refused |= reply[2] != card.request[3] || reply[3];
	serve_side(card.request, reply);

	if (fuzz_one_in(card.odds)) {
		reply[fuzz_below(2)] ^= 1 + fuzz_below(255);
		card.lied = true;
	}
}

int kbus_window_read(struct kbus_window *window, unsigned int offset, void *buf,
		     unsigned int len)
{
	int ret = access_card(offset, len);

	if (offset == 0xd01 && !ret)
		make_reply(buf, len);
	else if (offset == 0xb00 && !fuzz_one_in(4))
		memcpy(buf, (u8[]){ STRING_WAITS, fuzz_below(2) }, len);
	else if (offset == 0xb02 && !fuzz_one_in(4))
		memcpy(buf, (u8[]){ fuzz_byte(), 0, 0, fuzz_byte() }, len);
	else if (ret || fuzz_one_in(2))
		fuzz_fill(buf, len);
	else
		memset(buf, fuzz_byte(), len);
	return ret;
}

int kbus_window_write(struct kbus_window *window, unsigned int offset,
		      const void *buf, unsigned int len)
{
	assert_true(offset + len <= 0xd00 || offset >= 0xffe);
	if (offset == 0xc01) {
		/* Whatever follows a reply that made no sense is built on sand. */
		assert_true(!card.lied || card.stopping);
		memcpy(card.request, buf, len);
		assert_int_equal(card.request[0], len);
	}
	return access_card(offset, len);
}

int kbus_window_writeb(struct kbus_window *window, unsigned int offset,
		       u8 value)
{
	return kbus_window_write(window, offset, &value, 1);
}

int kbus_window_await(struct kbus_window *window, unsigned int offset, u8 mask,
		      u8 value, unsigned int timeout_ms)
{
	return access_card(offset, 1) ?: (fuzz_byte() & ~mask) | value;
}

/* Lines have transfers of their own, and strings one for their flags. */
void kbus_xfer_init(struct kbus_xfer *xfer, struct kbus_window *window,
		    void (*done)(void *context, int result), void *context)
{
	*xfer = (struct kbus_xfer){ .window = window, .context = context };
}

void kbus_xfer_read(struct kbus_xfer *xfer, unsigned int offset, void *buf,
		    unsigned int len)
{
	assert_true(offset + len <= KBUS_WINDOW_SIZE);
	xfer->ops[xfer->nr_ops++] = (struct kbus_op){ .buf = buf, .len = len };
}

void kbus_xfer_write(struct kbus_xfer *xfer, unsigned int offset,
		     const void *buf, unsigned int len)
{
	if (offset == 0xffe)
		assert_int_equal(len, 1);
	else
		assert_true((offset == 0xa00 || offset == 0xb00) && len <= 2);
}

int kbus_xfer_prepare(struct kbus_xfer *xfer)
{
	return 0;
}

static int run_xfer(struct kbus_xfer *xfer)
{
	return fuzz_one_in(4) ? -EBADMSG : access_card(0, 0);
}

static int submit_xfer(struct kbus_xfer *xfer)
{
	for (unsigned int i = 0; i < xfer->nr_ops; i++)
		fuzz_fill(xfer->ops[i].buf, xfer->ops[i].len);
	return fuzz_one_in(4) ? -EBADMSG : 0;
}

void kbus_xfer_release(struct kbus_xfer *xfer)
{
}

int kbus_plan_prepare(struct kbus_plan *plan, struct kbus_xfer *xfer,
		      struct kbus_error *err)
{
	return 0;
}

void kbus_plan_edge(struct kbus_plan *plan, const struct kbus_edge *edge)
{
	assert_in_range(edge->line, 0, KBUS_LINES - 1);
	assert_true(card.mask & BIT(edge->line));
}

static unsigned int draw_count(void)
{
	return fuzz_byte() % (KBUS_MAX_STATIONS + 1);
}

static int reset(void)
{
	struct kbus_scan scan = { .expected = draw_count() };
	struct kbus_fault fault = {};
	int ret = lightbus_ring_reset(&window, &scan, &fault);

	assert_int_equal(ret == -ENOLINK, fault.cause != KBUS_CAUSE_NONE);
	assert_true(scan.nr_stations <= KBUS_MAX_STATIONS);
	if (fault.cause == KBUS_CAUSE_FIBRE)
		assert_true(fault.station <= scan.expected);
	faults += ret == -ENOLINK;
	return ret;
}

static int test(void)
{
	struct kbus_probe probe = { .found = -1 };
	int ret;

	probe.test = fuzz_below(KBUS_RING_TEST_ATTENUATION + 1);
	probe.station = fuzz_one_in(2) ? (int)draw_count() : KBUS_ALL_STATIONS;
	probe.expected = draw_count();
	ret = lightbus_ring_ops.test(&window, &probe);

	assert_in_range(probe.found + 1, 0, KBUS_MAX_STATIONS + 1);
	assert_true(ret || probe.found >= 0 || probe.nr_findings);
	for (unsigned int i = 0; i < probe.nr_findings; i++) {
		const struct kbus_fault *finding = &probe.findings[i];

		assert_int_not_equal(finding->cause, KBUS_CAUSE_NONE);
		assert_in_range(finding->station, 0,
				probe.found < 0 ? (int)probe.expected :
						  probe.found);
	}
	return ret;
}

static int load(void)
{
	static struct lightbus_descriptor descriptors[40];
	static struct lightbus_program program;

	program.wipe = (struct lightbus_list){ fuzz_below(2), 0, descriptors };
	for (int i = 0; i < LB_CARD_LISTS; i++)
		program.lists[i] = (struct lightbus_list){ fuzz_below(41), 0,
							   descriptors };
	return lightbus_load_lists(&window, &program);
}

static int light(void)
{
	return lightbus_ring_ops.light(&window);
}

static int count_errors(void)
{
	u8 stations[KBUS_STATION_COUNTERS];
	u16 counts[KBUS_CARD_COUNTERS];

	return fuzz_one_in(2) ?
		       lightbus_ring_ops.card_errors(&window, counts) :
		       lightbus_ring_ops.station_errors(&window, stations);
}

static int swap_strings(void)
{
	struct lightbus_side side = { .outgoing = { 0xa00 },
				      .incoming = { 0xb00 } };
	struct lightbus_plan lb = { .side = &side };
	struct kbus_plan plan = { .window = &window, .priv = &lb };
	struct kbus_string string = {};
	unsigned int station;
	int ret;

	window.fallible = fuzz_one_in(2);
	ret = lightbus_string_receive(&plan, &station, &string);
	if (ret)
		return ret;

	assert_in_range(string.length, 0, KBUS_STRING_MAX);
	assert_null(memchr_inv(string.data + string.length, 0,
			       sizeof(string.data) - string.length));
	strings++;
	return lightbus_string_send(&plan, station, &string);
}

static void check_set_up(const struct kbus_config *config)
{
	static const uint8_t criteria[] = {
		[KBUS_LINE_MODE_RISING] = 1,
		[KBUS_LINE_MODE_FALLING] = 2,
		[KBUS_LINE_MODE_BOTH] = 3,
		[KBUS_LINE_MODE_OUTPUT] = 0,
	};
	bool has_lines = false;

	for (unsigned int i = 0; i < KBUS_LINES; i++) {
		const enum kbus_line_mode mode = config->lines[i].mode;

		assert_int_equal(card.criteria[i], criteria[mode]);
		assert_int_equal(card.mask >> i & 1, !!criteria[mode]);
		has_lines |= !!mode;
	}
	assert_int_equal(card.carrier, has_lines);

	for (unsigned int i = 0; i < ARRAY_SIZE(card.talkers); i++)
		assert_int_equal(card.talkers[i],
				 i && i <= config->nr_stations &&
					 config->stations[i - 1].strings);
}

static int start_side(void)
{
	static struct kbus_station stations[KBUS_MAX_STATIONS];
	struct kbus_config config = { .nr_stations = draw_count() ?: 1,
				      .stations = stations };
	struct lightbus_plan lb = { .program.schedule.own_lists = 3 };
	struct kbus_plan plan = { .window = &window, .priv = &lb };
	int ret;

	lb.plan = &plan;
	window.features = fuzz_one_in(2) ? KBUS_FEATURE_EDGE_QUEUE : 0;
	memset(stations, 0, sizeof(stations));
	for (unsigned int n = fuzz_below(4); n--;)
		stations[fuzz_below(config.nr_stations)].strings = true;
	for (unsigned int n = fuzz_below(KBUS_LINES + 1); n--;)
		config.lines[fuzz_below(KBUS_LINES)].mode =
			1 + fuzz_below(KBUS_LINE_MODE_OUTPUT);
	assert_int_equal(lightbus_side_init(&lb, &config, NULL), 0);

	ret = lightbus_side_ops.start(&plan);
	assert_int_equal(!!ret, card.failed || card.lied || card.refused);
	refusals += card.refused;
	if (!ret) {
		check_set_up(&config);
		set_up++;

		card.stopping = true;
		lightbus_side_ops.stop(&plan);
		assert_true(card.failed || !(card.carrier || card.strings));
	}

	assert_false(lb.side->lines.running || lb.side->lines.timer.armed);
	lightbus_side_exit(&lb);
	return ret;
}

static void trial(void)
{
	static int (*const calls[])(void) = {
		reset, reset,	     test,	   test,       load,
		light, count_errors, swap_strings, start_side,
	};
	int ret;

	memset(&card, 0, sizeof(card));
	card.odds = 4 << fuzz_below(8);
	ret = fuzz_pick(calls)();

	assert_true(ret <= 0);
	assert_true(ret || !card.lied || card.stopping);
	succeeded += !ret;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_trial(trial, data, size);
}

TEST(no_reply_leads_the_driver_astray)
{
	for_each_seed(100000)
		trial();
	assert_reached(succeeded, 10000);
	assert_reached(faults, 5000);
	assert_reached(strings, 1000);
	assert_reached(set_up, 1000);
	assert_reached(refusals, 500);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_reply_leads_the_driver_astray),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
