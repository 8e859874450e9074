// SPDX-License-Identifier: GPL-2.0
/*
 * Terminal registers, reached through a channel's own bytes in the cycle.
 *
 * A transaction lays its request over the outputs until the terminal
 * acknowledges, then takes it away and waits for process data to return. So no
 * acknowledgment can be taken for that of the next request, although those of
 * a write and of a read of one register are the same.
 *
 * A terminal in register mode keeps its output. So a safe value that may not have
 * arrived yet goes first, in the phase SETTLING.
 *
 * Where an exchange can deliver one word without the other, the value of a write
 * could reach the actuator, or process data the register. There each phase changes
 * either the control byte or the data, and harmless reads cover the latter:
 *
 *	phase		control		data
 *	ENTERING	a read		the process's
 *	LOADING		a read		the value
 *	ASKING		the write	the value
 *	CLOSING		a read		the value
 *	UNLOADING	a read		the process's
 *	LEAVING		the process's	the process's
 *
 * Reading and writing need port->control; the rest runs under port->lock.
 */

#include <linux/math64.h>

#include "core.h"

#define REG_COMMAND	    7
#define REG_TYPE	    8
#define REG_FIRST_PROTECTED 16
#define REG_CODE_WORD	    31
#define CODE_WORD	    0x1235

#define READ_TIMEOUT_NS	 (100 * NSEC_PER_MSEC)
#define WRITE_TIMEOUT_NS (500 * NSEC_PER_MSEC)
#define MIN_PATIENCE	 10

/*
 * A transaction gives way to a safe value once. The output then stays there until
 * the second attempt has its answer, or its owner could make every attempt fail,
 * and with that the check of a whole station.
 */
static bool has_given_way(const struct kbus_transaction *transaction)
{
	return transaction->result == -EAGAIN;
}

static void keep_byte_safe(struct kbus_image *image, unsigned int offset)
{
	u8 *tx = (u8 *)image->tx;

	tx[offset] &= ((u8 *)image->safety.keep)[offset];
	tx[offset] |= ((u8 *)image->safety.value)[offset];
}

static void keep_safe(struct kbus_image *image,
		      const struct kbus_channel *channel)
{
	unsigned int i;

	if (!image->stations[channel->station - 1].trusted)
		return;

	keep_byte_safe(image, channel->out.control);
	for (i = 0; i < channel->out.data_count; i++)
		keep_byte_safe(image, channel->out.data[i]);
}

/* Each phase has its own, so that no acknowledgment passes for the next. */
static u8 phase_control(const struct kbus_transaction *transaction)
{
	unsigned int base = REG_TYPE - KBUS_TRANSACTION_ENTERING;
	unsigned int number = base + transaction->phase;

	if (transaction->phase == KBUS_TRANSACTION_ASKING)
		return transaction->control;
	if (number == transaction->control % KBUS_REGISTERS)
		number = base + KBUS_TRANSACTION_ASKING;
	return KBUS_CS_REGISTER | number;
}

static bool phase_has_value(const struct kbus_transaction *transaction)
{
	return (transaction->control & KBUS_CS_WRITE) &&
	       transaction->phase >= KBUS_TRANSACTION_LOADING &&
	       transaction->phase <= KBUS_TRANSACTION_CLOSING;
}

void kbus_register_end(struct kbus_port *port, int result)
{
	port->transaction.phase = KBUS_TRANSACTION_NONE;
	port->transaction.result = result;
	port->image->dirty = true;
	swake_up_one(&port->progress);
}

static void transaction_enter(struct kbus_port *port,
			      enum kbus_transaction_phase phase)
{
	struct kbus_transaction *transaction = &port->transaction;

	transaction->phase = phase;
	transaction->step = transaction->step + 1 ?: 1;
	transaction->tries = 0;
	port->image->dirty = true;

	/* The station has gone, and there is nothing to wait for. */
	if (phase == KBUS_TRANSACTION_LEAVING && transaction->result == -EIO)
		kbus_register_end(port, -EIO);
}

static bool is_settled(const struct kbus_port *port)
{
	const struct kbus_channel *channel = &port->transaction.channel;

	return !(channel->flags & KBUS_CHANNEL_OUTPUT) ||
	       port->image->stations[channel->station - 1].state !=
		       KBUS_STATION_STATE_UP ||
	       !kbus_mask_has(port->image->fallen, channel) ||
	       has_given_way(&port->transaction);
}

void kbus_register_overlay(struct kbus_port *port)
{
	struct kbus_transaction *transaction = &port->transaction;
	const struct kbus_place *place = &transaction->channel.out;
	u8 *tx = (u8 *)port->image->tx;

	if (unlikely(has_given_way(transaction)))
		keep_safe(port->image, &transaction->channel);

	/* Only now, since the exchange that was under way may have found a stall. */
	if (unlikely(transaction->phase == KBUS_TRANSACTION_SETTLING) &&
	    is_settled(port))
		transaction_enter(port, transaction->stepwise ?
						KBUS_TRANSACTION_ENTERING :
						KBUS_TRANSACTION_ASKING);

	port->image->plan.step = transaction->step;
	transaction->overlaid = kbus_transaction_has_begun(transaction) &&
				transaction->phase != KBUS_TRANSACTION_LEAVING;
	if (likely(!transaction->overlaid))
		return;

	transaction->saved[0] = tx[place->control];
	transaction->saved[1] = tx[place->data[0]];
	transaction->saved[2] = tx[place->data[1]];

	tx[place->control] = phase_control(transaction);
	if (phase_has_value(transaction)) {
		tx[place->data[0]] = transaction->value;
		tx[place->data[1]] = transaction->value >> 8;
	}
}

