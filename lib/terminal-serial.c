// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * KL6001, KL6011 and KL6021. Each direction has a request bit and an answer bit,
 * and a step is under way while they differ.
 *
 * The safe value moves our bits behind our back, which may acknowledge bytes
 * unseen, and a terminal that lost its power starts from zero. So once the safe
 * value has been sent the bits mean nothing, and the terminal is initialised
 * again. To notice it we never send that value ourselves: see IDLE_MARK.
 */
#include "terminal.h"

#define HANDSHAKE_TRANSMIT     (1U << 0)
#define HANDSHAKE_RECEIVE      (1U << 1)
#define HANDSHAKE_INIT	       (1U << 2)
#define HANDSHAKE_FULL	       (1U << 3)
#define HANDSHAKE_LENGTH_SHIFT 4
#define HANDSHAKE_LENGTH       (7U << HANDSHAKE_LENGTH_SHIFT)

/* The first data byte while the length is 0, when the terminal ignores it. */
#define IDLE_MARK 0xa5

enum phase {
	PHASE_RAISE_INIT,
	PHASE_LOWER_INIT,
	PHASE_RUN,
};

/* Its count is in the status. */
struct queue {
	size_t first;
	uint8_t data[BKT_SERIAL_BUFFER];
};

struct bkt_serial {
	struct bkt_port *port;
	struct bkt_channel channel;
	/* The alternative format has the handshake in its first data byte. */
	unsigned int first, step;
	uint64_t cycle; /* the last that was looked at */
	enum phase phase;
	uint8_t toggles; /* ours: HANDSHAKE_TRANSMIT and HANDSHAKE_RECEIVE */
	size_t offered; /* of the unsent bytes */
	bool full;
	bool gap; /* it follows the unread bytes */
	struct bkt_serial_status status;
	struct queue rx, tx;
};

static uint8_t *queue_at(struct queue *queue, size_t index)
{
	return &queue->data[(queue->first + index) % BKT_SERIAL_BUFFER];
}

static void queue_drop(struct queue *queue, size_t *length, size_t count)
{
	queue->first = (queue->first + count) % BKT_SERIAL_BUFFER;
	*length -= count;
}

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

int bkt_serial_open(struct bkt_port *port, const struct bkt_channel *channel,
		    struct bkt_serial **serial)
{
	struct bkt_serial *made;
	int ret;

	ret = channel_check_kind(port, channel, KBUS_KIND_SERIAL,
				 "a serial terminal");
	if (ret)
		return ret;
	if (bkt_bit_(port->claimed, channel->desc.index))
		return channel_fail(channel, -EBUSY,
				    " is already claimed through this port");
	made = calloc(1, sizeof(*made));
	if (!made)
		return fail_memory();
	ret = bkt_port_claim(port, channel, 1);
	if (ret) {
		free(made);
		return ret;
	}

	made->port = port;
	made->channel = *channel;
	made->first = channel->desc.flags & KBUS_CHANNEL_STANDARD ? 0 : 1;
	made->step = channel->desc.out.data_count - made->first;
	made->cycle = port->last_read;
	*serial = made;
	return 0;
}

void bkt_serial_close(struct bkt_serial *serial)
{
	if (serial)
		bkt_port_release(serial->port, &serial->channel, 1);
	free(serial);
}

static uint8_t answer_of(const struct bkt_serial *serial,
			 const struct sample *sample)
{
	return serial->first ? sample->in[0] : sample->status;
}

static uint8_t request_of(const struct bkt_serial *serial,
			  const struct sample *sample)
{
	return serial->first ? sample->out[0] : sample->control;
}

static bool went_safe(const struct bkt_serial *serial,
		      const struct sample *sample)
{
	/* A register access only borrows the bytes. */
	return !(sample->control & CONTROL_REGISTER) &&
	       !request_of(serial, sample) &&
	       sample->out[serial->first] != IDLE_MARK;
}

static int interrupt(struct bkt_serial *serial)
{
	bool was_running = serial->phase == PHASE_RUN;

	serial->phase = PHASE_RAISE_INIT;
	if (!was_running)
		return 0;

	/* The terminal may have taken them, so they cannot be sent again. */
	serial->status.unconfirmed += serial->offered;
	queue_drop(&serial->tx, &serial->status.unsent, serial->offered);
	serial->offered = 0;
	serial->toggles = 0;
	serial->full = false;
	serial->gap = true;
	serial->status.ready = false;
	serial->status.interruptions++;
	return BKT_SERIAL_INTERRUPTED;
}

/* What any cycle can tell, whether the program has read it or not. */
static int observe(struct bkt_serial *serial, const struct sample *sample)
{
	bool was_full = serial->full;

	if (went_safe(serial, sample))
		return interrupt(serial);
	if (serial->phase != PHASE_RUN || !sample->fresh)
		return 0;

	serial->full = answer_of(serial, sample) & HANDSHAKE_FULL;
	if (!serial->full || was_full)
		return 0;
	serial->status.overflows++;
	return BKT_SERIAL_OVERFLOW;
}

