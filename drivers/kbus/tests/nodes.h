/* SPDX-License-Identifier: GPL-2.0 */
/* A card described by software nodes, whose buses never answer. */
#ifndef _KBUS_TESTS_NODES_H
#define _KBUS_TESTS_NODES_H

#include <kunit/device.h>
#include <kunit/test.h>
#include <linux/property.h>

#include "../core.h"

#define MAX_NODES 16
#define PATIENCE  (30 * HZ)

#define PROPERTIES(...)	    ((const struct property_entry[]){ __VA_ARGS__, {} })
#define NUMBER(name, value) PROPERTY_ENTRY_U32("kbus," name, value)
#define TEXT(name, value)   PROPERTY_ENTRY_STRING("kbus," name, value)
#define FLAG(name)	    PROPERTY_ENTRY_BOOL("kbus," name)
#define TEXTS(name, ...)                          \
	PROPERTY_ENTRY_STRING_ARRAY("kbus," name, \
				    ((const char *[]){ __VA_ARGS__ }))
#define NAMES(...) TEXTS("channel-names", __VA_ARGS__)
#define CELLS(name, ...) \
	PROPERTY_ENTRY_U32_ARRAY("kbus," name, ((const u32[]){ __VA_ARGS__ }))
#define REG(number) PROPERTY_ENTRY_U32("reg", number)
#define TYPE(type)  TEXT("type", type)
#define PERIOD	    NUMBER("period-us", 5000)

struct bench {
	struct kunit *test;
	struct bench_window {
		struct kbus_window window;
		struct bench *bench;
	} windows[2];
	u32 transfer_ns;
	struct kbus_port *ports[3];
	struct software_node nodes[MAX_NODES];
	unsigned int nr_nodes;
	struct kbus_firmware_error error;
	struct completion reachable; /* until then, a reset of the bus hangs */
	struct completion tried; /* once for each reset */
};

static struct bench *bench_of(struct kbus_window *window)
{
	return container_of(window, struct bench_window, window)->bench;
}

static int window_prepare(struct kbus_xfer *xfer)
{
	xfer->cost_ns = bench_of(xfer->window)->transfer_ns;
	return 0;
}

static void window_release(struct kbus_xfer *xfer)
{
}

static int window_restore(struct kbus_window *window)
{
	struct bench *bench = bench_of(window);

	complete(&bench->tried);
	wait_for_completion(&bench->reachable);
	return -ENODEV;
}

static void window_place(struct kbus_window *window,
			 const struct kbus_placement *placement)
{
}

static const struct kbus_window_ops window_ops = {
	.prepare = window_prepare,
	.release = window_release,
	.restore = window_restore,
	.place = window_place,
};

/* Nodes are removed last to first. */
static void remove_nodes(struct bench *bench, unsigned int keep)
{
	while (bench->nr_nodes > keep) {
		struct software_node *node = &bench->nodes[--bench->nr_nodes];

		software_node_unregister(node);
		/* One that somebody still holds stays listed. */
		KUNIT_EXPECT_NULL(bench->test, software_node_fwnode(node));
		property_entries_free(node->properties);
	}
}

static const struct software_node *add(struct kunit *test,
				       const struct software_node *parent,
				       const char *name,
				       const struct property_entry *properties)
{
	struct bench *bench = test->priv;
	struct software_node *node = &bench->nodes[bench->nr_nodes];

	KUNIT_ASSERT_LT(test, bench->nr_nodes, MAX_NODES);
	if (properties) {
		/* The caller's may be gone from its stack before the node is. */
		properties = property_entries_dup(properties);
		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, properties);
	}
	*node = SOFTWARE_NODE(name, properties, parent);
	KUNIT_ASSERT_EQ(test, software_node_register(node), 0);
	bench->nr_nodes++;
	return node;
}

#define ADD(parent, name, ...) add(test, parent, name, PROPERTIES(__VA_ARGS__))
#define CARD		       (((struct bench *)test->priv)->nodes)

static int bench_init(struct kunit *test)
{
	const struct kbus_port_ops *ops[] = { &kbus_local_ops, &lightbus_ops };
	struct bench *bench = kunit_kzalloc(test, sizeof(*bench), GFP_KERNEL);
	struct device *dev;

	KUNIT_ASSERT_NOT_NULL(test, bench);
	init_completion(&bench->reachable);
	init_completion(&bench->tried);
	bench->test = test;
	test->priv = bench;

	dev = kunit_device_register(test, "kbus-firmware");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);

	for (size_t i = 0; i < ARRAY_SIZE(ops); i++) {
		struct kbus_window *window = &bench->windows[i].window;
		struct kbus_port *port;

		bench->windows[i].bench = bench;
		window->ops = &window_ops;
		window->card = "test";
		window->transport = "slow";
		window->dev = dev;
		window->peer = &bench->windows[!i].window;

		port = kbus_port_register(window, ops[i]);
		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, port);
		bench->ports[i] = port;
	}
	add(test, NULL, "card", NULL);
	return 0;
}

static void bench_exit(struct kunit *test)
{
	struct bench *bench = test->priv;

	if (!bench)
		return;
	complete_all(&bench->reachable);
	for (struct kbus_port **port = bench->ports; *port; port++)
		kbus_port_unregister(*port);
	remove_nodes(bench, 0);
}

static int configure(struct bench *bench)
{
	return kbus_firmware_apply(software_node_fwnode(bench->nodes),
				   bench->ports, &bench->error);
}

/* The nodes are gone by the time that the configuration is looked at. */
static const struct kbus_config *accepted(struct kunit *test, enum kbus_bus bus)
{
	struct bench *bench = test->priv;

	KUNIT_ASSERT_EQ_MSG(test, configure(bench), 0, "%s", bench->error.text);
	remove_nodes(bench, 1);
	KUNIT_ASSERT_NOT_NULL(test, bench->ports[bus]->image);
	KUNIT_EXPECT_NULL(test, bench->ports[!bus]->image);
	return bench->ports[bus]->image->config;
}

/* The message begins with @text. It leaves the card without children. */
static void refused(struct kunit *test, const char *text)
{
	struct bench *bench = test->priv;

	bench->error.text[0] = '\0';
	KUNIT_EXPECT_LT_MSG(test, configure(bench), 0, "%s", text);
	KUNIT_EXPECT_TRUE_MSG(test, strstarts(bench->error.text, text),
			      "expected: %s\ngot: %s", text, bench->error.text);
	remove_nodes(bench, 1);
	KUNIT_ASSERT_NULL(test, bench->ports[KBUS_BUS_KBUS]->image);
	KUNIT_ASSERT_NULL(test, bench->ports[KBUS_BUS_LIGHTBUS]->image);
}

#endif /* _KBUS_TESTS_NODES_H */
