// SPDX-License-Identifier: GPL-2.0
/*
 * The capture thread against the queue of Documentation/card.md, on a card that
 * restarts, vanishes and drifts, and whose session number and clock wrap. Each
 * entry must come out once, in order and at its time, or a loss be reported. From
 * a card that garbles them, records must still be as <linux/kbus_capture.h> says.
 */

#include <kbus/capture.h>

#include "card/card.h"
#undef ARRAY_SIZE

#include "seeded.h"
#include "tests/test.h"

#define TAIL	   0x1f0
#define SESSION	   0x1f1
#define ECHO	   0x1f2
#define HEAD	   0x1f3
#define QUEUE	   0x200
#define ENTRIES	   224
#define ENTRY_SIZE 16

#define TELEGRAM_US   25
#define MAX_ACCESS_US 40
#define MAX_ECHO_US   1500
#define CLOCK_WRAP_US (1UL << 32)

#define ROUNDS	     40
/* Without mishaps or telegrams, after which nothing may be left. */
#define CALM_ROUNDS  8
#define MAX_ACCESSES 2000 /* in a round */

unsigned long jiffies;

/* What an entry stands for. */
struct truth {
	struct kbus_record record;
	uint64_t earliest_ns; /* the host knows that it is no older */
	uint64_t error_ns; /* how far the clocks can be apart */
};

static struct {
	uint8_t memory[KBUS_WINDOW_SIZE];
	struct truth truths[ENTRIES];
	bool garbles, gone;
	size_t odds; /* against each mishap */
	unsigned int piece; /* the longest access */
	long drift_ppm;
	unsigned long lag_us; /* of the echo */

	unsigned long echo_us, epoch_us, telegram_us;
	unsigned int spacing_us; /* of telegrams; 0: the ring is idle */
	uint32_t lost;
} card;

static struct {
	const struct kbus_tap_ops *ops;
	int (*thread)(void *context);
	void *context;

	unsigned int round, accesses;
	bool clean; /* this round has had its chance to empty the queue */
	uint64_t round_ns, emptied_ns, latest_ns;

	bool asked; /* for a session */
	bool live; /* and the entries are of that one */
	unsigned int taken; /* the next that must come out */
	bool restarted; /* the card has */
	bool owed; /* a record of that, before any other */
	bool warned; /* the last record was a loss of unknown size */
} host;

/* Unless 0, what the card gives as the list of each telegram. */
static unsigned int false_list;

static unsigned int telegrams, gaps, countless_gaps, restarts, starved;
static unsigned int across_clock, across_session;

static bool mishap(size_t rarity)
{
	return host.round <= ROUNDS && fuzz_one_in(rarity * card.odds);
}

static void store32(uint8_t *at, uint32_t value)
{
	value = htole32(value);
	memcpy(at, &value, sizeof(value));
}

/* Returns whether there was room. */
static bool enqueue(uint8_t *entry, struct kbus_record record, unsigned long us)
{
	const unsigned int head = card.memory[HEAD];
	const long age_us = us - card.epoch_us;
	const long drift_us = age_us * card.drift_ppm / 1000000;

	if ((head + 1) % ENTRIES == card.memory[TAIL])
		return false;

	store32(entry, age_us + drift_us);
	memcpy(card.memory + QUEUE + head * ENTRY_SIZE, entry, ENTRY_SIZE);
	card.memory[HEAD] = (head + 1) % ENTRIES;

	record.time_ns = 1000ULL * us;
	card.truths[head] = (struct truth){
		record, host.emptied_ns,
		1000 * (MAX_ACCESS_US + card.lag_us + labs(drift_us) + 2)
	};
	across_clock += age_us + drift_us >= CLOCK_WRAP_US;
	return true;
}

static void close_gap(unsigned long us)
{
	uint8_t entry[ENTRY_SIZE] = { [4] = 0x80 };
	const struct kbus_record record = {
		.type = KBUS_RECORD_LOST,
		.loss = KBUS_LOSS_CARD,
		.lost = card.lost == UINT32_MAX ? 0 : card.lost,
	};

	store32(entry + 8, card.lost);
	if (card.lost && enqueue(entry, record, us))
		card.lost = 0;
}

