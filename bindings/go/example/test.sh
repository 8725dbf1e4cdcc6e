#!/bin/sh
# Builds the example of docs/go.md outside the checkout, in each way that the page describes.
set -eu
root=$(cd "$(dirname "$0")/../../.." && pwd)
block() { "$root/bindings/doc-block.sh" "$root/docs/go.md" "$1"; }
set_up() { block sh | grep '^go mod edit' | sed "s|/path/to/libqsi|$root|" | sh; }
project=$(mktemp -d)
trap 'rm -rf "$project"' EXIT
cd "$project"
block text >expected

mkdir direct && cd direct
block go >main.go
diff main.go "$root/bindings/go/example/main.go"
go mod init example 2>/dev/null
set_up
go run . | diff ../expected -
go build -ldflags '-extldflags -static' -o static . 2>warnings || ! cat warnings
./static | diff ../expected -
if ldd static 2>/dev/null | grep libqsi; then exit 1; fi
CGO_ENABLED=0 go build . 2>&1 | grep -q 'qsi needs cgo'

mkdir library && printf 'package library\nimport "qsi"\nvar Version = qsi.Version()\n' >library/library.go
mkdir ../indirect && cd ../indirect
printf 'package main\nimport "example/library"\nfunc main() { println(library.Version) }\n' >main.go
go mod init indirect 2>/dev/null
go mod edit -require example@v0.0.0 -replace example=../direct
set_up
go run . 2>&1 | grep -q '^1\.'