/* How many bytes are in the step under way, or else in the next. */
static size_t step_length(const struct bkt_serial *serial)
{
	if (serial->phase != PHASE_RUN)
		return 0;
	return serial->offered ?: least(serial->status.unsent, serial->step);
}

static void transmit(struct bkt_serial *serial, uint8_t answer)
{
	uint8_t data[KBUS_MAX_DATA] = {};
	size_t i, length;

	if ((answer ^ serial->toggles) & HANDSHAKE_TRANSMIT)
		return;

	serial->status.sent += serial->offered;
	queue_drop(&serial->tx, &serial->status.unsent, serial->offered);
	serial->offered = 0;

	length = step_length(serial);
	for (i = 0; i < length; i++)
		data[serial->first + i] = *queue_at(&serial->tx, i);
	if (!length || !channel_preload(serial->port, &serial->channel, data,
					serial->first))
		return;

	serial->offered = length;
	serial->toggles ^= HANDSHAKE_TRANSMIT;
}

static void receive(struct bkt_serial *serial, uint8_t answer,
		    const uint8_t *data)
{
	size_t count =
		least((answer & HANDSHAKE_LENGTH) >> HANDSHAKE_LENGTH_SHIFT,
		      serial->step);

	/* Without our answer the bytes wait in the terminal. */
	if (!((answer ^ serial->toggles) & HANDSHAKE_RECEIVE) || serial->gap ||
	    count > BKT_SERIAL_BUFFER - serial->status.unread)
		return;

	serial->status.received += count;
	while (count--)
		*queue_at(&serial->rx, serial->status.unread++) = *data++;
	serial->toggles ^= HANDSHAKE_RECEIVE;
}

static void advance(struct bkt_serial *serial, const struct sample *sample)
{
	uint8_t request = request_of(serial, sample);
	uint8_t answer = answer_of(serial, sample);

	if (serial->phase == PHASE_RAISE_INIT) {
		if (request & answer & HANDSHAKE_INIT)
			serial->phase = PHASE_LOWER_INIT;
	} else if (!((request | answer) & HANDSHAKE_INIT)) {
		serial->phase = PHASE_RUN;
		serial->status.ready = true;
		transmit(serial, answer);
		receive(serial, answer, &sample->in[serial->first]);
	}
}

static int drive(struct bkt_serial *serial)
{
	const size_t length = step_length(serial);
	uint8_t request = serial->toggles | length << HANDSHAKE_LENGTH_SHIFT;
	uint8_t data[KBUS_MAX_DATA] = {};
	int ret;

	if (serial->phase == PHASE_RAISE_INIT)
		request = HANDSHAKE_INIT;
	data[0] = request;
	data[serial->first] = IDLE_MARK;

	/* The bytes of a step are transmit()'s. */
	ret = bkt_port_set_data(serial->port, &serial->channel, data,
				serial->first + (length ? 0 : serial->step));
	if (ret || serial->first)
		return ret;
	return bkt_port_set_control(serial->port, &serial->channel, request);
}

int bkt_serial_update(struct bkt_serial *serial)
{
	struct sample sample;
	int ret, events = 0;

	/*
	 * Cycles that are gone do no harm: the handshake waits for us, and a
	 * safe value stays until our next commit.
	 */
	while ((ret = sample_next(serial->port, &serial->channel,
				  &serial->cycle, &sample))) {
		if (ret < 0)
			continue;
		events |= observe(serial, &sample);
		if (sample.fresh && serial->cycle == serial->port->last_read)
			advance(serial, &sample);
	}
	return drive(serial) ?: events;
}

int bkt_serial_read(struct bkt_serial *serial, void *data, size_t size)
{
	size_t i, count = least(size, serial->status.unread);

	if (size && !count && serial->gap) {
		serial->gap = false;
		return channel_fail(
			&serial->channel, -EPIPE,
			" was interrupted: bytes may be missing here");
	}
	if (size && !count)
		return channel_fail(&serial->channel, -EAGAIN,
				    " has nothing to read");
	for (i = 0; i < count; i++)
		((uint8_t *)data)[i] = *queue_at(&serial->rx, i);
	queue_drop(&serial->rx, &serial->status.unread, count);
	return (int)count;
}

int bkt_serial_write(struct bkt_serial *serial, const void *data, size_t size)
{
	size_t count = least(size, BKT_SERIAL_BUFFER - serial->status.unsent);
	size_t i;

	if (size && !count)
		return channel_fail(&serial->channel, -EAGAIN,
				    " has no room for more bytes");
	for (i = 0; i < count; i++)
		*queue_at(&serial->tx, serial->status.unsent++) =
			((const uint8_t *)data)[i];
	return (int)count;
}

void bkt_serial_discard(struct bkt_serial *serial)
{
	serial->status.unsent = serial->offered;
}

const struct bkt_serial_status *
bkt_serial_status(const struct bkt_serial *serial)
{
	return &serial->status;
}