static void add_telegram(unsigned long us)
{
	struct kbus_record record = { .type = KBUS_RECORD_TELEGRAM };
	uint8_t entry[ENTRY_SIZE] = {};

	record.list = false_list ? 0 : fuzz_below(9);
	record.errors = fuzz_one_in(8) ? fuzz_below(8) : 0;
	record.station = 1 + fuzz_below(255);
	record.control = fuzz_below(256);
	fuzz_fill(record.sent, sizeof(record.sent));
	if (!record.errors) {
		record.interrupts = fuzz_below(16);
		fuzz_fill(record.returned, sizeof(record.returned));
	}

	entry[4] = (false_list ?: record.list) | record.errors << 4;
	entry[5] = record.station;
	entry[6] = record.control;
	entry[7] = record.interrupts;
	memcpy(entry + 8, record.sent, 4);
	memcpy(entry + 12, record.returned, 4);

	close_gap(us);
	if (card.lost || !enqueue(entry, record, us))
		card.lost += card.lost != UINT32_MAX;
}

static void run_card(void)
{
	if (card.memory[SESSION] != card.memory[ECHO] &&
	    !time_after(card.echo_us, jiffies)) {
		card.memory[HEAD] = 0;
		card.memory[ECHO] = card.memory[SESSION];
		card.lost = 0;
		card.epoch_us = card.echo_us;
		card.telegram_us = card.echo_us;
		host.live = host.asked;
		host.taken = 0;
	}

	if (!card.spacing_us || !card.memory[ECHO])
		card.telegram_us = jiffies;
	while (card.spacing_us &&
	       !time_after(card.telegram_us + card.spacing_us, jiffies)) {
		card.telegram_us += card.spacing_us;
		if (!card.lost)
			add_telegram(card.telegram_us);
		else
			card.lost += card.lost != UINT32_MAX;
	}
}

static void restart_card(void)
{
	memset(card.memory, 0, sizeof(card.memory));
	card.lost = 0;
	card.gone = fuzz_one_in(4);
	host.restarted = true;
	host.owed |= host.live && host.latest_ns && !host.warned;
	host.live = false;
	host.clean = false;
}

static void write_card(const uint8_t *bytes, unsigned int len)
{
	if (len == 1 && host.live && !card.garbles)
		assert_int_equal(bytes[0], host.taken);

	if (len == 2 && bytes[1]) {
		assert_int_equal(bytes[0], 0);
		if (!card.garbles && !host.restarted)
			assert_int_not_equal(bytes[1], card.memory[ECHO]);
		across_session += bytes[1] < card.memory[ECHO];
		card.echo_us = jiffies + card.lag_us;
		host.asked = true;
		host.live = false;
	}

	memcpy(card.memory + TAIL, bytes, len);
	if (card.memory[ECHO])
		close_gap(jiffies);
}

static void read_card(unsigned int address, uint8_t *bytes, unsigned int len)
{
	memcpy(bytes, card.memory + address, len);
	if (card.memory[SESSION] != card.memory[ECHO])
		host.clean = false;
	if (card.garbles && mishap(1))
		for (unsigned int n = 1 + fuzz_below(len); n--;)
			bytes[fuzz_below(len)] = fuzz_byte();
}

static void check_access(const struct kbus_op *op)
{
	const uint8_t *bytes = op->buf;

	assert_true(++host.accesses < MAX_ACCESSES);
	assert_true(op->address >= TAIL &&
		    op->address + op->len <= KBUS_WINDOW_SIZE);
	if (op->kind == KBUS_OP_READ)
		return;

	assert_true(op->address == TAIL && op->len <= 2);
	assert_in_range(bytes[0], 0, ENTRIES - 1);
	/* It could not be told from a card that is gone. */
	assert_true(op->len == 1 || bytes[1] != 0xff);
}

