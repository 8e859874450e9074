#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# kbusctl get, set, release and log. 10 V is 32767 on a KL3002 and a KL4002, and
# a KL3202 counts tenths of a degree.

# shellcheck source=selftests/e2e/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

inputs() {
	sim_up "$sample"
	prints 0 kbusctl get "$din"
	sim set "$din" on
	prints 1 kbusctl get "$din"
	# This output lies at the same offset as that input.
	prints 0 kbusctl get "$dout"

	sim set --raw "$ain" -8192
	prints "-2.500 V" kbusctl get "$ain"
	prints -8192 kbusctl get "$ain_address" --raw -p "/dev/$port"
	ok kbusctl get --json "$ain"
	has "$out" "{\"address\":\"$ain_address\",\"name\":\"$ain\",\"fresh\":true," \
		'"raw":-8192,"value":-2.500,"unit":"V","trouble":[]'

	exits 1 kbusctl get nothing
	has "$err" nothing
}

@test "get shows what the sensors feed in" {
	on_rail_and_ring inputs
}

outputs() {
	sim_up "$sample"
	prints "" kbusctl set "$dout" on
	prints 1 kbusctl sim get "$dout"
	ok kbusctl set "$aout" 2,5 V
	prints 8192 kbusctl sim get --raw "$aout"
	ok kbusctl --json set --raw "$aout" 32767
	has "$out" '"raw":32767,"value":10.000'

	exits 1 kbusctl set "$aout" -5
	has "$err" "0.000 V to 10.000 V"
	exits 1 kbusctl set --raw "$aout" 65536
	exits 1 kbusctl set "$aout" 5mA
	exits 1 kbusctl set "$din" 1
	has "$err" "is an input"

	# Longer than the watchdogs of clients and terminals
	cycles $((250 / period_ms))
	prints 32767 kbusctl sim get --raw "$aout"
	ok kbusctl status
	matches "$out" "HELD.*$dout_address +$dout +1.*$aout +10.000 V"

	ok kbusctl release "$aout"
	prints 0 kbusctl sim get --raw "$aout"
	ok kbusctl --json sim get "$dout"
	has "$out" '"raw":1,' '"changes":1,'
	ok kbusctl --json status
	has "$out" "\"held\":[{\"address\":\"$dout_address\""
	lacks "$out" "$aout"
}

@test "set stays set until release, and a refused value moves nothing" {
	on_rail_and_ring outputs
}

# A period is then longer than the next command takes to start.
delivery() {
	edit "period: ${period_ms}ms" "period: 20ms"
	sim_up "$file"
	ok kbusctl set "$dout" 1
	prints 1 kbusctl sim get "$dout"
	ok kbusctl release "$dout"
	prints 0 kbusctl sim get "$dout"
}

@test "set and release return only when the terminal has the value" {
	on_rail_and_ring delivery
}

# interrupt_set OUTPUT: between the hold and its delivery
interrupt_set() {
	kbusctl set "$1" 1 &
	until [[ $(kbusctl status) == *HELD* ]]; do
		kill -0 $! || break
		sleep 0.02
	done
	kill $!
	wait $!
}

@test "an interrupted set is taken back, and one that cannot be says so" {
	period=500ms write_rail "{type: KL2012, names: [pump, valve], safe: [zero, hold]}"
	sim_up "$file"
	exits 1 interrupt_set pump
	ok kbusctl status
	lacks "$out" HELD

	exits 1 interrupt_set valve
	has "$err" "will take that value"
	ok kbusctl release valve
	has "$err" "keeps its value"
	prints 0 kbusctl sim get pump

	sim fault kbus-break 0
	await says fault kbusctl status
	exits 1 kbusctl get pump
	ok kbusctl release pump
	has "$err" "when its station is back"
}

