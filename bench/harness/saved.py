"""Each engine's latest per-query output: a file an engine, with kind, words, answer and nanoseconds on each line."""

from collections.abc import Mapping
from pathlib import Path

from .compare import Query, Run, Timing


def load_run(path: Path) -> Run:
    rows = (line.split("\t") for line in path.read_text().splitlines())
    return {Query(kind, words): Timing(int(answer), int(nanos)) for kind, words, answer, nanos in rows}


def load_runs(folder: Path) -> dict[str, Run]:
    return {path.stem: load_run(path) for path in sorted(folder.glob("*.tsv"))}


def save_runs(folder: Path, runs: Mapping[str, Run]) -> None:
    """Queries that were not run this time keep their earlier lines."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, run in runs.items():
        path = folder / f"{name}.tsv"
        whole = (load_run(path) if path.exists() else {}) | run
        path.write_text("".join(f"{q.kind}\t{q.words}\t{t.answer}\t{t.nanos}\n" for q, t in whole.items()))
