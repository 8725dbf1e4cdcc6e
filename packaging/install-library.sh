#!/bin/sh
# Installs the libraries, headers, pkg-config file and CMake package. The Makefile runs it from the project's root.
# Usage: install-library.sh SHARED_LIBRARY VERSION DESTDIR PREFIX LIBDIR [relocatable]
# A relative LIBDIR lies under PREFIX. A relocatable qsi.pc finds the prefix from its own place.
# It keeps to what the tools of both GNU and macOS have.
set -eu
built=$1 version=$2 destdir=$3
major=${version%%.*}

# absolute FOLDER PATH: the path as seen from the folder, without . and .. and without following links.
absolute() {
    case $2 in /*) set -- "$2" ;; *) set -- "$1/$2" ;; esac
    printf '%s/\n' "$1" | sed -e 's|//*|/|g' -e :again -e 's|/\./|/|' -e 't again' -e 's|^/\.\./|/|' -e 't again' \
        -e 's|/[^/]*/\.\./|/|' -e 't again' -e 's|/$||'
}
# relative FOLDER PATH: the way from one to the other. Both are absolute.
relative() {
    from=$1 up=
    while case $2/ in "$from"/*) false ;; esac; do from=${from%/*} up=$up/..; done
    set -- "$up${2#"$from"}"
    [ -n "$1" ] && printf '%s' "${1#/}" || printf .
}
prefix=$(absolute "$PWD" "$4")
libdir=$(absolute "$prefix" "$5")
lib=$destdir$libdir

case $built in
*.dylib) file=libqsi.$version.dylib name=libqsi.$major.dylib link=libqsi.dylib soname=@rpath/$name ;;
*) file=libqsi.so.$version name=libqsi.so.$major link=libqsi.so soname=$name ;;
esac
# On macOS a program finds a library by the path that the library gives for itself.
[ "$link" = libqsi.so ] || [ "${6-}" = relocatable ] || soname=$libdir/$name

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
    sed -e "s|@VERSION@|$version|" -e "s|@MAJOR@|$major|" -e "s|@FILE@|$file|" \
        -e "s|@SONAME@|$(replacement "$soname")|" \
        -e "s|@PREFIX@|$(replacement "$pc_prefix")|" -e "s|@LIBDIR@|$(replacement "$pc_libdir")|" \
        -e "s|@LIBDIR_TO_PREFIX@|$(replacement "$(relative "$libdir" "$prefix")")|" "packaging/$1.in" >"$filled"
    install -C -m 644 "$filled" "$2/$1"
}
filled=$(mktemp)
trap 'rm -f "$filled"' EXIT

include=$destdir$prefix/include
mkdir -p "$lib/pkgconfig" "$lib/cmake/qsi" "$include/qsi"
# -C leaves an unchanged file alone, so that what was built on it stays fresh.
install -C -m 755 "$built" "$lib/$file"
[ "$soname" != "$libdir/$name" ] || install_name_tool -id "$soname" "$lib/$file"
install -C -m 644 "${built%/*}/libqsi.a" "$lib/libqsi.a"
ln -sf "$file" "$lib/$name"
ln -sf "$name" "$lib/$link"
install -C -m 644 include/qsi.h bindings/cpp/qsi.hpp "$include"
install -C -m 644 bindings/cpp/qsi/*.hpp "$include/qsi"
fill qsi.pc "$lib/pkgconfig"
fill qsi-config.cmake "$lib/cmake/qsi"
fill qsi-config-version.cmake "$lib/cmake/qsi"
