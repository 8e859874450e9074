#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# That `make planted` has kept up with the driver. It takes too long to run here.

@test "every bug for the campaign still fits the driver" {
	selftests/campaign/planted --check
}
