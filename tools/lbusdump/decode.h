/* SPDX-License-Identifier: GPL-2.0 */
/* What a telegram means, as the BK2000 manual and the configuration tell it. */
#ifndef LBUSDUMP_DECODE_H
#define LBUSDUMP_DECODE_H

#include "capture.h"
#include "common/util.h"

#define ADDRESSES	256
#define STATION_WORDS	256
#define INTERRUPT_LINES 0x0f
/* Every bit of a plain module, each way. */
#define MAX_PARTS	64

enum kind {
	KIND_DATA,
	KIND_STATUS,
	KIND_TOGGLE,
	KIND_INTERRUPT,
	KIND_BROADCAST,
	KIND_SETUP,
	KIND_REGISTER,
	KIND_RING,
	KIND_OTHER,
	KINDS,
};

extern const char *const kind_names[KINDS];

struct telegram {
	const struct item *item;
	enum kind kind;
	int word; /* -1 if it addresses none */
	bool writes; /* the station takes @out */
	bool reads; /* it has returned @in */
	unsigned int width; /* of these, in bytes */
	uint32_t out, in;
	unsigned int status; /* the K-bus errors that a coupler reports */
	bool fault; /* it has those, or has not come back intact */
	bool changed; /* from the last one like it, the toggle aside */
};

enum role {
	ROLE_VALUE,
	ROLE_CONTROL,
	ROLE_STATUS,
	ROLE_REGISTER, /* a register, in the value's place */
	ROLE_BYTE, /* a data byte that is not part of a whole value */
};

extern const char *const role_names[];

/* What a telegram carries for one channel. */
struct part {
	const struct bkt_channel *channel;
	const struct bkt_terminal *terminal;
	enum bkt_direction direction;
	enum role role;
	unsigned int index; /* with ROLE_BYTE, from the least significant */
	int64_t raw;
};

struct decoder;

/* @config may be NULL, and must otherwise outlive it. */
struct decoder *decoder_new(const struct bkt_config *config);
void decoder_free(struct decoder *decoder);
DEFINE_FREE(decoder_free)

/* After an outage, whatever the station shows is a change. */
void decoder_forget(struct decoder *decoder, uint8_t address);
/* It must see every telegram, in order. */
void decode(struct decoder *decoder, const struct item *item,
	    struct telegram *telegram);
/* Of the telegram decoded last: outputs first. Returns how many. */
size_t decode_parts(const struct decoder *decoder,
		    const struct telegram *telegram,
		    struct part parts[MAX_PARTS]);

/* The channels in a word, as allocated text; NULL if there are none. */
char *decoder_names(const struct decoder *decoder, unsigned int station,
		    unsigned int word, enum bkt_direction direction);

#endif /* LBUSDUMP_DECODE_H */
