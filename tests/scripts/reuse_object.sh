#!/usr/bin/env bash
# Usage: reuse_object.sh BUILD_DIR COMPILER ARGUMENT...
# A compiler launcher for fetch_test.sh. Building the whole library a second time takes minutes, so
# it copies the objects that BUILD_DIR has. The sources of a target share their flags, and a few of
# each are really compiled.
set -euo pipefail
build=$1
shift
previous='' object=''
for argument; do
  if [[ $previous == -o ]]; then object=$argument; fi
  previous=$argument
done
object=$(realpath --canonicalize-missing "$object")
built=$build/${object#*/_deps/escapade-build/}
if [[ -f $built && $built == *.o && ! $built =~ /(escapade|stb_formats|exr_file|table)\.cpp\.o$ ]]; then
  exec cp "$built" "$object"
fi
exec "$@"
