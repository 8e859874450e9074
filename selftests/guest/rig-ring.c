// SPDX-License-Identifier: GPL-2.0

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rig-ring.h"

#define TEXT_SIZE   32768
#define WAIT_NS	    (30000 * MS)
#define PATIENCE_NS (3000 * MS)

const char *repeat(unsigned int count, const char *text)
{
	static char results[4][TEXT_SIZE];
	static unsigned int turn;
	char *result = results[turn++ % ARRAY_SIZE(results)], *end = result;

	assert_true(count * strlen(text) < TEXT_SIZE);
	for (*end = '\0'; count; count--)
		end = stpcpy(end, text);
	return result;
}

struct bkt_port *ring_up(struct rig *rig, const char *fmt, ...)
{
	static char text[TEXT_SIZE];
	struct bkt_port *port;
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);

	rig_up(rig, text, NULL);
	port = rig_open(rig, BKT_READ_WRITE);
	assert_ok(bkt_port_set_watchdog(port, 3600000 * MS));
	settle(port);
	return port;
}

int64_t next_cycle(struct bkt_port *port)
{
	int lost;

	while ((lost = bkt_port_read(port, BKT_READ_NEXT)) == -EAGAIN)
		assert_ok(bkt_port_wait(port, WAIT_NS));
	assert_int_equal(lost, 0);
	return (int64_t)bkt_port_snapshot(port)->time_ns;
}

void pass_time(struct bkt_port *port, int64_t ns)
{
	int64_t end = now_ns() + ns;

	do
		await_cycles(port, 1);
	while (now_ns() < end);
}

int64_t list_time(struct bkt_port *port, unsigned int list)
{
	uint64_t age_ns = 0;

	assert_ok(bkt_port_list_age(port, list, &age_ns));
	return (int64_t)(bkt_port_snapshot(port)->time_ns - age_ns);
}

bool all_fresh(struct bkt_port *port)
{
	return bkt_port_snapshot(port)->flags & KBUS_SNAPSHOT_ALL_FRESH;
}

int64_t await_station(struct bkt_port *port, unsigned int station, bool fresh)
{
	int64_t start = now_ns();

	do {
		await_cycles(port, 1);
		assert_in_range(now_ns() - start, 0, PATIENCE_NS);
	} while (bkt_port_station_fresh(port, station) != fresh);
	return now_ns() - start;
}

int64_t count_telegrams(struct bkt_port *port, unsigned int cycles)
{
	int64_t before;

	await_cycles(port, 1);
	before = model_counter("telegrams");
	await_cycles(port, cycles);
	return model_counter("telegrams") - before;
}

void pester(struct bkt_port *port, unsigned int one_in)
{
	static unsigned int in_force, seed;

	if (!all_fresh(port))
		one_in = 0;
	if (one_in && one_in != in_force)
		model("noise 0 %u %u", one_in, ++seed);
	else if (!one_in && in_force)
		model("repair");
	in_force = one_in;
}

struct bkt_fault station_fault(const struct rig *rig, unsigned int station,
			       char text[BKT_TEXT_SIZE])
{
	struct bkt_control *control = NULL;
	struct bkt_list *stations = NULL;
	struct bkt_fault fault;

	assert_ok(bkt_control_open(&control));
	assert_ok(bkt_control_stations(control, rig->port, &stations));
	fault = bkt_list_station(stations, station - 1)->fault;
	bkt_list_free(stations);
	bkt_control_close(control);

	if (text)
		bkt_fault_describe(&fault, NULL, text, BKT_TEXT_SIZE);
	return fault;
}

void await_fault(const struct rig *rig, struct bkt_port *port,
		 unsigned int station, enum kbus_cause cause)
{
	int64_t start = now_ns();

	while (!station_fault(rig, station, NULL).cause) {
		await_cycles(port, 1);
		assert_in_range(now_ns() - start, 0, PATIENCE_NS);
	}
	assert_int_equal(station_fault(rig, station, NULL).cause, cause);
}
