/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counters, encoders, serial lines and diagnostics. Part of <bkt.h>. */
#ifndef BKT_TERMINAL_H
#define BKT_TERMINAL_H

#ifndef BKT_H
#error "include <bkt.h> instead"
#endif

/*
 * These calls belong between bkt_port_read() and bkt_port_commit(), in the
 * port's thread. They fail as the port's accessors do, and with ENOTTY for a
 * channel of another kind. All but those that open and close are real-time.
 */

/*
 * What a diagnostic bit or an SSI terminal's status reports, such as "the fuse
 * has blown"; "" if nothing, and for every other channel.
 */
int bkt_port_get_diagnosis(const struct bkt_port *port,
			   const struct bkt_channel *channel, char *buf,
			   size_t size);

#define BKT_SSI_LINE_LOW (1U << 0) /* the data line is low when idle */
#define BKT_SSI_FRAME	 (1U << 1)
#define BKT_SSI_POWER	 (1U << 2) /* the encoder's supply has failed */
#define BKT_SSI_ERROR	 (1U << 6) /* any error */

/*
 * A KL5001's position, and BKT_SSI_* in @errors. If @errors is NULL, any of them
 * fails the call with EDOM. The compact mapping reports none.
 */
int bkt_ssi_get(const struct bkt_port *port, const struct bkt_channel *channel,
		uint32_t *position, unsigned int *errors);

#define BKT_COUNTER_CLOCK     (1U << 0) /* the level of that input */
#define BKT_COUNTER_DIRECTION (1U << 1) /* likewise */
#define BKT_COUNTER_OUTPUT_0  (1U << 2)
#define BKT_COUNTER_OUTPUT_1  (1U << 3)
#define BKT_COUNTER_HOLD      (1U << 4) /* pulses are not counted */

/* A KL1501's count and, unless @flags is NULL, what it reports of the above. */
int bkt_counter_get(const struct bkt_port *port,
		    const struct bkt_channel *channel, uint32_t *count,
		    unsigned int *flags);

/* Switches a claimed counter's outputs and hold on, or off if left out. */
int bkt_counter_set(struct bkt_port *port, const struct bkt_channel *channel,
		    unsigned int flags);

/*
 * Loads a claimed counter. Call it in every cycle until it returns 0 in place of
 * -EINPROGRESS or -EIO, and commit once more. EBUSY: the terminal has been
 * asked to load another count, and has not finished.
 */
int bkt_counter_load(struct bkt_port *port, const struct bkt_channel *channel,
		     uint32_t count);

/* The 16-bit count of a KL5101 or KL5111, extended to 64 bits. */
struct bkt_encoder;

/*
 * @max_rate is the most counts a second that the machine can make. ERANGE: it
 * is 0, or too high for the period. The position starts from the terminal's
 * count. Close the encoder before its port. Context: blocking.
 */
int bkt_encoder_open(struct bkt_port *port, const struct bkt_channel *channel,
		     uint32_t max_rate, struct bkt_encoder **encoder);
void bkt_encoder_close(struct bkt_encoder *encoder);

/*
 * The position in the port's snapshot. Cycles since the last call are taken from
 * the kernel's history. ENOLINK: counts may have been lost; it lasts until a
 * preset.
 */
int bkt_encoder_get(struct bkt_encoder *encoder, int64_t *position);

/*
 * Makes @position that of the snapshot, and shifts the latch with it. The
 * terminal is not written to, so a moving axis loses no count.
 */
int bkt_encoder_preset(struct bkt_encoder *encoder, int64_t position);

enum bkt_latch {
	BKT_LATCH_OFF,
	BKT_LATCH_MARK, /* the encoder's zero mark */
	BKT_LATCH_EXTERNAL, /* the latch input; ENXIO unless it is a KL5101 */
};

/*
 * Forgets the last latch, and has the terminal take the next. The channel must
 * be claimed. Then call bkt_encoder_get_latch() and commit in every cycle.
 * EAGAIN: not yet; ENODATA: not armed.
 */
int bkt_encoder_arm(struct bkt_encoder *encoder, enum bkt_latch source);
int bkt_encoder_get_latch(struct bkt_encoder *encoder, int64_t *position);

/* A KL6001, KL6011 or KL6021 in either format, as a stream of bytes. */
struct bkt_serial;

#define BKT_SERIAL_BUFFER 4096 /* bytes in each direction */

/*
 * Claims the channel, whose safe value must be zero; closing releases it, and
 * drops what is unsent. The first updates initialise the terminal, which empties
 * its buffers. Close the stream before its port. Context: blocking.
 */
int bkt_serial_open(struct bkt_port *port, const struct bkt_channel *channel,
		    struct bkt_serial **serial);
void bkt_serial_close(struct bkt_serial *serial);

/* The terminal's receive buffer ran full: it drops what else arrives. */
#define BKT_SERIAL_OVERFLOW    (1U << 0)
/*
 * A bus fault or a watchdog trip broke the handshake, and the terminal is being
 * initialised again. What it held is lost; nothing is sent or received twice.
 */
#define BKT_SERIAL_INTERRUPTED (1U << 1)

/*
 * Does one cycle's handshake, and returns what has newly happened, as
 * BKT_SERIAL_*. A channel that is not fresh is no error: the stream waits.
 */
int bkt_serial_update(struct bkt_serial *serial);

/*
 * Both return how many bytes they took, or -EAGAIN if there are none, or no
 * room. A read fails once with EPIPE at the place of an interruption.
 */
int bkt_serial_read(struct bkt_serial *serial, void *data, size_t size);
int bkt_serial_write(struct bkt_serial *serial, const void *data, size_t size);

/* Drops the written bytes that have not yet been offered to the terminal. */
void bkt_serial_discard(struct bkt_serial *serial);

struct bkt_serial_status {
	bool ready; /* the terminal has been initialised */
	size_t unread;
	size_t unsent; /* written, and not yet acknowledged by the terminal */
	uint64_t received;
	uint64_t sent; /* acknowledged; up to 16 may still be in the terminal */
	uint64_t unconfirmed; /* under way at an interruption, and not repeated */
	uint64_t overflows;
	uint64_t interruptions;
};

/* Valid, and kept up to date, until the stream is closed. */
const struct bkt_serial_status *
bkt_serial_status(const struct bkt_serial *serial);

#endif /* BKT_TERMINAL_H */
