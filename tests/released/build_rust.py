#!/usr/bin/env python3
"""Compile a release's Rust examples and integration tests with today's crate and command.

Usage: build_rust.py RELEASE_TREE OUTPUT_FOLDER

It calls rustc on what `cargo test` builds anyway. As a package of its own, the release would compile the crate again.
"""

import json
import os
import shlex
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any


def todays_artifacts() -> list[dict[str, Any]]:
    # An example brings in the development dependencies, with their features.
    arguments = ["build", "--quiet", "--bins", "--examples", "--message-format=json-render-diagnostics"]
    output = subprocess.check_output([*shlex.split(os.environ.get("CARGO", "cargo")), *arguments])
    return [message for message in map(json.loads, output.splitlines()) if message["reason"] == "compiler-artifact"]


def manifest_of(tree: Path) -> dict[str, Any]:
    return tomllib.loads((tree / "Cargo.toml").read_text(encoding="utf-8"))


def main(tree: Path, out: Path) -> int:
    manifest = manifest_of(tree)
    crates = {name.replace("-", "_") for name in ["qsi", *manifest["dependencies"], *manifest["dev-dependencies"]]}
    artifacts = todays_artifacts()
    files = [(artifact["target"]["name"], file) for artifact in artifacts for file in artifact["filenames"]]
    libraries = {name: file for name, file in files if name in crates and file.endswith(".rlib")}
    (command,) = (artifact for artifact in artifacts if artifact["target"]["kind"] == ["bin"])

    rustc = ["rustc", "--edition", manifest["package"]["edition"], "--cap-lints=allow", "--cfg", 'feature="cli"']
    rustc += ["-L", f"dependency={Path(command['executable']).with_name('deps')}"]
    rustc += [f"--extern={name}={file}" for name, file in libraries.items()]
    environment = os.environ | {
        "CARGO_BIN_EXE_qsi": command["executable"],
        "CARGO_MANIFEST_DIR": str(tree),
        "CARGO_PKG_VERSION": manifest_of(Path.cwd())["package"]["version"],
        "CARGO_TARGET_TMPDIR": str(out),
    }
    jobs = {out / "tests" / main.parent.name: ["--test", str(main)] for main in tree.glob("tests/*/main.rs")}
    jobs |= {out / "examples" / source.stem: [str(source)] for source in tree.glob("examples/*.rs")}

    def fails(program: Path) -> bool:
        program.parent.mkdir(parents=True, exist_ok=True)
        arguments = [*rustc, *jobs[program], "--crate-name", program.name, "--out-dir", str(program.parent)]
        return subprocess.run(arguments, env=environment, check=False).returncode != 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return any(list(pool.map(fails, jobs)))


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else __doc__)
