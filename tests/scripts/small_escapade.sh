#!/usr/bin/env bash
# Stands in for `escapade` in guides_test.sh. It runs REAL_ESCAPADE with flags that shrink the work,
# checks each file that the command names, and adds the outcome to GUIDE_LOG.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$(realpath "$0")")/common.sh"
outcome=failed
trap 'echo "$outcome escapade $*" >>"$GUIDE_LOG"' EXIT
echo "+ escapade $*" >&2

words=("$@")
has() { [[ " ${words[*]} " == *" $1 "* ]]; }

# Of a flag given twice only the last is read, so the values that ours replace are checked here.
outputs=() previous=
for word; do
  case $previous in
    -o | --output | --save-scene | --map | --json | --csv | --svg) outputs+=("$word") ;;
    --size) "$REAL_ESCAPADE" info home --size "$word" >/dev/null ;;
    --duration | --frames) [[ $word =~ ^[0-9]+(\.[0-9]+)?$ ]] || fail "$previous $word is not a number" ;;
  esac
  previous=$word
done

shrink=()
case $1 in
  render | atlas) shrink=(--size 48x32) ;;
  zoom)
    shrink=(--size 48x32 --max-iter 200)
    if has --frames; then shrink+=(--frames 6); elif ! has --audio; then shrink+=(--duration 0.2); fi
    ;;
  bench) has --compare || shrink=(--quick --only home) ;;
  explore) fail "explore never returns; fence its block as console" ;;
esac
"$REAL_ESCAPADE" "$@" "${shrink[@]}"

# decodes FILE: with another program, if one reads that kind of file.
decodes() {
  case $1 in
    *.png) pngcheck -q "$1" ;;
    *.tif | *.tiff | *.jpg | *.ppm | *.svg) vips avg "$1[fail]" >/dev/null ;;
    *.mp4 | *.mkv | *.mov | *.webm) ffmpeg -nostdin -loglevel error -xerror -i "$1" -map 0:v -f null - ;;
    *.toml | *.kfr | *.exr | *.shard) "$REAL_ESCAPADE" info "$1" >/dev/null ;;
    *.json) "$REAL_ESCAPADE" bench --compare "$1" "$1" --svg - >/dev/null ;;
    *) [[ $(find "$1" -type f -size +0) ]] ;;
  esac
}

if has --compare && ! has --svg; then outputs+=(comparison.svg); fi
if has --dry-run; then outputs=(); fi
for output in "${outputs[@]}"; do
  # shellcheck disable=SC2059
  if [[ $output == *%*d* ]]; then printf -v output "$output" 0; fi
  [[ $output == - ]] || decodes "$output" || fail "$output is missing, or does not decode"
done
outcome=ok