int card_xfer_run(struct kbus_xfer *xfer)
{
	const struct kbus_op *op = xfer->ops;
	const bool corrupted = mishap(1);

	check_access(op);
	jiffies += fuzz_below(MAX_ACCESS_US);
	run_card();
	if (mishap(8))
		restart_card();

	if (op->kind == KBUS_OP_WRITE) {
		if (!card.gone && (!corrupted || fuzz_one_in(2)))
			write_card(op->buf, op->len);
	} else if (corrupted) {
		fuzz_fill(op->buf, op->len);
	} else if (card.gone) {
		memset(op->buf, 0xff, op->len);
	} else {
		read_card(op->address, op->buf, op->len);
	}

	jiffies += fuzz_below(MAX_ACCESS_US);
	host.clean &= !corrupted && !card.gone;
	return corrupted ? -EBADMSG : 0;
}

static int prepare_xfer(struct kbus_xfer *xfer)
{
	return xfer->ops[0].len > card.piece ? -EMSGSIZE : 0;
}

static void release_xfer(struct kbus_xfer *xfer)
{
}

u64 kbus_port_quiet_until(struct kbus_port *port)
{
	if (!mishap(1))
		return U64_MAX;
	host.clean = false;
	return ktime_get_ns();
}

static void check_form(const struct kbus_record *record)
{
	struct kbus_record bare = { record->time_ns, KBUS_RECORD_LOST,
				    .loss = record->loss,
				    .lost = record->lost };

	assert_true(record->time_ns <= ktime_get_ns());
	if (record->type != KBUS_RECORD_TELEGRAM) {
		assert_memory_equal(record, &bare, sizeof(bare));
		return;
	}

	assert_in_range(record->list, 0, 8);
	assert_in_range(record->errors, 0, 7);
	assert_in_range(record->interrupts, 0, record->errors ? 0 : 15);
	assert_false(record->errors && get_unaligned_le32(record->returned));
	assert_false(record->loss || record->lost || record->reserved);
}

static void check_entry(const struct kbus_record *record)
{
	const struct truth *truth = &card.truths[host.taken];
	struct kbus_record expected = truth->record;

	assert_true(host.live && !host.owed);
	assert_int_not_equal(host.taken, card.memory[HEAD]);
	host.taken = (host.taken + 1) % ENTRIES;

	assert_in_range(record->time_ns, expected.time_ns - truth->error_ns,
			expected.time_ns + truth->error_ns);
	assert_true(record->time_ns + 1000 >= truth->earliest_ns);
	expected.time_ns = record->time_ns;
	assert_memory_equal(record, &expected, sizeof(expected));

	telegrams += record->type == KBUS_RECORD_TELEGRAM;
	gaps += !!record->lost;
	countless_gaps += record->loss && !record->lost;
}

static void check_loss(const struct kbus_record *record)
{
	assert_false(host.warned);
	host.owed = false;

	if (record->loss == KBUS_LOSS_RESTART) {
		assert_true(host.restarted || card.garbles);
		restarts++;
	} else {
		assert_int_equal(record->loss, KBUS_LOSS_LINK);
		starved++;
	}
}

void kbus_tap_deliver(struct kbus_port *port, const struct kbus_record *records,
		      unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		const struct kbus_record *record = &records[i];
		const bool entry = record->type == KBUS_RECORD_TELEGRAM ||
				   record->loss == KBUS_LOSS_CARD;

		check_form(record);
		if (entry) {
			assert_true(record->time_ns >= host.latest_ns);
			host.latest_ns = record->time_ns;
			if (!card.garbles)
				check_entry(record);
		} else {
			check_loss(record);
		}
		host.warned = !entry;
	}
}

static bool is_drained(void)
{
	return host.live && host.taken == card.memory[HEAD] && !card.lost;
}

static void let_time_pass(void)
{
	const unsigned long age_us = jiffies - card.epoch_us;

	/* The ring is idle until the card's clock is about to wrap. */
	if (is_drained() && fuzz_one_in(16)) {
		card.spacing_us = 0;
		jiffies += CLOCK_WRAP_US - (age_us + 5000) % CLOCK_WRAP_US;
		run_card();
	}

	if (fuzz_one_in(4)) {
		card.spacing_us = TELEGRAM_US * fuzz_below(16);
		card.telegram_us = jiffies;
	}
	/* The thread is kept from running. */
	if (mishap(2))
		jiffies += fuzz_below(300000);
	run_card();

	if (card.lost && fuzz_one_in(4))
		card.lost = UINT32_MAX - fuzz_below(100);
}

