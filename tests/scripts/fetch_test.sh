#!/usr/bin/env bash
# Follows the FetchContent recipe in docs/install.md, with a copy of this checkout as the repository.
# usage: fetch_test.sh BUILD_DIR [CMAKE_OPTION...]
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/example.sh"
build=$(cd "$1" && pwd)
shift
git -C "$source_dir" rev-parse HEAD >/dev/null || skip "this is not a git checkout"

# Changes that are not committed go in too, since the objects below were compiled from them.
repository=$scratch/repository
git init --quiet --initial-branch main "$repository"
git -C "$repository" --work-tree "$source_dir" add --all
git -C "$repository" -c user.name=test -c user.email=test@example.org commit --quiet --message copy

documented cmake 2 | build_example "$@" -DESCAPADE_URL="file://$repository" \
  -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
  -DCMAKE_CXX_COMPILER_LAUNCHER="$source_dir/tests/scripts/reuse_object.sh;$build"
grep -qe '-O3.*/api/escapade.cpp' "$scratch/example/build/compile_commands.json" ||
  fail "the library is not optimised in a project that names no build type"
