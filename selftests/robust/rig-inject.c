// SPDX-License-Identifier: GPL-2.0

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kbusctl/sysfs.h"
#include "rig-device.h"
#include "rig-inject.h"

#define SLAB	 "/sys/kernel/debug/failslab"
#define PAGES	 "/sys/kernel/debug/fail_page_alloc"
#define USERCOPY "/sys/kernel/debug/fail_usercopy"

/* No allocation is this large. */
#define NO_ORDER "99"
/* On x86-64, modules lie above this, and the kernel below. */
#define MODULES	 "0xffffffffa0000000"

/* kmemleak's own record of each allocation would double the walk. */
static void spare_kmemleak(void)
{
	FILE *symbols = fopen("/proc/kallsyms", "re");
	char line[256] = "0x", *address = line + 2;
	const char *file = NULL;

	assert_non_null(symbols);
	while (fgets(address, sizeof(line) - 2, symbols)) {
		bool last = file;

		if (!last && !strstr(address, " __alloc_object\n"))
			continue;
		file = last ? "reject-end" : "reject-start";
		*strchr(address, ' ') = '\0';
		put(SLAB, file, line);
		if (last)
			break;
	}
	fclose(symbols);
	assert_non_null(file);
}

/* None of this has an effect on a task that has not asked for failures. */
static void set_up(void)
{
	spare_kmemleak();
	put(SLAB, "stacktrace-depth", "8");
	put(SLAB, "verbose", "0");
	put(SLAB, "ignore-gfp-wait", "N");
	put(PAGES, "verbose", "0");
	put(PAGES, "ignore-gfp-wait", "N");
	put(PAGES, "ignore-gfp-highmem", "N");
	/* Copies count too, unless they have to come from where no code is. */
	put(USERCOPY, "require-end", "1");
	put(USERCOPY, "stacktrace-depth", "1");
}

static size_t count_lines(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	size_t count = 0;
	char line[512];

	/* A process may have ended. */
	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file))
		count += !!strstr(line, text);
	fclose(file);
	return count;
}

/* What the kernel still points to, and kmemleak therefore overlooks. */
static char *holdings(void)
{
	char *users __free(free) = sysfs_first_line("/sys/module/kbus/refcnt");
	size_t threads = 0;
	glob_t names;

	assert_int_equal(glob("/proc/[0-9]*/comm", 0, NULL, &names), 0);
	for (size_t i = 0; i < names.gl_pathc; i++)
		threads += count_lines(names.gl_pathv[i], "bus/") +
			   count_lines(names.gl_pathv[i], "lbcapture/");
	globfree(&names);

	return xasprintf("%s users, %zu threads, %zu areas", users, threads,
			 count_lines("/proc/vmallocinfo", "[kbus"));
}

static unsigned int walk(int fd, int (*work)(void), int (*judge)(int result))
{
	unsigned int errors = 0;

	for (unsigned int nth = 1;; nth++) {
		char text[16], left = 0;
		int size = sprintf(text, "%u", nth), error;
		bool done;

		assert_int_equal(pwrite(fd, text, size, 0), size);
		error = work();
		done = pread(fd, &left, 1, 0) == 1 && left != '0';
		assert_int_equal(pwrite(fd, "0", 1, 0), 1);

		error = judge(error);
		if (done) {
			assert_int_equal(error, 0);
			return errors;
		}
		errors += error != 0;
	}
}

void fail_each_allocation(int (*work)(void), int (*judge)(int result),
			  enum reach reach, unsigned int least)
{
	char *before __free(free) = holdings(), *after __free(free) = NULL;
	static int fd = -1;
	unsigned int errors;

	if (fd < 0) {
		set_up();
		fd = open("/proc/thread-self/fail-nth", O_RDWR | O_CLOEXEC);
		assert_errno(fd, 0);
	}

	put(SLAB, "require-start", reach == OWN_ALLOCATIONS ? MODULES : "0");

	/* Apart, since a slab's need of pages differs from run to run. */
	put(SLAB, "cache-filter", "N");
	put(PAGES, "min-order", NO_ORDER);
	errors = walk(fd, work, judge);

	if (reach == ALL_ALLOCATIONS) {
		put(SLAB, "cache-filter", "Y");
		put(PAGES, "min-order", "0");
		errors += walk(fd, work, judge);
	}

	print_message("# %u runs failed\n", errors);
	assert_in_range(errors, least, UINT32_MAX);
	after = holdings();
	assert_string_equal(after, before);
}
