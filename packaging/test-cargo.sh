#!/bin/bash
# Uses the last commit as Rust projects would, from outside the checkout. Run it from the project's root.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$work/target
git clone --quiet . "$work/clone"
cd "$work"

cargo new --quiet --vcs none host
cp clone/examples/phrase.rs host/src/main.rs
cargo add --quiet --manifest-path host/Cargo.toml qsi --git "file://$work/clone" --no-default-features
cargo run --quiet --manifest-path host/Cargo.toml | diff -u clone/examples/phrase.expected -

# Cargo itself refuses a package whose build changes its source.
cargo package --quiet --locked --all-features --manifest-path clone/Cargo.toml

cargo install --quiet --debug --locked --git "file://$work/clone" --root installed qsi
test "$(installed/bin/qsi search example.qsi '"quick brown"' --count)" = 2

echo "cargo: 3 passed, 0 failed"
