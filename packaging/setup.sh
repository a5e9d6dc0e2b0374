#!/bin/sh
# Usage: setup.sh headless|window|test|package|screenshots
# Installs the Debian packages that are missing for that purpose. On other systems it names what to install.
set -eu

compiler="gcc libc6-dev ca-certificates"
window="pkg-config libgl-dev libgl1-mesa-dri libx11-dev libxcursor-dev libxi-dev libxinerama-dev libxrandr-dev
	libxxf86vm-dev libxkbcommon-dev libasound2-dev"
tests="gnome-keyring dbus curl openssl poppler-utils nginx-light libxml2-utils xmlsec1"
packers="dpkg-dev zip gcc-mingw-w64-x86-64"
camera="xvfb xdotool openbox x11-xkb-utils imagemagick"

purpose=${1:-}
case $purpose in
headless) packages=$compiler ;;
window) packages="$compiler $window" ;;
test) packages="$compiler $window $tests" ;;
package) packages="$compiler $window $packers" ;;
screenshots) packages="$compiler $window $camera" ;;
*)
	echo "usage: $0 headless|window|test|package|screenshots" >&2
	exit 2
	;;
esac

say() { printf '%s\n' "$@" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }

install_on_debian() {
	# Any Go from 1.21 on fetches the release that go.mod asks for.
	have go || packages="$packages golang-go"
	missing=
	for package in $packages; do
		dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
	done
	[ -n "$missing" ] || return 0

	sudo=
	if [ "$(id -u)" != 0 ]; then
		if ! have sudo; then
			say "Packages are missing, and there is no sudo. As root, run:" "  apt-get install$missing"
			exit 1
		fi
		sudo=sudo
	fi
	new_nginx=
	case $missing in *nginx*) [ -e /usr/sbin/nginx ] || new_nginx=yes ;; esac
	say "Installing missing Debian packages${sudo:+ with sudo}:$missing"
	$sudo apt-get update -qq || say "Not all package lists could be updated; trying with those at hand."
	# shellcheck disable=SC2086 # a list of words
	$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
	if [ -n "$new_nginx" ]; then
		# The tests start their own. Debian's would serve port 80 from now on.
		$sudo invoke-rc.d nginx stop >/dev/null 2>&1 || true
		$sudo update-rc.d nginx disable
	fi
}

complete_elsewhere() {
	have go && have "$(go env CC)" || return 1
	[ "$purpose" != headless ] && [ "$(uname)" = Linux ] || return 0
	pkg-config --exists gl x11 xcursor xi xinerama xrandr xxf86vm alsa 2>/dev/null
}

advise_elsewhere() {
	if [ "$purpose" = package ]; then
		say "The packages are built on Debian or a system derived from it. Here, use 'make install'."
		exit 1
	fi
	if ! complete_elsewhere; then
		say "Leitpult needs Go, a C compiler and, on Linux, the OpenGL, X11 and ALSA headers. Please install:" \
			"  Fedora:  dnf install golang gcc mesa-libGL-devel libX{cursor,i,inerama,randr,xf86vm}-devel alsa-lib-devel" \
			"  Arch:    pacman -S go base-devel mesa libx{cursor,i,inerama,randr,xf86vm} alsa-lib" \
			"  macOS:   xcode-select --install, and Go from https://go.dev/dl/" \
			"  Windows: MSYS2 with mingw-w64-ucrt-x86_64-gcc, and Go from https://go.dev/dl/"
		exit 1
	fi
	if [ "$purpose" = test ] && ! { have curl && have openssl && have gnome-keyring-daemon && have nginx && have xmllint && have xmlsec1; }; then
		say "Some tests are skipped unless these are installed: $tests"
	fi
	if [ "$purpose" = screenshots ] && ! { have Xvfb && have xdotool && have openbox && have setxkbmap && have import; }; then
		say "Screenshots need these, as Debian names them: $camera"
		exit 1
	fi
}

if have apt-get && have dpkg-query; then
	install_on_debian
else
	advise_elsewhere
fi

if ! go list -m >/dev/null; then
	say "This Go cannot build Leitpult. Install Go $(sed -n 's/^go //p' go.mod) or later from https://go.dev/dl/"
	exit 1
fi

if [ "$purpose" != screenshots ] && [ ! -e "bin/.prepared-$purpose" ]; then
	minutes=4
	[ "$purpose" != package ] || minutes=10
	say "Building. The first time takes about $minutes minutes on 2 cores and prints little: it is working."
	mkdir -p bin
	: >"bin/.prepared-$purpose"
fi
