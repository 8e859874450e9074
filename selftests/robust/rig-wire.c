// SPDX-License-Identifier: GPL-2.0

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "rig-plant.h"
#include "rig-wire.h"

/* Requests that need more than the port's name. Other attributes stay out. */
static const struct {
	uint8_t cmd;
	uint16_t id;
	uint32_t value;
} arguments[] = {
	{ KBUS_CMD_REGISTER_GET, KBUS_A_REGISTER_STATION, 1 },
	{ KBUS_CMD_REGISTER_GET, KBUS_A_REGISTER_TERMINAL, 3 },
	{ KBUS_CMD_REGISTER_GET, KBUS_A_REGISTER_CHANNEL, 2 },
	{ KBUS_CMD_REGISTER_GET, KBUS_A_REGISTER_NUMBER, 8 },
	{ KBUS_CMD_REGISTER_SET, KBUS_A_REGISTER_STATION, 1 },
	{ KBUS_CMD_REGISTER_SET, KBUS_A_REGISTER_TERMINAL, 3 },
	{ KBUS_CMD_REGISTER_SET, KBUS_A_REGISTER_CHANNEL, 2 },
	{ KBUS_CMD_REGISTER_SET, KBUS_A_REGISTER_NUMBER, 35 },
	{ KBUS_CMD_REGISTER_SET, KBUS_A_REGISTER_VALUE, 77 },
	{ KBUS_CMD_RING_TEST, KBUS_A_RING_TEST, KBUS_RING_TEST_ADDRESSES },
	{ KBUS_CMD_RING_LIGHT_SET, KBUS_A_RING_SECONDS, 0 },
};

static int wire = -1;
static uint16_t family;
static uint32_t group;
static const struct spec_op *asked;
static union request *intercepted;
static union request received;

static void put_header(union request *request, uint16_t type, uint8_t cmd,
		       uint16_t flags)
{
	struct genlmsghdr *header;

	mnl_nlmsg_put_header(request->bytes);
	request->head.nlmsg_type = type;
	request->head.nlmsg_flags = NLM_F_REQUEST | flags;
	header = mnl_nlmsg_put_extra_header(&request->head, sizeof(*header));
	header->cmd = cmd;
	header->version = KBUS_FAMILY_VERSION;
}

static void find_group(const struct nlattr *groups)
{
	const struct nlattr *only = mnl_attr_get_payload(groups), *attr;

	assert_int_equal(only->nla_len, mnl_attr_get_payload_len(groups));
	mnl_attr_for_each_nested(attr, only)
		if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GRP_ID)
			group = mnl_attr_get_u32(attr);
}

static void find_family(void)
{
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	union request request = {};
	const struct nlattr *attr;

	put_header(&request, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, 0);
	mnl_attr_put_strz(&request.head, CTRL_ATTR_FAMILY_NAME,
			  KBUS_FAMILY_NAME);
	assert_errno(send(fd, &request, request.head.nlmsg_len, 0), 0);
	assert_errno(recv(fd, &received, sizeof(received), 0), 0);
	close(fd);

	assert_int_equal(received.head.nlmsg_type, GENL_ID_CTRL);
	mnl_attr_for_each(attr, &received.head, GENL_HDRLEN)
		if (mnl_attr_get_type(attr) == CTRL_ATTR_FAMILY_ID)
			family = mnl_attr_get_u16(attr);
		else if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GROUPS)
			find_group(attr);
}

void wire_open(void)
{
	static const int options[] = { NETLINK_EXT_ACK, NETLINK_CAP_ACK };
	const int on = 1;

	/* Now, and not when allocations are being failed. */
	spec_ops();
	if (!family)
		find_family();
	if (wire >= 0)
		close(wire);

	wire = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_GENERIC);
	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		assert_errno(setsockopt(wire, SOL_NETLINK, options[i], &on,
					sizeof(on)),
			     0);
}

void wire_begin(union request *request, uint8_t cmd, bool dump)
{
	memset(request, 0, 256);
	put_header(request, family, cmd, dump ? NLM_F_DUMP : NLM_F_ACK);
}

void wire_sample(union request *request, const struct spec_op *op)
{
	size_t given = 0;

	if (op->cmd == KBUS_CMD_CONFIG_SET) {
		wire_config(request, plant_text(PLANT_RENAMED), 0);
		return;
	}

	wire_begin(request, op->cmd, op->dump);
	if (op->request.count)
		mnl_attr_put_strz(&request->head, KBUS_A_PORT_NAME,
				  plant.rig->port);

	for (size_t i = 0; i < ARRAY_SIZE(arguments); i++) {
		if (arguments[i].cmd != op->cmd)
			continue;
		mnl_attr_put(&request->head, arguments[i].id,
			     spec_attr(&op->request, arguments[i].id)->size,
			     &arguments[i].value);
		given++;
	}
	if (op->request.count > 1 && !given)
		fail_msg("%s needs its arguments in " __FILE__, op->name);
}

ssize_t __real_mnl_socket_sendto(const struct mnl_socket *socket,
				 const void *data, size_t size);
ssize_t __wrap_mnl_socket_sendto(const struct mnl_socket *socket,
				 const void *data, size_t size)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(data);

	if (!intercepted || header->cmd != KBUS_CMD_CONFIG_SET)
		return __real_mnl_socket_sendto(socket, data, size);

	assert_in_range(size, 0, sizeof(*intercepted));
	memcpy(intercepted, data, size);
	errno = ECANCELED;
	return -1;
}

void wire_config(union request *request, const char *text, unsigned int flags)
{
	struct bkt_config *config;

	assert_ok(bkt_config_parse(text, strlen(text), "plant", &config));
	intercepted = request;
	assert_int_equal(bkt_control_apply(plant.control, plant.rig->port,
					   config, flags, NULL),
			 -ECANCELED);
	intercepted = NULL;
	bkt_config_free(config);
}

