/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The process image of a K-bus or Lightbus port: /dev/kbusN, /dev/lightbusN.
 *
 * An open file is a client. It belongs to the layout that the port had when it
 * was opened, and its calls fail with
 *
 *	ENODATA	if the port had no configuration then,
 *	ESTALE	once a new layout has replaced that one: open the port again,
 *	ENODEV	once the port is gone.
 *
 * Reserved fields must be passed as zero and read as zero. All structures are
 * the same for 32-bit and 64-bit programs.
 */
#ifndef _UAPI_LINUX_KBUS_H
#define _UAPI_LINUX_KBUS_H

#include <linux/ioctl.h>
#include <linux/kbus_netlink.h>
#include <linux/types.h>

#define KBUS_IMAGE_MAGIC   0x474d494b /* "KIMG" */
#define KBUS_IMAGE_VERSION 1

#define KBUS_NAME_SIZE	    64
#define KBUS_COMM_SIZE	    16
#define KBUS_MAX_DATA	    8
#define KBUS_NOWHERE	    0xffff
#define KBUS_MAX_LISTS	    8
#define KBUS_LIST_NAME_SIZE 32

/* The types of a plain module's two terminals. */
#define KBUS_PLAIN_INPUTS  10001
#define KBUS_PLAIN_OUTPUTS 10002

/* Offsets for mmap(), which must be MAP_SHARED. */
#define KBUS_MMAP_INPUTS  0x0000000 /* struct kbus_image_header */
#define KBUS_MMAP_OUTPUTS 0x1000000 /* struct kbus_output_header */

/*
 * Offsets for pread(), which takes its bytes from the newest snapshot. Reading
 * inputs fails with EIO unless all of them are fresh.
 *
 * The offset of pwrite() is that in the output image. One call is one commit
 * of the claimed bits among those bytes; EACCES means that there are none.
 */
#define KBUS_READ_INPUTS   0x000000
#define KBUS_READ_OUTPUTS  0x100000 /* the outputs as sent */
#define KBUS_READ_SNAPSHOT 0x200000 /* struct kbus_snapshot */

/**
 * struct kbus_image_header - the start of the read-only mapping
 * @magic: KBUS_IMAGE_MAGIC
 * @version: KBUS_IMAGE_VERSION; fields are added without raising it
 * @generation: the layout that this mapping shows; never 0
 * @size: of the whole mapping
 * @station_count: stations in the layout
 * @channel_count: channels in the layout
 * @input_size: bytes in the input image
 * @output_size: bytes in the output image
 * @slot_offset: where the ring of snapshots begins in the mapping
 * @slot_size: distance from one snapshot to the next
 * @slot_count: snapshots in the ring; a power of two, 64 or more
 * @fresh_offset: where the freshness bits begin in a snapshot
 * @input_offset: where the inputs begin in a snapshot
 * @output_offset: where the outputs as sent begin in a snapshot
 * @list_count: lists of a ring; 0 on a K-bus
 * @list_offset: where their struct kbus_snapshot_list begin in a snapshot
 * @reserved: zero
 * @head: the low 32 bits of the newest snapshot's cycle number
 * @state: enum kbus_state; KBUS_STATE_STALE and KBUS_STATE_GONE are final
 * @reserved2: zero
 *
 * Only @head and @state ever change. Snapshot N lies in slot N % @slot_count.
 * To read it, with N no later than a load-acquire of @head:
 *
 *	copy the slot;
 *	read barrier;
 *	the copy is good if the slot's sequence is still (__u32)N.
 *
 * The kernel never writes to the slot of the newest snapshot, so a reader
 * fails only by falling a whole ring behind, and never waits for the writer.
 */
struct kbus_image_header {
	__u32 magic;
	__u32 version;
	__u32 generation;
	__u32 size;
	__u32 station_count;
	__u32 channel_count;
	__u32 input_size;
	__u32 output_size;
	__u32 slot_offset;
	__u32 slot_size;
	__u32 slot_count;
	__u32 fresh_offset;
	__u32 input_offset;
	__u32 output_offset;
	__u32 list_count;
	__u32 list_offset;
	__u32 reserved[16];
	__u32 head;
	__u32 state;
	__u32 reserved2[30];
};

