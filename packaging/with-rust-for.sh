#!/bin/bash
# Runs a Cargo command for arm64, with its output in target/arm64. Usage, from the project's root: cargo-arm64.sh check
# If rustup has not added that target, Debian's compiler and its arm64 standard library are unpacked there and used.
set -euo pipefail
target=aarch64-unknown-linux-gnu
debian=$PWD/target/arm64/debian

unpack_debian_rust() (
    rm -rf "$debian"
    mkdir -p "$debian/lists/partial" "$debian/cache"
    cd "$debian"
    # Lists of our own, so that the machine need not be told of a second architecture.
    apt=(-qq -o "Dir::State::Lists=$debian/lists" -o "Dir::Cache=$debian/cache" -o APT::Sandbox::User="$(id -un)"
        -o "APT::Architectures::=$(dpkg --print-architecture)" -o APT::Architectures::=arm64)
    needed() { apt-cache "${apt[@]}" depends "$1" | sed -n "s/^ *Depends: \($2.*\)/\1/p"; }
    apt-get "${apt[@]}" update
    # Where the release's own compiler is old, the current one is called rustc-web.
    compiler=rustc-web
    [ -n "$(needed $compiler libstd-rust)" ] || compiler=rustc
    standard=$(needed $compiler libstd-rust)
    runtime=$(needed "$standard" libstd-rust)
    llvm=$(needed "$runtime" libllvm)
    # shellcheck disable=SC2046 # one package a word
    apt-get "${apt[@]}" download $compiler "$standard" "$standard:arm64" "$runtime" "$llvm" \
        $(needed "$llvm" libz3) $(needed "$llvm" libedit) $(needed "$llvm" libxml2)
    for package in *.deb; do dpkg-deb --extract "$package" .; done
    rm -r lists cache ./*.deb
    touch ready
)

if [ ! -d "$(rustc --print target-libdir --target $target)" ]; then
    [ -f "$debian/ready" ] || unpack_debian_rust
    LD_LIBRARY_PATH=$debian/usr/lib/$(cc -dumpmachine):$debian/usr/lib
    export LD_LIBRARY_PATH RUSTC=$debian/usr/bin/rustc
fi
exec "${CARGO:-cargo}" "$@" --target $target --target-dir target/arm64
