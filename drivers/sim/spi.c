// SPDX-License-Identifier: GPL-2.0
/* The SPI transport: a controller whose only device is the model. */

#include <linux/mm.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/sched/task_stack.h>
#include <linux/spi/spi.h>

#include "model/spi.h"
#include "spi-lines.h"

#define DRIVER_NAME "kbus-sim-spi"

/* Like most, it divides a faster clock, and may give less than was asked for. */
#define SOURCE_HZ 200000000U
#define MAX_HZ	  (SOURCE_HZ / 4)
#define MIN_HZ	  10000U
/* A shorter wait is not worth a sleep. */
#define SPIN_NS	  (20 * NSEC_PER_USEC)

/* The SPI core hands over one message at a time, which guards the buffers. */
struct controller {
	struct kbus_sim *sim;
	u8 mosi[SIM_SPI_MAX_FRAME];
	u8 miso[SIM_SPI_MAX_FRAME];
};

static struct controller *to_controller(struct spi_device *spi)
{
	return spi_controller_get_devdata(spi->controller);
}

static size_t max_transfer_size(struct spi_device *spi)
{
	return to_controller(spi)->sim->spi.max_transfer ?: SIZE_MAX;
}

static size_t max_message_size(struct spi_device *spi)
{
	return to_controller(spi)->sim->spi.max_message ?: SIM_SPI_MAX_FRAME;
}

static bool suits_dma(const void *buf)
{
	return !buf || (virt_addr_valid(buf) && !object_is_on_stack(buf));
}

/* Returns what is wrong, or NULL. */
static const char *judge(struct spi_message *message)
{
	struct spi_device *spi = message->spi;
	struct spi_transfer *transfer;

	if (message->frame_length > max_message_size(spi))
		return "longer than the controller's limit";

	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		if (transfer->len > spi_max_transfer_size(spi))
			return "a transfer is longer than the controller's limit";
		if (transfer->cs_change || transfer->cs_off)
			return "the chip select does not enclose it";
		if (transfer->speed_hz > spi->max_speed_hz)
			return "the clock is too fast for the card";
		if (!suits_dma(transfer->tx_buf) ||
		    !suits_dma(transfer->rx_buf))
			return "a buffer is not fit for DMA";
	}
	return NULL;
}

/* Returns the time of one byte. */
static u32 gather(struct spi_message *message, u8 *mosi)
{
	struct spi_transfer *transfer;
	u32 divisor = 0;

	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		if (transfer->tx_buf)
			memcpy(mosi, transfer->tx_buf, transfer->len);
		else
			memset(mosi, 0, transfer->len);
		mosi += transfer->len;

		divisor = DIV_ROUND_UP(SOURCE_HZ, transfer->speed_hz);
		transfer->effective_speed_hz = SOURCE_HZ / divisor;
	}
	return BITS_PER_BYTE * divisor * (NSEC_PER_SEC / SOURCE_HZ);
}

static void scatter(struct spi_message *message, const u8 *miso)
{
	struct spi_transfer *transfer;

	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		if (transfer->rx_buf)
			memcpy(transfer->rx_buf, miso, transfer->len);
		miso += transfer->len;
	}
	message->actual_length = message->frame_length;
}

static void wait_until(ktime_t when)
{
	while (when - ktime_get() > SPIN_NS) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		schedule_hrtimeout(&when, HRTIMER_MODE_ABS_HARD);
	}
	while (ktime_get() < when)
		barrier();
}

static int exchange(struct controller *c, struct spi_message *message)
{
	size_t size = message->frame_length;
	ktime_t start = ktime_get();
	u64 byte_ns = gather(message, c->mosi);
	unsigned int late_ms;
	bool finished;

	wait_until(start + byte_ns * sim_spi_request_size(c->mosi, size));
	kbus_sim_enter(c->sim);
	finished = sim_spi_frame(c->sim->card, ktime_get_ns(), c->mosi, c->miso,
				 size);
	late_ms = sim_spi_late_ms(c->sim->card);
	kbus_sim_leave(c->sim);
	if (!finished)
		return -EIO;

	wait_until(ktime_add_ms(start + byte_ns * size, late_ms));
	scatter(message, c->miso);
	return 0;
}

static int transfer_one_message(struct spi_controller *host,
				struct spi_message *message)
{
	struct controller *c = spi_controller_get_devdata(host);
	const char *mistake = judge(message);

