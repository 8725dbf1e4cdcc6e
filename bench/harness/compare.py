"""Run engines on the same queries, check their answers and compare their speed."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

SCORE_TOLERANCE = 1e-4
PEERS_OWN_FAULTS = 0.01
WRONG_ANSWERS_SHOWN = 3


class BenchError(Exception):
    """The benchmark cannot go on; the message says why."""


class Query(NamedTuple):
    kind: str
    words: str


class Timing(NamedTuple):
    answer: int
    nanos: int


Run = dict[Query, Timing]  # a query that the engine lacks is absent


@dataclass(frozen=True)
class Engine:
    name: str
    command: Sequence[str]  # the query file is appended
    environment: Mapping[str, str] = field(default_factory=dict)
    pinned: bool = True


class Ratio(NamedTuple):
    total: float  # the peer's total time over ours
    typical: float  # the geometric mean of the same ratio, query by query


def read_queries(path: Path) -> list[Query]:
    return [Query(*line.split("\t")) for line in path.read_text().splitlines()]


def kinds_of(queries: Iterable[Query]) -> list[str]:
    return list(dict.fromkeys(query.kind for query in queries))


def agree(kind: str, a: int, b: int) -> bool:
    return abs(a - b) <= SCORE_TOLERANCE * b + 1 if "-top" in kind else a == b


def pin_to_one_processor() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def output_of(command: Sequence[str], environment: Mapping[str, str] | None = None, pinned: bool = True) -> str:
    """What a program prints. Its chatter on standard error is shown only if it fails."""
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
        preexec_fn=pin_to_one_processor if pinned else None,
        check=False,
    )
    if done.returncode:
        raise BenchError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


@contextmanager
def query_file(queries: Iterable[Query]) -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".tsv") as file:
        file.writelines(f"{kind}\t{words}\n" for kind, words in queries)
        file.flush()
        yield file.name


def run(engine: Engine, queries: Sequence[Query]) -> Run:
    with query_file(queries) as file:
        lines = output_of([*engine.command, file], engine.environment, engine.pinned).splitlines()
    if len(lines) != len(queries):
        raise BenchError(f"{engine.name} printed {len(lines)} lines for {len(queries)} queries")
    pairs = zip(queries, lines, strict=True)
    return {query: Timing(*map(int, line.split("\t"))) for query, line in pairs if line != "-\t-"}


def measure(engines: Sequence[Engine], queries: Sequence[Query], rounds: int) -> dict[str, Run]:
    """Engines take turns; each query keeps its best time."""
    best: dict[str, Run] = {engine.name: {} for engine in engines}
    for number in range(1, rounds + 1):
        for engine in engines:
            print(f"  round {number} of {rounds}: {engine.name}", file=sys.stderr)
            for query, new in run(engine, queries).items():
                old = best[engine.name].setdefault(query, new)
                if not agree(query.kind, new.answer, old.answer):
                    raise BenchError(f"{engine.name} answered {query} with {old.answer}, then with {new.answer}")
                if new.nanos < old.nanos:
                    best[engine.name][query] = new
    return best


@dataclass
class Comparison:
    """Several engines' runs of the same queries."""

    queries: list[Query]
    runs: dict[str, Run]

    def only(self, kind: str) -> "Comparison":
        return Comparison([query for query in self.queries if query.kind == kind], self.runs)

    def nanos(self, engine: str) -> list[int]:
        """One time a query, or none at all if the engine lacks any of the queries."""
        run = self.runs.get(engine, {})
        return [max(run[query].nanos, 1) for query in self.queries] if all(q in run for q in self.queries) else []

    def mean_micros(self, engine: str) -> float | None:
        nanos = self.nanos(engine)
        return statistics.fmean(nanos) / 1e3 if nanos else None

    def ratio(self, engine: str, peers: Iterable[str]) -> Ratio | None:
        """How many times as fast the engine is as the peer with the least total time."""
        ours = self.nanos(engine)
        theirs = min(filter(None, map(self.nanos, peers)), key=sum, default=None)
        if not ours or not theirs:
            return None
        return Ratio(
            sum(theirs) / sum(ours), statistics.geometric_mean(b / a for a, b in zip(ours, theirs, strict=True))
        )

    def wrong_answers(self, referee: str, peers: Collection[str] = ()) -> list[str]:
        """One line for each engine and kind with answers that are not the referee's.

        One of `peers` may lack some queries, and may be wrong on a few. More would point to a fault in its driver.
        """
        lines = []
        expected = self.runs[referee]
        for kind in kinds_of(self.queries):
            queries = self.only(kind).queries
            if not all(query in expected for query in queries):
                raise BenchError(f"{referee} has no answers to check {kind} against")
            for name, run in self.runs.items():
                if not any(query in run for query in queries):
                    continue
                wrong = [
                    f"'{query.words}' gave {run[query].answer if query in run else 'nothing'}, "
                    f"{referee} {expected[query].answer}"
                    for query in queries
                    if not (agree(kind, run[query].answer, expected[query].answer) if query in run else name in peers)
                ]
                if len(wrong) > (PEERS_OWN_FAULTS * len(queries) if name in peers else 0):
                    lines.append(
                        f"{name} {kind}, {len(wrong)} of {len(queries)}: {'; '.join(wrong[:WRONG_ANSWERS_SHOWN])}"
                    )
        return lines
