// SPDX-License-Identifier: GPL-2.0
/*
 * Whatever the driver hands out, while the kernel's stack, heap and free pages
 * are full of poison. Needs the debug kernel.
 */

#include <fcntl.h>
#include <linux/kbus_capture.h>
#include <linux/kbus_lines.h>
#include <linux/kbus_strings.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "rig-calls.h"
#include "rig-wire.h"

#define PATIENCE_NS (100 * MS)

static const uint8_t zeros[4096];

#define assert_zero(start, size) assert_memory_equal(start, zeros, size)
#define assert_unused(field)	 assert_zero(&(field), sizeof(field))

/* The pages that are freed last are handed out first. */
static void poison_free_pages(void)
{
	const size_t size = 2 << 20;
	void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	assert_ptr_not_equal(pages, MAP_FAILED);
	munmap(memset(pages, POISON, size), size);
}

static void check_snapshot(const struct kbus_image_header *header,
			   const uint8_t *slot, size_t size)
{
	const struct kbus_snapshot_list *lists =
		(const void *)(slot + header->list_offset);
	const struct kbus_snapshot *snapshot = (const void *)slot;
	size_t inputs_end = header->input_offset + header->input_size;
	size_t end = header->output_offset + header->output_size;

	assert_in_range(snapshot->flags, 0, KBUS_SNAPSHOT_ALL_FRESH);
	assert_in_range(snapshot->missed, 0, 1000);
	assert_in_range(snapshot->time_ns, 0, now_ns());
	assert_unused(snapshot->reserved);
	for (size_t i = 0; i < header->list_count; i++) {
		assert_in_range(lists[i].time_ns, 0, now_ns());
		assert_unused(lists[i].reserved);
	}

	assert_null(memchr(slot + header->fresh_offset, POISON,
			   end - header->fresh_offset));
	assert_zero(slot + inputs_end, header->output_offset - inputs_end);
	assert_zero(slot + end, size - end);
}

static void check_image(const struct mapping *m)
{
	const struct kbus_image_header *header = m->inputs;
	const uint8_t *slot = (const uint8_t *)header + header->slot_offset;
	uint64_t copy[512];
	ssize_t size;

	assert_unused(header->reserved);
	assert_unused(header->reserved2);
	for (size_t i = 0; i < header->slot_count; i++) {
		check_snapshot(header, slot, header->slot_size);
		slot += header->slot_size;
	}
	assert_zero(slot, (const uint8_t *)header + header->size - slot);

	size = pread(m->fd, copy, sizeof(copy), KBUS_READ_SNAPSHOT);
	assert_int_equal(size, header->output_offset + header->output_size);
	check_snapshot(header, (const uint8_t *)copy, size);
}

/* Nothing that these return is a time or a pid, so no byte looks like poison. */
static void check_calls(int fd)
{
	uint8_t argument[MAX_ARGUMENT], before[MAX_ARGUMENT];

	for_each_call(call) {
		call_fill(call, argument);
		call_fill(call, before);
		assert_call(call, call_with(call, fd, argument), 0);
		for (size_t i = call->cmd == KBUS_IOC_WAIT;
		     i < _IOC_SIZE(call->cmd); i++)
			if (argument[i] == POISON && before[i] != POISON)
				fail_msg("%s: byte %zu", call->name, i);
	}
}

static void check_channels(const struct mapping *m)
{
	for (uint32_t i = 0; i < m->inputs->channel_count; i++) {
		struct kbus_channel channel = { .index = i };
		size_t length;

		assert_errno(ioctl(m->fd, KBUS_IOC_CHANNEL, &channel), 0);
		assert_null(memchr(&channel, POISON, sizeof(channel)));
		length = strlen(channel.name);
		assert_zero(channel.name + length,
			    sizeof(channel.name) - length);
	}
}