	if (mistake) {
		kbus_sim_enter(c->sim);
		sim_violation(c->sim->card, "SPI message of %u bytes: %s",
			      message->frame_length, mistake);
		kbus_sim_leave(c->sim);
	}

	message->status = mistake ? -EINVAL : exchange(c, message);
	spi_finalize_current_message(host);
	return 0;
}

static int add_card(struct device *dev, struct spi_controller *host,
		    struct kbus_sim *sim, int irq)
{
	struct spi_board_info board = {
		.modalias = "fpga-card",
		.max_speed_hz = sim->spi.hz,
		.irq = irq,
	};
	struct spi_device *spi;
	const char *name;
	int ret;

	name = devm_kasprintf(dev, GFP_KERNEL, "%s.0", dev_name(&host->dev));
	if (!name)
		return -ENOMEM;
	ret = devm_kbus_sim_add_reset(dev, sim, name);
	if (ret)
		return ret;

	spi = spi_new_device(host, &board);
	if (!spi)
		return -ENXIO;
	sim->dev = &spi->dev;
	return 0;
}

static int controller_probe(struct platform_device *pdev)
{
	struct kbus_sim *const *data = dev_get_platdata(&pdev->dev);
	struct device *dev = &pdev->dev;
	struct spi_controller *host;
	struct controller *c;
	int irq, ret;

	if (!data)
		return -ENODEV;

	host = devm_spi_alloc_host(dev, sizeof(*c));
	if (!host)
		return -ENOMEM;
	c = spi_controller_get_devdata(host);
	c->sim = *data;

	irq = c->sim->wired ? devm_kbus_sim_add_interrupt(dev, c->sim) : 0;
	if (irq < 0)
		return irq;

	/* With no mode bits, the core lets only the card's own mode through. */
	host->bus_num = -1;
	host->num_chipselect = 1;
	host->bits_per_word_mask = SPI_BPW_MASK(8);
	host->min_speed_hz = MIN_HZ;
	host->max_speed_hz = MAX_HZ;
	host->max_transfer_size = max_transfer_size;
	host->max_message_size = max_message_size;
	host->transfer_one_message = transfer_one_message;
	ret = devm_spi_register_controller(dev, host);
	if (ret)
		return ret;

	platform_set_drvdata(pdev, host);
	return add_card(dev, host, c->sim, irq);
}

/* The card's driver lets go of the lines before they vanish. */
static void detach_card(struct kbus_sim *sim)
{
	struct spi_device *spi = to_spi_device(sim->dev);
	struct device *parent = spi->controller->dev.parent;

	spi_unregister_device(spi);
	platform_device_unregister(to_platform_device(parent));
	sim->dev = NULL;
}

static int attach_card(struct kbus_sim *sim)
{
	struct platform_device *pdev;

	if (kbus_sim_card_type(sim) != KBUS_CARD_FPGA || sim->spi.hz < MIN_HZ ||
	    sim->spi.hz > MAX_HZ) {
		pr_err(DRIVER_NAME
		       ": SPI needs the fpga card, and from %u to %u Hz\n",
		       MIN_HZ, MAX_HZ);
		return -EINVAL;
	}

	kbus_sim_enter(sim);
	sim_spi_attach(sim->card);
	kbus_sim_leave(sim);

	pdev = platform_device_register_data(NULL, DRIVER_NAME,
					     PLATFORM_DEVID_AUTO, &sim,
					     sizeof(sim));
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	if (!sim->dev) {
		platform_device_unregister(pdev);
		return -ENXIO;
	}
	if (dev_get_drvdata(sim->dev))
		return 0;

	detach_card(sim);
	return -ENXIO;
}

const struct kbus_sim_transport kbus_sim_spi = {
	.name = "spi",
	.attach = attach_card,
	.detach = detach_card,
};

static int controller_suspend(struct device *dev)
{
	return spi_controller_suspend(dev_get_drvdata(dev));
}

static int controller_resume(struct device *dev)
{
	return spi_controller_resume(dev_get_drvdata(dev));
}

static DEFINE_SIMPLE_DEV_PM_OPS(controller_pm_ops, controller_suspend,
				controller_resume);

static struct platform_driver controller_driver = {
	.driver = {
		.name = DRIVER_NAME,
		.pm = pm_sleep_ptr(&controller_pm_ops),
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs = true,
	},
	.probe = controller_probe,
};

int __init kbus_sim_spi_init(void)
{
	return platform_driver_register(&controller_driver);
}

void kbus_sim_spi_exit(void)
{
	platform_driver_unregister(&controller_driver);
}
