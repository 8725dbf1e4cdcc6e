"""Runs parts of the benchmark on data and programs that `make bench` has prepared. Exits 1 on a wrong answer."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from . import (
    arm64_part,
    baseline_part,
    build_parts,
    cold_part,
    fields_part,
    pairs_part,
    paper_parts,
    query_parts,
    server_parts,
    sqlite_part,
    trees_part,
)
from .compare import BenchError
from .context import Bench
from .publish import publish

PAGE = Path(__file__).resolve().parents[2] / "docs" / "performance.md"
SEPARATE_PARTS: dict[str, Callable[[Bench], None]] = {
    "pairs": pairs_part.pairs,
    "trees": trees_part.trees,
    "fields": fields_part.fields,
    "wrapped": server_parts.wrapped,
    "servers": server_parts.servers,
    "sqlite": sqlite_part.sqlite,
    "paper": paper_parts.paper,
    "codecs": paper_parts.codecs,
    "cold": cold_part.cold,
    "build": build_parts.build,
    "scale": build_parts.scale,
    "arm64": arm64_part.arm64,
    "answers": query_parts.answers,
    "again": query_parts.again,
    "against": baseline_part.against_baseline,
    "slowest": query_parts.slowest,
    "docs": lambda bench: publish(bench.results, PAGE),
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="harness", description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*query_parts.PART_ENGINES, *SEPARATE_PARTS])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--corpora", nargs="+", required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=positive, default=2)
    parser.add_argument("--kinds", nargs="*", default=[])
    parser.add_argument("--program", action="append", default=[], metavar="NAME=COMMAND")
    options = parser.parse_args(arguments)
    programs = {name: shlex.split(command) for name, _, command in (p.partition("=") for p in options.program)}
    seconds = os.environ.get("BENCH_SECONDS")
    bench = Bench(options.data, options.corpora, options.seed, options.rounds, options.kinds, programs, seconds)
    try:
        if together := [part for part in options.parts if part in query_parts.PART_ENGINES]:
            query_parts.run_parts(bench, together)
        for part in options.parts:
            if part in SEPARATE_PARTS:
                SEPARATE_PARTS[part](bench)
    except (BenchError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    finally:
        for failure in bench.failures:
            print(f"WRONG {failure}", file=sys.stderr)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
