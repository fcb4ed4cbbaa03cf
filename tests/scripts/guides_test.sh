#!/usr/bin/env bash
# Runs the `sh` blocks of the guides as they stand, each page in a folder of its own. On their PATH,
# `escapade` is small_escapade.sh. Blocks that can't run here are fenced as `console`.
# usage: guides_test.sh ESCAPADE [PAGE...]
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
need ffmpeg pngcheck vips
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

REAL_ESCAPADE=$(realpath "$1")
export REAL_ESCAPADE GUIDE_LOG
pages=("${@:2}")
((${#pages[@]} > 0)) || pages=("$source_dir"/docs/guide-*.md "$source_dir/docs/troubleshooting.md")

mkdir "$scratch/bin" "$scratch/inputs"
ln -s "$source_dir/tests/scripts/small_escapade.sh" "$scratch/bin/escapade"
# The files that a guide asks its reader to bring.
ffmpeg -nostdin -loglevel error -f lavfi -i sine=duration=0.2 "$scratch/inputs/music.flac"

follow() {
  local page=$1 name
  name=$(basename "$page" .md)
  GUIDE_LOG=$scratch/$name.log
  awk '/^```sh$/ { on = 1; next } /^```/ { on = 0 } on' "$page" >"$scratch/$name.sh"
  cp -r "$scratch/inputs" "$scratch/$name"
  cd "$scratch/$name"
  PATH=$scratch/bin:$PATH bash -euo pipefail "../$name.sh" >"../$name.out" 2>&1 ||
    fail "$page stopped:"$'\n'"$(tail "../$name.out")"
  [[ -s $GUIDE_LOG ]] || fail "$page runs no escapade command"
  # The shell overlooks a failure in a list such as `a && b`.
  if grep -v '^ok ' "$GUIDE_LOG"; then fail "those commands in $page failed"; fi
  echo "$name: $(wc -l <"$GUIDE_LOG") commands"
}

readers=() status=0
for page in "${pages[@]}"; do
  follow "$page" &
  readers+=($!)
done
for reader in "${readers[@]}"; do wait "$reader" || status=1; done
exit "$status"
