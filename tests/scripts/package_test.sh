#!/usr/bin/env bash
# Usage: package_test.sh ARCH [DEBIAN_SUITE...]
# Makes the portable archive, and runs it in a root that holds nothing else, not even glibc. Then it
# runs it in a bare debootstrapped root of each named suite, such as bullseye.
# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"
need dpkg-query readelf pngcheck ffmpeg unshare
arch=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

emulator=() built=("$source_dir/build/escapade")
if [[ $arch != "$(uname -m)" ]]; then
  emulator=("qemu-$arch")
  built=("$source_dir/build-$arch/escapade-emulated")
fi

echo "== contents"
archive=$("$source_dir/tools/package" "$arch")
name=escapade-$("${built[@]}" --version | grep -oE '[0-9]+\.[0-9]+\.[0-9]+' | sed -n 1p)-$arch
[[ $archive == "$source_dir/build/$name.tar.gz" ]] || fail "the archive is called $archive"
mkdir empty
tar -xzf "$archive" -C empty
[[ $(ls empty) == "$name" ]] || fail "there is not one top folder: $(ls empty)"
docs=empty/$name/share/doc/escapade
for library in libc6 libstdc++6 libtbb12 libmpfr6 libgmp10 libxsimd-dev libstb-dev fonts-dejavu-core; do
  grep -qi copyright "$docs/notices/$library.txt" || fail "$library has no notice"
  grep -q "^$library  *apt-get source [^ =]*=[0-9]" "$docs/notices/README.txt" ||
    fail "$library has no source"
done
for file in "$docs"/{guide-cpus.md,notices/common-licenses/LGPL-3,results/*.json} \
  "empty/$name/share/man/man1/escapade.1"; do
  [[ -s $file ]] || fail "$file is missing"
done

# Threads, machine code, MPFR, each library's format, and the font.
scenes=(
  'render seahorse --look auto --size 160x120 -o seahorse.png'
  'render --formula sin(z)*c --size 96x64 -o typed.tif'
  'render --center 0,1 --span 1e-400 --size 48x32 -o deep.exr'
  'atlas --julia -0.8,0.156 --size 240x240 -o atlas'
)

# draw FOLDER COMMAND...: the scenes, into the folder as the command sees it.
draw() {
  local folder=$1 scene words
  shift
  for scene in "${scenes[@]}"; do
    read -ra words <<<"$scene"
    words[-1]=$folder/${words[-1]}
    "$@" "${words[@]}" --quiet
  done
}

mkdir expected
draw expected "${built[@]}"
pngcheck -q expected/*.png expected/atlas/*.png

echo "== through a link, from an awkward folder, among hostile libraries"
mkdir 'a b:c' linked decoys
cp -r "empty/$name" 'a b:c/'
ln -s "$work/a b:c/$name/bin/escapade" link
for soname in libc.so.6 libtbb.so.12; do echo broken >"decoys/$soname"; done
# Under qemu these variables would reach the emulator itself.
hostile=(env "LD_LIBRARY_PATH=$work/decoys" "LD_PRELOAD=$work/decoys/libc.so.6")
((${#emulator[@]} == 0)) || hostile=("${emulator[@]}" -E "${hostile[1]}" -E "${hostile[2]}")
draw linked "${hostile[@]}" ./link 2>errors
diff -r expected linked || fail "the archive draws other pictures"
[[ ! -s errors ]] || fail "it complained: $(<errors)"
"${emulator[@]}" ./link zoom seahorse --size 64x36 --duration 0.2 --caption --quiet -o film.mp4
ffmpeg -v error -xerror -i film.mp4 -f null -

echo "== copied alone"
cp -L link alone
if "${emulator[@]}" ./alone --version 2>errors; then fail "it ran without its libraries"; fi
grep -q 'needs the rest of its folder' errors || fail "it gave no remedy: $(<errors)"

# An emulator would need libraries of its own in the root.
((${#emulator[@]} == 0)) || exit 0
as_root=()
((EUID == 0)) || as_root=(unshare --map-root-user)
"${as_root[@]}" unshare --root=/ true 2>/dev/null || skip "this user may not change the root"

# draw_in_root ROOT
draw_in_root() {
  mkdir "$1/drawn"
  draw /drawn "${as_root[@]}" unshare --root="$1" "/$name/bin/escapade"
  diff -r expected "$1/drawn" || fail "the archive draws other pictures in $1"
}

echo "== in an empty root"
draw_in_root empty
for suite in "${@:2}"; do
  echo "== in a bare $suite"
  need debootstrap
  debootstrap --variant=minbase "$suite" "$suite" >debootstrap.log || fail "$(tail debootstrap.log)"
  tar -xzf "$archive" -C "$suite"
  draw_in_root "$suite"
  unshare --root="$suite" "/$name/bin/escapade" bench --quick --quiet | grep '^score'
done
