# SPDX-License-Identifier: GPL-2.0

WALK_PROBE := $(B)/tests/firmware/walk-probe
TEST_PROGRAMS += $(WALK_PROBE)

$(WALK_PROBE): $(call objects,selftests/firmware/walk-probe.c \
		selftests/robust/rig-inject.c selftests/robust/rig-probe.c \
		selftests/guest/rig-device.c tools/kbusctl/sysfs.c) \
		$(TOOLS_COMMON) $(LIBBKT)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBBKT_LIBS) \
		$(call pkg_libs,cmocka)

$(B)/obj/selftests/firmware/%.o: ALL_CPPFLAGS += -Itools -Iselftests/guest \
	-Iselftests/robust
