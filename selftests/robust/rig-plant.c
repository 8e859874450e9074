// SPDX-License-Identifier: GPL-2.0

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig-device.h"
#include "rig-plant.h"
#include "rig-wire.h"

#define MEDDLE_MODULE "kbus-meddle"

struct plant plant;

static const unsigned int watched[] = { SPEED, LAMP, SPARE, BRAKE };
static struct bkt_channel channels[LEVEL + 1];
static bool lamp;

/* Without the lines that rig_up() adds. */
static char *plant_body(enum plant_variant variant)
{
	const bool remapped = variant == PLANT_REMAPPED;
	const bool equipped = plant.equipped || variant == PLANT_EQUIPPED;
	const bool ring = plant.rig->bus == KBUS_BUS_LIGHTBUS;
	char *text = xasprintf("period: %dms\nwatchdog: 600s\n",
			       plant.rig->card ? 5 : 2);

	if (ring)
		append(&text, "%sstations:\n- coupler: BK2000\n  ",
		       remapped ?
			       "lists: [{name: a}, {name: b, period: 20ms}]\n"
			       "status-list: b\n" :
			       "");
	else if (remapped)
		append(&text, "mapping: aligned\n");

	append(&text,
	       "terminals: [{type: KL4002, names: [speed, valve], safe: [zero, %d]%s},\n"
	       "    {type: KL2134, names: [lamp, horn, %s], safe: [zero, zero, zero, on]},\n"
	       "    {type: KL3002, names: [level]}, %sKL9010]\n",
	       VALVE_SAFE,
	       variant == PLANT_TUNED ? ", registers: [~, {35: 9, 36: 9}]" : "",
	       variant == PLANT_RENAMED ? "other" : "spare",
	       repeat(5, "KL1408, "));
	if (ring)
		append(&text, "- {coupler: BK2000, terminals: [KL1002]%s}\n",
		       equipped ? ", strings: true" : "");
	if (equipped)
		append(&text,
		       "interrupts: [{line: %d, name: probe}, {line: %d, direction: out}]\n",
		       INPUT_LINE, OUTPUT_LINE);
	return text;
}

const char *plant_text(enum plant_variant variant)
{
	char *body __free(free) = plant_body(variant);
	static char text[1024];

	snprintf(text, sizeof(text), "version: 1\nbus: %s\n%s",
		 plant.rig->bus == KBUS_BUS_KBUS ? "kbus" : "lightbus", body);
	return text;
}

int64_t plant_field(unsigned int index, const char *key)
{
	char address[16];

	snprintf(address, sizeof(address), "%d.%u.%u",
		 plant.rig->bus != KBUS_BUS_KBUS, channels[index].desc.terminal,
		 channels[index].desc.channel);
	return model_get(address, key);
}

static void start_neighbour(void)
{
	struct bkt_port *port = rig_open(plant.rig, BKT_READ_WRITE);

	plant.neighbour = port;
	for (unsigned int i = 0; i < ARRAY_SIZE(channels); i++)
		assert_ok(bkt_port_channel(port, i, &channels[i]));
	assert_string_equal(channels[LEVEL].desc.name, "level");

	claim(port, "speed");
	claim(port, "lamp");
	drive(port, &channels[SPEED], SPEED_VALUE);
	lamp = false;
	plant_toggle();
	for (size_t i = 0; i < ARRAY_SIZE(watched); i++)
		plant.changes[watched[i]] = plant_field(watched[i], "changes");
}

static void build(void **state, bool equipped)
{
	char *body __free(free) = NULL;

	plant.rig = *state;
	plant.equipped = equipped && plant.rig->bus == KBUS_BUS_LIGHTBUS;
	body = plant_body(PLANT_PLAIN);
	rig_up(plant.rig, body, NULL);
	if (!plant.control)
		assert_ok(bkt_control_open(&plant.control));
	wire_open();
	start_neighbour();
}

void plant_up(void **state)
{
	build(state, false);
}

void plant_up_equipped(void **state)
{
	build(state, true);
}

void plant_apply(enum plant_variant variant)
{
	const char *text = plant_text(variant);
	struct bkt_outcome outcome;
	struct bkt_config *config;

	assert_ok(bkt_config_parse(text, strlen(text), "plant", &config));
	assert_ok(bkt_control_apply(plant.control, plant.rig->port, config,
				    BKT_APPLY_FORCE, &outcome));
	bkt_config_free(config);

	assert_int_equal(outcome.fault.cause, KBUS_CAUSE_NONE);
	assert_int_equal(outcome.state, KBUS_STATE_RUNNING);
}

