#!/bin/sh
# Starts the built console or, where no window can open, the demo that needs none.
set -eu

if [ "$(uname)" = Linux ] && [ -z "${DISPLAY:-}" ]; then
	echo "No window opens, because there is no display (DISPLAY is not set)." >&2
	echo "Running 'leitpult demo --headless' instead." >&2
	echo >&2
	exec bin/leitpult demo --headless
fi
exec bin/leitpult "$@"
