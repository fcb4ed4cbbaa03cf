# shellcheck shell=bash
# Sourced by the other tools: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's names.
library_packages=(
  libtbb-dev libxsimd-dev libfmt-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libmpfr-dev
  libgmp-dev zlib1g-dev libisal-dev libtiff-dev libstb-dev libcpp-httplib-dev libopenexr-dev
)
build_packages=(g++ cmake ninja-build pkg-config "${library_packages[@]}" fonts-dejavu-core)
if [[ $(uname -m) == x86_64 ]]; then build_packages+=(libxbyak-dev); fi
test_library_packages=(catch2 libpng-dev libmpc-dev)
# shellcheck disable=SC2034
test_packages=(
  "${build_packages[@]}" "${test_library_packages[@]}" pngcheck qemu-user ffmpeg libvips-tools git
  file dpkg-dev groff-base nodejs chromium g++-aarch64-linux-gnu bochs bochs-term
)
# shellcheck disable=SC2034
lint_packages=(clang-format-16 clang-22 clang-tidy-22 shellcheck git)
# Clang compiles sanitized code in half the time that GCC takes. LLVM names the frames in reports.
# shellcheck disable=SC2034
sanitizer_packages=(clang-22 libclang-rt-22-dev llvm-22)
# shellcheck disable=SC2034
cluster_packages=(slurmctld slurmd slurm-client munge)
# npm's names.
node_lint_packages=(eslint@9.39.1 @eslint/js@9.39.1 globals@16.5.0 typescript@5.9.3)

say() { printf '%s\n' "$*" >&2; }

# install_packages PACKAGE...: on Debian and its kin; elsewhere it only lists them.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    if [[ ! -x $root/build/escapade ]]; then
      say "This system has no apt-get. Install its equivalents of these Debian packages:"
      say "  $*"
    fi
    return
  fi
  local package missing=() as_root=()
  for package; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "Packages are missing, and there is no sudo. As root, run:"
      say "  apt-get update && apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  say "Installing: ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  # One unreachable third-party source fails the update, but need not fail the installation.
  "${apt[@]}" update >&2 </dev/null || say "apt-get update failed; trying with the lists at hand."
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null; then
    say "Could not install: ${missing[*]}"
    return 1
  fi
}

# install_node_linters FOLDER: into FOLDER/node_modules, unless these versions are there.
install_node_linters() {
  local stamp=$1/node_modules/.installed
  [[ ! -e $stamp || $(<"$stamp") != "${node_lint_packages[*]}" ]] || return 0
  # Some builds of Node come with npm, and conflict with Debian's package of it.
  command -v npm >/dev/null || install_packages npm || return
  say "Installing: ${node_lint_packages[*]}"
  mkdir -p "$1"
  npm install --prefix "$1" --no-save --no-package-lock --ignore-scripts --no-audit --no-fund \
    --loglevel error "${node_lint_packages[@]}" >&2 </dev/null || return
  echo "${node_lint_packages[*]}" >"$stamp"
}

# As many jobs as CPUs, but no more than the memory holds at 1 GB a compiler.
job_count() {
  local cpus gigabytes
  cpus=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  gigabytes=$(awk '/^MemAvailable/ { print int($2 / 1e6) }' /proc/meminfo 2>/dev/null || true)
  gigabytes=${gigabytes:-$cpus}
  echo $((gigabytes < 1 ? 1 : gigabytes < cpus ? gigabytes : cpus))
}

# configure FOLDER [CMAKE OPTION...]: silent unless it fails.
configure() {
  local folder=$1 log generator=()
  shift
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  if ! log=$(cmake -S "$root" -B "$folder" ${generator[@]+"${generator[@]}"} "$@" 2>&1); then
    say "$log"
    say "Configuring failed. The build needs these Debian packages, or their equivalents:"
    say "  ${build_packages[*]}"
    return 1
  fi
}

# build FOLDER [TARGET...]: writes to standard error, so that a picture can go to standard output.
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(job_count)" ${1:+--target} "$@" </dev/null |
    sed -u '/^ninja: no work to do/d; /Re-checking globbed directories/d; /Built target/d' >&2
}

# Leaves an optimised, current binary at build/escapade.
build_program() {
  install_packages "${build_packages[@]}"
  if [[ ! -e $root/build/build.ninja && ! -e $root/build/Makefile ]]; then
    configure "$root/build"
  fi
  build "$root/build" escapade_cli
}
