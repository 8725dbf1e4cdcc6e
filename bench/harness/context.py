"""What every part of the benchmark shares: its settings, its files, its programs and its findings."""

import datetime
import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .compare import BenchError, Comparison, Engine, Query, Run, kinds_of, output_of, read_queries
from .saved import save_runs

LIBQSI, LIBQSI_AVX2, BASELINE = "libqsi", "libqsi-avx2", "baseline"
LUCENE, TANTIVY, LUCENE_RS = "Lucene", "Tantivy", "lucene-rs"
JAVA, GO = "Java", "Go"
# These three run on the binding's version of Lucene, which is older than the peer.
STOCK, LUCENE_QSI, QSI_QUERY = "Lucene-stock", "Lucene-Qsi", "QsiQuery"
PEERS = (LUCENE, TANTIVY, LUCENE_RS)
TIMES_HEADER = [f"{name} µs" for name in (*PEERS, LIBQSI)]

# Lucene searches on one thread too, but its JIT needs twice as long if it must share that thread's processor.
UNPINNED = ("lucene", "lucene-qsi")

# Engine: its program, the arguments before the index, the index's suffix, its environment.
ENGINES: dict[str, tuple[str, list[str], str, dict[str, str]]] = {
    LIBQSI: ("c", [], "qsi", {}),
    LIBQSI_AVX2: ("c", [], "qsi", {"QSI_SIMD": "avx2"}),
    LUCENE: ("lucene", ["run"], "lucene", {}),
    TANTIVY: ("tantivy", ["run"], "tantivy", {}),
    LUCENE_RS: ("lucene-rs", ["run"], "lucene-rs", {}),
    BASELINE: ("baseline", [], "qsi", {}),
    JAVA: ("java", [], "qsi", {}),
    GO: ("go", [], "qsi", {}),
    STOCK: ("lucene-qsi", ["lucene"], "lucene-stock", {}),
    LUCENE_QSI: ("lucene-qsi", ["lucene"], "lucene-qsi", {}),
    QSI_QUERY: ("lucene-qsi", ["qsi-query"], "lucene-qsi", {}),
}


@dataclass
class Bench:
    data: Path
    corpora: list[str]
    seed: int
    rounds: int
    kinds: list[str]  # empty: all
    programs: dict[str, list[str]]
    seconds: str | None = None  # overrides every engine's measuring time
    failures: list[str] = field(default_factory=list)

    @property
    def large_corpora(self) -> list[str]:
        """For experiments on long lists, which `titles` lacks."""
        return [corpus for corpus in self.corpora if corpus != "titles"] or self.corpora

    @property
    def results(self) -> Path:
        return self.data / "results"

    def file(self, corpus: str, suffix: str) -> Path:
        return self.data / f"{corpus}.{suffix}"

    def query_file(self, corpus: str) -> Path:
        return self.file(corpus, f"{self.seed}.tsv")

    def runs_folder(self, corpus: str) -> Path:
        return self.data / "runs" / f"{corpus}.{self.seed}"

    def queries(self, corpus: str) -> list[Query]:
        queries = read_queries(self.query_file(corpus))
        known = kinds_of(queries)
        if unknown := [kind for kind in self.kinds if kind not in known]:
            raise BenchError(f"no such kind of query: {', '.join(unknown)} (there are {', '.join(known)})")
        return [query for query in queries if not self.kinds or query.kind in self.kinds]

    def command(self, program: str, *arguments: str | Path) -> list[str]:
        if program not in self.programs:
            raise BenchError(f"no --program {program}=COMMAND was given; `make bench` builds and names the programs")
        return [*self.programs[program], *map(str, arguments)]

    def engine(self, name: str, corpus: str, index: Path | None = None) -> Engine:
        program, arguments, suffix, environment = ENGINES[name]
        if self.seconds is not None:
            environment = environment | {"BENCH_SECONDS": self.seconds}
        command = self.command(program, *arguments, index or self.file(corpus, suffix))
        return Engine(name, command, environment, pinned=program not in UNPINNED)

    def engines(self, names: Iterable[str], corpus: str, layout: str = "") -> list[Engine]:
        """`layout` stands before the suffix of each engine's index, and is "fields." or "segments." if it is given."""
        return [
            self.engine(name, corpus, self.file(corpus, layout + ENGINES[name][2])) for name in dict.fromkeys(names)
        ]

    def check(self, corpus: str, comparison: Comparison) -> None:
        referee = LUCENE if LUCENE in comparison.runs else STOCK
        self.failures += [f"{corpus}: {line}" for line in comparison.wrong_answers(referee, peers=PEERS)]

    def keep(self, folder: Path, runs: Mapping[str, Run]) -> None:
        """A trial's times would mislead whoever tunes against them later."""
        if self.seconds is None:
            save_runs(folder, runs)

    def conditions(self) -> str:
        cpuinfo = Path("/proc/cpuinfo").read_text()
        model = re.search(r"^model name\s*: (.*)", cpuinfo, re.MULTILINE)
        family = re.search(r"^cpu family\s*: (\d+)\nmodel\s*: (\d+)", cpuinfo, re.MULTILINE)
        processor = model[1] if model else platform.machine()
        if family:
            processor += f" (family {family[1]}, model {family[2]})"
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
        kernels = output_of(self.command("probe", "kernels")).strip()
        brief = "" if self.seconds is None else f", a trial with BENCH_SECONDS={self.seconds}"
        return (
            f"{processor}, {os.cpu_count()} processors, {memory:.0f} GiB, {kernels} kernels; "
            f"SEED={self.seed} ROUNDS={self.rounds}{brief}; {datetime.date.today()}."
        )

    def report(self, name: str, title: str, table: str) -> None:
        """Prints a table, and saves it for the documentation unless an answer or a file has been wrong."""
        text = f"{table}\n\n{self.conditions()}\n"
        print(f"\n## {title}\n\n{text}", flush=True)
        self.save(f"{name}.md", text)

    def save(self, name: str, text: str) -> None:
        self.results.mkdir(exist_ok=True)
        if self.failures:
            (self.results / name).unlink(missing_ok=True)
        else:
            (self.results / name).write_text(text)


def announce(step: str) -> None:
    print(step, file=sys.stderr, flush=True)
