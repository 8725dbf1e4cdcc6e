#!/bin/bash
# Fails if an intrinsic, or an operation of a vector back end, has a symbol of its own. Kernels then call it, and are
# several times slower. On arm64 it is the operations that can be left behind, since NEON's intrinsics inline anywhere.
# Usage: check-inlined.sh LIBRARY_OR_PROGRAM
set -euo pipefail
fail() { echo "FAILED: $*" >&2 && exit 1; }

# Unlike nm, readelf reads the files of any processor.
symbols=$(readelf --wide --demangle --symbols "$1")
back_end='<qsi::simd::(avx2|avx512|neon)::\w+ as (qsi|core::ops)::'
kernel="$back_end.*Simd>::run\b"
grep -qE "$kernel" <<<"$symbols" || fail "$1 shows no kernel, so its symbols cannot tell"
if grep -E "core_arch.*(_mm|neon)|$back_end" <<<"$symbols" | grep -vE "$kernel"; then
    fail "$1 calls those functions instead of inlining them"
fi
