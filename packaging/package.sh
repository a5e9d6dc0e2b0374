#!/bin/sh
# Usage: [MAINTAINER="Name <address>"] package.sh [desktop] [headless] [windows]
# Writes those packages, by default all, to dist/. It builds in a copy of the sources, so the checkout stays as it is.
set -eu
. packaging/common.sh

[ $# -gt 0 ] || set -- desktop headless windows
for kind; do
	case $kind in
	desktop | headless | windows) ;;
	*) echo "There is no package '$kind'. Choose from: desktop headless windows" >&2 && exit 2 ;;
	esac
done

dist=$PWD/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir -p "$dist" "$work/source"
cp -R FyneApp.toml README.md go.mod go.sum main.go app assets docs engine packaging store ui "$work/source"
cd "$work/source"
chmod -R u=rwX,go=rX .

export CGO_ENABLED=1 CGO_CFLAGS=-O2 # without Go's default -g, whose output would be stripped anyway

# build FILE LINKER-FLAGS [GO-FLAG...]
build() (
	file=$1 linker=$2
	shift 2
	go build -trimpath -buildvcs=false -ldflags "-s -w $linker" "$@" -o "$file" .
	if grep -qF -e "$work" -e "$(go env GOMODCACHE)/" "$file"; then
		echo "$(basename "$file") contains a path of this machine" >&2
		exit 1
	fi
)

# libraries PROGRAM prints the packages that hold the libraries it is linked to.
libraries() (
	mkdir -p "$work/shlibs/debian"
	cd "$work/shlibs"
	: >debian/control # dpkg-shlibdeps insists on one
	found=$(dpkg-shlibdeps -O "$1")
	echo "${found#shlibs:Depends=}"
)

# pack_deb NAME packs $work/NAME, whose program is usr/bin/NAME.
pack_deb() {
	root=$work/$1
	arch=$(dpkg --print-architecture)
	mkdir -p "$root/DEBIAN"
	needs=$(libraries "$root/usr/bin/$1")
	mv "$root/usr/share/doc/$1/NOTICES.txt" "$root/usr/share/doc/$1/copyright"
	size=$(du -sk "$root" | cut -f1)
	{
		printf 'Package: %s\nVersion: %s\nArchitecture: %s\nMaintainer: %s\nInstalled-Size: %s\n' \
			"$1" "$version" "$arch" "${MAINTAINER:-Leitpult maintainers}" "$size"
		sed "s/@LIBRARIES@/$needs/" "packaging/debian/$1.control"
	} >"$root/DEBIAN/control"
	(cd "$root" && find usr -type f -exec md5sum {} + | LC_ALL=C sort -k 2 >DEBIAN/md5sums)
	dpkg-deb --root-owner-group -Zgzip --build "$root" "$dist/$1_${version}_$arch.deb" >/dev/null
}

desktop() {
	build "$work/leitpult/usr/bin/leitpult" ""
	lay_out_desktop "$work/leitpult/usr" /usr
	pack_deb leitpult
}

headless() {
	root=$work/leitpult-headless
	build "$root/usr/bin/leitpult-headless" "" -tags headless
	lay_out_manual "$root/usr/share/doc/leitpult-headless" -tags headless
	install -D -m 644 packaging/debian/leitpult.service "$root/usr/lib/systemd/system/leitpult.service"
	install -D packaging/debian/leitpult-service "$root/usr/sbin/leitpult-service"
	install -D -t "$root/DEBIAN" packaging/debian/postinst packaging/debian/prerm packaging/debian/postrm
	pack_deb leitpult-headless
}

# windows_icon prints assets/icon.png, of 256 by 256 pixels, behind the header that makes it an .ico file.
windows_icon() {
	size=$(wc -c <assets/icon.png)
	for byte in 0 0 1 0 1 0 0 0 0 0 1 0 32 0 $((size & 255)) $((size >> 8 & 255)) $((size >> 16)) 0 22 0 0 0; do
		printf '%b' "\\0$(printf %o "$byte")"
	done
	cat assets/icon.png
}

windows() (
	export GOOS=windows GOARCH=amd64 CC=x86_64-w64-mingw32-gcc
	name=leitpult_${version}_windows_$GOARCH
	windows_icon >icon.ico
	sed "s/@VERSION@/$version/; s/@NUMBERS@/$(echo "${version%%[!0-9.]*}" | tr . ,),0/" packaging/windows/leitpult.rc >leitpult.rc
	x86_64-w64-mingw32-windres -O coff leitpult.rc "resources_windows_$GOARCH.syso" # go build links it
	build "$work/$name/leitpult.exe" ""
	build "$work/$name/leitpult-window.exe" "-H windowsgui"
	lay_out_manual "$work/$name"
	cd "$work"
	zip -qrX "$name.zip" "$name"
	mv "$name.zip" "$dist"
)

for kind; do
	echo "Packaging Leitpult $version: $kind"
	"$kind"
done
cd "$dist"
sha256sum leitpult*_"$version"_* | tee SHA256SUMS
