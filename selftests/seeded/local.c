// SPDX-License-Identifier: GPL-2.0
/*
 * Resetting the local K-bus, on a card as Documentation/card.md gives it, whose
 * service replies, error code and terminal list are random. The driver must tell
 * what the card did, or fail if that makes no sense. With accesses that fail or
 * bring noise, it must still end, and keep to its buffers and the host's bytes.
 */

#include <limits.h>

#include "card/card.h"
#undef ARRAY_SIZE

#include "seeded.h"
#include "tests/test.h"

#define TERMINAL_COUNT 0x100
#define TERMINALS      0x102
#define KBUS	       0x1000
#define OUTPUTS	       (KBUS + 0x200)
#define IMAGE_SIZE     0x200
#define BUS_SERVICE    (KBUS + 0xfd8)
#define ERROR_CODE     (KBUS + 0xfda)
#define BASES	       (KBUS + 0xfdc)
#define NODE_SERVICE   (KBUS + 0xff2)
#define WATCHDOG       (KBUS + 0xff4)
#define READY	       (KBUS + 0xffd)
#define REQUEST	       (KBUS + 0xffe)

#define MAX_RESET_US 10000000
#define UNTOUCHED    0xa5a5

unsigned long jiffies;

struct service {
	unsigned int offset;
	uint8_t bit;
	uint8_t response; /* to that request */
	bool sticks; /* and it never clears */
	unsigned long due_us; /* when the response follows the request */
	bool served;
};

static struct {
	uint8_t memory[2 * KBUS_WINDOW_SIZE];
	struct service node, bus;
	/* What the reset of the K-bus finds. */
	uint8_t error[2];
	uint16_t count, words[KBUS_MAX_TERMINALS];

	size_t odds; /* against each mishap of an access; 0: none */
	unsigned int piece; /* the longest access */
	int failed; /* the error of an access */
	bool garbled;
} card;

static unsigned int good, faults, nonsense, timeouts, long_lists;

/* Only interrupts and the cycle need these. */
void kbus_port_interrupt(struct kbus_port *port)
{
	abort();
}

void kbus_port_edge_interrupt(struct kbus_port *port)
{
	abort();
}

void card_count_corrupted(struct card_window *window)
{
	abort();
}

int card_xfer_run(struct kbus_xfer *xfer)
{
	abort();
}

int kbus_plan_prepare(struct kbus_plan *plan, struct kbus_xfer *xfer,
		      struct kbus_error *err)
{
	abort();
}

void kbus_plan_done(void *plan, int result)
{
	abort();
}

static void store16(unsigned int address, uint16_t value)
{
	card.memory[address] = value;
	card.memory[address + 1] = value >> 8;
}

static void reset_bus(void)
{
	/* The terminals must not see old outputs, nor run without a watchdog. */
	assert_null(memchr_inv(card.memory + OUTPUTS, 0, IMAGE_SIZE));
	assert_memory_equal(card.memory + WATCHDOG, ((uint8_t[]){ 100, 0 }), 2);
	assert_true(card.node.served || card.garbled);

	memcpy(card.memory + ERROR_CODE, card.error, sizeof(card.error));
	store16(TERMINAL_COUNT, card.count);
	for (unsigned int i = 0; i < KBUS_MAX_TERMINALS; i++)
		store16(TERMINALS + 2 * i, card.words[i]);
}

static void serve(struct service *service)
{
	uint8_t *request = card.memory + service->offset,
		*response = request + 1;

	if (time_after(service->due_us, jiffies))
		return;
	service->due_us = ULONG_MAX;

	if (*request) {
		*response = service->response;
		service->served = true;
		if (service == &card.bus)
			reset_bus();
	} else if (!service->served || !service->sticks) {
		*response = 0;
	}
}

static void write_service(struct service *service, uint8_t request)
{
	assert_true(!request || request == service->bit);
	if (request && !card.memory[service->offset] && !card.garbled)
		assert_int_equal(card.memory[service->offset + 1], 0);
	service->due_us = jiffies + fuzz_below(2000);
}

