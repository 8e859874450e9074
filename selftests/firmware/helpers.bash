# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2034
#
# For the suites that need the debug kernel, --icount and a PCIe card. kbus-loader
# applies descriptions, and kbus-bridge makes the card's BAR plain memory.

# shellcheck source=selftests/e2e/helpers.bash
. "$BATS_TEST_DIRNAME/../e2e/helpers.bash"

loader=/sys/kernel/debug/kbus-loader
bridge=/sys/module/kbus_bridge/parameters
slot=0000:01:00.0
pci=/sys/bus/pci/devices/$slot
steps=0

setup_file() {
	modprobe -a kbus-loader kbus-bridge
}

teardown_file() {
	modprobe -r kbus-loader kbus-bridge
}

setup() {
	exec {log}</dev/kmsg
	logged
}

# Leave in $log_text what the kernel has said since the last call.
logged() {
	log_text=$(dd iflag=nonblock bs=8k status=none <&"$log" 2>/dev/null) || :
}

teardown() {
	modprobe -r kbus-mem
	unbridge
	while ((steps)); do
		undo
	done
	sim_down
	logged
	lacks "$log_text" "memory leak" refcount "ERROR: of_node"
}

# The hardware of dts/kbus-rpi-spi.dtso, dts/kbus-pcie.dtso and card.asl
small_rail() {
	write_rail "KL1002, {type: KL2012, names: [pump, brake], safe: [zero, on]}, KL9010"
}

# plug_in FILE...: give the PCIe card this hardware, and set $bar to its address
plug_in() {
	ok kbusctl sim up --transport pci --no-apply "$@"
	{ read -r _ && read -r _ && read -r bar _; } <"$pci/resource"
	printf -v bar %#x "$bar"
}

# rebind DRIVER
rebind() {
	[[ ! -e $pci/driver ]] || echo $slot >"$pci/driver/unbind"
	echo "$1" >"$pci/driver_override"
	echo $slot >"/sys/bus/pci/drivers/$1/bind"
}

unbridge() {
	[[ ! -e /sys/bus/pci/drivers/kbus-bridge/$slot ]] ||
		echo $slot >"$pci/driver/unbind"
}

# window N: the address of the card's Nth window
window() {
	printf %#x $((bar + $1 * 0x1000))
}

# step ACTION TEXT: see drivers/card/tests/loader.c
step() {
	echo "$2" >"$loader/$1" && steps=$((steps + 1))
}

undo() {
	steps=$((steps - 1))
	echo >"$loader/undo"
}

# overlay FILE [SED]: apply it, after that edit
overlay() {
	sed -e "${2-}" "$1" | dtc -q -I dts -O dtb -o "$BATS_TEST_TMPDIR/dtbo" -
	cat "$BATS_TEST_TMPDIR/dtbo" >"$loader/overlay" && steps=$((steps + 1))
}

board() {
	overlay "$BATS_TEST_DIRNAME/board.dtso" "s/0xfeed0000/${bar:-&}/"
}

# walk_probe DEVICE LEAST: see selftests/robust/rig-probe.h
walk_probe() {
	ok "$top/build/tests/firmware/walk-probe" "$@"
}

# in_state PORT STATE
in_state() {
	says "\"state\":\"$2\"" kbusctl -p "$1" --json status
}

# interrupts: set $number to how often the card has interrupted kbus-mem
interrupts() {
	matches "$(</proc/interrupts)" $'\n'" *$(<"$bridge/irq"): +([0-9]+) [^"$'\n'"]*kbus-mem" &&
		number=${BASH_REMATCH[1]}
}

# A port with small_rail has been configured from firmware.
small_rail_runs() {
	await in_state kbus0 running
	sim set 1.1 1
	await prints 1 kbusctl get start
	await prints 1 kbusctl sim get 2.2
}

# makes_safe COMMAND...: with small_rail. Only the driver, and not a terminal's
# watchdog, can switch the brake back on.
makes_safe() {
	local before

	ok kbusctl set brake 0
	await says '"raw":0' kbusctl --json sim get 2.2
	number changes
	before=$number
	"$@"
	ok kbusctl --json sim get 2.2
	number changes
	((number > before))
}
