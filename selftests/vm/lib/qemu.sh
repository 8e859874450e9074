# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The virtual hardware. Each function adds to QEMU's and the kernel's command
# lines; a new device is one more function.

qemu=(qemu-system-x86_64 -nodefaults -no-user-config -display none -no-reboot
	-machine "q35,sata=off,smbus=off,i8042=off,vmport=off" -m 1024)

# The console shows warnings and worse. An oops ends the guest at once.
cmdline=(console=ttyS0 loglevel=5 log_buf_len=4M printk.devkmsg=on
	oops=panic panic=-1 nokaslr no_timer_check cryptomgr.notests)

# With libraries at the same address in every process, QEMU reuses its
# translations of them, and programs start more than twice as fast.
cmdline+=(norandmaps)

# Channels besides those of add_channels
serial_ports=()
has_terminal=''

# x86-64-v2, which some distributions need. Wider vectors emulate slowly.
emulated_cpu=qemu64,+ssse3,+sse4.1,+sse4.2,+popcnt,+rdrand

# add_cpus COUNT
#
# KVM has to be asked for. When nested, it may start a guest that never boots.
#
# QEMU 7.2 can go on running the old translation of code that another CPU has
# patched, which ends in "Oops: int3". Nearly all patching is done during the boot,
# so that has one CPU, and init starts the others.
add_cpus() {
	qemu+=(-smp "$1")
	cmdline+=(mitigations=off)
	if [[ ${KBUS_KVM-} == 1 ]]; then
		qemu+=(-accel kvm -cpu host)
	else
		qemu+=(-accel "tcg,thread=multi" -cpu "$emulated_cpu")
		cmdline+=(tsc=reliable maxcpus=1 noreplace-smp)
	fi
}

# add_counting_cpus COUNT: an instruction takes 1 ns, and idle time is skipped
add_counting_cpus() {
	qemu+=(-smp "$1" -accel tcg -cpu "$emulated_cpu" -seed 1
		-icount "shift=0,sleep=off" -rtc clock=vm)
	cmdline+=(tsc=reliable tsc_early_khz=1000000)
	# Only one CPU gives figures, which should include their cost.
	(($1 == 1)) || cmdline+=(mitigations=off)
}

# add_share TAG DIR [OPTION]
add_share() {
	qemu+=(-fsdev "local,id=$1,path=${2//,/,,},security_model=none,multidevs=remap${3:+,$3}"
		-device "virtio-9p-pci,fsdev=$1,mount_tag=$1")
}

# The guest's /dev/hvc0 is our terminal, and Ctrl-C goes there too.
add_terminal() {
	qemu+=(-chardev "stdio,id=terminal,signal=off")
	has_terminal=1
}

# add_channels DIR: what the guest writes, each in its own file in DIR
add_channels() {
	local dir=${1//,/,,} name

	qemu+=(-chardev "file,id=console,path=$dir/console"
		-serial chardev:console -device "virtio-serial-pci,max_ports=8")
	for name in stdout stderr log status; do
		qemu+=(-chardev "file,id=$name,path=$dir/$name"
			-device "virtserialport,chardev=$name,name=$name")
	done
	for name in "${serial_ports[@]}"; do
		qemu+=(-device "virtserialport,$name")
	done
	[[ -z $has_terminal ]] || qemu+=(-device "virtconsole,chardev=terminal")
}

# relay FIFO: copy to standard output, and drain if nobody reads that any more
relay() {
	{ cat || cat >/dev/null; } <"$1"
}

# boot DIR IMAGE SECONDS: run the guest; fails as QEMU does, or with 124
boot() {
	local dir=$1 out err result=0 input=/dev/null output=/dev/null

	[[ -z $has_terminal ]] || input=/dev/tty output=/dev/tty
	add_channels "$dir"
	mkfifo "$dir/stdout" "$dir/stderr"
	relay "$dir/stdout" &
	out=$!
	relay "$dir/stderr" >&2 &
	err=$!

	# 7 and 8 give the relays their end of file even if QEMU never starts.
	timeout --foreground -k 5 "$3" "${qemu[@]}" -kernel "$2" \
		-initrd "$dir/initramfs" -append "${cmdline[*]}" <"$input" \
		7>"$dir/stdout" 8>"$dir/stderr" >"$output" 2>"$dir/qemu" &
	qemu_pid=$!
	wait "$qemu_pid" || result=$?
	qemu_pid=
	wait "$out" "$err"
	return "$result"
}

stop_qemu() {
	if [[ -n ${qemu_pid-} ]]; then
		kill "$qemu_pid" 2>/dev/null || true
		wait "$qemu_pid" || true
	fi
}
