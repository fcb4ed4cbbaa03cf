# shellcheck shell=bash
# Sourced after setup.sh: cross-compiles for aarch64 in build-aarch64/, against Debian's packages.
# shellcheck disable=SC2154

aarch64_build=$root/build-aarch64
aarch64_sysroot=$aarch64_build/sysroot

# unpack_arm64_packages PACKAGE...: into the sysroot, with all that they depend on. apt keeps its
# lists there too, so this needs no root, and the system learns of no second architecture.
unpack_arm64_packages() {
  local stamp=$aarch64_sysroot/.unpacked apt=$aarch64_build/apt dpkg=$aarch64_sysroot/var/lib/dpkg
  [[ ! -e $stamp || $(<"$stamp") != "$*" ]] || return 0
  say "Downloading for arm64: $*"
  rm -rf "$aarch64_sysroot" "$apt"
  mkdir -p "$apt"/{lists,archives}/partial "$dpkg/info"
  touch "$dpkg/status"
  local options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Dir::State="$apt" -o Dir::Cache="$apt" -o Dir::State::status="$dpkg/status"
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1)
  # The system's hooks would clean the system's cache, or ask for root.
  printf '#clear %s;\n' APT::Update::{Pre-Invoke,Post-Invoke,Post-Invoke-Success} >"$apt/config"
  apt-get -c "$apt/config" "${options[@]}" update >&2 </dev/null ||
    say "apt-get update failed; trying with the lists at hand."
  apt-get -c "$apt/config" "${options[@]}" install -y --no-install-recommends --download-only "$@" \
    >&2 </dev/null || return

  # As dpkg would, note each package's files and version: the archive's notices come from these.
  local deb link
  for deb in "$apt"/archives/*.deb; do
    dpkg-deb --vextract "$deb" "$aarch64_sysroot" | cut -c 2- \
      >"$dpkg/info/$(dpkg-deb --field "$deb" Package).list"
    { dpkg-deb --field "$deb" && echo; } >>"$dpkg/status"
  done
  find "$aarch64_sysroot" -type l -lname '/*' | while read -r link; do
    ln --symbolic --force --relative --no-target-directory "$aarch64_sysroot$(readlink "$link")" "$link"
  done
  rm -rf "$apt"
  echo "$*" >"$stamp"
}

# configure_aarch64 [CMAKE OPTION...]
configure_aarch64() {
  if ! command -v apt-get >/dev/null; then
    say "Cross-compiling takes its libraries from Debian's packages, and needs apt-get."
    return 1
  fi
  install_packages cmake ninja-build pkg-config g++-aarch64-linux-gnu qemu-user
  unpack_arm64_packages libstdc++-12-dev "${library_packages[@]}" "${test_library_packages[@]}" || return
  configure "$aarch64_build" --toolchain "$root/tools/aarch64.cmake" \
    -DCMAKE_SYSROOT="$aarch64_sysroot" "$@"
}
