# What package.sh and install.sh share. They source it from the root of the sources.

detail() { sed -n "s/^$1 = \"\(.*\)\".*/\1/p" FyneApp.toml; }
version=$(detail Version)
id=$(detail ID)

umask 022

# lay_out_manual DIR [GO-FLAG...] writes the manual, and the licence notices of what those flags build.
lay_out_manual() (
	dir=$1
	shift
	mkdir -p "$dir"
	cp -R README.md docs "$dir"
	sh packaging/notices.sh "$@" >"$dir/NOTICES.txt"
)

# lay_out_desktop DIR PREFIX adds to DIR, which will be installed as PREFIX, all that goes with the window's program.
lay_out_desktop() {
	install -D -m 644 assets/icon.png "$1/share/icons/hicolor/256x256/apps/$id.png"
	install -D -m 644 assets/icon.svg "$1/share/icons/hicolor/scalable/apps/$id.svg"
	mkdir -p "$1/share/applications"
	{
		cat packaging/leitpult.desktop
		printf 'Icon=%s\nExec="%s/bin/leitpult"\n' "$id" "$2"
	} >"$1/share/applications/$id.desktop"
	lay_out_manual "$1/share/doc/leitpult"
}