claimed() {
	sim_up "$sample"
	start_client $'Öl\e[2J\xff'

	exits 1 kbusctl set "$dout" 0
	has "$err" 'Öl\x1b[2J\xff' "$job"
	exits 1 kbusctl release "$dout"
	ok kbusctl set "$dout2" 1
	prints 1 kbusctl sim get "$dout"

	ok kbusctl status
	matches "$out" "CLIENT +PID.*Öl.x1b.2J.xff +$job +1 +100 ms"
	lacks "$out" $'\e' "kbusctl "
	ok kbusctl --json status
	has "$out" "\"pid\":$job,\"name\":\"Öl\\u001b[2J\\ufffd\"" \
		"\"claimed\":[{\"address\":\"$dout_address\""
}

@test "a claimed output is refused, and its holder's name stays text" {
	on_rail_and_ring claimed
}

@test "get shows under-range, over-range and error" {
	write_rail "KL3202, KL3052, KL9210, KL6021, KL9010"
	sim_up "$file"
	sim set --raw 1.2 -123
	prints "-12.3 °C" kbusctl get 1.2

	sim fault wire-break 1.1
	await says "(over range, error)" kbusctl get 1.1
	ok kbusctl get --raw 1.1
	matches "$out" '^[0-9]+$'
	has "$err" "over range, error"

	sim fault under-range 2.1
	await says '"trouble":["under-range"' kbusctl --json get 2.1
	ok kbusctl --json log --count 1 1.2 2.1
	has "$out" '"values":{"1.2":-12.3,' '"trouble":{"2.1":["under-range"'

	# A blown fuse
	sim set 3.2 1
	prints 1 kbusctl get 3.2
	has "$err" error

	exits 1 kbusctl get 4.1
	has "$err" "carries bytes"
	exits 1 kbusctl set 4.1 65
}

recording() {
	local cycle value first='' rows=0

	edit "[$din," "['=1+\"a\",b'," "period: ${period_ms}ms" "period: 20ms"
	sim_up "$file"
	ok kbusctl set "$aout" 10V
	ok kbusctl log --count 1 '=1+"a",b' "$aout"
	is "${out%%$'\n'*}" "cycle,time,\"'=1+\"\"a\"\",b\",\"$aout [V]\""
	matches "$out" $'\n[0-9]+,20[-0-9]+T[0-9:.]+[+]00:00,0,10.000$'

	# The input rises by one with every cycle.
	sim move "$ain" 1
	ok kbusctl log --raw --count 20 "$ain"
	is "$err" ""
	while IFS=, read -r cycle _ value; do
		first=${first:-$((cycle - rows)),$((value - rows))}
		is "$((cycle - rows)),$((value - rows))" "$first"
		((++rows))
	done <<<"${out#*$'\n'}"
	is $rows 20
}

@test "log records every cycle, under headings that stay text" {
	on_rail_and_ring recording
}

@test "log reports the cycles that it lost" {
	local lost before

	use_sample rail
	sim_up "$rail"
	start log kbusctl log "$din"
	await wrote log $',0\n'
	kill -STOP "$job"
	sleep 0.5
	kill -CONT "$job"
	await grep -q lost "$BATS_TEST_TMPDIR/log.err"
	kill -INT "$job"
	finish log "$job"

	matches "$err" "lost ([0-9]+) cycles before cycle ([0-9]+)"
	lost=${BASH_REMATCH[1]} before=${BASH_REMATCH[2]}
	matches "$out" $'\n'"$((before - lost - 1)),[^,]*,0"$'\n'"$before,"
}

@test "log fails when it cannot write, and when its layout or port goes" {
	use_sample rail
	sim_up "$rail"
	to_full_disk() { "$@" >/dev/full; }
	exits 1 to_full_disk kbusctl log "$din"
	has "$err" "No space left on device"

	start log kbusctl log "$din"
	await wrote log ",0"
	edit "bus: kbus" $'bus: kbus\nmapping: aligned'
	ok kbusctl apply "$file"
	finish log "$job" 1
	has "$err" "layout"

	start again kbusctl log "$din"
	await wrote again ",0"
	ok kbusctl sim down
	finish again "$job" 1
}
