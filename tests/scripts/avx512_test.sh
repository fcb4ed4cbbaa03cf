#!/usr/bin/env bash
# Usage: avx512_test.sh KERNEL_COUNTS WRITE_TRIALS LIBRARY
# Runs this build's AVX-512 kernels, and the machine code that it generates for AVX-512, on a CPU that
# Bochs emulates. They must give the bits of the scalar kernels and the interpreter here.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"
[[ $(uname -m) == x86_64 ]] || skip "this build has no AVX-512 kernels"
need bochs g++
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$2" >"$work/trials"
"$1" scalar <"$work/trials" >"$work/expected"

cd "$source_dir"
g++ -std=c++20 -O1 -DFMT_HEADER_ONLY -Isrc -Iinclude -static -s src/kernel/dispatch.cpp \
  tests/emulated/kernel_counts.cpp "$3" -o "$work/program"
g++ -std=c++20 -O1 -ffreestanding -fno-pic -mgeneral-regs-only -fno-stack-protector -fno-exceptions \
  -fno-asynchronous-unwind-tables -nostdlib -static tests/emulated/{boot.S,linux_stand_in.cpp} \
  -T tests/emulated/rom.ld -Wl,--build-id=none -o "$work/rom"

cd "$work"
cat >settings <<END
cpu: model=corei7_skylake_x, reset_on_triple_fault=0
memory: guest=256, host=256
romimage: file=rom
ata0-master: type=disk, path=disk, cylinders=16, heads=16, spt=63
port_e9_hack: enabled=1
display_library: term
sound: driver=dummy
log: log
END

# Debian's Bochs starts in its debugger, and prints that dialogue among the program's lines.
emulate() {
  printf '%s\0' kernel_counts "$@" '' >disk
  dd status=none if=trials of=disk bs=4K seek=1
  dd status=none if=program of=disk bs=2M seek=1
  truncate --size $((16 * 16 * 63 * 512)) disk
  echo continue >commands
  TERM=dumb timeout 900 bochs -q -f settings -rc commands </dev/null >output 2>&1 || true
  grep -aE '^[-0-9][0-9 ]* [a-z ]+$' output || fail "the program printed nothing: $(tail output log)"
}

emulate avx512 | diff expected - || fail "the AVX-512 kernels differ"
emulate avx512 machine-code | diff <(grep -E 'program|general' expected) - || fail "the machine code differs"
