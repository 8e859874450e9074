// SPDX-License-Identifier: GPL-2.0
/*
 * Draining the fpga card's capture queue; see Documentation/card.md.
 *
 * A thread does it, for as long as there is a reader. Where the ports take turns
 * on the bus to the card, it uses only the time that their cycles leave over.
 */

#include <kbus/capture.h>
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/sched.h>

#include "card.h"

#define CAP_REGISTERS 0x1f0
#define CAP_QUEUE     0x200
#define CAP_ENTRIES   224

#define ENTRY_LIST   GENMASK(3, 0)
#define ENTRY_ERRORS GENMASK(6, 4)
#define ENTRY_GAP    BIT(7)
#define ENTRY_LINES  GENMASK(3, 0)

#define LAST_SESSION 0xfe

/* A saturated ring fills the queue in 5.5 ms. */
#define PAUSE_US   1000
/* Prime, so that a search for a gap does not keep step with a period. */
#define RETRY_US   97
#define MARGIN_NS  (30 * NSEC_PER_USEC)
#define STARVED_NS (200 * NSEC_PER_MSEC)
#define BATCH	   32

struct capture_registers {
	u8 tail;
	u8 session;
	u8 echo;
	u8 head;
};

struct capture_entry {
	__le32 time_us;
	u8 flags;
	u8 station;
	u8 control;
	u8 interrupts;
	u8 sent[4]; /* or how many telegrams a gap stands for */
	u8 returned[4];
};

struct card_capture {
	struct kbus_card *card;
	struct kbus_port *port;
	struct task_struct *thread;

	struct mutex lock; /* guards the rest, and is held over each round */
	bool paused;
	bool broken; /* the readers know that telegrams are going missing */
	u8 session; /* 0: the card has yet to be told */
	u8 tail;
	u64 epoch_ns; /* when the card's clock read 0 */
	u64 emptied_ns; /* no entry in the queue is older */
	u64 served_ns; /* when the card last answered */
	u64 last_ns; /* of the newest record */
	struct capture_entry entries[BATCH];
	struct kbus_record records[BATCH];
};

static bool has_time(struct kbus_card *card, u32 cost_ns)
{
	u64 until = U64_MAX;
	unsigned int i;

	if (!card->info.message)
		return true;

	/* The K-bus port is added before the ring's, and removed after it. */
	for (i = 0; i < CARD_PORTS; i++)
		if (card->ports[i].port)
			until = min(until,
				    kbus_port_quiet_until(card->ports[i].port));
	return ktime_get_ns() + cost_ns + cost_ns / 4 + MARGIN_NS < until;
}

/* Returns -EBUSY rather than be in a cycle's way. */
static int access_card(struct card_capture *capture, enum kbus_op_kind kind,
		       unsigned int offset, void *buf, unsigned int len)
{
	struct kbus_xfer xfer;
	int ret;

	if (!has_time(capture->card, 0))
		return -EBUSY;

	kbus_xfer_init(&xfer, &capture->card->control.window, NULL, NULL);
	if (kind == KBUS_OP_READ)
		kbus_xfer_read(&xfer, offset, buf, len);
	else
		kbus_xfer_write(&xfer, offset, buf, len);

	ret = kbus_xfer_prepare(&xfer);
	if (ret)
		return ret;

	ret = has_time(capture->card, xfer.cost_ns) ? card_xfer_run(&xfer) :
						      -EBUSY;
	kbus_xfer_release(&xfer);
	return ret;
}

static int write_session(struct card_capture *capture, u8 session)
{
	struct capture_registers registers = { .session = session };

	return access_card(capture, KBUS_OP_WRITE, CAP_REGISTERS, &registers,
			   offsetof(struct capture_registers, echo));
}

/* Once for each stretch of trouble. */
static void report_loss(struct card_capture *capture, enum kbus_loss loss)
{
	struct kbus_record record = {
		.time_ns = ktime_get_ns(),
		.type = KBUS_RECORD_LOST,
		.loss = loss,
	};

	if (!capture->broken)
		kbus_tap_deliver(capture->port, &record, 1);
	capture->broken = true;
}

