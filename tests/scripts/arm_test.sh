#!/usr/bin/env bash
# Usage: arm_test.sh KERNEL_COUNTS WRITE_TRIALS
# Cross-compiles the kernels for aarch64, and checks under qemu that NEON gives this CPU's counts.
# It optimises little, to be quick; tools/test-aarch64 tests all kernels as they are shipped.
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
  -fno-trapping-math -Wno-psabi -Isrc -Iinclude -idirafter "${XSIMD_INCLUDE:-/usr/include}"
  -idirafter /usr/include)
for source in src/kernel/generic/*.cpp; do
  "${cxx[@]}" -O1 -DESCAPADE_ISA=neon -DESCAPADE_ISA_NEON -c "$source" -o "$work/${source##*/}.o"
done
# The dispatcher names the scalar kernels' table too, though this run never asks for it.
"${cxx[@]}" -DFMT_HEADER_ONLY -static "$work"/*.o src/kernel/*.cpp tests/emulated/kernel_counts.cpp \
  -Wl,--defsym=_ZN3esc6scalar6kTableE=_ZN3esc4neon6kTableE -o "$work/counts"

qemu-aarch64 "$work/counts" neon <"$work/trials" | diff "$work/expected" - || fail "NEON differs"
