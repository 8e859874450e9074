/* SPDX-License-Identifier: GPL-2.0 */
/* Netlink without libbkt in between. Every reply is held against the spec. */
#ifndef RIG_WIRE_H
#define RIG_WIRE_H

#include <libmnl/libmnl.h>
#include <linux/genetlink.h>

#include "rig-spec.h"

/* What the debug kernel fills its stack with, and kbus-meddle its heap. */
#define POISON 0xfe

#define REQUEST_SIZE 32768

union request {
	struct nlmsghdr head;
	uint8_t bytes[REQUEST_SIZE];
};

struct reply {
	int error; /* an errno value; ENOBUFS if the verdict itself was lost */
	char text[512];
	unsigned int messages; /* apart from the verdict */
	bool interrupted;
};

/* A new socket, with the credentials and namespace that the caller has now. */
void wire_open(void);

void wire_begin(union request *request, uint8_t cmd, bool dump);
/* A request that the plant accepts. */
void wire_sample(union request *request, const struct spec_op *op);
/* What libbkt would send to apply this text to the plant. */
void wire_config(union request *request, const char *text, unsigned int flags);

/* One system call, in which the driver does all its work; an errno value. */
int wire_send(const union request *request);
/* @visit, unless NULL, sees each attribute that is not a nest. */
typedef void wire_visitor(const struct spec_attr *spec,
			  const struct nlattr *attr);
struct reply wire_receive(wire_visitor *visit);
struct reply wire_ask(const union request *request);

#define EVENT(type) (1U << (type))

/* Returns a socket in the multicast group. After wire_open(). */
int wire_listen(void);
/* Visits its events, among which each of @types must be, and closes it. */
void wire_hear(int listener, unsigned int types, wire_visitor *visit);

uint64_t wire_number(const struct nlattr *attr);

#endif /* RIG_WIRE_H */
