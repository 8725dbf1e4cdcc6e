#!/bin/bash
# Uses the tarball and `make install` as other projects would, from outside the checkout.
# Usage, from the project's root: test-package.sh TARBALL VERSION
set -euo pipefail
root=$PWD tarball=$(realpath "$1") version=$2 cc=${CC:-cc}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
passed=0

# `set -e` does not hold inside the command, so a function that is checked must pass on each failure itself.
check() {
    local claim=$1
    shift
    "$@" >"$work/log" 2>&1 || {
        cat "$work/log"
        echo "FAILED: $claim"
        exit 1
    }
    passed=$((passed + 1))
}
answers() { "$@" | diff -u "$root/examples/phrase.expected" -; }
dynamic() { readelf -d "$2" | sed -n "s/.*($1).*\[\(.*\)\]/\1/p"; }
needs_only_the_c_runtime() {
    dynamic NEEDED "$1" >needed && test -s needed && ! grep -Ev '^(lib(c|m|dl|pthread|gcc_s)\.so|ld-linux)' needed
}
lacks() { test -s "$2" && ! grep -Ea -m 5 -o "$1" "$2"; }

# build_with_pkg_config PKG_CONFIG_PATH [--static]
build_with_pkg_config() {
    # The flags are quoted for a shell, as a Makefile would use them.
    flags=$(PKG_CONFIG_PATH=$1 pkg-config ${2:+--static} --cflags --libs qsi) &&
        eval "$cc ${2:+-static} phrase.c -o phrase $flags"
}

# build_with_cmake PREFIX VERSION
build_with_cmake() {
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.16)
project(phrase C)
find_package(qsi $2 REQUIRED)
add_executable(shared phrase.c)
target_link_libraries(shared qsi::qsi)
add_executable(static phrase.c)
target_link_libraries(static qsi::static)
END
    rm -rf build
    cmake -B build -DCMAKE_PREFIX_PATH="$1" && cmake --build build
}

# cmake_finds PREFIX VERSIONS
cmake_finds() {
    printf 'find_package(qsi %s REQUIRED)' "$2" >find.cmake
    printf 'cmake_minimum_required(VERSION 3.19)\nproject(find NONE)\ninclude(find.cmake)' >CMakeLists.txt
    rm -rf build
    cmake -B build -DCMAKE_PREFIX_PATH="$1"
}
not() { ! "$@"; }

# as_typed PKG_CONFIG_PATH PAGE SOURCE: saves a page's example and runs its commands.
as_typed() {
    "$root/bindings/doc-block.sh" "$root/docs/$2.md" "$2" >"$3" &&
        "$root/bindings/doc-block.sh" "$root/docs/$2.md" sh | PKG_CONFIG_PATH=$1 sh -e
}

# Installs a stand-in for a dylib, with tools that refuse what those of macOS lack.
install_as_on_macos() {
    mkdir -p tools built && touch built/libqsi.dylib built/libqsi.a
    printf '#!/bin/sh\necho "$@" >>%s/renamed\n' "$work" >tools/install_name_tool
    for tool in install ln mkdir mktemp rm sed; do
        # shellcheck disable=SC2016 # the tool expands them
        printf '#!/bin/sh\nfor word; do case $word in --*|-[DtTirz]) exit 64; esac; done\nexec %s "$@"\n' \
            "$(command -v $tool)" >tools/$tool
    done
    chmod +x tools/*
    (cd "$root" && PATH=$work/tools packaging/install-library.sh "$work/built/libqsi.dylib" "$version" "$work/mac" \
        /opt/x/../q lib) || return
    [ "$(readlink mac/opt/q/lib/libqsi.dylib)" = libqsi.1.dylib ] && [ -f mac/opt/q/lib/libqsi.dylib ] &&
        grep -q "^-id /opt/q/lib/libqsi.1.dylib " renamed &&
        grep -q "$version.dylib" mac/opt/q/lib/cmake/qsi/qsi-config.cmake
}

# build_beside_another_rust_archive PREFIX
build_beside_another_rust_archive() {
    echo '#[unsafe(no_mangle)] extern "C" fn other() { let _ = std::panic::catch_unwind(|| panic!()); }' >other.rs
    rustc --edition 2024 --crate-type staticlib -C lto other.rs &&
        $cc -I"$1/include" phrase.c -o phrase -Wl,--undefined=other libother.a "$1/lib/libqsi.a" -lpthread -lm -ldl
}

cd "$work"
cp "$root/examples/phrase.c" .

mkdir moved
tar -xzf "$tarball" -C moved --strip-components=1
lib=$work/moved/lib
check "the soname has the major version" test "$(dynamic SONAME "$lib/libqsi.so")" = "libqsi.so.${version%%.*}"
check "the stripped library is under 3 MB" test "$(stat -L -c %s "$lib/libqsi.so")" -lt 3000000
check "the library needs only the C runtime" needs_only_the_c_runtime "$lib/libqsi.so"
check "the command's dependencies stay out" \
    lacks '(clap_builder|indicatif|serde_json|flate2|encoding_rs|prost)[-0-9]' "$lib/libqsi.a"
check "the command runs" test "$(moved/bin/qsi --version)" = "qsi $version"
check "pkg-config, shared: builds" build_with_pkg_config "$lib/pkgconfig"
check "pkg-config, shared: runs" answers env LD_LIBRARY_PATH="$lib" ./phrase
check "pkg-config, static: builds" build_with_pkg_config "$lib/pkgconfig" --static
check "pkg-config, static: runs" answers ./phrase
check "beside another Rust archive: builds" build_beside_another_rust_archive "$work/moved"
check "beside another Rust archive: runs" answers ./phrase
check "CMake: builds" build_with_cmake "$work/moved" "${version%%.*}"
check "CMake, shared: runs" answers build/shared
check "CMake, static: runs" answers build/static
for versions in 0.9...2.0 "1...$version"; do check "CMake: finds $versions" cmake_finds "$work/moved" "$versions"; done
for versions in 2 0.9 1.99...2 "0.9...<$version"; do
    check "CMake: refuses $versions" not cmake_finds "$work/moved" "$versions"
done
check "the commands of docs/c.md" answers as_typed "$lib/pkgconfig" c phrase.c
check "the commands of docs/cpp.md" as_typed "$lib/pkgconfig" cpp main.cpp
check "the examples are shipped" test -f moved/share/doc/libqsi/examples/demo.c
check "macOS: the names and the tools" install_as_on_macos

# As a packager does: install under DESTDIR, then move the tree to its real place.
prefix="$work/real prefix"
lib=$prefix/lib/multiarch
check "make install" "${MAKE:-make}" -C "$root" install DESTDIR="$work/package" PREFIX="$prefix" LIBDIR="$lib"
check "nothing lands outside DESTDIR" test ! -e "$prefix"
mv "package$prefix" "$prefix"
check "the command is installed" test -x "$prefix/bin/qsi"
check "installed: builds" build_with_pkg_config "$lib/pkgconfig"
check "installed: runs" answers env LD_LIBRARY_PATH="$lib" ./phrase
check "installed, CMake: builds" build_with_cmake "$lib/cmake/qsi" "$version"
check "installed, CMake: runs" answers build/shared

echo "package: $passed passed, 0 failed"
