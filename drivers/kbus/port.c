// SPDX-License-Identifier: GPL-2.0
/*
 * The life of a port, and of the module. A port's memory belongs to its struct
 * device, so open files outlive the card and get ENODEV.
 */

#include <linux/idr.h>
#include <linux/module.h>

#include "core.h"
#include "netlink.h"

static dev_t kbus_devt;
static DEFINE_IDA(kbus_minors);
/* Each bus numbers its devices from 0, in its own range of ids. */
static DEFINE_IDA(kbus_numbers);

static struct class kbus_class = {
	.name = "kbus",
};

static struct kbus_port *to_port(struct device *dev)
{
	return dev ? container_of(dev, struct kbus_port, dev) : NULL;
}

/* These two return a reference, or NULL. */
struct kbus_port *kbus_port_find(const char *name)
{
	return to_port(class_find_device_by_name(&kbus_class, name));
}

/* The port with the lowest minor number from *@minor on, which is updated. */
struct kbus_port *kbus_port_next(unsigned int *minor)
{
	for (; *minor < KBUS_MAX_PORTS; (*minor)++) {
		struct device *dev =
			class_find_device_by_devt(&kbus_class,
						  kbus_devt + *minor);

		if (dev)
			return to_port(dev);
	}
	return NULL;
}

void kbus_port_put(struct kbus_port *port)
{
	put_device(&port->dev);
}

void kbus_port_set_state(struct kbus_port *port, enum kbus_state state)
{
	struct kbus_event event = {
		.type = KBUS_EVENT_TYPE_STATE,
		.state = state,
	};

	lockdep_assert_held(&port->lock);

	if (port->image)
		WRITE_ONCE(port->image->header->state, state);
	if (port->state == state)
		return;

	WRITE_ONCE(port->state, state);
	kbus_event_post(port, &event);
}

/* The port's own fault, or else that of the first station that has one. */
void kbus_port_get_fault(struct kbus_port *port, struct kbus_fault *fault)
{
	const struct kbus_image *image = port->image;
	unsigned int i;

	lockdep_assert_held(&port->lock);

	*fault = port->fault;
	for (i = 0; image && !fault->cause && i < image->config->nr_stations;
	     i++)
		*fault = image->stations[i].fault;
}

static void port_release(struct device *dev)
{
	struct kbus_port *port = to_port(dev);

	mutex_destroy(&port->layout);
	mutex_destroy(&port->control);
	kvfree(port);
}

static struct kbus_port *port_alloc(struct kbus_window *window,
				    const struct kbus_port_ops *ops)
{
	struct kbus_port *port = kvzalloc(sizeof(*port), GFP_KERNEL);

	if (!port)
		return NULL;

	port->ops = ops;
	port->bus = ops->bus;
	port->window = window;
	port->has_irq = window->features & KBUS_FEATURE_INTERRUPT;
	port->serial = 1;
	mutex_init(&port->layout);
	raw_spin_lock_init(&port->lock);
	INIT_LIST_HEAD(&port->clients);
	kbus_control_init(port);
	kbus_cycle_init(port);
	kbus_events_init(port);
	kbus_ring_init(port);
	kbus_wait_init(port);
	kbus_tap_init(&port->tap);
	kbus_side_init(port);

	device_initialize(&port->dev);
	port->dev.class = &kbus_class;
	port->dev.parent = window->dev;
	port->dev.release = port_release;
	cdev_init(&port->cdev, &kbus_fops);
	port->cdev.owner = THIS_MODULE;

	return port;
}

struct kbus_port *kbus_port_register(struct kbus_window *window,
				     const struct kbus_port_ops *ops)
{
	unsigned int first = ops->bus * KBUS_MAX_PORTS;
	struct kbus_port *port;
	int minor, ret;

	port = port_alloc(window, ops);
	if (!port)
		return ERR_PTR(-ENOMEM);

	minor = ida_alloc_max(&kbus_minors, KBUS_MAX_PORTS - 1, GFP_KERNEL);
	if (minor < 0) {
		if (minor == -ENOSPC)
			dev_err(window->dev, "there are %d ports already\n",
				KBUS_MAX_PORTS);
		ret = minor;
		goto err_put;
	}
	port->dev.devt = kbus_devt + minor;

	ret = ida_alloc_min(&kbus_numbers, first, GFP_KERNEL);
	if (ret < 0)
		goto err_minor;
	port->number = ret;

	ret = dev_set_name(&port->dev, "%s%u", ops->name, port->number - first);
	if (!ret)
		ret = cdev_device_add(&port->cdev, &port->dev);
	if (ret)
		goto err_number;

	return port;

err_number:
	ida_free(&kbus_numbers, port->number);
err_minor:
	ida_free(&kbus_minors, minor);
err_put:
	put_device(&port->dev);
	return ERR_PTR(ret);
}
EXPORT_SYMBOL_GPL(kbus_port_register);