/* Every freshness bit of the snapshot is set. */
#define KBUS_SNAPSHOT_ALL_FRESH (1U << 0)

/**
 * struct kbus_snapshot - one whole cycle
 * @sequence: the low 32 bits of @cycle; some other value while being written
 * @flags: KBUS_SNAPSHOT_*
 * @cycle: counts the port's snapshots, without gaps within a layout
 * @time_ns: CLOCK_MONOTONIC when the inputs arrived from the card
 * @missed: periods skipped since the previous snapshot
 * @reserved: zero
 *
 * Lists, freshness bits, inputs and outputs follow, in this order, at the offsets
 * that the image header gives. Freshness bit N is bit N % 8 of byte N / 8. Bit
 * S - 1 tells that station S is up and took part in this cycle or, if it is in a
 * slower list, in that list's last run; each channel names the bit that holds
 * for it.
 *
 * Snapshots keep coming while the bus is stopped, with no bit set.
 */
struct kbus_snapshot {
	__u32 sequence;
	__u32 flags;
	__u64 cycle;
	__u64 time_ns;
	__u32 missed;
	__u32 reserved;
};

/**
 * struct kbus_snapshot_list - how old the data of a ring's list is
 * @time_ns: CLOCK_MONOTONIC; none of its fresh inputs was sampled before then.
 *	0 until it has any.
 * @reserved: zero
 *
 * Its age is the snapshot's time less this one.
 */
struct kbus_snapshot_list {
	__u64 time_ns;
	__u64 reserved;
};

/**
 * struct kbus_output_header - the start of a client's private mapping
 * @commit: written by the client
 * @reserved: zero
 * @error: written by the kernel: 0, or why commits have no effect. ETIME: the
 *	watchdog has tripped; ESTALE; ENODEV.
 * @taken: written by the kernel: the last value of @commit that it took
 * @reserved2: zero
 *
 * Buffer N lies at buffer_offset + (N % buffer_count) * buffer_size, as given
 * in struct kbus_info, and holds a whole output image. To commit:
 *
 *	write barrier;
 *	fill buffer @commit + 1;
 *	store-release @commit + 1 to @commit.
 *
 * Each cycle takes the claimed bits of the newest commit, all or none. The
 * mapping is not inherited by fork().
 */
struct kbus_output_header {
	__u32 commit;
	__u32 reserved[15];
	__u32 error;
	__u32 taken;
	__u32 reserved2[14];
};

/**
 * struct kbus_info - KBUS_IOC_INFO
 * @port: the port's name in netlink
 * @period_ns: the current period
 * @watchdog_ns: this client's watchdog time
 * @bus: enum kbus_bus
 * @client: this client's id in netlink
 * @generation: the client's layout
 * @input_map_size: length of KBUS_MMAP_INPUTS
 * @output_map_size: length of KBUS_MMAP_OUTPUTS
 * @buffer_offset: where the first output buffer begins
 * @buffer_size: distance from one buffer to the next
 * @buffer_count: a power of two
 * @phase_ns: periods begin, and take the commits, when CLOCK_MONOTONIC is this
 *	much past a multiple of @period_ns
 * @reserved: zero
 */
struct kbus_info {
	char port[32];
	__u64 period_ns;
	__u64 watchdog_ns;
	__u32 bus;
	__u32 client;
	__u32 generation;
	__u32 input_map_size;
	__u32 output_map_size;
	__u32 buffer_offset;
	__u32 buffer_size;
	__u32 buffer_count;
	__u64 phase_ns;
	__u32 reserved[10];
};

/**
 * struct kbus_place - where one direction of a channel lies in the port's image
 * @offset: the first byte of the value
 * @bit: the bit of a digital channel within that byte
 * @bits: width of the value: 1, 8, 16 or 32; 0 if there is no value
 * @control: the status byte (inputs) or control byte (outputs), or KBUS_NOWHERE
 * @data_count: entries in @data; 0 for a digital channel
 * @data: every data byte that is mapped, whether part of the value or not, in
 *	the terminal's own order: least significant first, whatever the mapping
 */
