#!/usr/bin/env bash
# Follows the FetchContent recipe in docs/install.md, with this checkout's HEAD as the repository.
# usage: fetch_test.sh [CMAKE_OPTION...]
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/example.sh"
# The build type None leaves all but the kernels unoptimised, and the scalar ones are enough.
commit=$(git -C "$source_dir" rev-parse HEAD) || skip "this is not a git checkout"

documented cmake 2 | sed "s/GIT_TAG main/GIT_TAG $commit/" |
  build_example "$@" -DESCAPADE_URL="file://$source_dir" -DCMAKE_BUILD_TYPE=None \
    -DESCAPADE_OMIT_ISAS='sse2;avx2;avx512'