void plant_restore(void)
{
	rig_close(plant.rig, plant.neighbour);
	plant_apply(PLANT_PLAIN);
	start_neighbour();
}

void plant_toggle(void)
{
	lamp = !lamp;
	plant.changes[LAMP]++;
	drive(plant.neighbour, &channels[LAMP], lamp);
	settle(plant.neighbour);
}

void assert_unharmed(void)
{
	plant_toggle();
	for (size_t i = 0; i < ARRAY_SIZE(watched); i++)
		if (plant_field(watched[i], "changes") !=
		    plant.changes[watched[i]])
			fail_msg("%s has moved; %d watchdogs have expired",
				 channels[watched[i]].address,
				 (int)model_counter("watchdogs"));
	assert_int_equal(plant_field(SPEED, "output"), SPEED_VALUE);
	assert_int_equal(plant_field(LAMP, "output"), lamp);
}

size_t plant_clients(void)
{
	struct bkt_list *clients;
	size_t count = 0;

	assert_ok(
		bkt_control_clients(plant.control, plant.rig->port, &clients));
	while (bkt_list_client(clients, count))
		count++;
	bkt_list_free(clients);
	return count;
}

struct mapping map_port(int flags)
{
	struct mapping m = { .fd = open(plant.rig->path, flags | O_CLOEXEC) };

	assert_errno(ioctl(m.fd, KBUS_IOC_INFO, &m.info), 0);
	m.inputs = mmap(NULL, m.info.input_map_size, PROT_READ, MAP_SHARED,
			m.fd, KBUS_MMAP_INPUTS);
	assert_ptr_not_equal(m.inputs, MAP_FAILED);
	if (flags == O_RDWR)
		m.outputs = mmap(NULL, m.info.output_map_size,
				 PROT_READ | PROT_WRITE, MAP_SHARED, m.fd,
				 KBUS_MMAP_OUTPUTS);
	assert_ptr_not_equal(m.outputs, MAP_FAILED);
	return m;
}

void unmap_port(const struct mapping *mapping)
{
	if (mapping->outputs)
		munmap(mapping->outputs, mapping->info.output_map_size);
	munmap((void *)mapping->inputs, mapping->info.input_map_size);
	close(mapping->fd);
}

uint8_t *buffer_of(const struct mapping *mapping, uint32_t commit)
{
	const struct kbus_info *info = &mapping->info;

	return (uint8_t *)mapping->outputs + info->buffer_offset +
	       commit % info->buffer_count * info->buffer_size;
}

void commit_all(const struct mapping *mapping, uint8_t byte)
{
	uint32_t commit = mapping->outputs->commit + 1;

	__atomic_thread_fence(__ATOMIC_RELEASE);
	memset(buffer_of(mapping, commit), byte, mapping->info.buffer_size);
	__atomic_store_n(&mapping->outputs->commit, commit, __ATOMIC_RELEASE);
}

int change_claim(int fd, unsigned long cmd, uint32_t index)
{
	struct kbus_claim request = { .channels = (uintptr_t)&index,
				      .count = 1 };

	return ioctl(fd, cmd, &request);
}

void plant_trouble(const struct mapping *m)
{
	assert_errno(change_claim(m->fd, KBUS_IOC_CLAIM, HORN), 0);
	assert_errno(ioctl(m->fd, KBUS_IOC_WATCHDOG, &(uint64_t){ 4 * MS }), 0);
	commit_all(m, 0xff);
	rig_model(plant.rig, "over-range", 3, " ");
	await_cycles(plant.neighbour, 10);

	model(plant.rig->bus == KBUS_BUS_KBUS ? "kbus-break 0 2" :
						"fibre-break 1");
	await_cycles(plant.neighbour, 70);
	assert_int_equal(bkt_port_state(plant.neighbour), KBUS_STATE_FAULT);
}

void be_urgent(bool urgent)
{
	const struct sched_param param = { .sched_priority = urgent };

	assert_errno(sched_setscheduler(0,
					(urgent ? SCHED_FIFO : SCHED_OTHER) |
						SCHED_RESET_ON_FORK,
					&param),
		     0);
}

void meddle(const char *file, const char *fmt, ...)
{
	char *text __free(free) = NULL;
	va_list args;

	if (access(MEDDLE, F_OK))
		load_module(MEDDLE_MODULE);

	va_start(args, fmt);
	text = xvasprintf(fmt, args);
	va_end(args);
	put(MEDDLE, file, text);
}
