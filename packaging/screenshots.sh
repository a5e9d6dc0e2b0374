#!/bin/sh
# Usage: screenshots.sh
# Plays an exercise in the real window, on a display and in a home of its own, and writes the
# manual's pictures to docs/images. All data is invented.
set -eu

program=$PWD/bin/leitpult
images=$PWD/docs/images
work=$(mktemp -d)
console= desktop=

finish() {
	# shellcheck disable=SC2086 # lists of process ids
	kill $console $desktop 2>/dev/null || true
	wait
	rm -rf "$work"
}
trap finish EXIT
trap 'exit 1' INT TERM

# await WHAT COMMAND... repeats the command for up to 30 seconds, until it succeeds.
await() {
	what=$1
	shift
	for _ in $(seq 150); do
		"$@" >/dev/null 2>&1 && return
		sleep 0.2
	done
	echo "screenshots: waited in vain for $what" >&2
	cat "$work/log" >&2
	exit 1
}

start_desktop() {
	Xvfb -displayfd 3 -screen 0 1366x768x24 -nolisten tcp -noreset 3>"$work/display" 2>>"$work/log" &
	desktop=$!
	await "the display" test -s "$work/display"
	DISPLAY=:$(cat "$work/display")
	export DISPLAY
	setxkbmap de # xdotool loses letters that are not on the keyboard
	openbox --startup "touch $work/managed" >>"$work/log" 2>&1 &
	desktop="$! $desktop"
	await "the window manager" test -e "$work/managed"
}

# start_console LANGUAGE THEME [FLAG...]
start_console() {
	mkdir -p "$work/home"
	printf '[console]\nlanguage = "%s"\ntheme = "%s"\nanswer_within = "1h"\n' "$1" "$2" >"$work/home/console.toml"
	shift 2
	"$program" demo --home "$work/home" "$@" >>"$work/log" 2>&1 &
	console=$!
	await "the console" xdotool search --onlyvisible --name 'EXERCISE|BUNG'
	sleep 2
}

stop_console() {
	kill "$console"
	wait "$console" || true
	console=
}

press() {
	for key; do
		xdotool key "$key"
		sleep 1.5
	done
}

# fill types each argument into a field, with Tab between them.
fill() {
	xdotool type --delay 30 -- "$1"
	shift
	for text; do
		xdotool key Tab
		[ -z "$text" ] || xdotool type --delay 30 -- "$text"
	done
}

shoot() {
	sleep 2
	import -window "$(xdotool getactivewindow)" "$work/$1.png"
	convert "$work/$1.png" -strip +dither -colors 128 -define png:compression-level=9 "PNG8:$images/$1.png"
	echo "docs/images/$1.png"
}

# The user's desktop gets no notification, and the alarm goes to ALSA's silent device.
unset WAYLAND_DISPLAY
echo 'pcm.!default { type null }' >"$work/alsa.conf"
export ALSA_CONFIG_PATH="$work/alsa.conf" DBUS_SESSION_BUS_ADDRESS="unix:path=$work/no-bus" HOME="$work" LC_ALL=C.UTF-8
mkdir -p "$images"
start_desktop

xdotool mousemove 1000 30 # where nothing lights up

start_console en light --scenario outage
sleep 8
shoot stage
stop_console

# From the fire service's desk to the district's. The first incident is accepted while nobody sits there.
start_console en light
press ctrl+d ctrl+n
fill kreis H1 "Tree across both lanes" Beispielallee 3 01234 Beispielstadt "" "" n
press ctrl+Return
sleep 4
press ctrl+n
fill kreis B2 "Smoke from the cellar" Musterstraße 12 01234 Beispielstadt "" "" y Mustermann Erika "030 23125101"
shoot compose
xdotool key ctrl+Return sleep 0.7 key ctrl+d sleep 2
press ctrl+e
shoot incident
stop_console

start_console de dark --scenario handover --speed 5
press ctrl+d
sleep 4
press Down
shoot accepted
stop_console
