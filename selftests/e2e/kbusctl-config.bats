#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# kbusctl apply, check, scan, map and header, with a port.

# shellcheck source=selftests/e2e/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

read_back() {
	local expected

	sim_up "$sample"
	ok kbusctl --json map --file "$sample"
	expected=$out
	prints "$expected" kbusctl --json map
	says "_CH_${dout^^} \"$dout\"" kbusctl header

	ok kbusctl check "$sample"
	has "$out" "apply would change nothing"
	case $bus-$card in
	rail-fpga) has "$out" "the hardware matches" ;;
	rail-legacy) has "$out" "not compared: the CX1100 cannot list" ;;
	*) has "$out" "number of stations matches" "cannot be listed" ;;
	esac

	ok kbusctl scan
	has "$out" "running configuration"
	[[ $bus-$card == rail-fpga ]] || has "$out" cannot
	echo "$out" >"$file"
	prints "$port: no change" kbusctl apply "$file"
}

@test "the samples run, and map, check and scan give them back" {
	on_rail_and_ring read_back
}

@test "scan lists an unconfigured rail where the card can, and invents none" {
	sim_up "$rail" --no-apply
	says "$port: unconfigured" kbusctl status
	exits 1 kbusctl get start
	says "apply would start the bus" kbusctl check "$rail"

	if [[ $card == legacy ]]; then
		exits 1 kbusctl scan
		has "$err" "CX1100 cannot list its terminals"
		is "$out" ""
		return
	fi
	# Table 9: 0x8201, 0x8401 and 0x8202 are the digital terminals.
	ok kbusctl --json scan
	has "$out" '"words":[33281,33281,33281,33793,33793,3002,33282,33282,33282,33282,4002,3202]'
	ok kbusctl scan
	has "$out" guess
	lacks "$out" KL9200
	echo "$out" >"$file"
	ok kbusctl apply "$file"
	sim set --raw 12.1 215
	prints "21.5 °C" kbusctl get 12.1
}

@test "scan counts a ring's stations, and gives none a rail on a guess" {
	sim_up "$ring" --no-apply
	ok kbusctl scan
	has "$out" "2 stations" "cannot be read"
	has "$err" "lacks the terminals"
	lacks "$out" KL

	ok kbusctl apply "$ring"
	sim fault add-station 0 BK2010 KL2408
	# Plugging it in opens the ring for 50 ms, by this machine's clock.
	sleep 0.05
	await says ": fault" kbusctl status
	ok kbusctl scan
	has "$out" "3 stations" "#         - {type: KL1104"
	lacks "$out" $'\n      - '
	exits 1 kbusctl check "$ring"
	matches "$out" "hardware differs.*3"
	exits 1 kbusctl reset
	has "$err" "has 3 stations, but the configuration has 2"
}

# refused PART...: apply refuses $file with these words
refused() {
	exits 1 kbusctl apply --force "$file"
	has "$err" "$@"
}

refusals() {
	sim_up "$sample"
	ok kbusctl set "$dout" 1

	edit KL3002 KL3999
	refused KL3999 test.yaml:
	edit "period: ${period_ms}ms" "period: 100us"
	refused test.yaml:
	matches "$err" "100 us.* [0-9.]+ [um]s"

	repeat 65 KL1002
	if [[ $bus == rail ]]; then
		write_rail "$list"
		refused 64
		repeat 43 KL3064
		write_rail "$list"
		refused 516 508
	else
		write_ring "{coupler: BK2000, terminals: [$list]}"
		refused 64
		write_ring "{coupler: BK2010, terminals: [KL1002, KL3002]}"
		refused BK2010 KL3002
		repeat 32 KL3064
		write_ring "{coupler: BK2000, terminals: [$list]}"
		refused 512 508
		repeat 31 KL3064
		repeat 4 "{coupler: BK2000, terminals: [$list]}"
		period=1s write_ring "$list"
		refused 3072 1984
		repeat 255 "{coupler: BK2010, terminals: [KL1002]}"
		period=1s write_ring "$list"
		refused 254
	fi

	ok kbusctl --json status
	has "$out" '"state":"running"' '"generation":1,' "\"period_ns\":${period_ms}000000,"
	ok kbusctl --json sim get "$dout"
	has "$out" '"raw":1,' '"changes":1,'
}

@test "a file past a limit is refused with the numbers, and changes nothing" {
	on_rail_and_ring refusals
}

