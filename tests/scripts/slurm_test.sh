#!/usr/bin/env bash
# Runs tools/slurm on a private one-node Slurm, on loopback, and kills and requeues a task.
# usage: slurm_test.sh BUILD_DIR
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
PATH=$PATH:/usr/sbin
need munged slurmctld slurmd sbatch scontrol squeue scancel sinfo
escapade=$(cd "$1" && pwd)/escapade

# Slurm's daemons listen on the address of the host's name.
host=$(hostname -s)
address=$(awk -v host="$(hostname)" \
  '!/^#/ { for (i = 2; i <= NF; i++) if ($i == host) { print $1; exit } }' /etc/hosts)
[[ $address == 127.* ]] || skip "/etc/hosts does not give this host a loopback address"

scratch=$(mktemp -d)
export SLURM_CONF=$scratch/slurm.conf
daemons=()
clean_up() {
  local status=$? daemon
  if ((status != 0)); then
    tail -n 20 "$scratch"/*.log "$scratch"/*.shards/*.log >&2 || true
    timeout 5 scancel --user="$(id -un)" || true
  fi
  for daemon in "${daemons[@]}"; do
    kill "$daemon" 2>/dev/null || true
    wait "$daemon" || true
  done
  rm -rf "$scratch"
}
trap clean_up EXIT
cd "$scratch"
mkdir state spool

port=$((20000 + RANDOM % 10000))
cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
# A requeued job waits for its credential to expire.
AuthInfo=socket=$scratch/munge.socket,cred_expire=5
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=41
NodeName=$host NodeAddr=$address CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
EOF

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --force --socket="$scratch/munge.socket" --key-file="$scratch/munge.key" \
  --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" &>munged.log &
daemons=($!)
within 10 test -S munge.socket
slurmctld -D &>slurmctld.log &
daemons=($! "${daemons[@]}")
slurmd -D -N "$host" &>slurmd.log &
daemons=($! "${daemons[@]}")

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ ! $(squeue --noheader) ]]; }

# Slow on purpose: a shard takes a few seconds.
scene=(--size 1200x900 --center '-0.75,0' --span 3.5 --max-iter 6000 --no-shortcuts --isa scalar
  --precision f64 --threads 1 --palette '#102040,#ffcc00')
output="a poster's \$name 100%.png"
"$escapade" render "${scene[@]}" --quiet -o single.png
within 30 node_is_idle

submit() { "$source_dir/tools/slurm" --escapade "$escapade" -n 2 -s --cpus-per-task=1 "$@"; }
if submit render --size 0x0 -o bad.png 2>/dev/null; then fail "bad flags were submitted"; fi
if submit -n 41 render -o bad.png 2>refusal; then fail "too many tasks were submitted"; fi
grep -q -e '-n 40 or fewer' refusal || fail "MaxArraySize was not read: $(<refusal)"
queue_is_empty || fail "bad flags left a job in the queue"

jobs=$(submit --no-check render "${scene[@]}" -o "$output")
task=${jobs% *}_1
within 30 test -s "$output.shards/1-of-2.png.shard.resume"
scontrol requeue "$task" # kills it
within 90 queue_is_empty

scontrol show job "$task" | grep 'Restarts=1' >/dev/null || fail "the task was not restarted"
grep -i resumed "$output.shards/1.log" || fail "the requeued task did not resume"
cmp single.png "$output" || fail "the merged poster differs from a single run's"
[[ ! -e $output.shards/1-of-2.png.shard ]] || fail "the shards were left behind"

deep=(--center '0,1' --span 1e-500 --size 64x48)
"$escapade" render "${deep[@]}" --quiet -o single.png
submit render "${deep[@]}" -o deep.png >/dev/null
within 60 queue_is_empty
grep -q 'orbit-.*.reference: .* kB' deep.png.shards/reference.log || fail "no job made the reference"
cmp single.png deep.png || fail "the merged deep view differs from a single run's"
[[ ! $(compgen -G 'deep.png.shards/orbit*') ]] || fail "the reference was left behind"

need ffmpeg ffprobe
submit -s --array=1-2%1 zoom --center '-0.75,0.1' --zoom 100 --size 64x48 --frames 12 --max-iter 100 -o dive.mp4 >ids
read -r array merge <ids
[[ $(scontrol show job "$array") == *ArrayTaskThrottle=1* ]] || fail "the array is not throttled"
[[ $(scontrol show job "$merge") != *ArrayJobId* ]] || fail "the merge is an array"
within 60 queue_is_empty
frames=$(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 dive.mp4)
[[ $frames == 12 ]] || fail "the merged video has $frames frames, not 12"
