#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# kbusctl on counters, encoders, PWM, SSI and diagnostic bits. The serial verb is
# in guest/serial-timing.

# shellcheck source=selftests/e2e/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

up_with() {
	if [[ $bus == rail ]]; then
		write_rail "$1, KL9010"
	else
		write_ring "{coupler: BK2000, terminals: [$1, KL9010]}"
	fi
	sim_up "$file"
}

break_rail() {
	if [[ $bus == rail ]]; then
		sim fault kbus-break 0
	else
		sim fault kbus-break 1.0
	fi
}

counter() {
	up_with "{type: KL1501, names: [parts]}"
	prints 4000000000 kbusctl counter parts --load 4000000000
	sim set parts 7
	prints 4000000007 kbusctl counter parts
	exits 1 kbusctl set parts 0
	has "$err" "counter --load"

	start counter kbusctl counter parts --hold --output1
	await wrote counter "4000000007 hold output1"
	sim set parts 20
	says '"count":4000000007,"hold":true,"output0":false,"output1":true' \
		kbusctl --json counter parts
	if [[ $bus == ring ]]; then
		sim fault crc 1 1
		says '"count":4000000007,"hold":true' kbusctl --json counter parts
	fi
	kill -HUP "$job"
	finish counter "$job"
	await prints 4000000007 kbusctl counter parts

	start counter kbusctl counter parts --output1
	await wrote counter output1
	break_rail
	finish counter "$job" 1
	has "$err" "is no longer driven"
}

@test "counter loads, and holds for as long as it runs" {
	on_rail_and_ring counter
}

marked() {
	sim latch axis
	wrote encoder 5000000000
}

encoder() {
	up_with "{type: KL5111, names: [axis]}"
	start encoder kbusctl encoder axis --preset 5000000000 --latch mark --count 1
	await marked
	finish encoder "$job"

	sim move axis -1000
	ok kbusctl encoder axis --preset -4294967000 --count 100
	matches "$out" $'^-4294967000\n.*\n-42950[0-9]{2}000$'
	exits 1 kbusctl encoder axis --rate 1000
	has "$err" "lost its position"

	sim move axis 0
	start encoder kbusctl encoder axis --preset 77
	await wrote encoder 77
	break_rail
	finish encoder "$job" 1
	has "$err" "is no longer followed"
}

@test "encoder follows past 32 bits, latches, and fails when it may be wrong" {
	on_rail_and_ring encoder
}

diagnostics() {
	up_with "{type: KL2502, names: [fan]}, {type: KL5001, names: [angle]},
    {type: KL9210, names: [~, fuse]}, {type: KL2212, names: [~, ~, ~, short]}"
	ok kbusctl set fan 25%
	prints 8192 kbusctl sim get --raw fan
	prints "25.00 %" kbusctl get fan

	sim fault wire-break angle
	sim set fuse 1
	sim set short 1
	prints "0 (error: the data line is low)" kbusctl get angle
	says '"role":"fuse","diagnosis":"the fuse has blown"' kbusctl --json get fuse
	prints 1 kbusctl get short
	has "$err" "output 1 is shorted to 0 V"
}

@test "get gives PWM in percent, and names SSI errors and diagnostic bits" {
	on_rail_and_ring diagnostics
}