/* Takes the request out of a snapshot's outputs. */
void kbus_register_hide(const struct kbus_port *port, u8 *outputs)
{
	const struct kbus_transaction *transaction = &port->transaction;
	const struct kbus_place *place = &transaction->channel.out;
	const u16 bytes[] = { place->control, place->data[0], place->data[1] };
	const u8 *tx = (u8 *)port->image->tx;
	unsigned int i;

	/* A slow list still has the request after it has been taken away. */
	for (i = 0; i < ARRAY_SIZE(bytes); i++)
		outputs[bytes[i]] = transaction->overlaid ?
					    transaction->saved[i] :
					    tx[bytes[i]];
}

/* From ASKING or before; it takes back only what it may have sent. */
static void transaction_retreat(struct kbus_port *port, int result)
{
	struct kbus_transaction *transaction = &port->transaction;
	enum kbus_transaction_phase next = KBUS_TRANSACTION_LEAVING;

	if (transaction->phase == KBUS_TRANSACTION_LOADING)
		next = KBUS_TRANSACTION_UNLOADING;
	if (transaction->phase == KBUS_TRANSACTION_ASKING &&
	    transaction->stepwise)
		next = KBUS_TRANSACTION_CLOSING;

	transaction->result = result;
	transaction_enter(port, next);
}

/* -EIO means that the station has gone. */
void kbus_register_abort(struct kbus_port *port, int error)
{
	struct kbus_transaction *transaction = &port->transaction;

	if (!transaction->phase ||
	    (error == -EAGAIN && has_given_way(transaction)))
		return;

	if (transaction->phase <= KBUS_TRANSACTION_ASKING)
		transaction_retreat(port, error);
	else if (error == -EIO &&
		 transaction->phase == KBUS_TRANSACTION_LEAVING)
		kbus_register_end(port, error);
	else if (error == -EIO)
		transaction->result = error;
}

/* It is over when each of the channel's words has had a turn, and an update. */
static void advance_settling(struct kbus_port *port, bool good, bool expired)
{
	const struct kbus_transaction *transaction = &port->transaction;
	struct kbus_image *image = port->image;
	const struct kbus_plan *plan = &image->plan;

	if (good && transaction->tries >= plan->round &&
	    (!plan->tears || plan->arrived == transaction->step)) {
		((u8 *)image->fallen)[transaction->channel.out.data[0]] = 0;
		image->dirty = true;
	} else if (expired) {
		kbus_register_end(port, -ETIMEDOUT);
	}
}

/* A phase of one of the harmless reads is over when its words have arrived. */
static void advance_step(struct kbus_port *port, bool acknowledged,
			 bool expired)
{
	struct kbus_transaction *transaction = &port->transaction;
	bool arrived = acknowledged ||
		       port->image->plan.arrived == transaction->step;

	if (arrived ||
	    (expired && transaction->phase > KBUS_TRANSACTION_ASKING))
		transaction_enter(port, transaction->phase + 1);
	else if (expired)
		transaction_retreat(port, -ETIMEDOUT);
}

/* After each exchange; @nr_bad as for publishing. */
void kbus_register_advance(struct kbus_port *port, int nr_bad)
{
	struct kbus_transaction *transaction = &port->transaction;
	const struct kbus_channel *channel = &transaction->channel;
	const struct kbus_plan *plan = &port->image->plan;
	bool expired = ++transaction->tries > transaction->patience;
	bool good = nr_bad >= 0 && plan->step == transaction->step &&
		    plan->reports[channel->station - 1].verdict ==
			    KBUS_VERDICT_GOOD;
	u8 status = plan->rx[channel->in.control];
	bool acknowledged =
		good && status == (phase_control(transaction) & ~KBUS_CS_WRITE);

	switch (transaction->phase) {
	case KBUS_TRANSACTION_SETTLING:
		advance_settling(port, good, expired);
		break;
	case KBUS_TRANSACTION_ASKING:
		if (acknowledged && !(transaction->control & KBUS_CS_WRITE))
			transaction->value = plan->rx[channel->in.data[0]] |
					     plan->rx[channel->in.data[1]] << 8;
		if (acknowledged || expired)
			transaction_retreat(port,
					    acknowledged ? 0 : -ETIMEDOUT);
		break;
	case KBUS_TRANSACTION_LEAVING:
		/*
		 * A request that had no answer may yet get one. Where the status
		 * is not read in every exchange, only waiting keeps it from
		 * passing for a value.
		 */
		if (good && !(status & KBUS_CS_REGISTER) &&
		    (!transaction->result || plan->round == 1 || expired))
			kbus_register_end(port, transaction->result);
		else if (expired)
			kbus_register_end(port, -ETIMEDOUT);
		break;
	default:
		advance_step(port, acknowledged, expired);
	}
}

