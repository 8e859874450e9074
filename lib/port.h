/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An open port. */
#ifndef BKT_INTERNAL_PORT_H
#define BKT_INTERNAL_PORT_H

#include "internal.h"

/* In a page that fork() leaves zeroed, as the child lacks the mapping. */
struct port_guard {
	struct kbus_output_header *outputs;
	bool opened_here;
};

struct bkt_port {
	struct bkt_view_ view; /* must be first */

	const struct kbus_image_header *image;
	const uint8_t *slots;
	size_t slot_size;
	uint32_t slot_mask;
	size_t list_offset, fresh_offset, input_offset, output_offset,
		snapshot_size;
	uint8_t *copy; /* of a slot */
	uint64_t last_read, last_waited; /* cycle numbers */
	bool in_order; /* the last read was with BKT_READ_NEXT */

	struct port_guard *guard;
	size_t buffer_offset, buffer_size;
	uint32_t buffer_mask;
	uint32_t commit;
	uint8_t *claimed;
	uint64_t *preloads_ns; /* for each output word; see channel_preload() */

	int fd;
	size_t input_map_size, output_map_size;
	struct bkt_port_info info;
	struct kbus_holder holder;
};

/* The driver's errno in words; @action completes "cannot ...". */
int port_fail(const struct bkt_port *port, int error, const char *action);
int port_fail_named(const char *name, int error, const char *action);
/* Notes the holder, says that it has @label, and returns -EBUSY. */
int port_fail_claimed(struct bkt_port *port, const char *label,
		      const struct kbus_holder *holder);
/* 0 if this process may change outputs through the port. */
int port_check_writable(const struct bkt_port *port);
/* Copies @size bytes of the newest slot. */
int port_copy_newest(const struct bkt_port *port, uint8_t *to, size_t size);

/* Where a commit lies in the mapping of a writable port. */
static inline uint8_t *port_buffer(const struct bkt_port *port, uint32_t commit)
{
	return (uint8_t *)port->guard->outputs + port->buffer_offset +
	       (commit & port->buffer_mask) * port->buffer_size;
}

#endif /* BKT_INTERNAL_PORT_H */
