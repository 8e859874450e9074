#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# The overlays in dts/ and an ACPI table, really applied and removed.

# shellcheck source=selftests/firmware/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

soc=$top/dts/kbus-soc.dtso
# This machine has no clock controller.
no_clock='/clocks =/d'

# The hardware of $soc, with an output of each port wired to an input
soc_hardware() {
	write_ring "{coupler: BK2000, terminals: [KL3002, KL4002]},
		{coupler: BK2010, terminals: [KL1104, KL2134]}"
	mv "$file" "$file.ring"
	write_rail "KL1002, KL3202, KL2012"
	plug_in "$file" "$file.ring"
	sim -p kbus0 wire 3.2 1.2
	sim -p lightbus0 wire 1.2.1 1.1.1
}

# Make the card's BAR the memory of the board's bus.
soc_board() {
	board
	rebind kbus-bridge
	ok modprobe kbus-mem
}

@test "an overlay starts a rail and a ring in plain memory, and goes again" {
	local reader

	soc_hardware
	soc_board
	overlay "$soc" "$no_clock; s/<3277>/<4608>/"
	await in_state kbus0 running
	await in_state lightbus0 running
	await prints 1 kbusctl -p kbus0 get stop
	await prints 4608 kbusctl -p lightbus0 get --raw tension
	prints $((0x2106)) kbusctl -p kbus0 reg read oil 32
	says horn kbusctl -p lightbus0 map
	interrupts
	((number > 0))

	exec {reader}</dev/kbus0
	undo
	[[ ! -e /dev/kbus0 && ! -e /dev/lightbus0 ]]
	exits 1 head -c1 <&"$reader"
	has "$err" "No such device"
}

@test "a faulty overlay names its node and property, and applies nothing" {
	local edit text node=/axi/fieldbus@43c00000

	soc_hardware
	soc_board
	while IFS='|' read -r edit text; do
		overlay "$soc" "$no_clock; $edit"
		logged
		has "$log_text" "$node$text"
		# A card that cannot be reached gets no ports at all.
		if [[ $text == ': reg'* ]]; then
			[[ ! -e /dev/kbus0 ]]
		else
			ok kbusctl --json status
			matches "$out" '"unconfigured".*"unconfigured"'
		fi
		undo
	done <<-'EOF'
		s/KL1104/EL1104/|/lightbus/station@2/terminal@1: kbus,type: must be KL and four digits, not "EL1104"
		s/"KL1104"/<1104>/|/lightbus/station@2/terminal@1: kbus,type: must be one string
		s/kbus,reset/kbus,rest/|/lightbus: kbus,rest: this node has no such property
		s/"KL9200";/& status = "disabled";/|/kbus/terminal@4: reg: no enabled node has number 3
		s/<3277>/<40000>/|/lightbus/station@1/terminal@2/channel@1: kbus,safe-value: station 1
		s/<10000>/<10>/|/lightbus: kbus,period-us: a period of 10 us is too short
		s/interrupts =/kbus,period-us = <1>; &/|: kbus,period-us: belongs in a port's node
		s/0x3000/0x2000/|: reg: the card needs 0x3000 bytes
		s/interrupts =/reg-io-width = <3>; &/|: reg-io-width: must be 1, 2, 4 or 8
	EOF
}

@test "a rail that lacks memory, or is broken at first, starts by itself the once" {
	small_rail
	plug_in "$file"
	sim fault kbus-break 0
	board
	overlay "$top/dts/kbus-pcie.dtso"
	step lend "pci $slot /pcie/pci@0,0/fieldbus@0,0"
	rebind kbus-pci
	# Now, as a broken rail is quick to start and to stop.
	walk_probe $pci 40
	await in_state kbus0 fault
	sim repair
	small_rail_runs

	sim fault kbus-break 0
	await in_state kbus0 fault
	sim repair
	# Three times as long as the driver waits between tries
	ok kbusctl log --count 120 start
	in_state kbus0 fault
}

@test "a card on SPI starts from its node" {
	local device

	small_rail
	ok kbusctl sim up --transport spi --no-apply --no-interrupt "$file"
	device=$(basename "$(readlink /sys/class/kbus/kbus0/device)")
	board
	overlay "$top/dts/kbus-rpi-spi.dtso" '/interrupt.* =/d; /reset-gpios/d'
	echo "$device" >/sys/bus/spi/drivers/kbus-spi/unbind
	step lend "spi $device /spi/fieldbus@0"
	echo "$device" >/sys/bus/spi/drivers/kbus-spi/bind
	small_rail_runs
}

@test "an ACPI table starts a CX1100" {
	local table=$BATS_TEST_TMPDIR/card

	small_rail
	plug_in "$file"
	rebind kbus-bridge
	ok modprobe kbus-mem
	sed "s/0x000D0000/$(window 1)/" "$BATS_TEST_DIRNAME/card.asl" >"$table.asl"
	ok iasl -we "$table.asl"
	cat "$table.aml" >"$loader/ssdt"
	steps=1
	await test -e /dev/kbus0
	small_rail_runs
	says '"card":"CX1100"' kbusctl --json status
}
