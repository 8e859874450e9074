/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a port reaches its 4 KiB of a card, however the card is attached.
 *
 * A port describes each step of its cycle once, as a transfer. A card in memory
 * carries a short one out on the spot. A long one, or any on a bus that sleeps,
 * goes to the card's thread, so that interrupts are never off for long.
 */
#ifndef _KBUS_WINDOW_H
#define _KBUS_WINDOW_H

#include <linux/align.h>
#include <linux/atomic.h>
#include <linux/kthread.h>
#include <linux/types.h>

#define KBUS_WINDOW_SIZE  0x1000
#define KBUS_XFER_MAX_OPS 8

struct device;
struct kbus_error;
struct kbus_placement;
struct kbus_window;

enum kbus_op_kind {
	KBUS_OP_READ,
	KBUS_OP_WRITE,
	/* End the transfer with -EAGAIN unless (byte & mask) == value. */
	KBUS_OP_EXPECT,
};

/**
 * struct kbus_op - one step of a transfer
 * @kind: what to do
 * @address: on the card
 * @len: bytes to read or write; 1 for KBUS_OP_EXPECT
 * @buf: the bytes; not for DMA. After a failure, what was read is undefined.
 * @mask: for KBUS_OP_EXPECT; may change between runs
 * @value: likewise
 * @sparse: of a write: bytes that the card holds already may be left out
 * @size: that of every access, or 0 if they differ
 * @turn: the byte that is written next even if it has not changed
 * @epoch: the window's, when @held was last true
 * @held: what the card holds; NULL if the write is always whole
 *
 * The last four are the card layer's.
 */
struct kbus_op {
	enum kbus_op_kind kind;
	u16 address;
	u16 len;
	void *buf;
	u8 mask;
	u8 value;
	bool sparse;
	u8 size;
	u16 turn;
	u32 epoch;
	u8 *held;
};

/**
 * struct kbus_xfer - operations that the card sees in order
 * @window: where they go
 * @ops: the operations
 * @nr_ops: how many
 * @done: called, in a thread, with the result of a transfer that was queued
 * @context: for @done
 * @deadline_ns: unless 0, it is not carried out after this time in the queue;
 *	may change between runs
 * @ended_ns: when it last ended in the card's thread; if it took longer than its
 *	cost, when it should have, since the card may have had it by then
 * @err: NULL, or where to say why it cannot be prepared
 * @cost_ns: how long it takes; set when it is prepared
 * @queued: whether it goes to the card's thread; set when it is prepared
 * @prepared: it has been
 * @work: for the card layer
 * @priv: for the attachment
 */
struct kbus_xfer {
	struct kbus_window *window;
	struct kbus_op ops[KBUS_XFER_MAX_OPS];
	unsigned int nr_ops;
	void (*done)(void *context, int result);
	void *context;
	u64 deadline_ns;
	u64 ended_ns;
	struct kbus_error *err;
	u32 cost_ns;
	bool queued;
	bool prepared;
	struct kthread_work work;
	void *priv;
};

/* Implemented by the card layer. Only @submit and @rearm must not sleep. */
struct kbus_window_ops {
	int (*prepare)(struct kbus_xfer *xfer);
	void (*release)(struct kbus_xfer *xfer);
	int (*submit)(struct kbus_xfer *xfer);
	int (*run)(struct kbus_xfer *xfer);
	/* An interrupt went missing; see to it that the next one comes. */
	void (*rearm)(struct kbus_window *window);
	/* Checks the card, and restores what a reset of it would have lost. */
	int (*restore)(struct kbus_window *window);
	/* Moves the card's threads and interrupt to suit the port's cycle. */
	void (*place)(struct kbus_window *window,
		      const struct kbus_placement *placement);
	/* Returns how many table 9 words it stored, or an error code. */
	int (*terminals)(struct kbus_window *window, u16 *words,
			 unsigned int max);
};

