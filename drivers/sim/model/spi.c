// SPDX-License-Identifier: GPL-2.0
/* Decodes SPI frames, holds the host to the rules, and answers. */

#include "card.h"
#include "text.h"

/* The bytes of a request, of an operation, and of a reply. */
enum {
	MARK = 0,
	COUNT = 1,
	SIZE = 2,
	INVERSE_SIZE = 4,
	SEQUENCE = 6,
	OPERATIONS = 10,

	CODE = 0,
	ADDRESS = 1,
	LENGTH = 3,
	MASK = 3,
	VALUE = 4,
	DATA = 5,

	RESULT = 0,
	FOUND = 1,
	ECHO = 2,
	REPLY_DATA = 6,
};

enum {
	CODE_READ = 1,
	CODE_WRITE,
	CODE_EXPECT,
};

#define CRC_BYTES      4
#define BUFFER_BYTES   4096
#define MAX_OPERATIONS 8
#define MIN_RESET_NS   (10 * SIM_US)

#define IRQ_STATUS	0x0010
#define IRQ_MASK	0x0014
#define IRQ_ACKNOWLEDGE 0x0018
#define TAKE_INTERRUPTS 0x8000

struct operation {
	const u8 *bytes;
	unsigned int address, length;
};

struct frame {
	unsigned int count;
	struct operation operations[MAX_OPERATIONS];
	u32 sequence;
	size_t request_size, reply_size, gap;
};

void sim_spi_attach(struct sim_card *card)
{
	card->spi.attached = true;

	for (u32 i = 0; i < ARRAY_SIZE(card->spi.crc_table); i++) {
		u32 crc = i;

		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
		card->spi.crc_table[i] = crc;
	}
}

static u32 crc_of(const struct sim_spi *spi, const u8 *bytes, size_t size)
{
	u32 crc = 0xffffffff;

	while (size--)
		crc = crc >> 8 ^ spi->crc_table[(crc ^ *bytes++) & 0xff];
	return ~crc;
}

size_t sim_spi_request_size(const u8 *mosi, size_t size)
{
	if (size < OPERATIONS)
		return size;
	return min_t(size_t, sim_load(&mosi[SIZE], 2), size);
}

static bool is_reachable(const struct operation *op)
{
	if (op->address == TAKE_INTERRUPTS)
		return op->bytes[CODE] == CODE_READ && op->length == 1;
	return op->length && op->address + op->length <= SIM_MEMORY_SIZE;
}

/* This and the next two return what is wrong, or NULL. */
static const char *parse_operations(struct frame *frame, const u8 *mosi)
{
	size_t at = OPERATIONS, end = frame->request_size - CRC_BYTES;
	size_t read = 0, written = 0;

	for (unsigned int i = 0; i < frame->count; i++) {
		struct operation *op = &frame->operations[i];

		if (at + DATA > end)
			return "an operation is cut off";
		op->bytes = &mosi[at];
		op->address = sim_load(&op->bytes[ADDRESS], 2);
		op->length = sim_load(&op->bytes[LENGTH], 2);
		at += DATA;

		if (op->bytes[CODE] == CODE_READ) {
			read += op->length;
		} else if (op->bytes[CODE] == CODE_WRITE) {
			written += op->length;
			at += op->length;
		} else if (op->bytes[CODE] == CODE_EXPECT) {
			op->length = 1;
		} else {
			return "unknown operation";
		}
		if (!is_reachable(op))
			return "bad address or length";
	}
	if (at != end)
		return "the operations do not fill the request";

	frame->gap = 4 + (read + written) / 16;
	frame->reply_size = REPLY_DATA + read + CRC_BYTES;
	return frame->reply_size > BUFFER_BYTES ? "the reply is too long" :
						  NULL;
}

/* The card's own checks. */
static const char *parse(const struct sim_spi *spi, struct frame *frame,
			 const u8 *mosi, size_t size)
{
	size_t length;

	if (size < OPERATIONS)
		return "the header is cut off";
	if (mosi[MARK] != 'K')
		return "bad mark";

	length = sim_load(&mosi[SIZE], 2);
	if ((length ^ sim_load(&mosi[INVERSE_SIZE], 2)) != 0xffff ||
	    length < OPERATIONS + CRC_BYTES || length > BUFFER_BYTES)
		return "bad size";
	if (length > size)
		return "the request is cut off";
	if (crc_of(spi, mosi, length - CRC_BYTES) !=
	    sim_load(&mosi[length - CRC_BYTES], CRC_BYTES))
		return "bad checksum";
	if (!mosi[COUNT] || mosi[COUNT] > MAX_OPERATIONS)
		return "bad number of operations";

	frame->count = mosi[COUNT];
	frame->sequence = sim_load(&mosi[SEQUENCE], 4);
	frame->request_size = length;
	return parse_operations(frame, mosi);
}

/* What the host must do, though a card need not check it. */
static const char *judge(const struct sim_spi *spi, const struct frame *frame,
			 const u8 *mosi, size_t size)
{
	if (size != frame->request_size + frame->gap + frame->reply_size)
		return "the frame does not end with its reply";
	for (size_t at = frame->request_size; at < size; at++)
		if (mosi[at])
			return "MOSI is not low after the request";
	if (spi->heard && frame->sequence == spi->sequence)
		return "the sequence number is that of the frame before";
	return NULL;
}

static bool touches(const struct frame *frame, s64 address)
{
	for (unsigned int i = 0; i < frame->count; i++) {
		const struct operation *op = &frame->operations[i];

		if (address >= op->address &&
		    address < op->address + op->length)
			return true;
	}
	return false;
}

static unsigned int step_at(const struct operation *op, unsigned int done)
{
	return (op->address + done) % 8 || op->length - done < 8 ? 1 : 8;
}

