// SPDX-License-Identifier: GPL-2.0

#include <pthread.h>
#include <string.h>

#include "rig-writer.h"

/* Static, as the thread would outlive a failed assertion. */
static struct {
	char port[BKT_PORT_NAME_SIZE];
	struct bkt_control *control;
	struct bkt_channel channel;
	unsigned int number;
	uint16_t value;
	pthread_t thread;
	int result;
} writer;

static void *write_register(UNUSED void *arg)
{
	writer.result = bkt_control_write_register(writer.control, writer.port,
						   &writer.channel,
						   writer.number, writer.value);
	return NULL;
}

void writer_start(const struct rig *rig, const struct bkt_channel *channel,
		  unsigned int number, uint16_t value)
{
	memcpy(writer.port, rig->port, sizeof(writer.port));
	writer.channel = *channel;
	writer.number = number;
	writer.value = value;
	assert_ok(bkt_control_open(&writer.control));
	assert_int_equal(pthread_create(&writer.thread, NULL, write_register,
					NULL),
			 0);
}

int writer_finish(void)
{
	assert_int_equal(pthread_join(writer.thread, NULL), 0);
	bkt_control_close(writer.control);
	return writer.result;
}
