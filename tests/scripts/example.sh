# shellcheck shell=bash source-path=SCRIPTDIR
# Builds the program in docs/install.md, as a reader would, in a folder outside the checkout.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need pngcheck
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# documented LANGUAGE N: the Nth code block in that language.
documented() {
  awk -v fence="\`\`\`$1" -v wanted="$2" \
    '$0 == fence { on = ++seen == wanted; next } /^```/ { on = 0 } on' "$source_dir/docs/install.md"
}

# build_example CMAKE_OPTION...: with the CMakeLists.txt on standard input.
build_example() {
  local project=$scratch/example
  mkdir "$project"
  cat >"$project/CMakeLists.txt"
  documented cpp 1 >"$project/main.cpp"
  cmake -S "$project" -B "$project/build" "$@" >/dev/null
  cmake --build "$project/build" --parallel "$(nproc)" | tail -n 20
  (cd "$project" && build/poster)
  pngcheck "$project/julia.png" | grep 1600x1200 || fail "the example drew no picture"
}
