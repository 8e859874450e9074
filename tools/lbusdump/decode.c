// SPDX-License-Identifier: GPL-2.0

#include <string.h>

#include "decode.h"

/* The control byte's high nibble. */
enum command {
	COMMAND_READ = 0x0,
	COMMAND_READ_WRITE = 0x1,
	COMMAND_ADDRESS = 0x2,
	COMMAND_RAM = 0x3,
	COMMAND_COUNT = 0x4,
	COMMAND_DIM = 0x9,
	COMMAND_BROADCAST = 0xb,
};

#define ACCESS_WRITE  0x80
#define WORD_SETUP    254
#define WORD_UPDATE   255
#define STATUS_ERRORS 0x1f
#define REGISTER_MODE 0x80

#define WORD_BYTES  2
#define PLAIN_BYTES 4

const char *const kind_names[KINDS] = {
	[KIND_DATA] = "data",		[KIND_STATUS] = "status",
	[KIND_TOGGLE] = "toggle",	[KIND_INTERRUPT] = "interrupt",
	[KIND_BROADCAST] = "broadcast", [KIND_SETUP] = "setup",
	[KIND_REGISTER] = "register",	[KIND_RING] = "ring",
	[KIND_OTHER] = "other",
};

const char *const role_names[] = {
	[ROLE_VALUE] = "value",	  [ROLE_CONTROL] = "control",
	[ROLE_STATUS] = "status", [ROLE_REGISTER] = "register",
	[ROLE_BYTE] = "byte",
};

struct channel {
	struct bkt_channel channel;
	const struct bkt_terminal *terminal;
	bool register_mode[2]; /* by direction */
};

/* A part of a channel, at its place among a telegram's data bytes. */
struct slot {
	struct channel *channel;
	enum role role;
	uint8_t byte, bit, bits, index;
};

struct slots {
	struct slot *slot;
	size_t count;
};

struct memory {
	bool seen;
	uint8_t flags[3];
	uint32_t out, in;
};

struct station {
	unsigned int width; /* 0 if it is not configured */
	struct slots words[STATION_WORDS][2];
	struct memory data[STATION_WORDS][2]; /* by whether it writes */
	struct memory registers[STATION_WORDS][2];
	struct memory others[KINDS];
};

struct decoder {
	struct channel *channels;
	struct station *stations[ADDRESSES];
};

static struct station *station_at(struct decoder *decoder, uint8_t address)
{
	if (!decoder->stations[address])
		decoder->stations[address] = xcalloc(1, sizeof(struct station));
	return decoder->stations[address];
}

static void add_slot(struct station *station, enum bkt_direction direction,
		     unsigned int offset, struct slot slot)
{
	struct slots *slots;

	if (offset / station->width >= STATION_WORDS)
		return;

	slots = &station->words[offset / station->width][direction];
	slots->slot =
		must(reallocarray(slots->slot, slots->count + 1, sizeof(slot)));
	slot.byte = offset % station->width;
	slots->slot[slots->count++] = slot;
}

static void add_side(struct station *station, struct channel *channel,
		     enum bkt_direction direction,
		     const struct kbus_place *place)
{
	const bool in = direction == BKT_IN;
	unsigned int whole = place->bits / 8;

	if (place->control != KBUS_NOWHERE)
		add_slot(station, direction, place->control,
			 (struct slot){ .channel = channel,
					.role = in ? ROLE_STATUS :
						     ROLE_CONTROL });
	if (!(channel->channel.desc.flags &
	      (in ? KBUS_CHANNEL_INPUT : KBUS_CHANNEL_OUTPUT)))
		return;

	if (place->offset % station->width + whole > station->width)
		whole = 0;
	if (whole || place->bits == 1)
		add_slot(station, direction, place->offset,
			 (struct slot){ .channel = channel,
					.role = ROLE_VALUE,
					.bit = place->bit,
					.bits = place->bits });

	for (unsigned int i = 0; i < place->data_count; i++)
		if (place->data[i] < place->offset ||
		    place->data[i] >= place->offset + whole)
			add_slot(station, direction, place->data[i],
				 (struct slot){ .channel = channel,
						.role = ROLE_BYTE,
						.index = i });
}

