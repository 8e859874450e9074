# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the cache holds of the Debian roots:
#
#   clean     a minimal Debian 12 with systemd, DKMS and Linux 6.1. apt has
#             downloaded, but not installed, all that the tests will ask it for.
#   builder   a layer over it, with the build dependencies, git and lintian

: "${top:?}" "${cache:?}"

# The guests need no initramfs, and this one takes no time to make.
clean_packages=(systemd-sysv udev dkms tiny-initramfs linux-image-amd64
	linux-headers-amd64 ccache)
builder_packages=(git lintian)
later_packages=(linux-image-6.12-rt-amd64 linux-headers-6.12-rt-amd64)

# depmod would read thousands of modules, each time that DKMS calls it.
dpkg_options=(force-unsafe-io 'path-exclude=*/lib/modules/*/kernel/*'
	'path-include=*/lib/modules/*/kernel/'{drivers/{char/virtio,virtio/},fs/configfs/,lib/}'*')

# The host's own sources of Debian 12
apt_sources() {
	# shellcheck disable=SC2016 # apt's variables
	apt-get indextargets --format '$(ORIGIN) $(REPO_URI) $(CODENAME) $(COMPONENT)' \
		'Created-By: Packages' |
		sed -n 's/^Debian \(.* bookworm[a-z-]* main\)$/deb \1/p' | sort -u | grep . ||
		die "apt has no source of Debian 12; is this Debian 12, after apt-get update?"
}

# mmdebstrap hands a new descriptor to dash, which can name only those up to 9.
without_descriptors() (
	local fd

	for fd in "/proc/$BASHPID/fd/"*; do
		fd=${fd##*/}
		((fd <= 2)) || exec {fd}>&-
	done
	exec "$@"
)

# make_clean DIR
make_clean() {
	local sources

	sources=$(apt_sources)
	apt-config dump Acquire::http Acquire::https Acquire::Check-Date \
		Acquire::Check-Valid-Until >"$1/apt.conf"
	without_descriptors mmdebstrap --mode=root --variant=apt --skip=cleanup/apt/lists \
		--aptopt="$1/apt.conf" --aptopt='APT::Install-Recommends "false"' \
		--aptopt='Acquire::Languages "none"' --aptopt='Acquire::Retries "3"' \
		"${dpkg_options[@]/#/--dpkgopt=}" --include="${clean_packages[*]}" \
		bookworm "$1/clean" - <<<"$sources"
}

# make_layers DIR: in a mount namespace of its own
make_layers() {
	local apt=(env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive
		apt-get -qq -y -o Dpkg::Use-Pty=0)

	say "making a Debian root, which takes some minutes"
	find "$1" -xdev -mindepth 1 -delete
	make_clean "$1"

	install -D -m 644 "$top/debian/control" "$1/clean/tmp/kbus/debian/control"
	chroot "$1/clean" "${apt[@]}" --download-only build-dep /tmp/kbus
	chroot "$1/clean" "${apt[@]}" --download-only install \
		"${builder_packages[@]}" "${later_packages[@]}"

	mkdir "$1"/{builder,work,mount}
	mount_layers "$1/mount" "$1/clean" "$1/builder" "$1/work"
	confined chroot "$1/mount" "${apt[@]}" build-dep /tmp/kbus
	confined chroot "$1/mount" "${apt[@]}" install "${builder_packages[@]}"
	umount -R "$1/mount"
	rm -r "$1"/{work,mount,clean/tmp/kbus}
}

# mount_layers TARGET LOWER[:LOWER] UPPER WORK
mount_layers() {
	mount -t overlay overlay -o "lowerdir=$2,upperdir=$3,workdir=$4" "$1"
	mount -t proc -o ro proc "$1/proc"
}

# confined COMMAND...: with no network, and unable to load a module
confined() {
	unshare --net setpriv --bounding-set -sys_module "$@"
}

# layers_dir: print the folder with the layers
layers_dir() {
	local entry

	entry=debian-root-$({
		echo "${clean_packages[*]} ${builder_packages[*]} ${later_packages[*]}"
		echo "${dpkg_options[*]}"
		sed -n '/^Build-Depends:/,/^[^ ]/p' "$top/debian/control"
	} | digest)
	cached "$entry" make_layers
	echo "$cache/$entry"
}
