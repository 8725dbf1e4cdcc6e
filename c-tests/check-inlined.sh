#!/bin/bash
# Fails if a vector intrinsic of x86-64 or arm64 has a symbol of its own. It is then being called from outside its
# kernel, which is several times slower for it.
# Usage: check-inlined.sh LIBRARY_OR_PROGRAM
set -euo pipefail
# Unlike nm, readelf reads the files of any processor.
symbols=$(readelf --wide --symbols "$1")
grep -q 'LOCAL.*3qsi' <<<"$symbols" || { echo "FAILED: $1 has no symbols to look through" >&2 && exit 1; }
if grep -E 'core_arch.*(_mm|neon)' <<<"$symbols"; then
    echo "FAILED: $1 calls those intrinsics instead of inlining them" >&2
    exit 1
fi
