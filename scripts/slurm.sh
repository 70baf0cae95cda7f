#!/usr/bin/env bash
# Submits a config as a Slurm job array, with a dependent job that plots.
set -euo pipefail

usage() {
    cat <<'TEXT'
Usage: slurm.sh CONFIG [--shards N] [--out DIR] [--sbatch OPTION]... [-- RUN-OPTION...]

  --shards N       tasks in the array (default 4)
  --out DIR        the folder for results, which every node must see (default results)
  --sbatch OPTION  an option for both jobs, as in --sbatch --time=8:00:00
  RUN-OPTION       options for `lightons run`, as in -- --set rounds=1000000

LIGHTONS names the binary (default: lightons on PATH). Submit again to finish what was cut short.
TEXT
}

refuse() {
    echo "slurm.sh: $1" >&2
    usage >&2
    exit 2
}

# The jobs run this script again, so that paths reach them as arguments and never as shell code.
case "${1:-}" in
    --as-shard) exec "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --jobs "${SLURM_CPUS_PER_TASK:-1}" ;;
    --as-plot) exec "${@:2}" ;;
esac

config='' shards=4 out=results sbatch_options=() run_options=()
while [ $# -gt 0 ]; do
    case "$1" in
        --shards | --out | --sbatch)
            [ $# -ge 2 ] || refuse "$1 needs a value"
            case "$1" in
                --shards) shards=$2 ;;
                --out) out=$2 ;;
                --sbatch) sbatch_options+=("$2") ;;
            esac
            shift 2
            ;;
        --) run_options=("${@:2}") && break ;;
        -h | --help) usage && exit 0 ;;
        -*) refuse "unknown option $1" ;;
        *) [ -z "$config" ] || refuse "give one config"; config=$1 && shift ;;
    esac
done
[ -n "$config" ] || refuse "give a config"
[[ $shards =~ ^[1-9][0-9]{0,5}$ ]] || refuse "--shards must be a whole number from 1 to 999999"
lightons=$(command -v "${LIGHTONS:-lightons}") || refuse "lightons is not on PATH; install it, or set LIGHTONS"
command -v sbatch >/dev/null || refuse "sbatch is not on PATH; run this on a Slurm login node"

# A mistake in the config shows here, not in the queue.
run=("$lightons" run "$config" "--out=$out" ${run_options[@]+"${run_options[@]}"})
plan=$("${run[@]}" --dry-run)
folder=${plan%%$'\n'*}
folder=${folder#* at a time, into }
mkdir -p -- "$out"

submit() {
    sbatch --parsable "${@:1:3}" ${sbatch_options[@]+"${sbatch_options[@]}"} "$0" "${@:4}" | cut -d';' -f1
}
logs=${out//%/%%}/slurm
array=$(submit --job-name=lightons "--array=0-$((shards - 1))" "--output=$logs-%A_%a.out" --as-shard "$shards" "${run[@]}")
# `afterany`, so that a failed shard still leads to a plot that names the missing runs.
plot=$(submit --job-name=lightons-plot "--dependency=afterany:$array" "--output=$logs-%j.out" --as-plot "$lightons" plot -- "$folder")
echo "Submitted array $array and plot job $plot. Results go to $folder."
