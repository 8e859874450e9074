/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the verbs of `kbusctl sim` share. Functions that return int give 0, or
 * an exit status after saying why.
 */
#ifndef KBUSCTL_SIM_H
#define KBUSCTL_SIM_H

#include "report.h"
#include "sim-channel.h"
#include "target.h"

#define SIM_TEXT_SIZE 4096

/* A card's folder in configfs or, if it has a @channel, its PCI address. */
struct sim_card {
	char name[NAME_MAX + 1];
	char channel[SIM_CHANNEL_NAME_SIZE];
};

/* One port's share of a card: its rail or its ring. */
struct sim_bus {
	struct sim_card card;
	enum kbus_bus bus;
	char port[BKT_PORT_NAME_SIZE]; /* empty until sim_port_name() */
};

/* KEY=VALUE lines from the model. */
struct sim_reply {
	char text[SIM_TEXT_SIZE];
};

/* As the model numbers them: station 0 is the local rail. */
struct sim_address {
	unsigned int station, terminal, channel;
};

/* "0.6.1"; it lasts until the end of the caller's block. */
#define sim_address_text(at) sim_format_address(at, TEXT_ROOM)
const char *sim_format_address(struct sim_address at, char buf[BKT_TEXT_SIZE]);

/* sim-card.c */
int sim_card_make(struct sim_card *card);
int sim_card_remove(const struct sim_card *card);
/* Allocates *@cards, and returns their number. */
size_t sim_cards(struct sim_card **cards);
/* These two are silent, and return a negative errno value. */
int sim_card_write(const struct sim_card *card, const char *file,
		   const char *text);
int sim_card_read(const struct sim_card *card, const char *file,
		  struct sim_reply *reply);
/* A refusal is told after "@subject: ". @reply may be NULL. */
PRINTF(4, 5)
int sim_command(const struct sim_card *card, const char *subject,
		struct sim_reply *reply, const char *fmt, ...);
/* These return NULL after the last line, and for a line with another key. */
const char *sim_next_line(const char *line);
const char *sim_line_value(const char *line, const char *key);
/* The value of @key up to the end of its line, or NULL. */
const char *sim_reply_find(const struct sim_reply *reply, const char *key);
long long sim_reply_number(const struct sim_reply *reply, const char *key);
/* The numbers that @reply has for @keys, which end in NULL. */
void json_put_reply(struct json_object *to, const struct sim_reply *reply,
		    const char *const *keys);

/* sim-target.c */
/* Returns how many it has. */
int sim_card_buses(const struct sim_card *card, struct sim_bus buses[2]);
/* The bus that -p names, or the only one. */
int sim_pick_bus(const struct call *call, struct sim_bus *bus);
/* The card that -p names, or all. Allocates *@cards. */
int sim_pick_cards(const struct call *call, struct sim_card **cards,
		   size_t *count);
/* NULL if the driver has no port for it. */
const char *sim_port_name(struct sim_bus *bus);
/* Those that have one, with commas; allocated. */
char *sim_port_names(struct sim_bus *buses, size_t count);
/* A name or an address. Of a terminal, a channel's name will do. */
int sim_find_channel(struct sim_bus *bus, const char *text,
		     struct sim_address *at);
int sim_find_terminal(struct sim_bus *bus, const char *text,
		      struct sim_address *at);
/* Picks the bus, and finds the channel in operand 1. */
int sim_channel_from_call(const struct call *call, struct sim_bus *bus,
			  struct sim_address *at);
/* A ring's station from @text; on a rail @text may be NULL. */
int sim_find_station(const struct call *call, const struct sim_bus *bus,
		     const char *text, unsigned int *station);
/* With --json, says that the verb has been carried out. Returns 0. */
int sim_done(const struct call *call, struct sim_bus *bus);

/*
 * sim-status.c: removes the card, and fails if the driver broke a rule on it.
 * Its last counters are added to the array @json, unless that is NULL.
 */
int sim_take_down(const struct sim_card *card, struct json_object *json);

/* sim-spi.c: the options of sim up for the link; 0 leaves the default. */
#define SIM_SPI_SETTINGS 3
struct sim_link {
	long long values[SIM_SPI_SETTINGS];
};

int sim_spi_parse(const struct call *call, bool wanted, struct sim_link *link);
int sim_spi_build(const struct sim_card *card, const struct sim_link *link);

/* sim-describe.c: the model's description of the hardware; allocated. */
char *sim_describe(const struct bkt_config *config);

/* sim-value.c. @reply is to "get" for the channel in operand 1. */
int sim_parse_value(const struct call *call, const struct sim_reply *reply,
		    const char *text, long long *raw);
/* @key is "signal" or "output". */
void sim_print_value(const struct call *call, struct sim_address at,
		     const struct sim_reply *reply, const char *key);

/* "on" or "off". */
int sim_parse_switch(const struct call *call, const char *text, bool *on);

extern const struct verb sim_up, sim_down, sim_status;
extern const struct verb sim_get, sim_set, sim_pulse, sim_move, sim_latch;
extern const struct verb sim_count, sim_wire, sim_equal, sim_reg;
extern const struct verb sim_feed, sim_drain, sim_line;
extern const struct verb sim_fault, sim_repair;
extern const struct verb sim_spi_corrupt, sim_spi_stuck, sim_spi_stale;
extern const struct verb sim_spi_abort;
extern const struct verb sim_spi_late;

#endif /* KBUSCTL_SIM_H */
