// SPDX-License-Identifier: GPL-2.0
/*
 * Swapping a configuration in. All that can fail happens first, beside the
 * running one; the swap itself is a few pointers between two cycles.
 */

#include "core.h"

static void announce(struct kbus_port *port)
{
	struct kbus_event event = {
		.type = KBUS_EVENT_TYPE_CONFIG,
		.generation = port->generation,
	};

	port->serial = port->serial + 1 ?: 1;
	kbus_event_post(port, &event);
}

/* The same layout: the cycle runs on, and no output moves. */
static int apply_settings(struct kbus_port *port, struct kbus_config *config,
			  unsigned int flags, struct kbus_error *err)
{
	struct kbus_image *image = port->image;
	struct kbus_config *old = image->config;
	struct kbus_safety safety;
	bool rechecking;
	int ret;

	ret = kbus_budget_check(&image->plan, config, err);
	if (!ret && !(flags & KBUS_APPLY_DRY_RUN))
		ret = kbus_safety_init(&safety, config);
	if (ret || (flags & KBUS_APPLY_DRY_RUN)) {
		kbus_config_free(config);
		return ret;
	}

	mutex_lock(&port->layout);
	raw_spin_lock_irq(&port->lock);
	image->config = config;
	swap(image->safety, safety);
	image->plan.auto_reset = config->reset == KBUS_RESET_AUTOMATIC;
	port->cycle.regrid |= config->period_ns != old->period_ns ||
			      config->phase_ns != old->phase_ns;
	/* The new settings may be the cure for a rejection. */
	rechecking = kbus_stations_forgive(port, true);
	announce(port);
	raw_spin_unlock_irq(&port->lock);
	mutex_unlock(&port->layout);

	kbus_grid_place(port);
	kbus_budget_publish(port);
	kbus_verify_stations(port, old);
	kbus_safety_exit(&safety);
	kbus_config_free(old);

	/* A bus that failed while running waits for its reset, as configured. */
	if (rechecking)
		kbus_control_settle(port);
	else if (!port->has_run || image->plan.auto_reset)
		kbus_control_reset(port);
	return 0;
}

/*
 * Stops the bus and replaces the layout, by none if @image is NULL. Clients of
 * the old one are told so, and keep their mappings. Under port->control.
 */
void kbus_replace_image(struct kbus_port *port, struct kbus_image *image)
{
	struct kbus_image *old = port->image;

	kbus_control_stop(port);
	kbus_ring_let_go(port, false);
	kbus_grid_stop(port);
	port->has_run = false;

	mutex_lock(&port->layout);
	raw_spin_lock_irq(&port->lock);

	if (old) {
		kbus_image_publish(port, ktime_get_ns(), -ENOLINK);
		WRITE_ONCE(old->header->state,
			   image ? KBUS_STATE_STALE : KBUS_STATE_GONE);
	}
	kbus_clients_orphan(port, image ? -ESTALE : -ENODEV);

	port->image = image;
	port->fault = (struct kbus_fault){};
	port->suspicion = (struct kbus_fault){};
	memset(&port->transaction, 0, sizeof(port->transaction));
	kbus_port_set_state(port,
			    image ? KBUS_STATE_STARTING : KBUS_STATE_GONE);
	if (image) {
		port->generation = port->generation + 1 ?: 1;
		image->header->generation = port->generation;
		kbus_image_publish(port, ktime_get_ns(), -ENOLINK);
		announce(port);
	}

	raw_spin_unlock_irq(&port->lock);
	mutex_unlock(&port->layout);

	kbus_budget_publish(port);
	if (old)
		kbus_image_destroy(port, old);
	wake_up_interruptible_all(&port->side.string_wait);
}

static int check_hardware(struct kbus_port *port,
			  const struct kbus_config *config,
			  struct kbus_error *err)
{
	struct kbus_fault fault;

	if (!kbus_control_driven(port) ||
	    kbus_verify_scan(config, &port->scan, &fault))
		return 0;

	if (fault.cause == KBUS_CAUSE_STATION_COUNT)
		return kbus_refuse(
			err, -ENXIO,
			"the configuration has %u stations, but the running ring has %u",
			fault.expected, fault.found);
	return kbus_refuse(
		err, -ENXIO,
		"terminal %u differs from the running rail (table 9 word %#06x is configured, %#06x is there)",
		fault.terminal, fault.expected, fault.found);
}

