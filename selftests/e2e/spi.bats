# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2154,SC2034
#
# What only a card on SPI has. The other suites run on it with KBUS_TRANSPORT.

load helpers

card=fpga transport=spi
driver=/sys/bus/spi/drivers/kbus-spi

# slow_sample rail|ring: in $file, with a period that emulation can keep
slow_sample() {
	use_sample "$1"
	edit "period: ${period_ms}ms" "period: 20ms"
}

# A stall of the emulator makes an output safe, so it is set each time.
goes_out() {
	ok kbusctl -p "$port" set "$dout" 1 &&
		prints 1 kbusctl -p "$port" sim get "$dout"
}

# both_ways: a value goes out through $port, and another comes in
both_ways() {
	sim -p "$port" set "$din" 1
	await prints 1 kbusctl -p "$port" get "$din"
	await goes_out
}

# modelled KEY: set $number to that counter of the model
modelled() {
	ok kbusctl --json sim status && number "$1"
}

# find_device: set $device to the card's name on the SPI bus
find_device() {
	ok kbusctl -p "$port" status
	matches "$out" '\((spi[0-9]+\.0), spi' && device=${BASH_REMATCH[1]}
}

@test "a rail and a ring share one link, in transfers of 7 bytes" {
	slow_sample rail
	mv "$file" "$file.rail"
	slow_sample ring
	sim_up "$file.rail" "$file" --spi-max-transfer 7
	says ", spi, interrupt)" kbusctl -p kbus0 status
	port=lightbus0 both_ways
	use_sample rail
	port=kbus0 both_ways
	modelled spi_resets && is "$number" 1
	modelled spi_rejected && is "$number" 0
}

@test "it runs without an interrupt line, and on short messages" {
	slow_sample rail
	sim_up "$file" --no-interrupt --spi-max-message 70
	both_ways
	modelled interrupts && is "$number" 0
}

@test "a frame that no message can hold is refused with the numbers" {
	# The fetch: 29 bytes of request, 5 of gap, and 31 of reply.
	exits 1 kbusctl sim up "$rail" --transport spi --spi-max-message 64
	has "$err" "an SPI frame of 65 bytes" "at most 64 in a message"

	exits 1 kbusctl sim up "$rail" --transport spi --spi-max-message 36
	says "at most 36 bytes in a message, but the card needs at least 37" dmesg
}

@test "a clock too slow for any period is refused" {
	exits 1 kbusctl sim up "$rail" --transport spi --spi-hz 30000
	has "$err" "the spi link to the card is too slow" "one every 30000 us"
}

@test "options and faults that do not fit are refused" {
	exits 2 kbusctl sim up "$rail" --spi-hz 1000000
	has "$err" "--spi-hz needs --transport spi"
	exits 2 kbusctl sim up "$rail" --transport spi --card legacy
	has "$err" "only the fpga card has SPI"
	exits 2 kbusctl sim fault spi-corrupt sideways
	has "$err" "request, reply or either"
	exits 2 kbusctl sim fault spi-late 0
	has "$err" "from 1 to 1000, not '0'"
	exits 2 kbusctl sim fault spi-late 1001
	has "$err" "from 1 to 1000, not '1001'"

	transport=direct sim_up "$rail" --no-apply
	exits 1 kbusctl sim fault spi-stale
	has "$err" "the card is not on SPI"
}

@test "a reset gets over the loss of any frame of its handshake" {
	local skip

	sim_up "$ring" --no-apply
	for skip in 0 1 2 3 4; do
		sim -p "$port" fault spi-corrupt reply 1 --at 0x2c01 --skip $skip
		ok kbusctl -p "$port" scan
	done
	says '"corrupted":5,' kbusctl -p "$port" --json stats
}

# stuck LEVEL CAUSE
stuck() {
	both_ways
	sim fault spi-stuck "$1"
	await says "\"cause\":\"$2\"" kbusctl --json status
	await prints 0 kbusctl sim get "$dout"
	sim repair
	ok kbusctl reset
}

@test "a silent link is a fault of the transfer, and all ones one of the card" {
	slow_sample rail
	sim_up "$file"
	stuck low transfer
	stuck high card
	both_ways
}

# bind_fails LEVEL TEXT
bind_fails() {
	sim fault spi-stuck "$1"
	exits 1 tee "$driver/bind" <<<"$device"
	says "$2" dmesg
}

@test "unbinding makes the outputs safe, and a failed probe says why" {
	slow_sample rail
	sim_up "$file"
	both_ways
	find_device
	echo "$device" >"$driver/unbind"
	[[ ! -e /dev/$port ]]
	prints 0 kbusctl sim get "$dout_address"

	bind_fails low "no valid reply at 20000000 Hz"
	bind_fails high "no card answers, and MISO stays high"
	sim repair
	echo "$device" >"$driver/bind"
	ok kbusctl -p "$port" apply "$file"
	both_ways
}

@test "the module names its ids, and can be removed under a running port" {
	says "spi:fpga-card" modinfo -F alias kbus-spi
	slow_sample ring
	sim_up "$file"
	both_ways
	ok modprobe -r kbus-spi
	prints 0 kbusctl sim get "$dout_address"
}