struct kbus_place {
	__u16 offset;
	__u8 bit;
	__u8 bits;
	__u16 control;
	__u16 data_count;
	__u16 data[KBUS_MAX_DATA];
};

enum kbus_kind {
	KBUS_KIND_DIGITAL,
	KBUS_KIND_ANALOG,
	KBUS_KIND_COUNTER,
	KBUS_KIND_PWM,
	KBUS_KIND_SSI,
	KBUS_KIND_ENCODER,
	KBUS_KIND_SERIAL,
	KBUS_KIND_OTHER,
};

#define KBUS_CHANNEL_INPUT	(1U << 0) /* carries data to the host */
#define KBUS_CHANNEL_OUTPUT	(1U << 1) /* can be claimed */
#define KBUS_CHANNEL_SIGNED	(1U << 2)
#define KBUS_CHANNEL_MOTOROLA	(1U << 3) /* value has high byte first */
#define KBUS_CHANNEL_ALARM_HIGH (1U << 4) /* diagnostic bit, 1 is bad */
#define KBUS_CHANNEL_ALARM_LOW	(1U << 5) /* diagnostic bit, 0 is bad */
#define KBUS_CHANNEL_STANDARD	(1U << 6) /* KBUS_FORMAT_STANDARD */
#define KBUS_CHANNEL_FEATURES	(1U << 7) /* @features is configured */
#define KBUS_CHANNEL_RESCALED	(1U << 8) /* so is one of R17 to R20 */

/**
 * struct kbus_channel - KBUS_IOC_CHANNEL and KBUS_IOC_FIND
 * @index: from 0, in the order of addresses; the argument of KBUS_IOC_CHANNEL
 * @flags: KBUS_CHANNEL_*
 * @type: the number in the terminal's type name, 3002 for a KL3002
 * @fresh: its freshness bit in a snapshot
 * @station: from 1; a K-bus is station 1
 * @terminal: from 1, counting only terminals with process data
 * @channel: from 1
 * @kind: enum kbus_kind
 * @control_mask: the bits of the control byte that a claim includes
 * @error_mask: the bits of the status byte that report trouble
 * @features: the configured value of register 32, with KBUS_CHANNEL_FEATURES
 * @in: its place among the inputs
 * @out: its place among the outputs
 * @name: empty if it has none. The argument of KBUS_IOC_FIND: a name,
 *	TERMINAL.CHANNEL on a K-bus or STATION.TERMINAL.CHANNEL on a ring.
 * @list: on a ring, the list that exchanges it, from 1; 0 on a K-bus
 * @status_list: likewise for its control and status bytes
 * @idle_periods: the most periods in a row in which it is not exchanged; 0
 *	unless it is in a slower list
 * @reserved: zero
 *
 * Both calls fail with ENOENT if there is no such channel.
 */
struct kbus_channel {
	__u32 index;
	__u32 flags;
	__u16 type;
	__u16 fresh;
	__u8 station;
	__u8 terminal;
	__u8 channel;
	__u8 kind;
	__u8 control_mask;
	__u8 error_mask;
	__u16 features;
	struct kbus_place in;
	struct kbus_place out;
	char name[KBUS_NAME_SIZE];
	__u8 list;
	__u8 status_list;
	__u16 idle_periods;
	__u32 reserved[6];
};

/**
 * struct kbus_holder - who has the channel that a call failed on with EBUSY
 * @owner: enum kbus_owner
 * @client: the client's id
 * @pid: its process; 0 if that is outside the caller's pid namespace
 * @comm: its command name
 * @reserved: zero
 */
struct kbus_holder {
	__u32 owner;
	__u32 client;
	__u32 pid;
	char comm[KBUS_COMM_SIZE];
	__u32 reserved;
};

