#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# kbus-mem on real I/O memory, by its module parameter.

# shellcheck source=selftests/firmware/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

@test "an fpga card survives failed probes, interrupts, and is safe after suspend, shutdown and rmmod" {
	small_rail
	plug_in "$file"
	rebind kbus-bridge
	ok modprobe kbus-mem "cards=fpga@$bar:$(<"$bridge/irq")"
	has "$(</proc/iomem)" "${bar#0x}-$(printf %x $((bar + 0x2fff))) : kbus-mem"
	walk_probe /sys/devices/platform/kbus-mem.0 12
	ok kbusctl apply "$file"
	says '"transport":"memory"' kbusctl --json status
	interrupts
	((number > 0))

	makes_safe step suspend kbus-mem.0
	in_state kbus0 suspended
	undo
	in_state kbus0 running
	makes_safe step shutdown kbus-mem.0
	undo
	makes_safe modprobe -r kbus-mem
	lacks "$(</proc/iomem)" kbus-mem
}

@test "two legacy cards cycle side by side" {
	# Enough data for the transfers to go to the port's thread.
	write_rail "KL3002, KL3204, KL3204, {type: KL4002, names: [speed]}"
	plug_in "$file" "$ring"
	sim -p kbus0 wire 4.1 1.1
	sim -p lightbus0 wire 1.4.1 1.2.1
	rebind kbus-bridge
	ok modprobe kbus-mem "cards=cx1100@$(window 1),C1220@$(window 2)"
	says '"card":"CX1100"' kbusctl -p kbus0 --json status
	says '"card":"C1220"' kbusctl -p lightbus0 --json status

	ok kbusctl -p kbus0 apply "$file"
	ok kbusctl -p kbus0 set --raw speed 12288
	await prints 12288 kbusctl -p kbus0 get --raw 1.1
	ok kbusctl -p lightbus0 apply "$ring"
	ok kbusctl -p lightbus0 set --raw feed 4608
	await prints 4608 kbusctl -p lightbus0 get --raw tension
}

@test "an address that is not the card's is refused, and not written to" {
	local digest cards text

	small_rail
	plug_in "$file" "$ring"
	exits 1 modprobe kbus-mem "cards=fpga@$bar"
	logged
	has "$log_text" "is in use"

	rebind kbus-bridge
	digest=$(<"$bridge/digest")
	while read -r cards text; do
		exits 1 modprobe kbus-mem "cards=$cards"
		logged
		has "$log_text" "$text"
	done <<-EOF
		c1220@$(window 1) does not look like a c1220
		cx1100@$(window 2) does not look like a cx1100
		cx1100@$(window 3) does not look like a cx1100
		fpga@$(window 1):$(<"$bridge/irq") not a K-bus card
		fpga@$bar:9999 cannot have interrupt 9999
		cx1100@$(window 1),fpga@$bar is in use
	EOF
	is "$(<"$bridge/digest")" "$digest"
	[[ ! -e /dev/kbus0 && ! -e /sys/devices/platform/kbus-mem.0 ]]

	ok modprobe kbus-mem "cards=fpga@$bar"
	ok kbusctl -p kbus0 apply "$file"
	lacks "$(<"$bridge/digest")" "$digest"
}
