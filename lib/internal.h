/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What all of the library shares. Only names that begin with bkt_ leave it, so
 * nothing internal may have that prefix.
 */
#ifndef BKT_INTERNAL_H
#define BKT_INTERNAL_H

#include <bkt.h>
#include <inttypes.h>
#include <kbus/catalogue.h>
#include <kbus/config.h>
#include <time.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#endif

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S  UINT64_C(1000000000)

static inline uint64_t monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

/* error.c. The arguments may be users' text, or the last message itself. */

__printf(2, 3) void error_set(unsigned int line, const char *fmt, ...);
/* For real-time failures: joins two clean strings without formatting. */
void error_set_plain(const char *subject, const char *predicate);

/* Sets the message, and evaluates to @error, which is negative. */
#define fail(error, ...) (error_set(0, __VA_ARGS__), (error))
#define fail_memory()	 fail(-ENOMEM, "out of memory")

static inline int check_flags(unsigned int flags, unsigned int known)
{
	if (flags & ~known)
		return fail(-EINVAL, "unknown flags %#x", flags & ~known);
	return 0;
}

static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

/* text.c */

/* A caller's buffer being filled. What does not fit is cut between letters. */
struct text {
	char *buf;
	size_t size;
	size_t length;
	bool full;
};

struct text text_begin(char *buf, size_t size);
__printf(2, 3) void text_add(struct text *text, const char *fmt, ...);
void text_add_clean(struct text *text, const char *bytes);
/* What comes before item @index of @count in "a, b or c". */
const char *list_separator(size_t index, size_t count);

/* unicode.c */

#define UTF8_MAX	    4
#define UNICODE_REPLACEMENT 0xfffd

/* The length of the character at @s, or 0 if that is not UTF-8. */
size_t utf8_decode(const char *s, size_t size, uint32_t *character);
size_t utf8_encode(uint32_t character, char *out);
bool unicode_is_control(uint32_t character);
bool unicode_is_space(uint32_t character);
bool unicode_is_invisible(uint32_t character);
/* Joins Latin letters with the accents that follow them, in place. */
void utf8_compose(char *s);
/* Copies a name or address as a file would have stored it; false: too long. */
bool address_normalize(const char *address, char out[KBUS_NAME_SIZE]);

/* suggest.c */

/* How many slips of the finger lie between two words, whatever their case. */
unsigned int edit_distance(const char *a, const char *b);
/* The one of @words, which ends with NULL, that was likely meant; or NULL. */
const char *nearest_word(const char *word, const char *const *words);

/* number.c */

/* @digits / 10^@scale, with no zero at the end of the fraction. */
struct decimal {
	int64_t digits;
	unsigned int scale;
	bool has_point; /* so "1.000", which may mean 1000, is no whole number */
	char unit[16]; /* what followed it, without spaces */
};

int decimal_parse(const char *text, struct decimal *number);
/* 0 or 1 for "off", "true" and the like; else -1, without a message. */
int switch_parse(const char *text);

/* names.c: indexed by their enumerations, and ending with NULL. */

extern const char *const bus_names[];
extern const char *const mapping_names[];
extern const char *const byte_order_names[];
extern const char *const format_names[];
extern const char *const reset_names[];
extern const char *const fault_inputs_names[];
extern const char *const trigger_names[];
extern const char *const auto_reset_names[];
extern const char *const free_run_names[]; /* by bit number */

/* list.c */

enum list_kind {
	LIST_PORTS,
	LIST_STATIONS,
	LIST_CLIENTS,
	LIST_OWNERS,
	LIST_EVENTS,
	LIST_DIFFERENCES,
};

struct bkt_list *list_new(enum list_kind kind);
/* Appends a zeroed item that never moves, or returns NULL. */
void *list_add(struct bkt_list *list, size_t size);
/* Gives @list to the caller if @ret is 0, or else frees it. Returns @ret. */
int list_finish(struct bkt_list *list, int ret, struct bkt_list **result);

/* channel.c */

/* Completes a channel whose desc is filled in. */
void channel_init(struct bkt_channel *channel, enum kbus_bus bus, uint64_t key);
/* Whether the type has a unit, be it withheld or not. */
bool channel_has_signal(const struct bkt_channel *channel);
/* These evaluate to -ERANGE and -ENODATA. */
int channel_fail_range(const struct bkt_channel *channel, bool raw);
int channel_fail_unit(const struct bkt_channel *channel);

#endif /* BKT_INTERNAL_H */