static void add_channel(struct decoder *decoder,
			const struct bkt_config *config, unsigned int index)
{
	struct channel *channel = &decoder->channels[index];
	const struct kbus_channel *desc = &channel->channel.desc;
	struct station *station;
	struct kbus_place place;

	if (bkt_config_channel(config, index, &channel->channel))
		return;

	channel->terminal =
		bkt_config_terminal(config, desc->station, desc->terminal);
	station = station_at(decoder, desc->station);
	station->width = bkt_config_station(config, desc->station)->coupler ==
					 KBUS_COUPLER_PLAIN ?
				 PLAIN_BYTES :
				 WORD_BYTES;

	for (int direction = BKT_IN; direction <= BKT_OUT; direction++)
		if (!bkt_config_place(config, index, direction, &place))
			add_side(station, channel, direction, &place);
}

struct decoder *decoder_new(const struct bkt_config *config)
{
	unsigned int count = config ? bkt_config_info(config)->channel_count :
				      0;
	struct decoder *decoder = xcalloc(1, sizeof(*decoder));

	decoder->channels = xcalloc(count, sizeof(*decoder->channels));
	for (unsigned int i = 0; i < count; i++)
		add_channel(decoder, config, i);
	return decoder;
}

void decoder_free(struct decoder *decoder)
{
	if (!decoder)
		return;

	for (unsigned int address = 0; address < ADDRESSES; address++) {
		struct station *station = decoder->stations[address];

		for (unsigned int i = 0; station && i < 2 * STATION_WORDS; i++)
			free(station->words[i / 2][i % 2].slot);
		free(station);
	}
	free(decoder->channels);
	free(decoder);
}

/* A coupler takes a word's address in D0, and the kind of access in D1. */
static void classify_word(struct telegram *telegram, enum command command)
{
	const uint8_t *sent = telegram->item->record.sent;

	telegram->word = sent[0];
	telegram->width = WORD_BYTES;
	telegram->writes = command != COMMAND_READ && sent[1] & ACCESS_WRITE;

	if (command == COMMAND_RAM && sent[0] != WORD_UPDATE)
		telegram->kind = KIND_REGISTER;
	else if (sent[0] == WORD_SETUP)
		telegram->kind = KIND_SETUP;
	else if (sent[0] != WORD_UPDATE)
		telegram->kind = KIND_DATA;
	else if (!telegram->writes)
		telegram->kind = KIND_STATUS;
	else if (command == COMMAND_RAM)
		telegram->kind = KIND_INTERRUPT;
	else
		telegram->kind = KIND_TOGGLE;
}

static void classify(struct telegram *telegram)
{
	const enum command command = telegram->item->record.control >> 4;
	const bool data = command == COMMAND_READ ||
			  command == COMMAND_READ_WRITE;

	telegram->word = -1;
	telegram->width = PLAIN_BYTES;
	telegram->writes = command != COMMAND_READ;

	if (!telegram->item->plain && (data || command == COMMAND_RAM))
		classify_word(telegram, command);
	else if (data)
		telegram->kind = KIND_DATA;
	else if (command == COMMAND_BROADCAST)
		telegram->kind = KIND_BROADCAST;
	else if (command == COMMAND_ADDRESS || command == COMMAND_COUNT ||
		 command == COMMAND_DIM)
		telegram->kind = KIND_RING;
	else
		telegram->kind = KIND_OTHER;
}

/* The last @width of D0 to D3, of which the first is the least significant. */
static uint32_t payload(const uint8_t data[4], unsigned int width)
{
	uint32_t value = 0;

	for (unsigned int i = 0; i < width; i++)
		value = value << 8 | data[PLAIN_BYTES - 1 - i];
	return value;
}

void decoder_forget(struct decoder *decoder, uint8_t address)
{
	struct station *station = station_at(decoder, address);

	memset(station->data, 0, sizeof(station->data));
}

static bool remember(struct station *station, const struct telegram *telegram)
{
	const struct kbus_record *record = &telegram->item->record;
	const unsigned int word = telegram->word < 0 ? 0 : telegram->word;
	struct memory *last = &station->others[telegram->kind];
	struct memory now = {
		.seen = true,
		.flags = { record->errors, record->control,
			   record->interrupts },
		.out = telegram->writes ? telegram->out : 0,
		.in = telegram->in,
	};
	bool changed;

	if (telegram->kind == KIND_DATA || telegram->kind == KIND_SETUP)
		last = &station->data[word][telegram->writes];
	else if (telegram->kind == KIND_REGISTER)
		last = &station->registers[word][telegram->writes];

	if (word == WORD_UPDATE || telegram->kind == KIND_BROADCAST) {
		now.out = 0;
		now.in = word == WORD_UPDATE ? (uint8_t)now.in : 0;
	}

	changed = !last->seen || last->out != now.out || last->in != now.in ||
		  memcmp(last->flags, now.flags, sizeof(now.flags)) != 0;
	*last = now;
	return changed;
}

