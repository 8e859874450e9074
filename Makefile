# SPDX-License-Identifier: GPL-2.0
#
#   make            programs in build/bin, libraries in build/lib
#   make modules    the kernel modules, for KDIR (default: the running kernel)
#   make install    all that users get, under DESTDIR and PREFIX; make uninstall
#   make deb        Debian packages, in build/deb
#   make demo       a small plant on the modelled card, in a virtual machine
#   make shell      a root shell in that machine
#   make test       the linters and every test
#   make bench      the benchmark, in a virtual machine; see build/bench.json
#   make soak       a long fault campaign; SEED=N repeats one, KERNEL=rt is quicker
#   make planted    that the campaign finds bugs that are planted in the driver
#   make lint       the linters alone

VERSION := 0.1.0

B := build
KDIR ?= /lib/modules/$(shell uname -r)/build
KBUILD_DIR ?= $(B)/modules/host
PKG_CONFIG ?= pkg-config

CFLAGS ?= -O2 -g
# Only with the compiler that the tests use: a newer one has newer warnings.
ifeq ($(shell $(CC) -dumpversion),12)
WERROR ?= -Werror
endif
ALL_CPPFLAGS = -D_GNU_SOURCE -Iinclude -Iinclude/uapi -Ilib/include $(CPPFLAGS)
ALL_CFLAGS = -std=gnu11 -Wall -Wextra $(WERROR) $(CFLAGS)

ifeq ($(filter -j%,$(MAKEFLAGS)),)
MAKEFLAGS += -j$(shell nproc)
endif

# $(call objects,SOURCES), $(call pkg_cflags,PACKAGES), $(call pkg_libs,PACKAGES)
objects = $(patsubst %.c,$(B)/obj/%.o,$(1))
pkg_cflags = $(shell $(PKG_CONFIG) --cflags $(1))
pkg_libs = $(shell $(PKG_CONFIG) --libs $(1))

.PHONY: all programs test-programs modules demo shell test bench soak planted lint clean
.DELETE_ON_ERROR:
.SECONDARY:

all: programs

# Each folder's build.mk adds what users get to PROGRAMS, and what only the
# tests need to TEST_PROGRAMS.
PROGRAMS :=
TEST_PROGRAMS :=
include $(wildcard lib/build.mk tools/*/build.mk examples/build.mk \
	drivers/*/build.mk dts/build.mk Documentation/man/build.mk selftests/*/build.mk)

programs: $(PROGRAMS)
test-programs: $(TEST_PROGRAMS)

include $(wildcard packaging/install.mk)

$(B)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

-include $(shell find $(B)/obj -name '*.d' 2>/dev/null)

# Before Linux 6.13, kbuild writes its objects beside the sources. A tree of
# links for each kernel keeps them apart, and out of the checkout. Under ccache
# it is named by a descriptor, so that its path is the same in every checkout.
KBUILD_PATH = $(if $(KBUS_CCACHE),/dev/fd/9,$(abspath $(KBUILD_DIR)))

modules:
	@test -d "$(KDIR)" || { \
		echo "no kernel headers in $(KDIR): install them or set KDIR" >&2; \
		exit 1; }
	@mkdir -p $(KBUILD_DIR)
	@find $(KBUILD_DIR) -xtype l -delete
	@cp -rsn $(addprefix "$(CURDIR)"/,Kbuild drivers include $(wildcard dts)) \
		$(KBUILD_DIR)
	$(MAKE) -C "$(KDIR)" M="$(KBUILD_PATH)" modules 9<"$(KBUILD_DIR)"

demo:
	@scripts/install-deps demo
	@MAKEFLAGS= selftests/vm/run --icount -- examples/demo/run

shell:
	@scripts/install-deps demo
	@MAKEFLAGS= selftests/vm/run --shell

test:
	@MAKEFLAGS= selftests/run

bench:
	@scripts/install-deps test
	@MAKEFLAGS= selftests/bench/run

soak:
	@MAKEFLAGS= selftests/campaign/soak "$(SEED)" "$(KERNEL)"

planted:
	@MAKEFLAGS= selftests/campaign/planted

lint:
	@MAKEFLAGS= scripts/lint

clean:
	rm -rf $(B)
