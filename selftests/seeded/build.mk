# SPDX-License-Identifier: GPL-2.0
#
# Property tests and fuzzers, on the host and under the sanitizers. NAME.c becomes
# unit/seeded-NAME. `make fuzzers` builds some for libFuzzer too, with clang.

SEEDED := selftests/seeded
SEEDED_SUITES := buffers capture cdl config edges local mailbox netlink shuffle
SEEDED_FUZZERS := capture config local mailbox netlink

SEEDED_CONFIG := $(wildcard drivers/kbus/config/*.c)
SEEDED_LOCAL := $(addprefix drivers/kbus/,local.c local-limits.c window.c) \
	$(SEEDED_CONFIG)

seeded_buffers := lib/tests/fake-port.c $(LIBBKT_SOURCES)
seeded_capture := drivers/card/capture.c drivers/kbus/window.c
seeded_cdl := $(SEEDED)/files.c $(LIBBKT_SOURCES) \
	$(addprefix drivers/lightbus/,cdl.c program.c sweep.c)
seeded_config := $(SEEDED)/files.c $(LIBBKT_SOURCES)
seeded_edges := drivers/lightbus/edges.c
seeded_local := drivers/card/control.c $(SEEDED_LOCAL)
seeded_mailbox := $(addprefix drivers/lightbus/,edges.c lines.c load.c mailbox.c \
	reply.c ring.c side.c strings.c) $(SEEDED_CONFIG)
seeded_netlink := $(SEEDED)/files.c $(SEEDED)/replies.c lib/tests/fake-netlink.c \
	$(LIBBKT_SOURCES)
seeded_shuffle := $(SEEDED)/rails.c $(SEEDED_LOCAL)

$(B)/tests/unit/seeded-shuffle: \
	$(call sim_checked,drivers/sim/tests/rig.c $(SIM_MODEL_SOURCES))
$(B)/obj/%/seeded/shuffle.o: ALL_CPPFLAGS += -Idrivers/sim
$(B)/obj/%/seeded/rails.o: ALL_CPPFLAGS += -Wno-missing-field-initializers

$(B)/tests/%/seeded-buffers: WRAPPED := ioctl mmap memcpy
$(B)/tests/%/seeded-netlink: WRAPPED := $(FAKE_NETLINK_WRAPPED)

fuzzed = $(call objects,$(addprefix fuzzed/,$(1)))
seeded_objects = $(call sanitized,$(1)) $(call fuzzed,$(1))
seeded_sources = $(SEEDED)/$(1).c $(SEEDED)/seeded.c $(seeded_$(1))
seeded_link = $(SANITIZE) $(LDFLAGS) -o $@ $^ $(LIBBKT_LIBS) \
	$(call pkg_libs,cmocka) $(foreach name,$(WRAPPED),-Xlinker --wrap=$(name))

$(call seeded_objects,$(SEEDED)/%.c): ALL_CPPFLAGS += -Ilib -Idrivers \
	-Wno-unused-parameter

# Kernel code gets kernel.h in place of these headers.
KERNEL_HEADERS := $(patsubst %,$(B)/tests/include/linux/%.h, \
	align atomic bitfield delay device export hrtimer jiffies kthread ktime math64 \
	mm module mutex pci sched slab spinlock spinlock_types string time64 unaligned \
	version)
KERNEL_OBJECTS := $(call seeded_objects, \
	$(patsubst %,$(SEEDED)/%.c,capture cdl edges local mailbox shuffle) \
	drivers/card/capture.c drivers/card/control.c \
	drivers/kbus/local.c drivers/kbus/window.c \
	$(filter-out $(LIBBKT_SOURCES) %/reply.c,$(wildcard drivers/lightbus/*.c)))

$(KERNEL_OBJECTS): | $(KERNEL_HEADERS)
$(KERNEL_OBJECTS): ALL_CPPFLAGS += -I$(B)/tests/include -include $(SEEDED)/kernel.h \
	-Wno-sign-compare -Wno-missing-field-initializers -Wno-unused-parameter

$(KERNEL_HEADERS):
	@mkdir -p $(@D)
	@touch $@

$(foreach name,$(SEEDED_SUITES),$(eval $(B)/tests/unit/seeded-$(name): \
	$(call sanitized,$(call seeded_sources,$(name)))))
$(foreach name,$(SEEDED_FUZZERS),$(eval $(B)/tests/fuzz/seeded-$(name): \
	$(call fuzzed,$(call seeded_sources,$(name)))))

TEST_PROGRAMS += $(SEEDED_SUITES:%=$(B)/tests/unit/seeded-%)

$(B)/tests/unit/seeded-%:
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(seeded_link)

.PHONY: fuzzers
fuzzers: $(SEEDED_FUZZERS:%=$(B)/tests/fuzz/seeded-%)

$(B)/obj/fuzzed/%.o: %.c
	@mkdir -p $(@D)
	clang $(ALL_CPPFLAGS) $(LIBBKT_CPPFLAGS) -g $(SANITIZE) -Dmain=seeded_main \
		-Wno-c2x-extensions -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

$(B)/tests/fuzz/seeded-%:
	@mkdir -p $(@D)
	clang -fsanitize=fuzzer $(seeded_link)

# The suites elsewhere that draw from seeded.c.
$(B)/obj/%/tests/fuzz.o: ALL_CPPFLAGS += -Iselftests
$(B)/obj/%/sim/tests/catalogue.o: ALL_CPPFLAGS += -Iselftests
$(B)/tests/unit/sim-catalogue $(B)/tests/unit/lbusdump-fuzz: \
	$(call sanitized,$(SEEDED)/seeded.c)
$(B)/tests/unit/sim-catalogue: $(call sanitized,$(SEEDED)/rails.c)