static int begin_session(struct card_capture *capture,
			 const struct capture_registers *registers)
{
	u8 session = registers->echo;
	int ret;

	do {
		session = session % LAST_SESSION + 1;
	} while (session == registers->session);

	capture->session = 0;
	capture->tail = 0;
	capture->emptied_ns = ktime_get_ns();
	ret = write_session(capture, session);
	capture->epoch_ns = ktime_get_ns();
	if (!ret)
		capture->session = session;
	return ret;
}

/*
 * The card's clock wraps, and drifts against ours. An entry is known to be from
 * between two looks at the head, so the epoch moves only when that demands it.
 */
static u64 entry_time(struct card_capture *capture,
		      const struct capture_entry *entry, u64 now)
{
	s64 now_us = div_s64(now - capture->epoch_ns, NSEC_PER_USEC);
	s32 ahead_us = le32_to_cpu(entry->time_us) - (u32)now_us;
	u64 time = capture->epoch_ns + (now_us + ahead_us) * NSEC_PER_USEC;
	/* The card counts whole microseconds. */
	s64 early = capture->emptied_ns - NSEC_PER_USEC - time;
	s64 shift = early > 0 ? early : min_t(s64, now - time, 0);

	capture->epoch_ns += shift;
	capture->last_ns = max(capture->last_ns, time + shift);
	return capture->last_ns;
}

static void convert(struct kbus_record *record,
		    const struct capture_entry *entry, u64 time_ns)
{
	u8 list = FIELD_GET(ENTRY_LIST, entry->flags);

	*record = (struct kbus_record){ .time_ns = time_ns };

	if (entry->flags & ENTRY_GAP) {
		record->type = KBUS_RECORD_LOST;
		record->loss = KBUS_LOSS_CARD;
		if (get_unaligned_le32(entry->sent) != U32_MAX)
			record->lost = get_unaligned_le32(entry->sent);
		return;
	}

	record->type = KBUS_RECORD_TELEGRAM;
	record->errors = FIELD_GET(ENTRY_ERRORS, entry->flags);
	/* Readers may index by it, and the field has room for more. */
	record->list = list <= KBUS_MAX_LISTS ? list : 0;
	record->station = entry->station;
	record->control = entry->control;
	memcpy(record->sent, entry->sent, sizeof(record->sent));
	if (record->errors)
		return;

	record->interrupts = FIELD_GET(ENTRY_LINES, entry->interrupts);
	memcpy(record->returned, entry->returned, sizeof(record->returned));
}

/* As many entries as the bus takes at once. Returns how many, or an error. */
static int read_entries(struct card_capture *capture, unsigned int head)
{
	const unsigned int size = sizeof(struct capture_entry);
	unsigned int end = head > capture->tail ? head : CAP_ENTRIES;
	unsigned int count = min_t(unsigned int, end - capture->tail, BATCH);
	int ret;

	for (;; count /= 2) {
		ret = access_card(capture, KBUS_OP_READ,
				  CAP_QUEUE + capture->tail * size,
				  capture->entries, count * size);
		if (count == 1 || (ret != -EBUSY && ret != -EMSGSIZE))
			return ret ?: count;
	}
}

/*
 * A card that is reset or removed meanwhile reads as all zeros or all ones,
 * and its registers then end the session. No telegram looks like that.
 */
static bool is_blank(const struct capture_entry *entry)
{
	return !memchr_inv(entry, 0, sizeof(*entry)) ||
	       !memchr_inv(entry, U8_MAX, sizeof(*entry));
}

static int take_entries(struct card_capture *capture, unsigned int head,
			u64 now)
{
	while (capture->tail != head) {
		int i, count = read_entries(capture, head);

		if (count < 0)
			return count;

		for (i = 0; i < count; i++) {
			const struct capture_entry *entry =
				&capture->entries[i];

			if (is_blank(entry))
				return -EIO;
			convert(&capture->records[i], entry,
				entry_time(capture, entry, now));
		}
		kbus_tap_deliver(capture->port, capture->records, count);
		capture->tail = (capture->tail + count) % CAP_ENTRIES;
		capture->served_ns = now;
		capture->broken = false;
	}
	return 0;
}