/**
 * struct kbus_claim - KBUS_IOC_CLAIM and KBUS_IOC_RELEASE
 * @channels: pointer to @count channel indices, each a __u32
 * @count: at most the layout's channel count
 * @flags: zero
 * @failed: set to the channel index that the call failed on
 * @reserved: zero
 * @holder: set on EBUSY
 *
 * All channels are claimed or released, or none. EINVAL: not an output;
 * ENOENT: no such channel; EBUSY: somebody else has it; EBADF: the file is
 * read-only; EACCES: releasing a channel that is not the client's.
 *
 * A claimed output keeps its value until the next commit. So that the client can
 * start from that value, the kernel writes it to the buffer of the client's
 * newest commit. A released output goes to its safe value.
 *
 * The first process to claim or to map the outputs owns the client until it
 * closes its last descriptor of the file. Then its claims end, whoever else has
 * one; meanwhile other processes that share the file get EPERM for any change.
 */
struct kbus_claim {
	__u64 channels;
	__u32 count;
	__u32 flags;
	__u32 failed;
	__u32 reserved;
	struct kbus_holder holder;
};

/**
 * struct kbus_hold - KBUS_IOC_HOLD and KBUS_IOC_UNHOLD
 * @index: the output channel
 * @flags: zero
 * @value: its raw value; ERANGE if it does not fit
 * @holder: set on EBUSY
 *
 * A hold is a claim that belongs to the port, for commissioning. It outlives
 * the file and has no watchdog, so it needs CAP_NET_ADMIN as well as a writable
 * file. It ends when its station fails, and cannot begin (EIO) unless that is
 * up and being updated. KBUS_IOC_UNHOLD puts any unclaimed output at its safe
 * value.
 */
struct kbus_hold {
	__u32 index;
	__u32 flags;
	__s64 value;
	struct kbus_holder holder;
};

/**
 * struct kbus_wait - KBUS_IOC_WAIT
 * @cycle: wait for a snapshot later than this one; set to the newest
 * @timeout_ns: negative for none; ETIMEDOUT when it has passed
 * @flags: zero
 * @reserved: zero
 *
 * poll() reports POLLIN while there is a snapshot later than the last that this
 * call or pread() returned, POLLPRI while the watchdog is tripped, and POLLERR
 * with POLLHUP where calls fail as described at the top.
 */
struct kbus_wait {
	__u64 cycle;
	__s64 timeout_ns;
	__u32 flags;
	__u32 reserved[3];
};

#define KBUS_IOC_MAGIC 0xbd

#define KBUS_IOC_INFO	  _IOR(KBUS_IOC_MAGIC, 0, struct kbus_info)
#define KBUS_IOC_CHANNEL  _IOWR(KBUS_IOC_MAGIC, 1, struct kbus_channel)
#define KBUS_IOC_FIND	  _IOWR(KBUS_IOC_MAGIC, 2, struct kbus_channel)
#define KBUS_IOC_CLAIM	  _IOWR(KBUS_IOC_MAGIC, 3, struct kbus_claim)
#define KBUS_IOC_RELEASE  _IOWR(KBUS_IOC_MAGIC, 4, struct kbus_claim)
#define KBUS_IOC_HOLD	  _IOWR(KBUS_IOC_MAGIC, 5, struct kbus_hold)
#define KBUS_IOC_UNHOLD	  _IOWR(KBUS_IOC_MAGIC, 6, struct kbus_hold)
#define KBUS_IOC_WAIT	  _IOWR(KBUS_IOC_MAGIC, 7, struct kbus_wait)
/*
 * The watchdog time in nanoseconds: from two periods to an hour (else ERANGE),
 * or 0 for the port's. It runs from the first commit. When it trips, the
 * client's outputs go safe and its commits are ignored until KBUS_IOC_REARM.
 */
#define KBUS_IOC_WATCHDOG _IOW(KBUS_IOC_MAGIC, 8, __u64)
#define KBUS_IOC_REARM	  _IO(KBUS_IOC_MAGIC, 9)

#endif /* _UAPI_LINUX_KBUS_H */
