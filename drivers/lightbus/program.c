// SPDX-License-Identifier: GPL-2.0
/* The memory of a compiled layout. */

#include <linux/slab.h>

#include "lightbus.h"

int lightbus_list_alloc(struct lightbus_list *list, unsigned int room)
{
	if (list->descriptors)
		return 0;

	list->descriptors =
		kvcalloc(room, sizeof(*list->descriptors), GFP_KERNEL);
	list->room = room;
	return list->descriptors ? 0 : -ENOMEM;
}

static int buffer_alloc(struct lightbus_buffer *buffer, unsigned int size,
			bool packed)
{
	buffer->bytes = kzalloc(ALIGN(size, LB_ALIGN), GFP_KERNEL);
	buffer->spans = kcalloc(packed ? size / 2 : 0, sizeof(*buffer->spans),
				GFP_KERNEL);
	return buffer->bytes && buffer->spans ? 0 : -ENOMEM;
}

static int add_course(struct lightbus_program *program, unsigned int list)
{
	const struct lightbus_course *courses = program->schedule.courses;
	const struct lightbus_course *course = &courses[list];
	struct lightbus_group *group = &program->groups[course->group];
	unsigned int user;

	group->mask |= LB_LIST_BIT(course->number);
	if (course->group != LB_FOREGROUND)
		group->course = course;
	if (course->nr_couplers && !group->has_toggle) {
		group->has_toggle = true;
		group->out.used = sizeof(struct lightbus_trigger);
	}
	for (user = 0; user < KBUS_MAX_LISTS; user++)
		if (courses[user].steps[list])
			group->lists |= BIT(user);

	return lightbus_list_alloc(&program->lists[course->number - 1],
				   course->telegrams);
}

/* As its schedule asks. The lists are left empty. */
int lightbus_program_alloc(struct lightbus_program *program)
{
	const struct lightbus_schedule *schedule = &program->schedule;
	unsigned int i, service = schedule->service_number;

	program->stations = kcalloc(program->nr_stations,
				    sizeof(*program->stations), GFP_KERNEL);
	if (!program->stations)
		return -ENOMEM;

	for (i = 0; i < schedule->nr_groups; i++)
		if (buffer_alloc(&program->groups[i].out, schedule->out[i].size,
				 !schedule->direct) ||
		    buffer_alloc(&program->groups[i].in, schedule->in[i].size,
				 !schedule->direct))
			return -ENOMEM;

	for (i = 0; i < KBUS_MAX_LISTS; i++)
		if (schedule->courses[i].telegrams && add_course(program, i))
			return -ENOMEM;

	program->groups[schedule->service_group].mask |= LB_LIST_BIT(service);
	return lightbus_list_alloc(&program->lists[service - 1],
				   program->nr_stations);
}

static void buffer_free(struct lightbus_buffer *buffer)
{
	kfree(buffer->spans);
	kfree(buffer->bytes);
}

void lightbus_program_free(struct lightbus_program *program)
{
	struct lightbus_sweep *sweep;
	unsigned int i;

	for (i = 0; program->stations && i < program->nr_stations; i++) {
		while ((sweep = program->stations[i].sweeps)) {
			program->stations[i].sweeps = sweep->next;
			kfree(sweep);
		}
	}
	kfree(program->stations);

	for (i = 0; i < LB_MAX_GROUPS; i++) {
		buffer_free(&program->groups[i].in);
		buffer_free(&program->groups[i].out);
	}
	for (i = 0; i < LB_CARD_LISTS; i++)
		kvfree(program->lists[i].descriptors);
	kvfree(program->wipe.descriptors);
}