static void check_holder(int fd)
{
	struct kbus_hold hold = { .index = LAMP };
	struct kbus_holder expected = {
		.owner = KBUS_OWNER_CLIENT,
		.client = bkt_port_info(plant.neighbour)->client,
		.pid = getpid(),
	};

	prctl(PR_GET_NAME, expected.comm);
	assert_errno(ioctl(fd, KBUS_IOC_HOLD, &hold), EBUSY);
	assert_memory_equal(&hold.holder, &expected, sizeof(expected));
}

static struct kbus_record next_record(int fd)
{
	struct kbus_record record;

	assert_int_equal(read(fd, &record, sizeof(record)), sizeof(record));
	return record;
}

static void check_loss(int fd, enum kbus_loss loss)
{
	struct kbus_record record,
		expected = { .type = KBUS_RECORD_LOST, .loss = loss };
	int64_t end = now_ns() + PATIENCE_NS;

	do {
		record = next_record(fd);
		assert_in_range(record.time_ns, 1, end);
	} while (record.loss != loss);

	assert_in_range(record.lost, loss == KBUS_LOSS_CARD, 10000);
	expected.time_ns = record.time_ns;
	expected.lost = record.lost;
	assert_memory_equal(&record, &expected, sizeof(record));
}

static void check_capture(int port)
{
	int fd = open_capture(port);

	for (int i = 0; i < 32; i++) {
		struct kbus_record record = next_record(fd);

		assert_int_equal(record.type, KBUS_RECORD_TELEGRAM);
		assert_unused(record.errors);
		assert_unused(record.loss);
		assert_unused(record.reserved);
		assert_unused(record.lost);
	}

	/* For longer than the card's queue lasts. */
	model_stall(7);
	check_loss(fd, KBUS_LOSS_CARD);
	close(fd);
}

/* A loss that the driver makes up, and does not copy from the card. */
static void check_restart(int port)
{
	int fd = open_capture(port);

	next_record(fd);
	model("card-reset");
	check_loss(fd, KBUS_LOSS_RESTART);
	close(fd);
}

static struct kbus_edge next_edge(int fd, enum kbus_edge_type type)
{
	struct kbus_edge edge;

	assert_errno(ioctl(fd, KBUS_IOC_EDGE_WAIT, &(int64_t){ PATIENCE_NS }),
		     0);
	assert_int_equal(read(fd, &edge, sizeof(edge)), sizeof(edge));
	assert_int_equal(edge.type, type);
	assert_int_equal(edge.line, INPUT_LINE);
	assert_in_range(edge.time_ns, 1, now_ns());
	assert_unused(edge.reserved);
	return edge;
}

/* One reader keeps up, and the other loses the first two. */
static void check_edges(int port)
{
	int fd = open_edges(port), slow = open_edges(port);
	struct kbus_edge edge;

	for (int i = 1; i <= KBUS_EDGE_RECORDS + 2; i++) {
		model("interrupt %d %d", INPUT_LINE, i % 2);
		edge = next_edge(fd,
				 i % 2 ? KBUS_EDGE_RISING : KBUS_EDGE_FALLING);
		assert_in_range(edge.uncertainty_ns, 1, PATIENCE_NS);
		assert_unused(edge.lost);
	}

	edge = next_edge(slow, KBUS_EDGE_LOST);
	assert_int_equal(edge.lost, 2);
	assert_unused(edge.uncertainty_ns);
	close(slow);
	close(fd);
}

/* After a fault, a new reader begins with the suspension. */
static void check_suspension(int port)
{
	int fd = open_edges(port);
	struct kbus_edge edge = next_edge(fd, KBUS_EDGE_SUSPENDED);

	assert_unused(edge.uncertainty_ns);
	assert_unused(edge.lost);
	close(fd);
}

static void check_string(int port)
{
	struct kbus_string string, expected = { .length = 2, .data = "hi" };
	int fd = open_strings(port);

	model("string-feed 2 0 6869");
	assert_int_equal(read(fd, &string, sizeof(string)), sizeof(string));
	expected.time_ns = string.time_ns;
	assert_memory_equal(&string, &expected, sizeof(string));
	close(fd);
}

