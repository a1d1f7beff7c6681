#!/bin/sh
# Checks models as a Slurm job array, one shard for each task:
#
#   sbatch --wait --array=0-3 check.sbatch MODEL...
#   tempozone merge shard-*.json
#
# The array must count from 0 in steps of 1.
#SBATCH --job-name=tempozone
#SBATCH --cpus-per-task=1

shard=shard-$SLURM_ARRAY_TASK_ID.json
tempozone check "$@" --json --timeout 10m --workers "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" >"$shard.part"

# A property that fails is a result, and merge reports it. The task fails only if
# it has no results.
[ -s "$shard.part" ] && mv "$shard.part" "$shard"