/* Between two rounds of the thread. */
bool kthread_should_stop(void)
{
	if (host.clean)
		host.emptied_ns = host.round_ns;

	run_card();
	if (++host.round <= ROUNDS)
		let_time_pass();
	else
		card.spacing_us = 0;
	if (card.gone)
		card.gone = host.round <= ROUNDS && fuzz_one_in(2);

	host.accesses = 0;
	host.clean = true;
	host.round_ns = ktime_get_ns();
	return host.round > ROUNDS + CALM_ROUNDS;
}

struct task_struct *seeded_thread(int (*function)(void *), void *context)
{
	host.thread = function;
	return context;
}

void kbus_tap_attach(struct kbus_port *port, const struct kbus_tap_ops *ops,
		     void *context)
{
	host.ops = ops;
	host.context = context;
}

void kbus_tap_detach(struct kbus_port *port)
{
}

static void draw_card(bool garbles)
{
	memset(&card, 0, sizeof(card));
	card.garbles = garbles;
	card.odds = 4 << fuzz_below(garbles ? 3 : 8);
	card.piece = ENTRY_SIZE << fuzz_below(7);
	card.drift_ppm = fuzz_one_in(2) ? (long)fuzz_below(401) - 200 : 0;
	card.lag_us = fuzz_one_in(2) ? fuzz_below(MAX_ECHO_US) : 0;

	/* An earlier capture has left its session, and its entries. */
	card.memory[SESSION] = fuzz_byte();
	card.memory[ECHO] = card.memory[SESSION];
	card.memory[TAIL] = fuzz_below(ENTRIES);
	card.memory[HEAD] = fuzz_below(ENTRIES);
	memset(card.memory + QUEUE, fuzz_byte(), ENTRIES * ENTRY_SIZE);
	card.epoch_us = jiffies;
	card.telegram_us = jiffies;
}

static void capture(bool garbles)
{
	static const struct kbus_window_ops ops = { .prepare = prepare_xfer,
						    .release = release_xfer };
	static const struct kbus_message_ops messages;
	struct kbus_card fpga = {
		.capabilities = CARD_CAP_CAPTURE,
		.info.message = fuzz_one_in(2) ? &messages : NULL,
		.ports[CARD_LIGHTBUS].port = (struct kbus_port *)&host,
		.control.window.ops = &ops,
	};

	jiffies = 10000000;
	memset(&host, 0, sizeof(host));
	draw_card(garbles);

	assert_int_equal(card_capture_add(&fpga), 0);
	assert_int_equal(host.ops->start(host.context), 0);
	host.thread(host.context);
	assert_true(garbles || is_drained());

	host.ops->stop(host.context);
	assert_true(fpga.info.message || !card.memory[SESSION]);
	card_capture_remove(&fpga);
}

static void trial(void)
{
	capture(fuzz_one_in(2));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_trial(trial, data, size);
}

TEST(every_entry_comes_out_once_while_session_and_clock_wrap)
{
	for_each_seed(2000)
		capture(false);
	assert_reached(telegrams, 100000);
	assert_reached(gaps, 200);
	assert_reached(countless_gaps, 20);
	assert_reached(restarts, 200);
	assert_reached(starved, 20);
	assert_reached(across_clock, 10000);
	assert_reached(across_session, 100);
}

TEST(a_garbled_queue_gives_well_formed_records)
{
	for_each_seed(1000)
		capture(true);
}

TEST(a_list_past_the_eighth_is_reported_as_none)
{
	telegrams = 0;
	for (false_list = 9; false_list <= 15; false_list++)
		for_each_seed(10)
			capture(false);
	false_list = 0;
	assert_reached(telegrams, 1000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			every_entry_comes_out_once_while_session_and_clock_wrap),
		cmocka_unit_test(a_garbled_queue_gives_well_formed_records),
		cmocka_unit_test(a_list_past_the_eighth_is_reported_as_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
