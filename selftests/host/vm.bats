#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# The test machine itself, from a checkout whose only module is "faulty".
# shellcheck disable=SC2016,SC2154 # the guest expands $; bats sets $stderr

bats_require_minimum_version 1.5.0
load scratch

setup_file() {
	enter_scratch_checkout "$BATS_FILE_TMPDIR/checkout"
	cp -r selftests/vm/faulty drivers
}

setup() {
	cd "$BATS_FILE_TMPDIR/checkout" || return
}

vm() {
	selftests/vm/run --timeout 300 "$@"
}

@test "arguments, both streams and the exit status pass intact" {
	local words=('a  b' "it's" '"q"' '$HOME' '' '*' $'two\nlines' "\\" --)

	vm -- true
	run -42 --separate-stderr vm -- sh -c \
		'printf "<%s>" "$@"; echo oh >/dev/stderr; sleep 999 & exit 42' \
		sh "${words[@]}"
	[ "$output" = "$(printf '<%s>' "${words[@]}")" ]
	[ "$stderr" = oh ]
}

@test "binary output is whole, and only --output reaches the host" {
	local out="$BATS_TEST_TMPDIR/a, b" data=$BATS_TEST_TMPDIR/data

	head -c 3000000 /dev/urandom >"$data"
	vm --output "$out" -- sh -ec 'cat "$1"; rm "$1"; nproc >"$KBUS_OUTPUT/n"
		! touch here' sh "$data" >"$data.copy"
	cmp "$data" "$data.copy"
	[ "$(cat "$out/n")" = 2 ]
	[ ! -e here ]
}

@test "a driver's error message is no failure, on a kernel that the user names" {
	local headers dir

	headers=$(selftests/vm/kernel lts)
	dir=${headers%/usr/src/*}
	run -0 vm --image "$dir"/boot/vmlinuz-* --headers "$headers" \
		--modules "$dir/modules" -- \
		sh -ec 'modprobe crc8; modprobe faulty fault=message; uname -r; dmesg'
	[[ $output == *$'\n6.1.'*"faulty: WARNING: BUG: Oops"* ]]
}

@test "a hung guest is stopped" {
	run -124 vm --timeout 2 -- sleep 999
	[[ $output == *"timed out after 2 s"* ]]
}

@test "a kernel warning fails the run, even if the log is cleared" {
	run -125 vm -- sh -c 'modprobe faulty fault=warn; dmesg -C'
	[[ $output == *"reported: "*"WARNING: CPU"*faulty* ]]
}

@test "an oops fails the run" {
	run -125 vm --kernel lts -- modprobe faulty fault=oops
	[[ $output == *"reported: "*"NULL pointer dereference"* ]]
}

@test "a taint fails the run, even with no report" {
	run -125 vm -- sh -c 'echo 512 >/proc/sys/kernel/tainted'
	[[ $output == *"tainted by a fault"* ]]
}

@test "the debug kernel reports overruns, shifts, lock order and leaks" {
	run -125 vm --kernel debug --icount -- sh -ec 'for f in lockdep ubsan kasan leak; do
		rmmod faulty 2>/dev/null || :
		insmod /lib/modules/*/extra/faulty.ko fault=$f; done'
	grep 'reported: .*KASAN: slab-out-of-bounds' <<<"$output"
	grep 'reported: .*UBSAN: shift-out-of-bounds' <<<"$output"
	grep 'reported: .*circular locking dependency' <<<"$output"
	grep 'reported: .*unreferenced object' <<<"$output"
}

@test "--icount has one CPU and skips idle time" {
	run -0 --separate-stderr vm --icount -- sh -c 'sleep 400; nproc'
	[ "$output" = 1 ]
}

@test "wrong usage is 2, and a failed build is 125" {
	run -2 vm
	run -2 vm --kernel new -- true
	run -2 vm --icount --cpus 9 -- true
	run -2 vm --timeout soon -- true
	run -2 vm --image /nonexistent -- true

	enter_scratch_checkout
	plant lib/build.mk <<<'PROGRAMS += nonexistent'
	run -125 vm -- true
}

@test "--shell gives a terminal, on which Ctrl-C reaches only the guest" {
	local tmux=(tmux -S "$BATS_TEST_TMPDIR/tmux" -f /dev/null)

	shows() {
		local tries

		for ((tries = 0; tries < 600; tries++)); do
			! "${tmux[@]}" capture-pane -p | grep -q "$1" || return 0
			sleep 0.2
		done
		"${tmux[@]}" capture-pane -p
		"${tmux[@]}" kill-server
		return 1
	}

	"${tmux[@]}" new-session -d -x 91 -y 23 \
		'selftests/vm/run --shell; echo "status $?"; read' 3>&-
	shows 'kbus-vm#'
	"${tmux[@]}" send-keys 'echo "$KBUS_VM $(stty size)"; tr a-z A-Z' Enter
	shows '^1 23 91$'
	# A signal that comes before the exec is the shell's, and may be lost.
	"${tmux[@]}" send-keys running Enter
	shows '^RUNNING$'
	"${tmux[@]}" send-keys C-c
	shows '\^C'
	shows '^kbus-vm# *$'
	"${tmux[@]}" send-keys exit Enter
	shows '^status 0$'
	"${tmux[@]}" kill-server

	run -2 selftests/vm/run --shell </dev/null
}
