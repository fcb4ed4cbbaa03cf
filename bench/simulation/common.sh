# shellcheck shell=bash
# What bench/cores and bench/cores-check share.
# shellcheck source=bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
simulation=$(dirname "$escapade")/bench/simulation
[[ ${ESCAPADE:-} && -x $simulation/recorded_escapade ]] ||
  cmake --build "$(dirname "$escapade")" --target recorded_escapade replay >&2

# shellcheck disable=SC2034
film=(zoom --center "-0.7756837680090538,0.1364673682946901" --zoom 1e12 --size 1920x1080)

# fresh COMMAND...: as timed, for commands that write in $work/output.
fresh() {
  rm -rf "$work/output"
  mkdir "$work/output"
  timed "$@"
}

# simulate CORES ARGUMENT...: records a run on that many threads, and replays it on as many cores.
# Sets seconds; recorded, the CPU seconds of its tasks; and profile, the cores' load in each tenth.
# shellcheck disable=SC2034
simulate() {
  local cores=$1 exiting
  shift
  fresh env ESCAPADE_TRACE="$work/trace" "$simulation/recorded_escapade" "$@" --quiet --threads "$cores"
  exiting=$(calculate "$cpu - $(<"$work/trace.cpu")" 4)
  "$simulation/replay" "$cores" "$exiting" <"$work/trace" >"$work/replayed"
  read -r seconds recorded profile <"$work/replayed"
}

# A virtual machine may hand its free memory back to its host, in blocks of 2 MB. A write to a file
# then costs several times as much, since the host must first find the pages again. Freeing every
# other megabyte of some files leaves free memory that stays with the machine.
keep_free_memory() {
  head -c 3G /dev/zero | split -b 1M - "$work/filler-"
  rm "$work"/filler-*[acegikmoqsuwy]
}
