#!/bin/sh
# Usage: notices.sh [GO-FLAG...]
# Prints the licence notices of all that "go build" links with these flags and this GOOS.
# It fails if a module has no licence file.
set -eu

heading() { printf '\n\n======== %s ========\n\n' "$1"; }
links() { printf '%s\n' "$linked" | grep -q "^$1"; }
module_dir() { go list -m -f '{{.Dir}}' "$1"; }

linked=$(go list "$@" -deps .)
modules=$(go list "$@" -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' .)

echo "Leitpult contains the following works of others, each under its own terms."

heading "Go $(go env GOVERSION), runtime and standard library"
goroot=$(go env GOROOT)
if [ -f "$goroot/LICENSE" ]; then
	cat "$goroot/LICENSE"
else # distributions move it; the Go project's modules carry the same text
	cat "$(module_dir golang.org/x/crypto)/LICENSE"
fi

# Files below a module's root cover what it bundles, such as GLFW and Fyne's fonts.
printf '%s\n' "$modules" | LC_ALL=C sort -u | while read -r module version dir; do
	files=$(cd "$dir" && find . -name testdata -prune -o -type f ! -name '*.go' \
		\( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -print | LC_ALL=C sort)
	if [ -z "$files" ]; then
		echo "notices: $module $version has no licence file" >&2
		exit 1
	fi
	printf '%s\n' "$files" | while read -r file; do
		heading "$module $version, ${file#./}"
		cat "$dir/$file"
	done
done

# These state their terms in no licence file.
if links github.com/mattn/go-sqlite3; then
	heading "SQLite $(sed -n 's/^#define SQLITE_VERSION  *"\(.*\)"/\1/p' "$(module_dir github.com/mattn/go-sqlite3)/sqlite3-binding.h")"
	echo "SQLite is in the public domain: https://sqlite.org/copyright.html"
fi
if links golang.org/x/image/font/gofont; then
	heading "The Go fonts"
	cat "$(module_dir golang.org/x/image)/font/gofont/ttfs/README"
fi
if links fyne.io/fyne/v2/theme; then
	heading "The font EmojiOne Color"
	echo "Copyright 2016 Adobe Systems Incorporated. Emoji art supplied by EmojiOne, http://emojione.com,"
	echo "under CC-BY 4.0: https://creativecommons.org/licenses/by/4.0/"
fi
if [ "$(go env GOOS)" = windows ]; then
	heading "The mingw-w64 runtime"
	cat /usr/share/doc/mingw-w64-common/copyright
fi