/* Whatever its width in the driver, a field that was never set ends in poison. */
static void check_attr(const struct spec_attr *spec, const struct nlattr *attr)
{
	uint64_t rest;

	if (spec->type == SPEC_STRING)
		assert_null(strchr(mnl_attr_get_str(attr), POISON));
	/* The only one is an array of small counts. */
	if (spec->type == SPEC_BINARY)
		assert_null(memchr(mnl_attr_get_payload(attr), POISON,
				   mnl_attr_get_payload_len(attr)));
	if (spec->type != SPEC_NUMBER || !wire_number(attr) ||
	    !strcmp(spec->name, "pid"))
		return;

	for (rest = wire_number(attr); rest % 256 == POISON; rest /= 256)
		;
	if (!rest && (spec->size < 8 || wire_number(attr) > POISON))
		fail_msg("%s is poison", spec->name);
}

static int expected_error(const struct spec_op *op)
{
	if (plant.rig->bus == KBUS_BUS_KBUS && !strncmp(op->name, "ring-", 5))
		return -EOPNOTSUPP;
	if (op->cmd != KBUS_CMD_REGISTER_GET &&
	    op->cmd != KBUS_CMD_REGISTER_SET)
		return 0;
	return bkt_port_state(plant.neighbour) == KBUS_STATE_FAULT ? -EIO : 0;
}

static void check_commands(void)
{
	union request request;
	struct reply reply;

	for_each_op(op) {
		if (op->cmd == KBUS_CMD_CONFIG_SET)
			wire_config(&request, plant_text(PLANT_PLAIN),
				    BKT_APPLY_DRY_RUN | BKT_APPLY_FORCE);
		else
			wire_sample(&request, op);
		assert_int_equal(wire_send(&request), 0);
		reply = wire_receive(check_attr);
		assert_call(op, reply.error, -expected_error(op));
		assert_null(strchr(reply.text, POISON));
	}
}

static void check_client(void)
{
	struct mapping m;

	poison_free_pages();
	m = map_port(O_RDWR);
	assert_zero(m.outputs, m.info.output_map_size);
	assert_unused(m.info.reserved);
	check_image(&m);
	check_channels(&m);
	unmap_port(&m);
}

static void assert_a_leak_would_show(void)
{
	int fd = open(MEDDLE "/leak", O_RDONLY | O_CLOEXEC);
	uint8_t bytes[16];

	assert_int_equal(read(fd, bytes, sizeof(bytes)), sizeof(bytes));
	for (size_t i = 0; i < sizeof(bytes); i++)
		assert_int_equal(bytes[i], POISON);
	close(fd);
}

static void no_uninitialised_byte_gets_out(void **state)
{
	struct mapping m;
	int listener;

	meddle("poison", "1");
	assert_a_leak_would_show();
	plant_up_equipped(state);
	listener = wire_listen();
	m = map_port(O_RDWR);
	if (plant.equipped) {
		check_calls(m.fd);
		check_string(m.fd);
		check_edges(m.fd);
		check_capture(m.fd);
	}
	check_holder(m.fd);
	check_client();
	check_commands();

	/* For what only a fault fills: faults, findings, events and counters. */
	plant_trouble(&m);
	if (plant.equipped)
		check_suspension(m.fd);
	check_image(&m);
	check_commands();
	unmap_port(&m);

	model("repair");
	poison_free_pages();
	plant_apply(PLANT_REMAPPED);
	check_client();
	check_commands();
	wire_hear(listener, TROUBLE_EVENTS | EVENT(KBUS_EVENT_TYPE_CONFIG),
		  check_attr);
	if (plant.equipped)
		check_restart(bkt_port_fd(rig_open(plant.rig, BKT_READ_ONLY)));
	meddle("poison", "0");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(no_uninitialised_byte_gets_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
