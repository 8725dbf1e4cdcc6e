#!/bin/bash
# Runs a command with a Rust compiler and Clippy that can target Linux on a processor, x86_64 or aarch64.
# If rustup has not added that target, Debian's are unpacked under target/ with its standard library.
# Usage, from the project's root: with-rust-for.sh PROCESSOR COMMAND...
set -euo pipefail
target=$1-unknown-linux-gnu debian=$PWD/target/debian-rust-$1
[ "$1" = aarch64 ] && architecture=arm64 || architecture=amd64
shift

unpack_debian_rust() (
    rm -rf "$debian"
    mkdir -p "$debian/lists/partial" "$debian/cache"
    cd "$debian"
    # Lists of our own, so that the machine need not be told of a second architecture.
    apt=(-qq -o "Dir::State::Lists=$debian/lists" -o "Dir::Cache=$debian/cache" -o APT::Sandbox::User="$(id -un)"
        -o "APT::Architectures::=$(dpkg --print-architecture)" -o "APT::Architectures::=$architecture")
    needed() { apt-cache "${apt[@]}" depends "$1" | sed -n "s/^ *Depends: \($2.*\)/\1/p"; }
    apt-get "${apt[@]}" update
    # Where the release's own compiler is old, the current one is called rustc-web.
    compiler=rustc-web
    [ -n "$(needed $compiler libstd-rust)" ] || compiler=rustc
    standard=$(needed $compiler libstd-rust)
    runtime=$(needed "$standard" libstd-rust)
    llvm=$(needed "$runtime" libllvm)
    # shellcheck disable=SC2046 # one package a word
    apt-get "${apt[@]}" download $compiler "${compiler/rustc/rust}-clippy" "$standard" "$standard:$architecture" \
        "$runtime" "$llvm" $(needed "$llvm" libz3) $(needed "$llvm" libedit) $(needed "$llvm" libxml2)
    for package in *.deb; do dpkg-deb --extract "$package" .; done
    rm -r lists cache ./*.deb
    touch unpacked
)

if [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
    [ -f "$debian/unpacked" ] || unpack_debian_rust
    LD_LIBRARY_PATH=$debian/usr/lib/$(cc -dumpmachine):$debian/usr/lib
    export LD_LIBRARY_PATH RUSTC=$debian/usr/bin/rustc PATH=$debian/usr/bin:$PATH
fi
exec "$@"