/* NULL unless the telegram carries channels in that direction. */
static const struct slots *slots_of(const struct decoder *decoder,
				    const struct telegram *telegram,
				    enum bkt_direction direction)
{
	const struct station *station =
		decoder->stations[telegram->item->record.station];

	if (telegram->kind != KIND_DATA || station->width != telegram->width ||
	    !(direction == BKT_IN ? telegram->reads : telegram->writes))
		return NULL;
	return &station->words[telegram->word < 0 ? 0 : telegram->word]
			      [direction];
}

static uint32_t data_of(const struct telegram *telegram,
			enum bkt_direction direction, const struct slot *slot)
{
	return (direction == BKT_IN ? telegram->in : telegram->out) >>
	       8 * slot->byte;
}

static void follow_modes(struct decoder *decoder,
			 const struct telegram *telegram,
			 enum bkt_direction direction)
{
	const struct slots *slots = slots_of(decoder, telegram, direction);

	for (size_t i = 0; slots && i < slots->count; i++) {
		const struct slot *slot = &slots->slot[i];

		if (slot->role == ROLE_CONTROL || slot->role == ROLE_STATUS)
			slot->channel->register_mode[direction] =
				data_of(telegram, direction, slot) &
				REGISTER_MODE;
	}
}

void decode(struct decoder *decoder, const struct item *item,
	    struct telegram *telegram)
{
	const struct kbus_record *record = &item->record;

	*telegram = (struct telegram){ .item = item, .reads = !record->errors };
	classify(telegram);
	telegram->out = payload(record->sent, telegram->width);
	if (telegram->reads)
		telegram->in = payload(record->returned, telegram->width);
	if (telegram->kind == KIND_STATUS || telegram->kind == KIND_TOGGLE)
		telegram->status = telegram->in & STATUS_ERRORS;

	telegram->fault = record->errors || telegram->status;
	telegram->changed =
		remember(station_at(decoder, record->station), telegram);
	follow_modes(decoder, telegram, BKT_OUT);
	follow_modes(decoder, telegram, BKT_IN);
}

static int64_t load_value(const struct slot *slot, uint32_t data)
{
	const uint8_t bytes[] = { data, data >> 8, data >> 16, data >> 24 };
	struct bkt_channel moved = slot->channel->channel;

	moved.desc.in =
		(struct kbus_place){ .bit = slot->bit, .bits = slot->bits };
	return bkt_channel_load(&moved, BKT_IN, bytes);
}

static struct part make_part(const struct slot *slot,
			     enum bkt_direction direction, uint32_t data)
{
	struct part part = {
		.channel = &slot->channel->channel,
		.terminal = slot->channel->terminal,
		.direction = direction,
		.role = slot->role,
		.index = slot->index,
		.raw = (uint8_t)data,
	};

	if (slot->role != ROLE_VALUE)
		return part;

	part.raw = load_value(slot, data);
	if (slot->channel->register_mode[direction]) {
		part.role = ROLE_REGISTER;
		part.raw &= (INT64_C(1) << slot->bits) - 1;
	}
	return part;
}

size_t decode_parts(const struct decoder *decoder,
		    const struct telegram *telegram,
		    struct part parts[MAX_PARTS])
{
	size_t count = 0;

	for (int direction = BKT_OUT; direction >= BKT_IN; direction--) {
		const struct slots *slots =
			slots_of(decoder, telegram, direction);

		for (size_t i = 0;
		     slots && i < slots->count && count < MAX_PARTS; i++)
			parts[count++] = make_part(&slots->slot[i], direction,
						   data_of(telegram, direction,
							   &slots->slot[i]));
	}
	return count;
}

char *decoder_names(const struct decoder *decoder, unsigned int station,
		    unsigned int word, enum bkt_direction direction)
{
	const struct bkt_terminal *terminal = NULL;
	const struct slots *slots;
	char *text = NULL;

	if (!decoder->stations[station])
		return NULL;

	slots = &decoder->stations[station]->words[word][direction];
	for (size_t i = 0; i < slots->count; i++) {
		const struct slot *slot = &slots->slot[i];

		if (slot->channel->terminal != terminal)
			append(&text, "%s%s", terminal ? "; " : "",
			       slot->channel->terminal->name);
		terminal = slot->channel->terminal;
		append(&text, " %s",
		       bkt_channel_label(&slot->channel->channel));
		if (slot->role == ROLE_BYTE)
			append(&text, ":byte%u", slot->index);
		else if (slot->role != ROLE_VALUE)
			append(&text, ":%s", role_names[slot->role]);
	}
	return text;
}
