// SPDX-License-Identifier: GPL-2.0
/*
 * Each allocation of probing, of a client's life and of applying fails in turn.
 * What is lost altogether, kmemleak finds when the machine ends.
 */

#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig-calls.h"
#include "rig-device.h"
#include "rig-inject.h"
#include "rig-probe.h"
#include "rig-wire.h"

#define SPI	   "--transport spi"
/* So that the first has to be undone when the second fails. */
#define BOTH_PORTS "examples/rail.yaml --no-apply"

static void probe(struct rig *rig, const char *card, enum reach reach,
		  unsigned int least)
{
	struct place place;

	rig->card = card;
	rig_up(rig, "period: 10ms", "KL2012");
	rig_locate(rig, &place);
	walk_probe(place.device, reach, least);
	assert_int_equal(rig_apply(rig, "period: 10ms", "KL2012", ""), 0);
}

static void a_failed_probe_leaves_nothing(void **state)
{
	probe(*state, BOTH_PORTS, ALL_ALLOCATIONS, 40);
}

static void a_failed_probe_on_spi_leaves_nothing(void **state)
{
	probe(*state, BOTH_PORTS " " SPI, ALL_ALLOCATIONS, 40);
}

static void a_failed_probe_of_a_legacy_card_leaves_nothing(void **state)
{
	probe(*state, "--no-apply --card legacy", OWN_ALLOCATIONS, 8);
}

static struct mapping client;
static const char *step;
static char *failed_steps;

static int map(void *where, size_t size, int protection, off_t offset)
{
	void *start =
		mmap(NULL, size, protection, MAP_SHARED, client.fd, offset);

	step = "mmap";
	if (start == MAP_FAILED)
		return errno;
	memcpy(where, &start, sizeof(start));
	return 0;
}

static int transfer(void)
{
	uint8_t bytes[64];
	ssize_t size;

	step = "pread";
	size = pread(client.fd, bytes, sizeof(bytes), KBUS_READ_OUTPUTS);
	if (size < 0)
		return errno;

	step = "KBUS_IOC_CLAIM";
	if (change_claim(client.fd, KBUS_IOC_CLAIM, VALVE))
		return errno;
	step = "pwrite";
	return pwrite(client.fd, bytes, size, 0) < 0 ? errno : 0;
}

static int live_as_a_client(void)
{
	const struct kbus_info *info = &client.info;
	int error;

	step = "open";
	client.fd = open(plant.rig->path, O_RDWR | O_CLOEXEC);
	if (client.fd < 0)
		return errno;

	error = map(&client.inputs, info->input_map_size, PROT_READ, KBUS_MMAP_INPUTS) ?:
			map(&client.outputs, info->output_map_size,
			    PROT_READ | PROT_WRITE, KBUS_MMAP_OUTPUTS);
	for_each_call(call) {
		if (error)
			return error;
		step = call->name;
		error = call_make(call, client.fd);
	}
	return error ?: transfer();
}

static int judge_client(int error)
{
	struct bkt_channel horn = find(plant.neighbour, "horn");

	if (error && error != ENOMEM)
		fail_msg("%s: %s", step, strerror(error));
	if (error)
		append(&failed_steps, " %s ", step);
	if (error && !strcmp(step, "KBUS_IOC_CLAIM"))
		assert_errno(change_claim(client.fd, KBUS_IOC_RELEASE, HORN),
			     EACCES);

	unmap_port(&client);
	client = (struct mapping){ .info = client.info };
	assert_ok(bkt_port_unhold(plant.neighbour, &horn));
	assert_int_equal(plant_clients(), 1);
	return error;
}

static void a_failed_call_leaves_nothing(void **state)
{
	static const char *const steps[] = {
		" open ",	    " mmap ",
		" pread ",	    " pwrite ",
		" KBUS_IOC_CLAIM ", " KBUS_IOC_RELEASE ",
		" KBUS_IOC_HOLD ",  " KBUS_IOC_CAPTURE ",
		" KBUS_IOC_EDGES ", " KBUS_IOC_STRINGS ",
	};
	struct mapping first;

	plant_up_equipped(state);
	first = map_port(O_RDWR);
	client.info = first.info;
	unmap_port(&first);

	fail_each_allocation(live_as_a_client, judge_client, ALL_ALLOCATIONS,
			     20);
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		if (!strstr(failed_steps, steps[i]))
			fail_msg("no allocation failed in%s", steps[i]);
	assert_unharmed();
}

static union request request;

static int send_request(void)
{
	return wire_send(&request);
}

/* Netlink says ENOBUFS if it has no room for a request or for its verdict. */
static int take_reply(int error)
{
	struct reply reply;

	if (error) {
		assert_int_equal(error, ENOBUFS);
		return error;
	}

	reply = wire_receive(NULL);
	if (reply.error == ENOBUFS && reply.messages)
		return 0;
	if (reply.error && reply.error != ENOMEM && reply.error != ENOBUFS)
		fail_msg("%s: %s", strerror(reply.error), reply.text);
	return reply.error;
}

static int judge_apply(int error)
{
	struct bkt_port_status *status;
	struct bkt_channel spare;

	error = take_reply(error);
	assert_ok(bkt_control_status(plant.control, plant.rig->port, &status));
	assert_int_equal(status->fault.cause, KBUS_CAUSE_NONE);
	assert_int_equal(status->state, KBUS_STATE_RUNNING);
	bkt_free(status);

	/* A new layout makes the neighbour stale, and a new name hides this one. */
	assert_int_equal(!bkt_port_find(plant.neighbour, "spare", &spare),
			 !!error);
	if (!error) {
		if (!bkt_port_read(plant.neighbour, 0))
			assert_unharmed();
		plant_restore();
	}
	assert_int_equal(plant_field(SPEED, "changes"), plant.changes[SPEED]);
	return error;
}

static void walk_new_layout(enum plant_variant variant, enum reach reach)
{
	wire_config(&request, plant_text(variant), BKT_APPLY_FORCE);
	fail_each_allocation(send_request, judge_apply, reach, 25);
	assert_unharmed();
}

static void a_failed_apply_leaves_the_old_one_running(void **state)
{
	plant_up(state);
	wire_config(&request, plant_text(PLANT_RENAMED), 0);
	fail_each_allocation(send_request, judge_apply, ALL_ALLOCATIONS, 12);
	walk_new_layout(PLANT_REMAPPED, ALL_ALLOCATIONS);
}

/* There, even starting the bus allocates. */
static void a_failed_apply_on_spi_leaves_the_old_one_running(void **state)
{
	((struct rig *)*state)->card = SPI;
	plant_up(state);
	walk_new_layout(PLANT_REMAPPED, OWN_ALLOCATIONS);
}

/* On SPI, each of their transfers is an allocation too. */
static void so_does_one_of_lines_and_strings(void **state)
{
	((struct rig *)*state)->card = SPI;
	plant_up(state);
	walk_new_layout(PLANT_EQUIPPED, OWN_ALLOCATIONS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ON_RING(a_failed_probe_leaves_nothing),
		ON_RING(a_failed_probe_on_spi_leaves_nothing),
		ON_RING(a_failed_probe_of_a_legacy_card_leaves_nothing),
		ON_RING(a_failed_call_leaves_nothing),
		ON_BOTH(a_failed_apply_leaves_the_old_one_running),
		ON_RAIL(a_failed_apply_on_spi_leaves_the_old_one_running),
		ON_RING(so_does_one_of_lines_and_strings),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
