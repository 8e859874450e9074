// SPDX-License-Identifier: GPL-2.0
/*
 * The local K-bus port, on the dual-port RAM of a CX1100-0002.
 * See Documentation/card.md.
 */

#include <kbus/port.h>
#include <linux/module.h>
#include <linux/slab.h>

#define CX_INPUTS	   0x000
#define CX_OUTPUTS	   0x200
#define CX_IMAGE_SIZE	   0x200
#define CX_BUS_SERVICE	   0xfd8 /* the response is the next byte */
#define CX_BUS_RESET	   BIT(0)
#define CX_ERROR_CODE	   0xfda /* the argument is the next byte */
#define CX_BASES	   0xfdc
#define CX_NODE_SERVICE	   0xff2
#define CX_NODE_REMAP	   BIT(1)
#define CX_SERVICE_FAILED  BIT(7)
#define CX_SERVICES	   GENMASK(6, 0)
#define CX_WATCHDOG	   0xff4
#define CX_DATA_ERROR	   0xff9
#define CX_DATA_ERROR_KBUS BIT(0)
#define CX_READY	   0xffd
#define CX_REQUEST	   0xffe

#define SERVICE_TIMEOUT_MS 1000
#define CYCLE_TIMEOUT_MS   100

#define MAX_GAP_NS	(KBUS_TERMINAL_WATCHDOG_MS / 2 * NSEC_PER_MSEC)
/* The terminals' watchdog must outlast two lost sends in a row. */
#define FALLIBLE_GAP_NS (30 * NSEC_PER_MSEC)

/* The card's image of one direction, where it is not the user's. */
struct local_image {
	unsigned int size;
	u8 bytes[CX_IMAGE_SIZE] __aligned(8);
	u16 home[CX_IMAGE_SIZE]; /* each byte's offset for the user */
};

struct local_plan {
	struct kbus_xfer send;
	struct kbus_xfer fetch;
	struct kbus_op *ready;
	u8 request;
	u8 error;
	struct local_image *images; /* inputs and outputs, or NULL */
};

static void map_place(struct local_image *image, const struct kbus_place *card,
		      const struct kbus_place *user)
{
	unsigned int i;

	/* Digital bits keep their place within a byte in every mapping. */
	if (user->bits == 1)
		image->home[card->offset] = user->offset;
	if (user->control != KBUS_NOWHERE)
		image->home[card->control] = user->control;
	for (i = 0; i < user->data_count; i++)
		image->home[card->data[i]] = user->data[i];
}

/* The card knows one mapping. For another, each byte is moved on its way. */
static int local_map(struct local_plan *local, const struct kbus_config *config,
		     struct kbus_error *err)
{
	struct kbus_channel card, user;
	struct kbus_config *native;
	struct local_image *images;
	unsigned int i;
	int ret;

	if (config->stations->mapping == KBUS_MAPPING_COMPLETE &&
	    config->stations->byte_order == KBUS_BYTE_ORDER_INTEL)
		return 0;

	images = kcalloc(2, sizeof(*images), GFP_KERNEL);
	if (!images)
		return -ENOMEM;
	local->images = images;

	ret = kbus_config_remap(config, KBUS_MAPPING_COMPLETE,
				KBUS_BYTE_ORDER_INTEL, &native, err);
	if (ret)
		return ret;

	images[0].size = native->in_size;
	images[1].size = native->out_size;
	memset16(images[0].home, KBUS_NOWHERE, CX_IMAGE_SIZE);
	memset16(images[1].home, KBUS_NOWHERE, CX_IMAGE_SIZE);
	for (i = 0; i < config->nr_channels; i++) {
		kbus_config_channel(native, i, &card);
		kbus_config_channel(config, i, &user);
		map_place(&images[0], &card.in, &user.in);
		map_place(&images[1], &card.out, &user.out);
	}

	kbus_config_free(native);
	return 0;
}

/* What a send expects does not come with waiting. */
static int local_sent(int result)
{
	return result == -EAGAIN ? -ENODEV : result;
}

static void local_send_done(void *plan, int result)
{
	kbus_plan_done(plan, local_sent(result));
}

