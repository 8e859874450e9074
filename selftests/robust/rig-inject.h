/* SPDX-License-Identifier: GPL-2.0 */
/* Failing each allocation of a piece of work in turn. Needs the debug kernel. */
#ifndef RIG_INJECT_H
#define RIG_INJECT_H

enum reach {
	ALL_ALLOCATIONS,
	/* Only the slab's, within a few calls of a module; much quicker. */
	OWN_ALLOCATIONS,
};

/*
 * Runs @work with its first allocation failing, then with its second, and so on
 * until it has no more: once for the slab's, and once for pages. After each run
 * @judge gets its result, and puts things back. Both return an errno value.
 *
 * At least @least runs must fail: about as many as the driver has allocations.
 */
void fail_each_allocation(int (*work)(void), int (*judge)(int result),
			  enum reach reach, unsigned int least);

#endif /* RIG_INJECT_H */
