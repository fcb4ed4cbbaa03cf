#!/usr/bin/env bash
# Under ulimit -v, -d and -u, the program and the library draw the right picture or report an error.
# usage: limits_test.sh ESCAPADE LIMITED_HOST
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
need prlimit timeout setpriv
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "$1" "$scratch/escapade"
cp "$2" "$scratch/host"
chmod -R a+rX "$scratch"
cd "$scratch"

# The limit on processes does not hold for root, who therefore runs these as a user without any.
as_user=()
if ((EUID == 0)); then
  as_user=(setpriv --reuid=54321 --regid=54321 --clear-groups)
  "${as_user[@]}" ./escapade --version >/dev/null || skip "can't run as another user here"
fi

# limited LIMIT COMMAND...: leaves the output in `out`, the messages in `err`, and sets `status`.
limited() {
  status=0
  timeout -s KILL 120 "${as_user[@]}" prlimit "$@" >out 2>err || status=$?
}

# draws PICTURE LIMIT COMMAND...
draws() {
  local picture=$1
  shift
  limited "$@"
  ((status == 0)) || fail "status $status from $*: $(<err)"
  cmp -s out "$picture" || fail "another picture from $*"
}

reports_error() {
  limited "$@"
  { ((status == 1)) && grep -q 'error: ' err; } || fail "status $status from $*: $(<err)"
}

program=(./escapade render --size 1024x768 --quiet -o -)
"${program[@]}" >program.ppm
./host 1 size 1024x768 >host.rgb
for limit in --as=150000000 --as=300000000 --as=1024000000 --data=200000000 --nproc=1 --nproc=9; do
  draws program.ppm "$limit" "${program[@]}"
  draws host.rgb "$limit" ./host 0 size 1024x768
  draws program.ppm "$limit" "${program[@]}" --threads 256
  grep -q 'of 256 threads' err || fail "no warning from the program under $limit"
  draws host.rgb "$limit" ./host 256 size 1024x768
  grep -q 'of 256 threads' err || fail "no warning from the library under $limit"
done
draws program.ppm --as=8000000000 "${program[@]}" --threads 16
[[ ! -s err ]] || fail "a roomy limit took threads away: $(<err)"

reports_error --as=300000000 ./host 8 size 20000x20000
reports_error --as=150000000 ./escapade zoom spiral --size 16000x16000 --threads 8 -o -
reports_error --nproc=5 ./escapade explore --no-open --port 0

# Numbers of a million digits, so that at some of these limits it is GMP that runs out.
for megabytes in 4 5 6 7 8 10 12; do
  limited --data="${megabytes}000000" ./host 1 size 8x8 max-iter 2 center 0.3,0.1 span 1e-999999
  ((status <= 1)) || fail "status $status with $megabytes MB: $(<err)"
done