/**
 * struct kbus_share - what a port asks of a bus that it shares
 * @longest_ns: its longest transfer; 0 without a configuration
 * @alone_ns: its shortest period if it had the bus to itself
 * @tick_ns: the time between its exchanges
 */
struct kbus_share {
	u32 longest_ns;
	u32 alone_ns;
	u32 tick_ns;
};

/**
 * struct kbus_window - a port's share of a card
 * @ops: the card layer's operations
 * @dev: the card
 * @card: the card's kind, for people
 * @transport: its attachment, for people
 * @base: the window's address on the card
 * @width: the widest access, in bytes; 1 where the card is not memory
 * @epoch: raised by the core, between exchanges, when the card's memory may no
 *	longer be as the cycle left it
 * @features: enum kbus_feature
 * @fallible: transfers may be corrupted
 * @corrupted: how many were, outside exchanges; the core takes the count away
 * @interrupt_ns: how long taking an interrupt occupies the bus to the card
 * @peer: the other port's window if the two take turns on that bus, else NULL
 * @share: written by the core, for @peer
 */
struct kbus_window {
	const struct kbus_window_ops *ops;
	struct device *dev;
	const char *card;
	const char *transport;
	unsigned int base;
	unsigned int width;
	u32 epoch;
	u32 features;
	bool fallible;
	atomic_t corrupted;
	u32 interrupt_ns;
	const struct kbus_window *peer;
	struct kbus_share share;
};

/* Rounds a length up so that no narrow accesses are needed at its end. */
static inline unsigned int kbus_window_pad(const struct kbus_window *window,
					   unsigned int len)
{
	return ALIGN(len, window->width);
}

/* Building a transfer; offsets are within the window. */
void kbus_xfer_init(struct kbus_xfer *xfer, struct kbus_window *window,
		    void (*done)(void *context, int result), void *context);
void kbus_xfer_read(struct kbus_xfer *xfer, unsigned int offset, void *buf,
		    unsigned int len);
void kbus_xfer_write(struct kbus_xfer *xfer, unsigned int offset,
		     const void *buf, unsigned int len);
/* A write of bytes that nothing else writes within one epoch of the window. */
void kbus_xfer_update(struct kbus_xfer *xfer, unsigned int offset,
		      const void *buf, unsigned int len);
struct kbus_op *kbus_xfer_expect(struct kbus_xfer *xfer, unsigned int offset,
				 u8 mask, u8 value);
/* -EMSGSIZE means that it is too long for the bus to the card. */
int kbus_xfer_prepare(struct kbus_xfer *xfer);
/* Safe on a transfer that is zeroed or was not prepared. */
void kbus_xfer_release(struct kbus_xfer *xfer);

/**
 * kbus_xfer_submit() - start a prepared transfer
 * @xfer: not already under way
 *
 * Context: any.
 * Return: 0; -EINPROGRESS if @xfer->done will get the result; -EAGAIN from
 * KBUS_OP_EXPECT, or -ENODEV if that failed on a byte of all ones, as a card
 * that is gone reads; -EBADMSG if it was corrupted, in which case the card may
 * or may not have carried it out; -ETIME if it missed its deadline; or another
 * error code.
 */
static inline int kbus_xfer_submit(struct kbus_xfer *xfer)
{
	return xfer->window->ops->submit(xfer);
}

/* Single accesses outside the cycle. They sleep, and repeat if corrupted. */
int kbus_window_read(struct kbus_window *window, unsigned int offset, void *buf,
		     unsigned int len);
int kbus_window_write(struct kbus_window *window, unsigned int offset,
		      const void *buf, unsigned int len);
int kbus_window_writeb(struct kbus_window *window, unsigned int offset,
		       u8 value);
/*
 * Waits for (byte & mask) == value, in a byte that is all ones only if the card
 * is gone. Returns the byte, or an error code.
 */
int kbus_window_await(struct kbus_window *window, unsigned int offset, u8 mask,
		      u8 value, unsigned int timeout_ms);

#endif /* _KBUS_WINDOW_H */
