#!/usr/bin/env bash
# What tools/slurm asks of sbatch, and what it refuses first. Slurm's commands are stand-ins here;
# slurm_test.sh runs the real ones.
# usage: submission_test.sh ESCAPADE
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
need ffmpeg
export ESCAPADE=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir bin
PATH=$scratch/bin:$PATH

stand_in() { printf '#!/bin/sh\n%s\n' "$2" >"bin/$1" && chmod +x "bin/$1"; }
# shellcheck disable=SC2016
stand_in sbatch 'echo "$* ${SBATCH_ARRAY_INX-}" >>submitted; echo 7'
stand_in scontrol 'exit 1'

# submits ARRAY OPTION...: the shards get that --array and no other, and the merge gets none.
submits() {
  local array=$1 jobs
  shift
  rm -f submitted
  "$source_dir/tools/slurm" "$@" -s --time=5 --no-check render -o a.png >/dev/null
  mapfile -t jobs <submitted
  local shards=${array#1-}
  [[ ${#jobs[@]} == 2 && ${jobs[0]} == *" --time=5 --parsable --array=$array "* &&
    ${jobs[0]} == *".shard ${shards%\%*} render " && ${jobs[1]} == *" --time=5 "*--as-merge* &&
    ${jobs[1]//$scratch/} != *%* && ${jobs[1]} != *" --ar"* && ${jobs[1]} != *" -a"* ]] ||
    fail "$* submitted: $(<submitted)"
}

# refuses CAUSE ARGUMENT...
refuses() {
  local cause=$1
  shift
  rm -rf submitted ./*.shards
  if "$source_dir/tools/slurm" "$@" 2>message; then fail "$* was accepted"; fi
  grep -qe "$cause" message || fail "$* was refused with: $(<message)"
  [[ $(echo *) == 'bin message' ]] || fail "$* left $(echo *)"
}

submits 1-8
submits 1-64%8 -s --array=1-64%8
submits 1-64%8 -n 64 -s --array -s 1-64%8
submits 1-64%8 -s '--array 1-64%8'
submits 1-64%8 -s --arr=0-63%8
submits 1-64%8 -s -a1-64%8
submits 1-64%8 -s -a -s 1-64:1%8
submits 1-64%8 -s -Qa1-64%8
grep -qe ' -Q ' submitted || fail "the switch before -a was lost"
submits 1-20%3 -n 20 -s --array=%3
SBATCH_ARRAY_INX=1-5%2 submits 1-5%2
submits 1-8 -s --account=a -s -Aalpha
grep -qe ' --account=a -Aalpha ' submitted || fail "other options were taken for --array"
refuses 'has 64 tasks' -n 16 -s --array=1-64%8 render -o a.png
refuses 'whole range' -s --array=1,3,5 render -o a.png
refuses 'whole range' -s --array=1-9:2 render -o a.png
refuses 'needs a value' -s --array render -o a.png

refuses '-n 1000 or fewer' -n 1001 render -o a.png
stand_in scontrol 'echo "MaxArraySize            = 5001"'
submits 1-5000 -n 5000
refuses '-n 5000 or fewer' -s --array=1-5001 --no-check render -o a.png
stand_in scontrol 'echo "MaxArraySize = 5001"; echo "SchedulerParameters = max_array_tasks=100"'
refuses '-n 100 or fewer' -n 101 render -o a.png

# A deep view's shards wait for a job that makes their reference orbit, and share its file.
for command in 'render -o a.png' 'zoom --frames 9 -o a.mp4' 'render --reference=mine -o a.png'; do
  rm -f submitted
  # shellcheck disable=SC2086
  ids=$("$source_dir/tools/slurm" $command --center 0,1 --span 1e-30 --size 64x36)
  mapfile -t jobs <submitted
  file=${jobs[0]##*--reference}
  [[ $ids == '7 7' && ${#jobs[@]} == 3 && ${jobs[0]} == *--as-reference* && ${jobs[0]} != *" -o "* &&
    $file == *@(shards/orbit-????????.reference|=mine)* && ${jobs[1]} == *afterok:7*--as-task*"--reference$file" ]] ||
    fail "$command submitted: $(<submitted)"
done
rm mine

# A map is computed by an array of its own, and the frames wait for that. Here the jobs are run too.
# shellcheck disable=SC2016
stand_in sbatch 'echo "$*" >>submitted
case $* in *--array=*) tasks="1 2 3" ;; *) tasks=1 ;; esac
while [ "${1#-}" != "$1" ]; do shift; done
for task in $tasks; do SLURM_ARRAY_TASK_ID=$task "$@" 2>>log || exit; done
echo 7'
film=(zoom --center '0,1' --from-zoom 1e19 --zoom 1e20 --size 32x18 --frames 9 --map 'a map')
rm submitted
[[ $("$source_dir/tools/slurm" -n 3 "${film[@]}") == 7 && $(grep -c 'k new samples' log) == 3 &&
  $(<submitted) == *zoom-reference*afterok:7*--as-map-task* ]] || fail "a map alone: $(cat submitted log)"
rm submitted log
"$source_dir/tools/slurm" -n 3 "${film[@]}" -o a.mov >/dev/null
[[ $(grep -c 'no new samples' log) == 6 && $(<submitted) == *--as-map-task*afterok:7*--as-task* &&
  -s a.mov ]] || fail "a film from a map: $(cat submitted log)"
rm -r log a.mov 'a map'
# shellcheck disable=SC2016
stand_in sbatch 'echo "$*" >>submitted; echo 7'

film=(zoom spiral --size 64x36 --frames 20)
refuses '--size 66x36' "${film[@]}" --size 65x36 -o a.mp4
refuses '21 shards' -n 21 "${film[@]}" -o a.mp4
refuses 'did you mean' "${film[@]}" --spinn 3 -o a.mp4
refuses 'too fine' "${film[@]}" --precision f32 --zoom 1e30 -o a.mp4
refuses 'does not exist' "${film[@]}" -o nowhere/a.mp4
"$source_dir/tools/slurm" -n 20 "${film[@]}" --size 65x35 -o a.webm >/dev/null
[[ $(echo a.*) == a.webm.shards && $(wc -l <submitted) == 2 ]] || fail "a good film left $(echo *)"
stand_in ffmpeg "echo \"Unrecognized option 'x264-params'.\" >&2; exit 1"
refuses 'no libx264' "${film[@]}" -o a.mp4
"$source_dir/tools/slurm" --no-check "${film[@]}" -o a.mp4 >/dev/null