void kbus_port_unregister(struct kbus_port *port)
{
	mutex_lock(&port->control);
	kbus_replace_image(port, NULL);
	mutex_unlock(&port->control);

	/* A port that is gone queues none of these again. */
	cancel_work_sync(&port->work);
	cancel_delayed_work_sync(&port->retry);
	cancel_delayed_work_sync(&port->ring.work);
	flush_work(&port->events.work);
	irq_work_sync(&port->poll_work);

	cdev_device_del(&port->cdev, &port->dev);
	ida_free(&kbus_numbers, port->number);
	ida_free(&kbus_minors, MINOR(port->dev.devt));
	put_device(&port->dev);
}
EXPORT_SYMBOL_GPL(kbus_port_unregister);

/*
 * The clock keeps running, so that clients see that nothing is fresh. If the card
 * has @failed, a bus that was running keeps that as its fault.
 */
void kbus_port_suspend(struct kbus_port *port, bool failed)
{
	mutex_lock(&port->control);

	raw_spin_lock_irq(&port->lock);
	if (failed && port->cycle.drive == KBUS_DRIVE_ON)
		port->suspicion.cause = KBUS_CAUSE_CARD;
	/* Stopping forgets the stations' faults, which still want their reset. */
	else if (port->image && !port->image->plan.auto_reset)
		kbus_port_get_fault(port, &port->fault);
	raw_spin_unlock_irq(&port->lock);

	kbus_control_stop(port);
	kbus_ring_let_go(port, failed);

	raw_spin_lock_irq(&port->lock);
	if (port->suspicion.cause && !port->fault.cause)
		kbus_event_fault(port, &port->suspicion);
	if (port->suspicion.cause)
		port->fault = port->suspicion;
	kbus_port_set_state(port, KBUS_STATE_SUSPENDED);
	raw_spin_unlock_irq(&port->lock);

	mutex_unlock(&port->control);
}
EXPORT_SYMBOL_GPL(kbus_port_suspend);

void kbus_port_resume(struct kbus_port *port)
{
	enum kbus_state state = KBUS_STATE_STARTING;

	mutex_lock(&port->control);
	if (READ_ONCE(port->state) != KBUS_STATE_SUSPENDED)
		goto out;

	raw_spin_lock_irq(&port->lock);
	/* Sleeping is no substitute for a reset by hand. */
	if (!port->image)
		state = KBUS_STATE_UNCONFIGURED;
	else if (port->fault.cause && !kbus_control_restarts(port))
		state = KBUS_STATE_FAULT;
	kbus_port_set_state(port, state);
	raw_spin_unlock_irq(&port->lock);

	/* Its CPU has been offline. */
	if (port->image)
		kbus_grid_place(port);
	if (state == KBUS_STATE_STARTING)
		kbus_control_start(port);
out:
	mutex_unlock(&port->control);
}
EXPORT_SYMBOL_GPL(kbus_port_resume);

static int __init kbus_init(void)
{
	int ret;

	ret = alloc_chrdev_region(&kbus_devt, 0, KBUS_MAX_PORTS, "kbus");
	if (ret)
		return ret;

	ret = class_register(&kbus_class);
	if (ret)
		goto err_region;

	ret = genl_register_family(&kbus_family);
	if (ret)
		goto err_class;

	return 0;

err_class:
	class_unregister(&kbus_class);
err_region:
	unregister_chrdev_region(kbus_devt, KBUS_MAX_PORTS);
	return ret;
}
module_init(kbus_init);

static void __exit kbus_exit(void)
{
	genl_unregister_family(&kbus_family);
	class_unregister(&kbus_class);
	unregister_chrdev_region(kbus_devt, KBUS_MAX_PORTS);
}
module_exit(kbus_exit);

MODULE_DESCRIPTION("Process image and cycle for Beckhoff bus terminals");
MODULE_LICENSE("GPL");
