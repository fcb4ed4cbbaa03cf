#!/usr/bin/env bash
# The recording build makes the program's own video, and its trace has all the kinds of task.
# usage: simulation_test.sh ESCAPADE RECORDED_ESCAPADE REPLAY
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
need ffmpeg
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

film=(zoom seahorse --size 64x36 --frames 130 --threads 8 --quiet)
"$1" "${film[@]}" -o plain.mp4
ESCAPADE_TRACE=trace "$2" "${film[@]}" -o recorded.mp4
cmp plain.mp4 recorded.mp4

# Each frame is taken in, written and encoded.
(($(awk '$3 == 0' trace | wc -l) >= 3 * 130)) || fail "ffmpeg's work is missing from the trace"
read -r alone work _ < <("$3" 1 0 <trace)
read -r shared _ < <("$3" 8 0 <trace)
awk "BEGIN { exit !(($alone - $work) ^ 2 < 1e-6) }" || fail "one core did $work s of work in $alone s"
awk "BEGIN { exit !($shared < $alone && 8 * $shared >= $work) }" || fail "eight cores took $shared s of $work s"
