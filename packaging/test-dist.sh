#!/bin/bash
# Runs what `make dist` left in target/dist. It needs what `make test-arm64` does, and micromamba for the old glibc.
# Usage, from the project's root on x86-64: test-dist.sh VERSION GLIBC
set -euo pipefail
root=$PWD version=$1 glibc=$2
old=$root/target/cross/glibc-$glibc
[ -d "$old" ] || micromamba create --quiet --yes --prefix "$old" --channel conda-forge "sysroot_linux-64=$glibc"
old=$old/x86_64-conda-linux-gnu/sysroot/lib64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd target/dist && sha256sum --quiet --check SHA256SUMS)
cd "$work"
python3 -m zipfile -e "$root/target/dist/qsi-$version.jar" jar

run_x86_64() { "$old/ld-linux-x86-64.so.2" --library-path "$old:$tree/lib" "$@"; }
run_aarch64() { qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$tree/lib" "$@"; }
compile() {
    "$root/target/cross/tools/bin/python" -m ziglang cc -target "$processor-linux-gnu.$glibc" -I"$tree/include" "$@"
}
echo '#include <dlfcn.h>
int main(int count, char **arguments) { return count != 2 || !dlopen(arguments[1], RTLD_NOW); }' >load.c

for processor in x86_64 aarch64; do
    tree=$work/libqsi-$version-$processor-linux glue=$work/jar/qsi/native/Linux-$processor/libqsi_jni.so
    tar -xzf "$root/target/dist/${tree##*/}.tar.gz"
    for file in "$tree/bin/qsi" "$tree/lib/libqsi.so" "$glue"; do
        newest=$(readelf -V "$file" | grep -o 'GLIBC_[0-9.]*' | cut -d _ -f 2 | cat - <(echo "$glibc") |
            sort -V | tail -n 1)
        [ "$newest" = "$glibc" ] || { echo "$file needs glibc $newest"; exit 1; }
        if readelf -d "$file" | grep NEEDED | grep -Ev '\[(lib(c|m|dl|pthread|rt|util)\.so|ld-linux)'; then exit 1; fi
    done
    # Zig has a slow memcpy of its own, and may prefer it.
    readelf -W --dyn-syms "$tree/lib/libqsi.so" | grep 'UND memcpy@' >/dev/null
    compile "$tree/share/doc/libqsi/examples/phrase.c" -L"$tree/lib" -lqsi -o shared
    compile "$tree/share/doc/libqsi/examples/phrase.c" "$tree/lib/libqsi.a" -lunwind -o static
    for program in shared static; do "run_$processor" "./$program" | diff -u "$root/examples/phrase.expected" -; done
    [ "$("run_$processor" "$tree/bin/qsi" search example.qsi '"quick brown"' --count)" = 2 ]
    compile load.c -ldl -o load
    "run_$processor" ./load "$glue"
done

"$root/bindings/doc-block.sh" "$root/docs/java.md" java >Example.java
java -cp "$root/target/dist/qsi-$version.jar" Example.java |
    diff -u <("$root/bindings/doc-block.sh" "$root/docs/java.md" text) -
echo "The tarballs and the jar run"
