/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What drivers/lightbus needs of the kernel, to be built for the host. The
 * kernel's own headers are empty there; see build.mk.
 */
#ifndef SEEDED_KERNEL_H
#define SEEDED_KERNEL_H

#include <endian.h>
#include <kbus/helpers.h>
#include <stddef.h>

#define U8_MAX		    0xff
#define S16_MAX		    0x7fff
#define U32_MAX		    0xffffffffU
#define GENMASK(high, low)  GENMASK_ULL(high, low)
#define min_t(type, a, b)   min((type)(a), (type)(b))
#define max_t(type, a, b)   max((type)(a), (type)(b))
#define likely(condition)   (condition)
#define unlikely(condition) (condition)
#define cpu_to_le16	    htole16
#define le16_to_cpu	    le16toh
#define le32_to_cpu	    le32toh
#define __ffs		    __builtin_ctzl
#define fls(word)	    (32 - __builtin_clz(word))
#define WARN_ON(condition)  ((condition) && (__builtin_trap(), true))

#define struct_size(p, member, n) offsetof(typeof(*(p)), member[n])
#define GFP_KERNEL		  0
#define kcalloc(n, size, flags)	  ((void)(flags), calloc(n, size))
#define kzalloc(size, flags)	  kcalloc(1, size, flags)
#define kvcalloc		  kcalloc
#define kfree			  free
#define kvfree			  free

/* Time passes only in sleep, in microseconds. */
extern unsigned long jiffies;
#define ktime_get_ns()	       (1000ULL * jiffies)
#define msecs_to_jiffies(ms)   (1000 * (ms))
#define time_after(a, b)       ((a) > (b))
#define usleep_range(from, to) (jiffies += ((from) + (to)) / 2)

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

#define DECLARE_BITMAP(name, bits) unsigned long name[DIV_ROUND_UP(bits, 64)]

static inline void __assign_bit(unsigned int bit, unsigned long *words, bool on)
{
	words[bit / 64] &= ~BIT(bit % 64);
	words[bit / 64] |= on * BIT(bit % 64);
}

#define atomic_t       int
#define raw_spinlock_t int

struct hrtimer {
	int unused;
};

struct kthread_work {
	int unused;
};

#endif /* SEEDED_KERNEL_H */