static int drain(struct card_capture *capture)
{
	struct capture_registers registers;
	u64 before = ktime_get_ns();
	int ret, freed = 0;

	ret = access_card(capture, KBUS_OP_READ, CAP_REGISTERS, &registers,
			  sizeof(registers));
	if (ret)
		return ret;

	if (!capture->session)
		return begin_session(capture, &registers);
	if (registers.session != capture->session ||
	    registers.head >= CAP_ENTRIES) {
		report_loss(capture, KBUS_LOSS_RESTART);
		return begin_session(capture, &registers);
	}
	if (registers.echo != capture->session)
		return 0;

	ret = take_entries(capture, registers.head, ktime_get_ns());
	if (registers.tail != capture->tail)
		freed = access_card(capture, KBUS_OP_WRITE, CAP_REGISTERS,
				    &capture->tail, sizeof(capture->tail));
	if (ret || freed)
		return ret ?: freed;

	capture->emptied_ns = before;
	capture->served_ns = before;
	return 0;
}

static int capture_thread(void *context)
{
	struct card_capture *capture = context;

	while (!kthread_should_stop()) {
		unsigned int pause;
		int ret = 0;

		mutex_lock(&capture->lock);
		if (!capture->paused)
			ret = drain(capture);
		if (ret && ktime_get_ns() - capture->served_ns > STARVED_NS)
			report_loss(capture, KBUS_LOSS_LINK);
		mutex_unlock(&capture->lock);

		kbus_tap_deliver(capture->port, NULL, 0);
		pause = ret == -EBUSY ? RETRY_US : PAUSE_US;
		usleep_range_state(pause, pause, TASK_IDLE);
	}
	return 0;
}

static int capture_start(void *context)
{
	struct card_capture *capture = context;
	struct task_struct *thread;

	/* Without a thread, nobody else uses these. */
	capture->session = 0;
	capture->broken = false;
	capture->served_ns = ktime_get_ns();

	thread = kthread_create(capture_thread, capture, "lbcapture/%s",
				dev_name(capture->card->dev));
	if (IS_ERR(thread))
		return PTR_ERR(thread);

	/* While it holds a shared bus, nothing lesser may keep it from ending. */
	if (capture->card->info.message)
		sched_set_fifo(thread);
	else
		sched_set_fifo_low(thread);

	capture->thread = thread;
	wake_up_process(thread);
	return 0;
}

/*
 * The caller has no real-time priority, so it must not hold a shared bus. A card
 * that is not told to stop fills its queue, which does no harm.
 */
static void capture_stop(void *context)
{
	struct card_capture *capture = context;

	kthread_stop(capture->thread);

	mutex_lock(&capture->lock);
	if (!capture->paused && !capture->card->info.message)
		write_session(capture, 0);
	mutex_unlock(&capture->lock);
}

static const struct kbus_tap_ops capture_ops = {
	.start = capture_start,
	.stop = capture_stop,
};

int card_capture_add(struct kbus_card *card)
{
	struct kbus_port *port = card->ports[CARD_LIGHTBUS].port;
	struct card_capture *capture;

	if (!port || !(card->capabilities & CARD_CAP_CAPTURE))
		return 0;

	capture = kzalloc(sizeof(*capture), GFP_KERNEL);
	if (!capture)
		return -ENOMEM;

	capture->card = card;
	capture->port = port;
	mutex_init(&capture->lock);
	card->capture = capture;
	kbus_tap_attach(port, &capture_ops, capture);
	return 0;
}

void card_capture_remove(struct kbus_card *card)
{
	if (!card->capture)
		return;

	kbus_tap_detach(card->capture->port);
	mutex_destroy(&card->capture->lock);
	kfree(card->capture);
	card->capture = NULL;
}

/* While it is paused, nothing reaches the card. */
void card_capture_pause(struct kbus_card *card, bool paused)
{
	if (!card->capture)
		return;

	mutex_lock(&card->capture->lock);
	card->capture->paused = paused;
	mutex_unlock(&card->capture->lock);
}