static void read_bytes(struct sim_card *card, const struct operation *op,
		       u8 *to)
{
	u64 now = card->clock.now;

	if (op->address == TAKE_INTERRUPTS) {
		u64 status = sim_card_read(card, now, IRQ_STATUS, 4);

		*to = status ^ sim_card_read(card, now, IRQ_ACKNOWLEDGE, 4);
		sim_card_write(card, now, IRQ_ACKNOWLEDGE, 4, status);
		return;
	}

	for (unsigned int done = 0, step; done < op->length; done += step) {
		step = step_at(op, done);
		sim_store(&to[done], step,
			  sim_card_read(card, now, op->address + done, step));
	}
}

static void write_bytes(struct sim_card *card, const struct operation *op)
{
	for (unsigned int done = 0, step; done < op->length; done += step) {
		step = step_at(op, done);
		sim_card_write(card, card->clock.now, op->address + done, step,
			       sim_load(&op->bytes[DATA + done], step));
	}
}

static void perform(struct sim_card *card, const struct frame *frame, u8 *reply)
{
	u8 *data = &reply[REPLY_DATA];

	reply[RESULT] = 'Y';
	for (unsigned int i = 0; i < frame->count; i++) {
		const struct operation *op = &frame->operations[i];
		u8 found;

		if (op->bytes[CODE] == CODE_READ) {
			read_bytes(card, op, data);
			data += op->length;
		} else if (op->bytes[CODE] == CODE_WRITE) {
			write_bytes(card, op);
		} else {
			read_bytes(card, op, &found);
			if ((found & op->bytes[MASK]) != op->bytes[VALUE]) {
				reply[RESULT] = 'N';
				reply[FOUND] = found;
				return;
			}
		}
	}
}

static void answer(struct sim_card *card, const struct frame *frame, u32 echo,
		   u8 *reply)
{
	size_t checked = frame->reply_size - CRC_BYTES;

	perform(card, frame, reply);
	sim_store(&reply[ECHO], 4, echo);
	sim_store(&reply[checked], CRC_BYTES,
		  crc_of(&card->spi, reply, checked));
}

/* For a frame that left the host in order. The card decodes what arrives. */
static bool deliver(struct sim_card *card, struct frame *frame, u8 *mosi,
		    u8 *miso, size_t size)
{
	struct sim_spi *spi = &card->spi;
	enum sim_spi_harm harm =
		sim_spi_strike(spi, touches(frame, spi->fault.address));
	u32 echo = harm == SIM_SPI_STALE ? spi->sequence : frame->sequence;
	u8 *reply = &miso[size - frame->reply_size];

	spi->sequence = frame->sequence;
	spi->heard = true;

	if (harm == SIM_SPI_FLIP_REQUEST)
		sim_spi_flip(spi, mosi, frame->request_size);
	if (harm == SIM_SPI_ABORT)
		size = frame->request_size - 1;
	if (harm && parse(spi, frame, mosi, size)) {
		spi->rejected++;
		return harm != SIM_SPI_ABORT;
	}

	answer(card, frame, echo, reply);
	if (harm == SIM_SPI_FLIP_REPLY)
		sim_spi_flip(spi, reply, frame->reply_size);
	if (harm == SIM_SPI_STUCK_LOW || harm == SIM_SPI_STUCK_HIGH)
		memset(miso, harm == SIM_SPI_STUCK_HIGH ? 0xff : 0, size);
	return true;
}

bool sim_spi_frame(struct sim_card *card, u64 now, u8 *mosi, u8 *miso,
		   size_t size)
{
	struct sim_spi *spi = &card->spi;
	const char *mistake;
	struct frame frame;

	sim_card_advance(card, now);
	spi->late_ms = 0;
	spi->messages++;
	spi->bytes += size;

	/* Nothing drives MISO, which is pulled up. */
	if (spi->in_reset || card->state == SIM_CARD_GONE) {
		memset(miso, 0xff, size);
		return true;
	}

	memset(miso, 0, size);
	mistake = parse(spi, &frame, mosi, size);
	if (!mistake)
		mistake = judge(spi, &frame, mosi, size);
	if (!mistake)
		return deliver(card, &frame, mosi, miso, size);

	sim_violation(card, "SPI frame of %zu bytes: %s", size, mistake);
	spi->rejected++;
	return true;
}

void sim_spi_reset(struct sim_card *card, u64 now, bool asserted)
{
	struct sim_spi *spi = &card->spi;

	sim_card_advance(card, now);
	if (asserted == spi->in_reset)
		return;

	spi->in_reset = asserted;
	if (asserted) {
		spi->reset_ns = now;
		spi->resets++;
	} else if (now - spi->reset_ns < MIN_RESET_NS) {
		sim_violation(card, "a reset of only %llu ns",
			      now - spi->reset_ns);
	}

	if (card->state == SIM_CARD_GONE)
		return;
	if (asserted)
		sim_card_halt(card, SIM_CARD_BOOTING);
	else
		sim_card_reboot(card);
}

bool sim_spi_interrupting(const struct sim_card *card)
{
	const u8 *memory = card->memory;

	return (memory[IRQ_STATUS] ^ memory[IRQ_ACKNOWLEDGE]) &
	       memory[IRQ_MASK];
}

void sim_spi_status(const struct sim_spi *spi, char *reply)
{
	if (!spi->attached)
		return;

	sim_say(reply, "spi_messages=%llu\nspi_bytes=%llu\n", spi->messages,
		spi->bytes);
	sim_say(reply, "spi_corrupted=%llu\nspi_rejected=%llu\n",
		spi->corrupted, spi->rejected);
	sim_say(reply, "spi_resets=%llu\n", spi->resets);
}
