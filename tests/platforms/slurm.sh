#!/usr/bin/env bash
# Runs a command beside a real SLURM of one node: slurm.sh sinfo
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. SLURM gets its own
# network, which has only the loopback, and its own process table, so all ends with the command.
set -euo pipefail

for program in slurmctld slurmd sbatch munged ip unshare; do
    command -v $program >/dev/null || { echo "$program is missing: see the top of $0" >&2; exit 2; }
done

if [ -z "${SIDESWAY_SLURM:-}" ]; then
    SIDESWAY_SLURM=$(mktemp -d -t slurm-XXXXXX)
    export SIDESWAY_SLURM
    trap 'rm -rf "$SIDESWAY_SLURM"' EXIT
    unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"
    exit
fi

home=$SIDESWAY_SLURM
node=$(hostname -s)
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # names are not looked up while 127.0.0.1 is the only address

chmod 755 "$home"
mkdir "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
SlurmdUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
ReturnToService=2
MailProg=/bin/true
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=$node Default=YES MaxTime=02:00:00 State=UP
CONF

mungekey --create --keyfile="$home/munge.key"
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munged.pid" --log-file="$home/munged.log" --seed-file="$home/munged.seed"
slurmctld -D -i >"$home/slurmctld.log" 2>&1 &
slurmd -D >"$home/slurmd.log" 2>&1 &

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail "$home"/*.log >&2
exit 1