static int local_build(struct kbus_plan *plan, const struct kbus_config *config,
		       struct kbus_error *err)
{
	struct local_plan *local = plan->priv;
	struct local_image *images = local->images;
	unsigned int in_size = images ? images[0].size : config->in_size;
	unsigned int out_size = images ? images[1].size : config->out_size;
	struct kbus_window *window = plan->window;
	struct kbus_xfer *fetch = &local->fetch;
	struct kbus_xfer *send = &local->send;

	/*
	 * A card that has restarted has lost its watchdog time, and with it the
	 * outputs that are not written again.
	 */
	kbus_xfer_init(send, window, local_send_done, plan);
	kbus_xfer_expect(send, CX_WATCHDOG, U8_MAX, KBUS_TERMINAL_WATCHDOG_MS);
	kbus_xfer_update(send, CX_OUTPUTS, images ? images[1].bytes : plan->tx,
			 kbus_window_pad(window, out_size));
	kbus_xfer_write(send, CX_REQUEST, &local->request, 1);

	/* The error byte comes last, to show a card that vanished meanwhile. */
	kbus_xfer_init(fetch, window, kbus_plan_done, plan);
	local->ready = kbus_xfer_expect(fetch, CX_READY, U8_MAX, 0);
	kbus_xfer_read(fetch, CX_INPUTS, images ? images[0].bytes : plan->rx,
		       kbus_window_pad(window, in_size));
	kbus_xfer_read(fetch, CX_DATA_ERROR, &local->error, 1);

	return kbus_plan_prepare(plan, send, err) ?:
		       kbus_plan_prepare(plan, fetch, err);
}

static void local_release(struct kbus_plan *plan)
{
	struct local_plan *local = plan->priv;

	kbus_xfer_release(&local->fetch);
	kbus_xfer_release(&local->send);
	kfree(local->images);
	kfree(local);
}

static int local_prepare(struct kbus_plan *plan,
			 const struct kbus_config *config,
			 struct kbus_error *err)
{
	struct local_plan *local;
	int ret;

	ret = kbus_local_check(config, &plan->needs, err);
	if (ret)
		return ret;

	local = kzalloc(sizeof(*local), GFP_KERNEL);
	if (!local)
		return -ENOMEM;
	plan->priv = local;

	ret = local_map(local, config, err) ?: local_build(plan, config, err);
	if (ret) {
		local_release(plan);
		return ret;
	}

	plan->needs.min_period_ns += local->send.cost_ns + local->fetch.cost_ns;
	plan->feeder = &local->send;
	plan->lead_ns += local->send.cost_ns;
	plan->max_gap_ns = plan->window->fallible ? FALLIBLE_GAP_NS :
						    MAX_GAP_NS;
	return 0;
}

static int service_end(struct kbus_window *window, unsigned int service)
{
	int ret = kbus_window_writeb(window, service, 0);

	if (!ret)
		ret = kbus_window_await(window, service + 1, CX_SERVICES, 0,
					SERVICE_TIMEOUT_MS);
	return min(ret, 0);
}

/* Returns the response, or an error code. */
static int service_run(struct kbus_window *window, unsigned int service, u8 bit)
{
	int response;

	/* An earlier driver may have left a request standing. */
	response = service_end(window, service);
	if (!response)
		response = kbus_window_writeb(window, service, bit);
	if (!response)
		response = kbus_window_await(window, service + 1, bit, bit,
					     SERVICE_TIMEOUT_MS);
	if (response < 0)
		return response;

	return service_end(window, service) ?: response;
}

/*
 * A send that seemed to fail may have begun a cycle, and so may an earlier driver.
 * If that never ends, or its number is all ones, the reset has to deal with the card.
 */
static int await_last_cycle(struct kbus_window *window)
{
	u8 request;
	int ret;

	ret = kbus_window_read(window, CX_REQUEST, &request, 1);
	if (ret || request == U8_MAX)
		return ret;

	ret = kbus_window_await(window, CX_READY, U8_MAX, request,
				CYCLE_TIMEOUT_MS);
	return ret == -ETIMEDOUT || ret == -ENODEV ? 0 : min(ret, 0);
}