static bool transaction_over(struct kbus_port *port)
{
	bool over;

	raw_spin_lock_irq(&port->lock);
	over = port->transaction.phase == KBUS_TRANSACTION_NONE;
	raw_spin_unlock_irq(&port->lock);

	return over;
}

/* Until a rail's types are checked, a request might land on anybody's outputs. */
static bool may_begin(const struct kbus_access *access)
{
	const struct kbus_station_status *station =
		&access->port->image->stations[access->channel.station - 1];

	if (station->state == KBUS_STATION_STATE_CHECKING)
		return access->checking && access->rises == station->rises;
	return station->state == KBUS_STATION_STATE_UP;
}

static int transaction_begin(const struct kbus_access *access, u8 control,
			     u16 value)
{
	struct kbus_port *port = access->port;
	struct kbus_transaction *transaction = &port->transaction;
	u64 timeout = control & KBUS_CS_WRITE ? WRITE_TIMEOUT_NS :
						READ_TIMEOUT_NS;
	int ret = -EIO;

	/* One that a signal ended may still be leaving. */
	swait_event_idle_exclusive(port->progress, transaction_over(port));

	raw_spin_lock_irq(&port->lock);
	if (may_begin(access)) {
		transaction->stepwise = port->image->plan.tears &&
					(control & KBUS_CS_WRITE);
		transaction->channel = access->channel;
		transaction->control = control;
		transaction->value = value;
		transaction->patience = MIN_PATIENCE * port->image->plan.round +
					div64_u64(timeout, port->cycle.tick_ns);
		transaction_enter(port, KBUS_TRANSACTION_SETTLING);
		ret = 0;
	}
	raw_spin_unlock_irq(&port->lock);

	return ret;
}

static int transaction_wait(struct kbus_port *port, bool interruptible)
{
	struct swait_queue_head *queue = &port->progress;

	if (!interruptible) {
		swait_event_idle_exclusive(*queue, transaction_over(port));
	} else if (swait_event_interruptible_exclusive(*queue, transaction_over(
								       port))) {
		raw_spin_lock_irq(&port->lock);
		kbus_register_abort(port, -EINTR);
		raw_spin_unlock_irq(&port->lock);
		return -EINTR;
	}
	return port->transaction.result;
}

static int transact(const struct kbus_access *access, u8 control, u16 value)
{
	struct kbus_port *port = access->port;
	int ret;

	lockdep_assert_held(&port->control);

	do {
		ret = transaction_begin(access, KBUS_CS_REGISTER | control,
					value);
		if (!ret)
			ret = transaction_wait(port, access->interruptible);
	} while (ret == -EAGAIN);

	/* The second attempt may never have begun. */
	raw_spin_lock_irq(&port->lock);
	if (has_given_way(&port->transaction))
		port->transaction.result = ret;
	port->image->dirty = true;
	raw_spin_unlock_irq(&port->lock);

	return ret;
}

/* Whether the mapping gives a channel the bytes that a transaction needs. */
bool kbus_register_reachable(const struct kbus_channel *channel)
{
	return channel->in.control != KBUS_NOWHERE &&
	       channel->out.control != KBUS_NOWHERE &&
	       channel->in.data_count >= 2 && channel->out.data_count >= 2;
}

/**
 * kbus_register_read() - read a register of a channel
 * @access: the channel
 * @number: the register
 * @value: its value, or 0 after a failure
 *
 * Return: 0; -EIO if the station is not running; -ETIMEDOUT if the terminal does
 * not acknowledge; or -EINTR.
 */
int kbus_register_read(const struct kbus_access *access, unsigned int number,
		       u16 *value)
{
	int ret = transact(access, number, 0);

	*value = ret ? 0 : access->port->transaction.value;
	return ret;
}

static int write_and_verify(const struct kbus_access *access,
			    unsigned int number, u16 value)
{
	u16 found;
	int ret;

	ret = transact(access, KBUS_CS_WRITE | number, value);
	/* These two do not read as they were written. */
	if (ret || number == REG_COMMAND || number == REG_CODE_WORD)
		return ret;

	ret = kbus_register_read(access, number, &found);
	if (ret)
		return ret;
	return found == value ? 0 : -EROFS;
}

/* As reading; -EROFS if the register reads back as something else. */
int kbus_register_write(const struct kbus_access *access, unsigned int number,
			u16 value)
{
	struct kbus_access relock = *access;
	int ret, relock_ret;

	if (number == REG_CODE_WORD ||
	    (number < REG_FIRST_PROTECTED && number != REG_COMMAND))
		return write_and_verify(access, number, value);

	ret = write_and_verify(access, REG_CODE_WORD, CODE_WORD);
	if (!ret)
		ret = write_and_verify(access, number, value);

	/* Whatever happened, the terminal must not stay unlocked. */
	relock.interruptible = false;
	relock_ret = write_and_verify(&relock, REG_CODE_WORD, 0);
	return ret ?: relock_ret;
}
