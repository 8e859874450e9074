/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A small plant with a well-behaved program in it, the neighbour. Whether that
 * comes to harm is judged at the model's field side.
 */
#ifndef RIG_PLANT_H
#define RIG_PLANT_H

#include "rig-ring.h"

/* Channel indices. Each owner's outputs share a terminal with the other's. */
enum {
	SPEED, /* analog, the neighbour's */
	VALVE, /* analog, for the program under test */
	LAMP, /* the neighbour's */
	HORN, /* for the program under test */
	SPARE, /* nobody's */
	BRAKE, /* nobody's, and safe when on */
	LEVEL, /* an analog input */
};

#define INPUT_LINE  0
#define OUTPUT_LINE 3

#define SPEED_VALUE 0x2b67
#define VALVE_SAFE  0x1d4c

enum plant_variant {
	PLANT_PLAIN,
	PLANT_RENAMED, /* the same layout */
	PLANT_TUNED, /* likewise, with a register value for VALVE */
	PLANT_REMAPPED, /* a new layout for the same hardware */
	PLANT_EQUIPPED, /* likewise: a ring gets its lines and strings */
};

struct mapping {
	int fd;
	struct kbus_info info;
	const struct kbus_image_header *inputs;
	struct kbus_output_header *outputs; /* NULL if read-only */
};

extern struct plant {
	struct rig *rig;
	struct bkt_control *control;
	struct bkt_port *neighbour;
	bool equipped;
	int64_t changes[BRAKE + 1]; /* how often each output should have moved */
} plant;

/* Lasts until the next call. */
const char *plant_text(enum plant_variant variant);
void plant_up(void **state);
/* A ring with lines and strings too, which is much slower to emulate. */
void plant_up_equipped(void **state);
void plant_apply(enum plant_variant variant);
/* Puts the first configuration back, and a new neighbour. */
void plant_restore(void);

/* A number that the model gives for a channel, such as "output". */
int64_t plant_field(unsigned int index, const char *key);
/* The neighbour switches its lamp, and waits until that has been sent. */
void plant_toggle(void);
/* No output but VALVE and HORN has moved, and the neighbour is still at work. */
void assert_unharmed(void);
size_t plant_clients(void);

/* A client without libbkt. */
struct mapping map_port(int flags);
void unmap_port(const struct mapping *mapping);
uint8_t *buffer_of(const struct mapping *mapping, uint32_t commit);
/* Commits @byte for every byte of the image. */
void commit_all(const struct mapping *mapping, uint8_t byte);
/* KBUS_IOC_CLAIM or KBUS_IOC_RELEASE for one channel; returns as ioctl(). */
int change_claim(int fd, unsigned long cmd, uint32_t index);

/* Trips the client's watchdog, has LEVEL report an error, and breaks the bus. */
void plant_trouble(const struct mapping *m);
#define TROUBLE_EVENTS                                                         \
	(EVENT(KBUS_EVENT_TYPE_WATCHDOG) |                                     \
	 EVENT(KBUS_EVENT_TYPE_CHANNEL_ERROR) | EVENT(KBUS_EVENT_TYPE_FAULT) | \
	 EVENT(KBUS_EVENT_TYPE_STATE))

/* So that the calling thread, and no new one, preempts those that are busy. */
void be_urgent(bool urgent);

#define MEDDLE "/sys/kernel/debug/kbus-meddle"
/* Writes to a file of that module. */
PRINTF(2, 3) void meddle(const char *file, const char *fmt, ...);

#endif /* RIG_PLANT_H */