static void write_card(const struct kbus_op *op)
{
	const unsigned int end = op->address + op->len;

	if (op->address == NODE_SERVICE && op->len == 1)
		write_service(&card.node, *(uint8_t *)op->buf);
	else if (op->address == BUS_SERVICE && op->len == 1)
		write_service(&card.bus, *(uint8_t *)op->buf);
	else
		assert_true((op->address >= OUTPUTS &&
			     end <= OUTPUTS + IMAGE_SIZE) ||
			    (op->address >= WATCHDOG && end <= WATCHDOG + 2));
	memcpy(card.memory + op->address, op->buf, op->len);
}

static bool mishap(void)
{
	return card.odds && fuzz_one_in(card.odds);
}

static int run_xfer(struct kbus_xfer *xfer)
{
	static const int errors[] = { -EIO, -ENODEV, -ETIME };
	const struct kbus_op *op = xfer->ops;
	const bool corrupted = mishap();

	assert_int_equal(xfer->nr_ops, 1);
	assert_true(op->address + op->len <= sizeof(card.memory));
	assert_false(time_after(jiffies, MAX_RESET_US));
	serve(&card.node);
	serve(&card.bus);

	/* A card that has gone stays so. */
	if (card.failed == -ENODEV)
		return card.failed;
	if (mishap()) {
		card.failed = fuzz_pick(errors);
		return card.failed;
	}

	if (op->kind == KBUS_OP_WRITE) {
		if (!corrupted || fuzz_one_in(2))
			write_card(op);
	} else if (corrupted || mishap()) {
		card.garbled |= !corrupted;
		for (unsigned int i = 0; i < op->len; i++)
			((uint8_t *)op->buf)[i] = fuzz_byte();
	} else {
		memcpy(op->buf, card.memory + op->address, op->len);
	}
	return corrupted ? -EBADMSG : 0;
}

static int prepare_xfer(struct kbus_xfer *xfer)
{
	return xfer->ops[0].len > card.piece ? -EMSGSIZE : 0;
}

static void release_xfer(struct kbus_xfer *xfer)
{
}

static const struct kbus_window_ops window_ops = {
	.prepare = prepare_xfer,
	.release = release_xfer,
	.run = run_xfer,
	.terminals = card_control_terminals,
};

static void draw_service(struct service *service, unsigned int offset,
			 uint8_t bit)
{
	*service = (struct service){ offset, bit, bit, .due_us = ULONG_MAX };
	if (fuzz_one_in(16))
		service->response = fuzz_byte();
	service->sticks = fuzz_one_in(64);

	/* An earlier driver has left it standing. */
	if (fuzz_one_in(4))
		memset(card.memory + offset, bit, 2);
}

static void draw_card(void)
{
	memset(&card, 0, sizeof(card));
	card.odds = fuzz_one_in(2) ? 16 << fuzz_below(6) : 0;
	card.piece = KBUS_WINDOW_SIZE >> fuzz_below(9);
	draw_service(&card.node, NODE_SERVICE, 0x02);
	draw_service(&card.bus, BUS_SERVICE, 0x01);

	store16(BASES + 2, 0x200);
	if (fuzz_one_in(16))
		card.memory[BASES + fuzz_below(4)] = fuzz_byte();
	memset(card.memory + OUTPUTS, fuzz_byte(), IMAGE_SIZE);
	card.memory[ERROR_CODE] = fuzz_byte();
	card.memory[REQUEST] = fuzz_byte();
	card.memory[READY] = card.memory[REQUEST];

	if (fuzz_one_in(2))
		card.error[0] = fuzz_one_in(4) ? fuzz_byte() : fuzz_below(7);
	card.error[1] = fuzz_byte();
	card.count = fuzz_below(KBUS_MAX_TERMINALS + 3);
	if (fuzz_one_in(16))
		card.count |= fuzz_byte() << 8;
	fuzz_fill(card.words, sizeof(card.words));
}