hot_change() {
	sim_up "$sample"
	start_client plc
	ok kbusctl set "$aout" 10V
	ok kbusctl stats --reset

	edit "period: ${period_ms}ms" $'period: 8ms\nreset: automatic\nfault-inputs: hold' \
		"[$ain" "[Drück" "$dout2]" "$dout2], safe: [1, 1]" \
		"[$aout]" "[$aout], safe: [2.5 V]"
	ok kbusctl check "$file"
	has "$out" "without a restart" "8 ms" Drück "$dout2 does not move"
	exits 1 kbusctl get Drück

	ok kbusctl apply "$file"
	has "$out" "$dout2 does not move" "next release"
	lacks "$out" "$dout does not move" "$aout does not move"
	ok kbusctl get Drück
	ok kbusctl --json status
	has "$out" '"generation":1,' '"period_ns":8000000,' '"tripped":false' \
		'"reset":"automatic","fault_inputs":"hold"'
	says '"missed":0,"corrupted":0,"faults":0,' kbusctl --json stats
	says '"changes":1,' kbusctl --json sim get "$dout"
	says '"changes":1,' kbusctl --json sim get "$aout"
	says '"changes":0,' kbusctl --json sim get "$dout2"

	ok kbusctl release "$dout2"
	prints 1 kbusctl sim get "$dout2"
	ok kbusctl release "$aout"
	prints 8192 kbusctl sim get --raw "$aout"
}

@test "new period, names, safe values and reactions miss no cycle and move nothing" {
	on_rail_and_ring hot_change
}

new_layout() {
	sim_up "$sample"
	start_client plc
	edit KL4002 KL4032

	exits 1 kbusctl check "$file"
	has "$out" "restart the bus" KL4032 "would be refused"
	if [[ $bus-$card == rail-fpga ]]; then
		has "$out" "hardware differs"
	fi

	if [[ $bus == rail ]]; then
		edit "bus: kbus" $'bus: kbus\nbyte-order: motorola'
	else
		edit "KL1408, KL9200, KL2408" "KL1404, KL1404, KL9200, KL2408"
	fi
	exits 1 kbusctl apply "$file"
	has "$err" plc "$job"
	prints 1 kbusctl sim get "$dout"

	ok kbusctl --json apply --force "$file"
	has "$out" '"state":"running","fault":null,"generation":2,"new_layout":true'
	finish client "$job" 1
	prints 0 kbusctl sim get "$dout"

	ok kbusctl set "$aout" 2.5V
	prints 8192 kbusctl sim get --raw "$aout"
	exits 1 kbusctl apply "$sample"
	has "$err" "release"
}

@test "a new layout is refused while outputs are claimed or set, unless forced" {
	on_rail_and_ring new_layout
}

mismatch() {
	sim_up "$sample" --no-apply
	edit KL3002 KL3062 KL4002 KL4032 "$dout2]" "$dout2], safe: 1"

	exits 1 kbusctl apply "$file"
	has "$err" "terminal ${ain_terminal#*.} should be a KL3062, but is a KL3002"
	lacks "$err" KL4032
	exits 1 kbusctl set "$dout" 1
	has "$err" "should be a KL3062"
	says '"changes":0,' kbusctl --json sim get "$dout"

	ok kbusctl apply "$sample"
	ok kbusctl set "$dout" 1
}

@test "hardware that differs from the file gets no outputs, and is named" {
	on_rail_and_ring mismatch
}

@test "without -p a verb takes the only port that it can mean" {
	sim_up "$ring"
	sim_up "$rail" --no-apply
	ok kbusctl get door
	says "kbus0: new layout" kbusctl apply "$rail"

	exits 1 kbusctl get door
	has "$err" kbus0 lightbus0 -p
	ok kbusctl get door -p lightbus0
	ok kbusctl status
	has "$out" "kbus0: running" "lightbus0: running"
	ok kbusctl -p lightbus0 status
	lacks "$out" "K-bus"
	exits 1 kbusctl -p lightbus0 apply "$rail"
	has "$err" K-bus Lightbus

	ok kbusctl -p lightbus0 sim down
	sim_up "$rail" --no-apply
	prints "kbus0: no change" kbusctl apply "$rail"
	ok kbusctl -p "$port" apply "$rail"
	exits 1 kbusctl apply "$rail"
	has "$err" kbus0 kbus1 -p
	exits 1 kbusctl check "$rail"
	has "$err" kbus0 kbus1 -p
}
