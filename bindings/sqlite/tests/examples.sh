#!/bin/sh
# Installs the extension, and runs the examples of docs/sqlite.md on it as the page gives them.
set -eu
checkout=$(cd "$(dirname "$0")/../../.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
"${MAKE:-make}" -s -C "$checkout" install-sqlite PREFIX="$folder/prefix"
cd "$folder"
[ "$(find prefix -type f)" = prefix/lib/libqsi_sqlite.so ]
[ "$(nm -D --defined-only prefix/lib/libqsi_sqlite.so | awk '{ print $3 }')" = sqlite3_qsisqlite_init ]
if ldd prefix/lib/libqsi_sqlite.so | grep -e libqsi -e sqlite; then exit 1; fi

block() { "$checkout/bindings/doc-block.sh" "$checkout/docs/sqlite.md" "$1" | sed "s|/usr/local|$folder/prefix|"; }
skip() { echo "*** SKIPPED an example of docs/sqlite.md: $1 is not installed ***" >&2; [ -z "${CI:-}" ]; exit; }
block text > expected

command -v sqlite3 > /dev/null || skip sqlite3
block sql | sqlite3 -bail notes.db | diff expected -

# Some builds of Python leave extensions out.
for python in python3 /usr/bin/python3 ''; do
    [ -n "$python" ] || skip "a Python that loads extensions"
    if "$python" -c 'import sqlite3; sqlite3.Connection.load_extension' 2> /dev/null; then break; fi
done
block python | "$python" - | diff expected -

# That Python may lack pip, so the other's installs the tools for it.
[ -d "$TOOLS" ] || {
    python3 -m venv venv
    venv/bin/pip --python "$python" install --quiet --disable-pip-version-check --root-user-action ignore \
        --target "$TOOLS.part" --upgrade datasette==0.65.7 sqlite-utils==4.4
    mv "$TOOLS.part" "$TOOLS"
}
mkdir bin
for tool in datasette sqlite_utils; do
    printf '#!/bin/sh\nPYTHONPATH="%s" exec "%s" -m %s "$@"\n' "$TOOLS" "$python" "$tool" > "bin/$(echo $tool | tr _ -)"
done
chmod +x bin/*
block sh | PATH="$folder/bin:$PATH" sh -e > found
# Each finds the two rows that have both words, and sqlite-utils puts the better first.
[ "$(grep -o '"title": "[^"]*"' found | cut -d '"' -f 4 | xargs)" = "Red wines Shopping Shopping Red wines" ] ||
    { cat found; exit 1; }