int wire_send(const union request *request)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(&request->head);

	asked = spec_op(header->cmd,
			(request->head.nlmsg_flags & NLM_F_DUMP) == NLM_F_DUMP);
	return send(wire, request, request->head.nlmsg_len, 0) < 0 ? errno : 0;
}

uint64_t wire_number(const struct nlattr *attr)
{
	uint64_t number = 0;

	assert_in_range(mnl_attr_get_payload_len(attr), 1, sizeof(number));
	memcpy(&number, mnl_attr_get_payload(attr),
	       mnl_attr_get_payload_len(attr));
	return number;
}

/* A pid, a count or a time may well have one such byte, but not four. */
static bool is_poisoned(const uint8_t *payload, size_t size)
{
	static const uint8_t poison[] = { POISON, POISON, POISON, POISON };

	return memmem(payload, size, poison, sizeof(poison));
}

static bool is_sound(const struct spec_attr *spec, const struct nlattr *attr)
{
	const uint8_t *payload = mnl_attr_get_payload(attr);
	size_t size = mnl_attr_get_payload_len(attr);

	for (size_t i = size; i < MNL_ALIGN(size); i++)
		if (payload[i])
			return false;

	switch (spec->type) {
	case SPEC_NUMBER:
		return size == spec->size &&
		       (!spec->max || wire_number(attr) <= spec->max);
	case SPEC_STRING:
		return strnlen((const char *)payload, size) + 1 == size;
	case SPEC_BINARY:
		return !is_poisoned(payload, size);
	case SPEC_NEST:
		return attr->nla_type & NLA_F_NESTED;
	default:
		return !size;
	}
}

static void check_attrs(const struct spec_set *set, const void *start,
			size_t size, wire_visitor *visit)
{
	const struct nlattr *attr;

	mnl_attr_for_each_payload(start, size) {
		const struct spec_attr *spec =
			spec_attr(set, mnl_attr_get_type(attr));

		if (!spec || !is_sound(spec, attr))
			fail_msg("%s: attribute %u (%s) is not as specified",
				 asked->name, mnl_attr_get_type(attr),
				 spec ? spec->name : "unknown");
		else if (spec->type == SPEC_NEST)
			check_attrs(&spec->nested, mnl_attr_get_payload(attr),
				    mnl_attr_get_payload_len(attr), visit);
		else if (visit)
			visit(spec, attr);
	}
	assert_ptr_equal(attr, (const char *)start + size);
}

static void take_verdict(const struct nlmsghdr *message, struct reply *reply)
{
	size_t offset = message->nlmsg_type == NLMSG_ERROR ?
				sizeof(struct nlmsgerr) :
				sizeof(int);
	const struct nlattr *attr;

	reply->error = -*(const int *)mnl_nlmsg_get_payload(message);
	mnl_attr_for_each(attr, message, offset)
		if (mnl_attr_get_type(attr) == NLMSGERR_ATTR_MSG)
			snprintf(reply->text, sizeof(reply->text), "%s",
				 mnl_attr_get_str(attr));
}

static void check_message(const struct nlmsghdr *message, uint8_t cmd,
			  wire_visitor *visit)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);

	assert_int_equal(header->cmd, cmd);
	assert_int_equal(header->reserved, 0);
	check_attrs(&asked->reply, header + 1,
		    mnl_nlmsg_get_payload_len(message) - GENL_HDRLEN, visit);
}

/* The kernel has answered by the time that a call returns, so none waits. */
struct reply wire_receive(wire_visitor *visit)
{
	struct reply reply = {};
	unsigned int verdicts = 0;
	int left;

	while ((left = recv(wire, &received, sizeof(received), MSG_DONTWAIT)) >
		       0 ||
	       errno == ENOBUFS) {
		if (left < 0) {
			reply.error = ENOBUFS;
			verdicts++;
		}
		for (const struct nlmsghdr *message = &received.head;
		     mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left)) {
			reply.interrupted |= message->nlmsg_flags &
					     NLM_F_DUMP_INTR;
			if (message->nlmsg_type == family) {
				assert_non_null(asked);
				check_message(message, asked->cmd, visit);
				reply.messages++;
			} else {
				take_verdict(message, &reply);
				verdicts++;
			}
		}
	}
	assert_int_equal(errno, EAGAIN);
	assert_int_equal(verdicts, 1);
	return reply;
}

struct reply wire_ask(const union request *request)
{
	assert_int_equal(wire_send(request), 0);
	return wire_receive(NULL);
}

int wire_listen(void)
{
	const struct sockaddr_nl address = { .nl_family = AF_NETLINK };
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_GENERIC);

	assert_errno(bind(fd, (const void *)&address, sizeof(address)), 0);
	assert_errno(setsockopt(fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &group,
				sizeof(group)),
		     0);
	return fd;
}

void wire_hear(int listener, unsigned int types, wire_visitor *visit)
{
	const struct nlattr *attr;

	asked = spec_op(KBUS_CMD_EVENT_GET, true);
	while (recv(listener, &received, sizeof(received), MSG_DONTWAIT) > 0) {
		check_message(&received.head, KBUS_CMD_EVENT_NTF, visit);
		mnl_attr_for_each(attr, &received.head, GENL_HDRLEN)
			if (mnl_attr_get_type(attr) == KBUS_A_EVENT_TYPE)
				types &= ~EVENT(wire_number(attr));
	}
	assert_int_equal(errno, EAGAIN);
	assert_int_equal(types, 0);
	close(listener);
}
