#!/bin/sh
# Installs the libraries, headers, pkg-config file and CMake package. The Makefile runs it from the project's root.
# Usage: install-library.sh BUILT VERSION DESTDIR PREFIX LIBDIR [relocatable]
# A relative LIBDIR lies under PREFIX. A relocatable qsi.pc finds the prefix from its own place.
set -eu
built=$1 version=$2 destdir=$3
prefix=$(realpath -ms "$4")
case $5 in
/*) libdir=$5 ;;
*) libdir=$prefix/$5 ;;
esac
major=${version%%.*}
lib=$destdir$libdir

relative() { realpath -ms --relative-to="$1" "$2"; }
# pkg-config splits words at a space that has no backslash.
escaped() { printf '%s' "$1" | sed 's/ /\\ /g'; }
replacement() { printf '%s' "$1" | sed 's/[\\&|]/\\&/g'; }

pc_prefix=$(escaped "$prefix")
[ "${6-}" != relocatable ] || pc_prefix="\${pcfiledir}/$(relative "$libdir/pkgconfig" "$prefix")"
case $libdir in
"$prefix"/*) pc_libdir="\${prefix}/$(escaped "$(relative "$prefix" "$libdir")")" ;;
*) pc_libdir=$(escaped "$libdir") ;;
esac

fill() {
    sed -e "s|@VERSION@|$version|" -e "s|@MAJOR@|$major|" \
        -e "s|@PREFIX@|$(replacement "$pc_prefix")|" -e "s|@LIBDIR@|$(replacement "$pc_libdir")|" \
        -e "s|@LIBDIR_TO_PREFIX@|$(replacement "$(relative "$libdir" "$prefix")")|" "packaging/$1.in" >"$filled"
    install -C -D -m 644 "$filled" "$2/$1"
}
filled=$(mktemp)
trap 'rm -f "$filled"' EXIT

# -C leaves an unchanged file alone, so that what was built on it stays fresh.
install -C -D -m 755 "$built/libqsi.so" "$lib/libqsi.so.$version"
install -C -m 644 "$built/libqsi.a" "$lib/libqsi.a"
ln -sf "libqsi.so.$version" "$lib/libqsi.so.$major"
ln -sf "libqsi.so.$major" "$lib/libqsi.so"
install -C -D -m 644 -t "$destdir$prefix/include" include/qsi.h bindings/cpp/qsi.hpp
install -C -D -m 644 -t "$destdir$prefix/include/qsi" bindings/cpp/qsi/*.hpp
fill qsi.pc "$lib/pkgconfig"
fill qsi-config.cmake "$lib/cmake/qsi"
fill qsi-config-version.cmake "$lib/cmake/qsi"
