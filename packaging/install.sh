#!/bin/sh
# Usage: [PREFIX=/usr/local] [DESTDIR=] install.sh install|uninstall
# Installs bin/leitpult with its menu entry, icons and manual, or removes them. No home is touched.
set -eu
. packaging/common.sh

prefix=${PREFIX:-/usr/local}
case $prefix in
*[\"\`\$\\%]*) echo "PREFIX may not contain any of \" \` \$ \\ %" >&2 && exit 2 ;; # they are special in a menu entry
/*) ;;
*) echo "PREFIX must be an absolute path, such as $HOME/.local, but is $prefix" >&2 && exit 2 ;;
esac
target=${DESTDIR:-}$prefix

# privileged COMMAND... uses sudo if the target is not ours, so that the build need not run as root.
privileged() {
	existing=$target/bin
	while [ ! -e "$existing" ]; do existing=$(dirname "$existing"); done
	if [ -w "$existing" ]; then "$@"; else sudo "$@"; fi
}

case ${1:-} in
install)
	tree=$(mktemp -d)
	trap 'rm -rf "$tree"' EXIT
	lay_out_desktop "$tree" "$prefix"
	privileged install -D -m 755 bin/leitpult "$target/bin/leitpult"
	(cd "$tree" && find share -type f) | while read -r file; do
		privileged install -D -m 644 "$tree/$file" "$target/$file"
	done
	echo "Installed Leitpult $version as $target/bin/leitpult"
	;;
uninstall)
	privileged rm -rf "$target/bin/leitpult" "$target/share/doc/leitpult" "$target/share/applications/$id.desktop" \
		"$target/share/icons/hicolor/256x256/apps/$id.png" "$target/share/icons/hicolor/scalable/apps/$id.svg"
	echo "Leitpult is no longer in $target. Settings and messages stay in their home."
	;;
*)
	echo "usage: $0 install|uninstall" >&2
	exit 2
	;;
esac
