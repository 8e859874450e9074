/* SPDX-License-Identifier: GPL-2.0 */
/* The fpga card's SPI interface, written from Documentation/spi.md. */
#ifndef _SIM_SPI_H
#define _SIM_SPI_H

#include "model.h"

/* Two full buffers and the longest gap. */
#define SIM_SPI_MAX_FRAME (4096 + 516 + 4096)

enum sim_spi_harm {
	SIM_SPI_UNHARMED,
	SIM_SPI_FLIP_REQUEST,
	SIM_SPI_FLIP_REPLY,
	SIM_SPI_FLIP_EITHER, /* a fault's; each frame gets one of the two */
	SIM_SPI_STUCK_LOW,
	SIM_SPI_STUCK_HIGH,
	SIM_SPI_STALE,
	SIM_SPI_ABORT,
	SIM_SPI_LATE,
};

/* Waits for a frame that touches @address, lets @skip pass, and then strikes. */
struct sim_spi_fault {
	enum sim_spi_harm harm;
	unsigned int count;
	unsigned int skip;
	unsigned int one_in;
	s64 address; /* negative: any */
	s64 bit; /* negative: at random */
	u64 random;
	unsigned int late_ms;
};

struct sim_spi {
	bool attached;
	bool in_reset;
	u64 reset_ns; /* when that began */
	bool heard; /* there has been a request, */
	u32 sequence; /* and this was its number */
	struct sim_spi_fault fault;
	unsigned int late_ms;
	u64 messages, bytes, corrupted, rejected, resets;
	u32 crc_table[256];
};

/* Makes SPI the way to an fpga card. */
void sim_spi_attach(struct sim_card *card);

/* How many bytes of a frame pass before the card can act. */
size_t sim_spi_request_size(const u8 *mosi, size_t size);

/*
 * All the bytes of one chip select, whose request ended at @now. A fault may
 * change @mosi. Returns false if it makes the controller give up.
 */
bool sim_spi_frame(struct sim_card *card, u64 now, u8 *mosi, u8 *miso,
		   size_t size);

/* How long after the last frame a fault lets the host go on. */
unsigned int sim_spi_late_ms(const struct sim_card *card);

/* The other two lines. */
void sim_spi_reset(struct sim_card *card, u64 now, bool asserted);
bool sim_spi_interrupting(const struct sim_card *card);

/* Within the model */
void sim_spi_status(const struct sim_spi *spi, char *reply);
/* Decides on a frame, which does or does not touch the fault's address. */
enum sim_spi_harm sim_spi_strike(struct sim_spi *spi, bool touches);
void sim_spi_flip(struct sim_spi *spi, u8 *bytes, size_t size);

#endif /* _SIM_SPI_H */
