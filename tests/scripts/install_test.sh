#!/usr/bin/env bash
# Installs and packages a build, and follows docs/install.md from outside the checkout.
# usage: install_test.sh BUILD_DIR [CMAKE_OPTION...]
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/example.sh"
build=$(cd "$1" && pwd)
shift
cd "$scratch"

completions() (
  # shellcheck source=/dev/null
  source prefix/share/bash-completion/completions/escapade
  COMP_WORDS=(escapade "$@") COMP_CWORD=$#
  _escapade
  echo "${COMPREPLY[*]}"
)

echo "== cmake --install"
cmake --install "$build" --prefix "$scratch/staged" >/dev/null
mv staged prefix # it must work wherever it is put
prefix/bin/escapade render --size 64x48 --quiet -o installed.png
pngcheck installed.png
prefix/bin/escapade-slurm --help >/dev/null

echo "== man page and completion"
if command -v groff >/dev/null; then
  groff -k -man -Tascii -P-cbou -ww prefix/share/man/man1/escapade.1 >manual.txt 2>warnings.txt
  [[ ! -s warnings.txt ]] || fail "the man page has faults: $(<warnings.txt)"
  for word in 'escapade merge' --max-iter --resume 'EXIT STATUS'; do
    grep -qe "$word" manual.txt || fail "the man page lacks $word"
  done
fi
[[ $(completions mer) == merge ]] || fail "a command is not completed"
[[ $(completions render --max-i) == --max-iter ]] || fail "a flag is not completed"
[[ $(completions render --coloring hist) == histogram ]] || fail "a value is not completed"
[[ $(completions render classi) == classic ]] || fail "a preset is not completed"
[[ $(completions render -o install) == installed.png ]] || fail "a file is not completed"
if command -v zsh >/dev/null; then zsh -n prefix/share/zsh/site-functions/_escapade; fi

echo "== find_package"
[[ -n $(find prefix -name libescapade.so.1) ]] || fail "the soname has changed"
documented cmake 1 | build_example "$@" -DCMAKE_PREFIX_PATH="$scratch/prefix"

if command -v dpkg-shlibdeps >/dev/null; then
  echo "== .deb"
  # As in a checkout where only tools/run has built anything.
  rm "$build"/src/package/libescapade.so*
  if [[ $build -ef $source_dir/build ]]; then
    "$source_dir/tools/run" --version
  else
    cmake --build "$build" --target escapade_cli
  fi
  mkdir build
  ln -s "$build/CPackConfig.cmake" build/
  grep '^cpack' "$source_dir/docs/install.md" | bash -e >/dev/null
  depends=$(dpkg-deb --field build/escapade_*.deb Depends)
  for library in libc6 libtbb libmpfr libtiff libopenexr httplib; do
    [[ $depends == *$library* ]] || fail "the package does not depend on $library: $depends"
  done
  [[ $depends != *-dev* && $depends != *slurm* ]] || fail "needless dependencies: $depends"
  dpkg-deb --extract build/escapade_*.deb root
  root/usr/bin/escapade render --size 64x48 --quiet -o packaged.png
  cmp installed.png packaged.png
fi
