// SPDX-License-Identifier: GPL-2.0
/*
 * Commits the fault that its parameter names, to prove that the test machine
 * notices. Only selftests/host/vm.bats builds it.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/string.h>

static char *fault = "";
module_param(fault, charp, 0);
MODULE_PARM_DESC(fault, "message, warn, oops, kasan, ubsan, lockdep or leak");

static void write_through(char *pointer)
{
	OPTIMIZER_HIDE_VAR(pointer);
	WRITE_ONCE(*pointer, 1);
}

static void write_past_end(void)
{
	char *buffer = kmalloc(8, GFP_KERNEL);

	if (buffer)
		write_through(buffer + 8);
	kfree(buffer);
}

static void shift_too_far(void)
{
	int bits = 40;

	OPTIMIZER_HIDE_VAR(bits);
	pr_info("%d\n", 1 << bits);
}

static void lock_both(struct mutex *outer, struct mutex *inner)
{
	mutex_lock(outer);
	mutex_lock(inner);
	mutex_unlock(inner);
	mutex_unlock(outer);
}

static void invert_locks(void)
{
	static DEFINE_MUTEX(a);
	static DEFINE_MUTEX(b);

	lock_both(&a, &b);
	lock_both(&b, &a);
}

/* Lost with the module. Several, since a stale pointer on a stack may hide one. */
static void leak(void)
{
	static char *buffers[8];
	int i;

	for (i = 0; i < ARRAY_SIZE(buffers); i++) {
		WRITE_ONCE(buffers[i], kmalloc(64, GFP_KERNEL));
		if (buffers[i])
			write_through(buffers[i]);
	}
}

static int __init faulty_init(void)
{
	if (!strcmp(fault, "message"))
		pr_err("WARNING: BUG: Oops, a bus fault\n");
	else if (!strcmp(fault, "warn"))
		WARN_ON(1);
	else if (!strcmp(fault, "oops"))
		write_through(NULL);
	else if (!strcmp(fault, "kasan"))
		write_past_end();
	else if (!strcmp(fault, "ubsan"))
		shift_too_far();
	else if (!strcmp(fault, "lockdep"))
		invert_locks();
	else if (!strcmp(fault, "leak"))
		leak();
	else
		return -EINVAL;

	return 0;
}
module_init(faulty_init);

static void __exit faulty_exit(void)
{
}
module_exit(faulty_exit);

MODULE_DESCRIPTION("Deliberate faults for testing the test machine");
MODULE_LICENSE("GPL");
