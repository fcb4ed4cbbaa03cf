#!/usr/bin/env bash
# Usage: arm_test.sh KERNEL_COUNTS WRITE_TRIALS
# Cross-compiles the kernels for aarch64, and checks under qemu that NEON gives this CPU's counts.
# It optimises little, to be quick; tools/test-aarch64 tests the kernels as they are shipped.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"
need aarch64-linux-gnu-g++ qemu-aarch64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$2" >"$work/trials"
"$1" scalar <"$work/trials" >"$work/expected"
(($(sort -u "$work/expected" | wc -l) > 50)) || fail "the trials do not differ from one another"

cd "$source_dir"
# The headers of xsimd and fmt serve any CPU. XSIMD_INCLUDE names another xsimd.
cxx=(aarch64-linux-gnu-g++ -std=c++20 -Wall -Wextra -Werror -ffp-contract=off -fno-math-errno
  -fno-trapping-math -Isrc -Iinclude -idirafter "${XSIMD_INCLUDE:-/usr/include}" -idirafter /usr/include)
for source in src/kernel/generic/*.cpp; do
  name=$work/$(basename "$source" .cpp)
  "${cxx[@]}" -O1 -DESCAPADE_ISA=neon -DESCAPADE_ISA_NEON -c "$source" -o "$name-neon.o"
  "${cxx[@]}" -O0 -DESCAPADE_ISA=scalar -DESCAPADE_ISA_SCALAR -c "$source" -o "$name-scalar.o"
done
"${cxx[@]}" -DFMT_HEADER_ONLY -static "$work"/*.o src/kernel/*.cpp tests/emulated/kernel_counts.cpp \
  -o "$work/counts"

for isa in neon scalar; do
  qemu-aarch64 "$work/counts" "$isa" <"$work/trials" | diff "$work/expected" - ||
    fail "$isa differs on ARM"
done
