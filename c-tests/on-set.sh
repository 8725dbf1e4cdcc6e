#!/bin/bash
# Runs the C suite on one instruction set, and fails if the library chose another.
# QSI_SIMD is only a cap, so a processor that lacks the set would repeat the one below it. That is skipped, aloud.
# Usage: on-set.sh SET COMMAND...
set -euo pipefail
wanted=$1
shift

# Linux is asked what the processor has, so that a fault in the library's own detection cannot pass for a skip.
case $wanted in
portable | neon) flags=() ;;
avx2) flags=(avx2 bmi1 bmi2 abm popcnt) ;;
avx512) flags=(avx512f avx512bw avx512dq avx512vl avx512vbmi avx512_vbmi2 avx512_vpopcntdq) ;;
*) echo "No instruction set is called $wanted" >&2 && exit 2 ;;
esac
has=$(cat /proc/cpuinfo)
for flag in "${flags[@]}"; do
    if ! grep -qw "$flag" <<<"$has"; then
        echo "*** SKIPPED $wanted: this processor lacks $flag, so no suite tests those kernels here ***" >&2
        exit 0
    fi
done

status=0
output=$(QSI_SIMD=$wanted "$@") || status=$?
echo "$output"
[ $status = 0 ] || exit $status
grep -qx "libqsi .*, $wanted" <<<"$output" || { echo "FAILED: the suite did not run on $wanted" >&2 && exit 1; }