static int local_set_up(struct kbus_window *window)
{
	static const u8 zeros[CX_IMAGE_SIZE];
	__le16 watchdog = cpu_to_le16(KBUS_TERMINAL_WATCHDOG_MS);
	__le16 bases[2];
	int ret;

	ret = service_run(window, CX_NODE_SERVICE, CX_NODE_REMAP);
	if (ret < 0)
		return ret;
	if (ret & CX_SERVICE_FAILED)
		return -EIO;

	ret = kbus_window_read(window, CX_BASES, bases, sizeof(bases));
	if (ret)
		return ret;
	if (le16_to_cpu(bases[0]) != CX_INPUTS ||
	    le16_to_cpu(bases[1]) != CX_OUTPUTS)
		return -EIO;

	ret = kbus_window_write(window, CX_WATCHDOG, &watchdog,
				sizeof(watchdog));
	return ret   ?:
		       kbus_window_write(window, CX_OUTPUTS, zeros,
					 sizeof(zeros));
}

static int local_reset(struct kbus_window *window, struct kbus_scan *scan,
		       struct kbus_fault *fault)
{
	u8 error[2];
	int ret;

	ret = await_last_cycle(window) ?: local_set_up(window);
	if (!ret)
		ret = service_run(window, CX_BUS_SERVICE, CX_BUS_RESET);
	if (ret >= 0)
		ret = kbus_window_read(window, CX_ERROR_CODE, error,
				       sizeof(error));
	if (ret)
		return ret;
	if (error[0] == U8_MAX)
		return -ENODEV;

	scan->nr_stations = 1;
	if (window->features & KBUS_FEATURE_TERMINAL_LIST) {
		ret = window->ops->terminals(window, scan->words,
					     ARRAY_SIZE(scan->words));
		if (ret < 0)
			return ret;
		scan->nr_words = ret;
		scan->listed = true;
	}

	if (!error[0])
		return 0;

	fault->cause = KBUS_CAUSE_KBUS;
	fault->station = 1;
	fault->code = error[0];
	fault->argument = error[1];
	/* A wrong table entry, a break, and a register error name a terminal. */
	if (error[0] == 2 || error[0] == 4 || error[0] == 5)
		fault->terminal = error[1];
	return -ENOLINK;
}

/* The next request must differ from whatever the card last saw. */
static int local_load(struct kbus_plan *plan)
{
	struct local_plan *local = plan->priv;

	return kbus_window_read(plan->window, CX_READY, &local->request, 1);
}

static int local_send(struct kbus_plan *plan)
{
	struct local_plan *local = plan->priv;
	unsigned int i;

	if (local->images) {
		struct local_image *image = &local->images[1];

		for (i = 0; i < image->size; i++)
			if (image->home[i] != KBUS_NOWHERE)
				image->bytes[i] = plan->tx[image->home[i]];
	}

	/* Never 0 or 0xff, as which a card reads that was reset or is gone. */
	local->request = local->request >= U8_MAX - 1 ? 1 : local->request + 1;
	local->ready->value = local->request;
	local->send.deadline_ns = plan->deadline_ns;
	return local_sent(kbus_xfer_submit(&local->send));
}

static int local_fetch(struct kbus_plan *plan)
{
	struct local_plan *local = plan->priv;

	return kbus_xfer_submit(&local->fetch);
}

static int local_collect(struct kbus_plan *plan, struct kbus_fault *fault)
{
	struct local_plan *local = plan->priv;
	unsigned int i;

	if (local->error == U8_MAX)
		return -ENODEV;
	if (local->error & CX_DATA_ERROR_KBUS) {
		fault->cause = KBUS_CAUSE_KBUS;
		fault->station = 1;
		return -ENOLINK;
	}

	if (local->images) {
		struct local_image *image = &local->images[0];

		for (i = 0; i < image->size; i++)
			if (image->home[i] != KBUS_NOWHERE)
				plan->rx[image->home[i]] = image->bytes[i];
	}
	return 0;
}

const struct kbus_port_ops kbus_local_ops = {
	.bus = KBUS_BUS_KBUS,
	.name = "kbus",
	.prepare = local_prepare,
	.release = local_release,
	.reset = local_reset,
	.load = local_load,
	.send = local_send,
	.fetch = local_fetch,
	.collect = local_collect,
};
EXPORT_SYMBOL_GPL(kbus_local_ops);

MODULE_DESCRIPTION("Local K-bus port");
MODULE_LICENSE("GPL");
