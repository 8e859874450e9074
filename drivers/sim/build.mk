# SPDX-License-Identifier: GPL-2.0
#
# The model for host programs: link $(SIM_MODEL), and include "model/model.h"
# with -Idrivers/sim. It is kernel code, so the kernel's warnings apply.

SIM_MODEL_SOURCES := $(wildcard drivers/sim/model/*.c)
SIM_MODEL := $(call objects,$(SIM_MODEL_SOURCES))
SIM_CFLAGS := -Idrivers/sim -Wno-unused-parameter -Wno-sign-compare \
	-Wno-missing-field-initializers

$(B)/obj/drivers/sim/%.o: ALL_CFLAGS += $(SIM_CFLAGS)

# The tests run a second build of it, under the sanitizers.
SIM_SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
sim_checked = $(patsubst %.c,$(B)/obj/sim-checked/%.o,$(1))

TEST_PROGRAMS += $(patsubst drivers/sim/tests/%.c,$(B)/tests/unit/sim-%, \
	$(filter-out %/rig.c,$(wildcard drivers/sim/tests/*.c)))

$(B)/obj/sim-checked/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $(SIM_CFLAGS) $(SIM_SANITIZE) -O1 \
		-MMD -MP -c -o $@ $<

$(B)/tests/unit/sim-%: $(call sim_checked,drivers/sim/tests/%.c \
		drivers/sim/tests/rig.c $(SIM_MODEL_SOURCES))
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(SIM_SANITIZE) $(LDFLAGS) -o $@ $^ \
		$(call pkg_libs,cmocka)

$(B)/tests/unit/sim-catalogue: $(call sanitized,$(wildcard drivers/kbus/config/*.c))

include drivers/sim/host/build.mk
