#!/usr/bin/env bash
# Usage: linkage_test.sh LIBRARY
# The linker keeps one copy of an inline function, perhaps one built for AVX-512. So each object of
# kernels may define names in its own namespace only, and may run nothing at start-up.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"
need nm
nm --defined-only --demangle "$1" | awk '
  function judge() {
    if (isa != "") for (k in names) if (index(names[k], "esc::" isa "::") == 0) { print names[k]; bad = 1 }
    if (isa != "") ++objects
    isa = ""
    delete names
  }
  /\.o:$/ { judge(); next }
  $2 ~ /^[A-Zu]$/ || /_GLOBAL__sub_I/ { if (!/DW\.ref|__clang_call_terminate/) names[NR] = $0 }
  $2 ~ /^[TDR]$/ && $3 ~ /^esc::(scalar|sse2|avx2|avx512|neon)::/ { split($3, parts, "::"); isa = parts[2] }
  END { judge(); exit bad || objects == 0 }
' || fail "these are shared between instruction sets, or no kernels were found"
