/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the drivers need of the kernel, to be built for the host. The kernel's
 * own headers are empty there; see build.mk.
 */
#ifndef SEEDED_KERNEL_H
#define SEEDED_KERNEL_H

#include <endian.h>
#include <kbus/helpers.h>
#include <stddef.h>

typedef __s32 s32;

/* So new that <kbus/compat.h> adds nothing. */
#define KERNEL_VERSION(major, ...) (major)
#define LINUX_VERSION_CODE	   99

#define MODULE_DESCRIPTION KBUS_NO_EXPORT
#define MODULE_LICENSE	   KBUS_NO_EXPORT
#define __aligned(to)	   __attribute__((aligned(to)))
#define noinline

#define U8_MAX		    0xff
#define S16_MAX		    0x7fff
#define U32_MAX		    0xffffffffU
#define U64_MAX		    (~0ULL)
#define GENMASK(high, low)  GENMASK_ULL(high, low)
#define min_t(type, a, b)   min((type)(a), (type)(b))
#define max_t(type, a, b)   max((type)(a), (type)(b))
#define likely(condition)   (condition)
#define unlikely(condition) (condition)
#define cpu_to_le16	    htole16
#define cpu_to_le32	    htole32
#define le16_to_cpus(p)	    (*(p) = le16toh(*(p)))
#define le16_to_cpu	    le16toh
#define le32_to_cpu	    le32toh
#define __ffs		    __builtin_ctzl
#define fls(word)	    (32 - __builtin_clz(word))
#define WARN_ON(condition)  ((condition) && (__builtin_trap(), true))
#define READ_ONCE(value)    (value)
#define div_s64(a, b)	    ((s64)(a) / (s32)(b))

#define FIELD_GET(mask, word) (((word) & (mask)) >> __ffs(mask))
#define container_of(pointer, type, member) \
	((type *)(&((char *)(pointer))[-(long)offsetof(type, member)]))

#define IS_ERR(pointer)		       ((unsigned long)(pointer) > -4096UL)
#define PTR_ERR(pointer)	       ((long)(pointer))
#define dev_err_probe(dev, error, ...) ((void)(dev), error)

#define struct_size(p, member, n) offsetof(typeof(*(p)), member[n])
#define GFP_KERNEL		  0
#define kcalloc(n, size, flags)	  ((void)(flags), calloc(n, size))
#define kzalloc(size, flags)	  kcalloc(1, size, flags)
#define kvcalloc		  kcalloc
#define kfree			  free
#define kvfree			  free

/* Time passes only in sleep, in microseconds. */
extern unsigned long jiffies;
#define ktime_get_ns()			  (1000ULL * jiffies)
#define msecs_to_jiffies(ms)		  (1000 * (ms))
#define time_after(a, b)		  ((a) > (b))
#define usleep_range(from, to)		  (jiffies += ((from) + (to)) / 2)
#define usleep_range_state(from, to, ...) usleep_range(from, to)
#define might_sleep()			  ((void)0)

#define for_each_set_bit(bit, words, size) \
	for ((bit) = 0; next_bit(words, size, &(bit)); (bit)++)

static inline bool next_bit(const unsigned long *words, unsigned int size,
			    unsigned int *bit)
{
	while (*bit < size && !(words[*bit / 64] >> *bit % 64 & 1))
		++*bit;
	return *bit < size;
}

static inline const void *memchr_inv(const void *bytes, int value, size_t size)
{
	for (const u8 *byte = bytes; size--; byte++)
		if (*byte != value)
			return byte;
	return NULL;
}

static inline void memset16(u16 *words, u16 value, size_t count)
{
	while (count--)
		*words++ = value;
}

static inline u32 get_unaligned_le32(const void *bytes)
{
	__le32 word;

	memcpy(&word, bytes, sizeof(word));
	return le32toh(word);
}

#define DECLARE_BITMAP(name, bits) unsigned long name[DIV_ROUND_UP(bits, 64)]

static inline void __assign_bit(unsigned int bit, unsigned long *words, bool on)
{
	words[bit / 64] &= ~BIT(bit % 64);
	words[bit / 64] |= on * BIT(bit % 64);
}

#define atomic_t       int
#define raw_spinlock_t int

/* There is only one thread. */
struct mutex {
	int unused;
};

#define mutex_init(lock)			((void)(lock))
#define mutex_destroy(lock)			((void)(lock))
#define mutex_lock(lock)			((void)(lock))
#define mutex_unlock(lock)			((void)(lock))
#define lockdep_assert_held(lock)		((void)(lock))
#define raw_spin_lock(lock)			((void)(lock))
#define raw_spin_unlock(lock)			((void)(lock))
#define raw_spin_lock_irq(lock)			((void)(lock))
#define raw_spin_unlock_irq(lock)		((void)(lock))
#define raw_spin_lock_irqsave(lock, flags)	((void)(lock), (flags) = 0)
#define raw_spin_unlock_irqrestore(lock, flags) ((void)(lock), (void)(flags))

/* A timer never expires. */
enum hrtimer_restart {
	HRTIMER_NORESTART
};

struct hrtimer {
	bool armed;
};

#define hrtimer_setup(timer, function, ...) ((void)(timer), (void)(function))
#define hrtimer_start(timer, ...)	    ((timer)->armed = true)
#define hrtimer_cancel(timer)		    ((timer)->armed = false)

/* A suite whose driver has a thread defines these two, and runs it itself. */
struct task_struct *seeded_thread(int (*function)(void *), void *context);
bool kthread_should_stop(void);

#define kthread_create(function, context, ...) seeded_thread(function, context)
#define kthread_stop(thread)		       ((void)(thread))
#define wake_up_process(thread)		       ((void)(thread))
#define sched_set_fifo(thread)		       ((void)(thread))
#define sched_set_fifo_low(thread)	       ((void)(thread))
#define kthread_queue_work(worker, work)       ((void)(worker), (void)(work), abort())

struct kthread_work {
	int unused;
};

#endif /* SEEDED_KERNEL_H */