/* Fails while outputs are in use; @why @what would disturb them. */
int kbus_refuse_if_used(struct kbus_port *port, const char *why,
			const char *what, struct kbus_error *err)
{
	struct kbus_image *image = port->image;
	struct kbus_client *client;
	bool held;

	lockdep_assert_held(&port->layout);

	raw_spin_lock_irq(&port->lock);
	held = memchr_inv(image->held, 0, image->out_words * sizeof(long));
	raw_spin_unlock_irq(&port->lock);

	client = list_first_entry_or_null(&image->owners, struct kbus_client,
					  owner_node);
	if (client)
		return kbus_refuse(
			err, -EBUSY,
			"%s, but %*pE (pid %d) has claimed outputs; stop it, or force %s",
			why, (int)strlen(client->comm), client->comm,
			pid_vnr(client->pid), what);
	if (held)
		return kbus_refuse(
			err, -EBUSY,
			"%s, but outputs are set by hand; release them, or force %s",
			why, what);
	return 0;
}

/* On success, and unless this is a dry run, no new owner can follow. */
static int check_unused(struct kbus_port *port, unsigned int flags,
			struct kbus_error *err)
{
	int ret;

	if (!port->image)
		return 0;

	mutex_lock(&port->layout);
	ret = kbus_refuse_if_used(port, "the layout changes", "the change",
				  err);
	if (!ret)
		port->image->retiring = !(flags & KBUS_APPLY_DRY_RUN);
	mutex_unlock(&port->layout);
	return ret;
}

static int apply_layout(struct kbus_port *port, struct kbus_config *config,
			unsigned int flags, struct kbus_applied *applied,
			struct kbus_error *err)
{
	struct kbus_image *image;
	int ret;

	image = kbus_image_create(port, config, err);
	if (IS_ERR(image)) {
		kbus_config_free(config);
		return PTR_ERR(image);
	}
	applied->min_period_ns = kbus_budget_min_period(&image->plan);

	ret = kbus_budget_check(&image->plan, config, err);
	if (!ret && !(flags & KBUS_APPLY_FORCE))
		ret = check_hardware(port, config, err) ?:
			      check_unused(port, flags, err);
	if (!ret && (flags & KBUS_APPLY_RESERVE))
		kbus_budget_reserve(port, image);
	if (ret || (flags & KBUS_APPLY_DRY_RUN)) {
		kbus_image_destroy(port, image);
		return ret;
	}

	kbus_replace_image(port, image);
	kbus_grid_start(port);
	port->unattended = flags & KBUS_APPLY_UNATTENDED;
	if (port->unattended)
		kbus_control_kick(port);
	else
		kbus_control_start(port);
	return 0;
}

static int check_cpu(const struct kbus_placement *placement,
		     struct kbus_error *err)
{
	if (!placement->pinned ||
	    (placement->cpu < nr_cpu_ids && cpu_online(placement->cpu)))
		return 0;

	return kbus_refuse(
		err, -EINVAL,
		"cpu %u is not online on this machine, which has %*pbl",
		placement->cpu, cpumask_pr_args(cpu_online_mask));
}

/**
 * kbus_apply() - check a configuration whole, and swap it in
 * @port: the port, with port->control held
 * @config: a finished configuration, which this call consumes in every case
 * @flags: KBUS_APPLY_*
 * @applied: what was, or would be, done
 * @err: why it was refused
 *
 * Return: 0 if the configuration is in place, even if the hardware then proved
 * faulty; or an error code, and nothing has changed.
 */
int kbus_apply(struct kbus_port *port, struct kbus_config *config,
	       unsigned int flags, struct kbus_applied *applied,
	       struct kbus_error *err)
{
	struct kbus_image *image = port->image;
	int ret;

	lockdep_assert_held(&port->control);

	ret = check_cpu(&config->placement, err);
	if (ret) {
		kbus_config_free(config);
		return ret;
	}

	applied->new_layout = !image ||
			      !kbus_config_same_layout(image->config, config);
	if (applied->new_layout)
		return apply_layout(port, config, flags, applied, err);

	applied->min_period_ns = kbus_budget_min_period(&image->plan);
	return apply_settings(port, config, flags, err);
}
