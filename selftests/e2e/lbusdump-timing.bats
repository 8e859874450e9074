#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# lbusdump on a running ring.

# shellcheck source=selftests/e2e/helpers.bash
. "$BATS_TEST_DIRNAME/helpers.bash"

pcap=${BATS_TEST_TMPDIR-}/test.pcap
din=1.1.1

# capture OPTION...: start it as $job, and wait until it runs
capture() {
	start dump lbusdump "$@"
	await has_begun
}

has_begun() {
	output_of dump && has "$out$err" "$port"
}

# statistics: those of $pcap, in $out
statistics() {
	ok lbusdump -r "$pcap" --stats --json
}

no_cycle_missed() {
	ok kbusctl -p "$port" --json stats
	number missed
	is "$number missed" "0 missed"
}

# 44 couplers of 16 words, a status and a toggle: 792 telegrams, or 19.8 ms
write_long_ring() {
	repeat 44 "{coupler: BK2000, terminals: [KL3064, KL3064, KL9010]}"
	period=$1 write_ring "$list"
}

# Left alone, the model computes a whole run in the interrupt that ends it, for
# which this period has no room. A first capture spreads that work out.
saturate() {
	write_long_ring 20ms
	sim_up "$file" --card fpga --transport direct
	start first lbusdump --errors
	await wrote first "$port"
	cycles 3
	ok kbusctl stats --reset
}

@test "live telegrams are decoded, and pass each filter" {
	sim_up "$ring" --card fpga --transport direct
	sim set tension 5
	ok kbusctl set horn 1
	ok lbusdump --duration 20ms
	has "$out" "in 4000 | in 1.2 KL3002 tension=5.000 V" "lamp=0 horn=1" \
		"station 2   toggle"
	has "$err" "none lost"

	ok lbusdump --station 2 --kind data --count 3
	has "$out" KL1408
	lacks "$out" "station 1" toggle
	has "$err" "3 telegrams"

	capture --changed --station 1 --kind data
	sim set door 1
	await wrote dump door=1
	kill -INT "$job"
	finish dump "$job"
	has "$err" "10 telegrams, none lost"

	capture --errors --count 1
	sim fault crc 1 1
	finish dump "$job"
	has "$out" "ERROR crc"
	no_cycle_missed
}

@test "it stops after a fault, also when the ring falls silent" {
	sim_up "$ring" --card fpga --transport direct
	capture --after-fault 25 -w "$pcap"
	sim fault crc 1 1
	finish dump "$job"
	ok lbusdump -r "$pcap"
	mapfile -t lines <<<"${out#*ERROR crc}"
	is "${#lines[@]}" 26

	capture --after-fault 100000 --errors
	sim fault fibre-break 1
	finish dump "$job"
	has "$out" "ERROR timeout"
	has "$err" "the ring fell silent"
}

@test "it goes on with a new layout or a reset card, and ends with the port" {
	sim_up "$ring" --card fpga --transport direct
	capture --changed -w "$pcap" --print
	sim fault card-reset
	await wrote dump "LOST an unknown number of telegrams: the card was reset"
	sample=$ring edit "door, guard" "gate, guard" KL1104 KL1114
	ok kbusctl apply "$file"
	await wrote dump gate=0
	sim down
	finish dump "$job" 1
	has "$err" "the port is gone"
	ok lbusdump -r "$pcap"
	matches "$out" 'door=0.*# lightbus.*gate=0'
}

@test "a legacy card's telegrams are reconstructed, and say so" {
	local real

	sim_up "$ring" --card fpga --transport direct
	sim set tension 5
	ok kbusctl set horn 1
	ok lbusdump --kind data --changed --duration 20ms
	real=$(grep -o 'station.*' <<<"$out" | sort)
	sim_down

	sim_up "$ring" --card legacy --transport direct
	sim set tension 5
	ok kbusctl set horn 1
	ok lbusdump --changed --duration 20ms
	has "$out" "# reconstructed from the process image" "~  station 1"
	is "$(grep -o 'station.*' <<<"$out" | sort)" "$real"

	capture --after-fault 0 -w "$pcap"
	has "$err" reconstructing
	sim fault no-echo 1
	finish dump "$job"
	ok lbusdump -r "$pcap" --changed
	has "$out" "# reconstructed" "station 1   OUTAGE"

	sim repair
	ok kbusctl reset
	capture --changed --station 1
	sim fault no-echo 1
	await wrote dump OUTAGE
	sim repair
	ok kbusctl reset
	kill "$job"
	finish dump "$job"
	matches "$out" 'OUTAGE.*tension=5.000 V'
}

@test "setting the clock does not change the duration" {
	local begun

	sim_up "$ring" --card fpga --transport direct
	for step in "+1 hour" "-1 hour"; do
		begun=$(</proc/uptime)
		capture --errors --duration 2s
		ok date --set "$step"
		finish dump "$job"
		matches "$(($(cut -d. -f1 /proc/uptime) - ${begun%%.*}))" '^[23]$'
	done
}

@test "a saturated ring goes to a file without loss, and misses no cycle" {
	saturate
	ok lbusdump --duration 2s -w "$pcap"
	statistics
	has "$out" '"gaps":0' '"with_errors":0'
	echo "# $out" | cut -c 1-200 >&3
	number telegrams
	((number >= 99 * 792))
	number longest_interval_ns
	((number < 400000))
	no_cycle_missed
}

@test "a reader that is stopped loses telegrams, and counts each" {
	local seen

	saturate
	capture -w "$pcap"
	kill -STOP "$job"
	sleep 2
	kill -CONT "$job"
	sleep 0.3
	kill -TERM "$job"
	finish dump "$job"
	has "$err" "lost in 1 gap"

	statistics
	number telegrams
	seen=$number
	number lost
	((number > 10000))
	((seen += number))
	number duration_ns
	# At 792 in each period, give or take the pause between two runs.
	((number = number * 792 / 20000000 - seen, number * number <= 100))
	no_cycle_missed
}

@test "over SPI the cycles come first" {
	sim_up "$ring" --card fpga --transport spi
	ok lbusdump --duration 200ms
	has "$out" tension=
	has "$err" "none lost"
	no_cycle_missed
	sim_down

	# This clock moves 375 kB a second, and the telegrams come to 640.
	write_long_ring 32ms
	sim_up "$file" --card fpga --transport spi --spi-hz 3000000
	ok kbusctl stats --reset
	ok lbusdump --duration 300ms -w "$pcap"
	no_cycle_missed
	ok lbusdump -r "$pcap" --errors
	matches "$out" "LOST [0-9]+ telegrams: the card's queue was full"
}

@test "a K-bus has no telegrams" {
	sim_up "$rail"
	exits 1 lbusdump -p "$port"
	has "$err" "only a Lightbus ring has telegrams"
}
