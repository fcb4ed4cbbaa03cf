# shellcheck shell=bash
# What the measuring scripts share. Each prints rows of a table: measure, target, figure.
# Targets go only in a column headed "target", which bench/run keeps out of docs/performance.md.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
escapade=${ESCAPADE:-$root/build/escapade}
baselines=$(dirname "$escapade")/bench/baselines
fractalnow=$(command -v "${FRACTALNOW:-fractalnow}" || true)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

calculate() { awk "BEGIN { printf \"%.${2:-1}f\", $1 }"; }
row() { printf '| %s ' "$@" && echo '|'; }
header() { row "$@" && row "${@/*/---}"; }
render() { "$escapade" render --quiet "$@"; }
median() { sort -g | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'; }

# timed COMMAND...: sets cpu and wall, in seconds. Files named out.* in $work last until the next call.
timed() {
  local TIMEFORMAT='%3U %3S %3R' user system
  # Freeing a file that is replaced can keep the disk busy for longer than a small render takes.
  rm -f "$work"/out.*
  { time "$@" >/dev/null 2>"$work/log"; } 2>"$work/time" || { cat "$work/log" >&2 && exit 1; }
  read -r user system wall <"$work/time"
  cpu=$(calculate "$user + $system" 3)
}

# weighed ARGUMENT...: runs escapade, and sets megabytes, its peak memory, beside cpu and wall.
weighed() {
  timed env time -o "$work/memory" -f %M "$escapade" "$@"
  # shellcheck disable=SC2034
  megabytes=$(calculate "$(<"$work/memory") * 1.024 / 1000" 0)
}

# paired cpu|wall ROUNDS A B: runs two functions in turn. Sets first and second to their median
# times, and ratio to the median of A's time over B's.
# shellcheck disable=SC2034
paired() {
  local round cpu wall before
  for ((round = 0; round < $2; round++)); do
    timed "$3"
    before=${!1}
    timed "$4"
    echo "$before ${!1}"
  done >"$work/pairs"
  first=$(calculate "$(cut -d' ' -f1 "$work/pairs" | median)" 3)
  second=$(calculate "$(cut -d' ' -f2 "$work/pairs" | median)" 3)
  ratio=$(awk '{ print $1 / $2 }' "$work/pairs" | median)
}

# fractalnow_render 'RE IM WIDTH HEIGHT' LIMIT OPTION...: smooth colouring, on two threads.
fractalnow_render() {
  printf '%s\n' c075 mandelbrot "$1" "256 $2" 1 0x0 iterationcount smooth identity '0.025 0' \
    '0 0xff 0.25 0xffffff 0.5 0xffff00 0.75 0xff0000 1 0xff' >"$work/peer.config"
  "$fractalnow" -q -j2 -c "$work/peer.config" "${@:3}" -o "$work/out.ppm"
}

# Sets yardstick, the CPU time of FractalNow on the spiral scene.
measure_yardstick() {
  timed fractalnow_render '-0.743643887037151 0.131825904205330 2e-9 1.125e-9' 20000 -i 1 -x 1280 -y 720
  # shellcheck disable=SC2034
  yardstick=$cpu
}

# median_of NAME COLUMN [DECIMALS]: of that file in $work.
median_of() { calculate "$(cut -d' ' -f"$2" "$work/$1" | median)" "${3:-2}"; }

need_baselines() {
  [[ -x $baselines ]] || cmake --build "$(dirname "$escapade")" --target baselines >&2
}

psnr() {
  ffmpeg -nostdin -i "$1" -i "$2" -lavfi psnr -f null - 2>&1 | sed -n 's/.* average:\([^ ]*\).*/\1/p'
}