static int service_result(const struct service *service)
{
	if (service->response == 0xff)
		return -ENODEV;
	return service->response & service->bit && !service->sticks ?
		       0 :
		       -ETIMEDOUT;
}

/* Before the reset, and so that no mishap is foreseen. */
static int expected_result(bool listed)
{
	static const uint8_t bases[] = { 0x00, 0x00, 0x00, 0x02 };

	if (service_result(&card.node))
		return service_result(&card.node);
	if (card.node.response & 0x80 ||
	    memcmp(card.memory + BASES, bases, sizeof(bases)))
		return -EIO;
	if (service_result(&card.bus))
		return service_result(&card.bus);
	if (card.error[0] == 0xff)
		return -ENODEV;
	if (listed && card.count > KBUS_MAX_TERMINALS)
		return -EPROTO;
	return card.error[0] ? -ENOLINK : 0;
}

static void check_findings(const struct kbus_scan *scan,
			   const struct kbus_fault *fault, bool listed)
{
	const uint8_t code = card.error[0], argument = card.error[1];

	assert_true(card.bus.served);
	assert_int_equal(card.memory[NODE_SERVICE] | card.memory[BUS_SERVICE],
			 0);

	assert_int_equal(scan->nr_stations, 1);
	assert_int_equal(scan->listed, listed);
	assert_int_equal(scan->nr_words, listed ? card.count : 0);
	for (unsigned int i = 0; i < KBUS_MAX_TERMINALS; i++)
		assert_int_equal(scan->words[i], i < scan->nr_words ?
							 card.words[i] :
							 UNTOUCHED);
	long_lists += scan->nr_words == KBUS_MAX_TERMINALS;

	assert_int_equal(fault->code, code);
	assert_int_equal(fault->argument, code ? argument : 0);
	assert_int_equal(fault->station, !!code);
	/* The argument of the other blink codes is no place on the rail. */
	assert_int_equal(fault->terminal,
			 code == 2 || code == 4 || code == 5 ? argument : 0);
}

static void trial(void)
{
	static struct kbus_card fpga = {
		.control = { { .ops = &window_ops }, &fpga },
		.ports[CARD_KBUS] = { { .ops = &window_ops, .base = KBUS },
				      &fpga },
	};
	struct kbus_window *window = &fpga.ports[CARD_KBUS].window;
	const bool listed = !fuzz_one_in(4);
	struct kbus_fault fault = {};
	struct kbus_scan scan = {};
	int expected, ret;

	jiffies = 0;
	draw_card();
	expected = expected_result(listed);
	window->features = listed ? KBUS_FEATURE_TERMINAL_LIST : 0;
	memset16(scan.words, UNTOUCHED, KBUS_MAX_TERMINALS);

	ret = kbus_local_ops.reset(window, &scan, &fault);

	assert_true(ret <= 0);
	assert_true(scan.nr_words <= KBUS_MAX_TERMINALS);
	assert_int_equal(fault.cause,
			 ret == -ENOLINK ? KBUS_CAUSE_KBUS : KBUS_CAUSE_NONE);
	if (card.failed)
		assert_true(ret && ret != -ENOLINK);
	if (card.failed || card.garbled || (card.odds && ret == -EBADMSG))
		return;

	assert_int_equal(ret, expected);
	if (!ret || ret == -ENOLINK)
		check_findings(&scan, &fault, listed);
	good += !ret;
	faults += ret == -ENOLINK;
	nonsense += ret == -EPROTO;
	timeouts += ret == -ETIMEDOUT;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_trial(trial, data, size);
}

TEST(a_reset_tells_what_the_card_found)
{
	for_each_seed(20000)
		trial();
	assert_reached(good, 2000);
	assert_reached(faults, 2000);
	assert_reached(nonsense, 200);
	assert_reached(timeouts, 200);
	assert_reached(long_lists, 20);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_reset_tells_what_the_card_found),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
