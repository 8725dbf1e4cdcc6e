"""The parts that build indices: time, memory and sameness of bytes; threads; ten times the text."""

import filecmp
import itertools
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from . import targets
from .compare import Comparison, kinds_of, measure, output_of, query_file
from .context import LIBQSI, Bench, announce
from .tables import against, figure, quotient, table, times

TENFOLD_KINDS = ("and", "phrase", "near16", "ordered16", "slop3")  # whose answers follow from the original's


class Cost(NamedTuple):
    seconds: float
    peak_mib: float


def cost_of(bench: Bench, program: str, *arguments: str | Path) -> Cost:
    """Through the probe, because a child of this process would start with this process's peak."""
    printed = output_of(bench.command("probe", "cost", *bench.command(program, *arguments)), pinned=False)
    nanos, kib = map(int, printed.split()[-2:])
    return Cost(nanos / 1e9, kib / 1024)


def count_lines(text: Path) -> int:
    """Also brings the file into the page cache, so that no engine pays for the disk."""
    with text.open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b""))


def qsi_build(bench: Bench, text: Path, index: Path, *flags: str) -> Cost:
    announce(f"qsi build {text.name} {' '.join(flags)}")
    count_lines(text)
    return cost_of(bench, "qsi", "build", text, "-o", index, *flags)


def same_bytes(bench: Bench, index: Path, corpus: str, what: str) -> str:
    if filecmp.cmp(index, bench.file(corpus, "qsi"), shallow=False):
        return "yes"
    bench.failures.append(f"{corpus}: {what} gave other bytes than {bench.file(corpus, 'qsi')}")
    return "**no**"


def peak(cost: Cost, budget_mib: int) -> str:
    return against(cost.peak_mib, "≤", budget_mib + targets.MIB_OVER_BUDGET, "")


def against_tantivy(bench: Bench, corpus: str, work: Path) -> list[str]:
    text = bench.file(corpus, "txt")
    ours = qsi_build(bench, text, work / "whole.qsi")
    announce(f"Tantivy: build {text.name}")
    theirs = cost_of(bench, "tantivy", "build", text, work / f"{corpus}.tantivy")
    return [
        corpus,
        *map(figure, (theirs.seconds, ours.seconds)),
        against(theirs.seconds / ours.seconds, "≥", targets.BUILD_OVER_TANTIVY.get(corpus)),
        figure(theirs.peak_mib),
        peak(ours, targets.DEFAULT_BUDGET_MIB),
    ]


def small_budget(bench: Bench, corpus: str, work: Path) -> list[str]:
    flag = f"--memory {targets.SMALL_BUDGET_MIB}M"
    cost = qsi_build(bench, bench.file(corpus, "txt"), work / "small.qsi", *flag.split())
    same = same_bytes(bench, work / "small.qsi", corpus, flag)
    return [corpus, f"`qsi build {flag}`", figure(cost.seconds), peak(cost, targets.SMALL_BUDGET_MIB), same]


def merged_halves(bench: Bench, corpus: str, work: Path) -> list[str]:
    text = bench.file(corpus, "txt")
    halves = [work / "first.qsi", work / "second.qsi"]
    with text.open("rb") as lines:
        for index, length in zip(halves, (count_lines(text) // 2, None), strict=True):
            with (work / "half.txt").open("wb") as half:
                half.writelines(itertools.islice(lines, length))
            qsi_build(bench, work / "half.txt", index)
    cost = cost_of(bench, "qsi", "merge", *halves, "-o", work / "merged.qsi")
    same = same_bytes(bench, work / "merged.qsi", corpus, "merging two halves")
    return [corpus, "`qsi merge` of two halves", *map(figure, cost), same]


def threads(bench: Bench, corpus: str) -> list[str]:
    announce(f"{corpus}: one thread and two")
    environment = {} if bench.seconds is None else {"BENCH_SECONDS": bench.seconds}
    best = {1: 0.0, 2: 0.0}
    with query_file(query for query in bench.queries(corpus) if query.kind in targets.PAPER) as file:
        for _, count in itertools.product(range(bench.rounds), best):
            command = bench.command("probe", "threads", str(count), bench.file(corpus, "qsi"), file)
            best[count] = max(best[count], float(output_of(command, environment, pinned=False)))
    return [corpus, *map(figure, best.values()), against(best[2] / best[1], "≥", targets.TWO_THREADS_OVER_ONE)]


def build(bench: Bench) -> None:
    first = bench.corpora[0]
    largest = max(bench.corpora, key=lambda corpus: bench.file(corpus, "txt").stat().st_size)
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        work = Path(folder)
        header = ["Corpus", "Tantivy s", "libqsi s", "Tantivy over libqsi", "Tantivy peak MiB", "libqsi peak MiB"]
        rows = [against_tantivy(bench, corpus, work) for corpus in bench.corpora]
        bench.report("build", "Building", table(header, rows, labels=1))
        header = ["Corpus", "Command", "Seconds", "Peak MiB", "Same bytes as the default build"]
        rows = [small_budget(bench, largest, work), merged_halves(bench, first, work)]
        bench.report("budget", "A small budget, and merging", table(header, rows))
    header = ["Corpus", "One thread, queries/s", "Two threads, queries/s", "Two over one"]
    bench.report("threads", "Threads on one index", table(header, [threads(bench, first)], labels=1))


def query_growth(bench: Bench, corpus: str, indices: Sequence[Path]) -> list[list[str]]:
    queries = [query for query in bench.queries(corpus) if query.kind in targets.PAPER]
    engines = [bench.engine(LIBQSI, corpus, index) for index in indices]
    once, tenfold = (measure([engine], queries, rounds=1)[LIBQSI] for engine in engines)
    for query in queries:
        # Each copy matches as the original does, unless one of the words is renamed in the copies.
        if query.kind in TENFOLD_KINDS and tenfold[query].answer not in (once[query].answer, 10 * once[query].answer):
            bench.failures.append(f"{corpus}: {query} gave {once[query].answer}, tenfold {tenfold[query].answer}")
    comparison = Comparison(queries, {"once": once, "tenfold": tenfold})
    rows = []
    for kind in kinds_of(queries):
        small, large = map(comparison.only(kind).mean_micros, comparison.runs)
        rows.append([f"{kind} µs", figure(small), figure(large), times(quotient(large, small))])
    return rows


def scale(bench: Bench) -> None:
    corpus = bench.corpora[0]
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        indices = [Path(folder, "once.qsi"), Path(folder, "tenfold.qsi")]
        once = qsi_build(bench, bench.file(corpus, "txt"), indices[0])
        tenfold = qsi_build(bench, bench.file(corpus, "tenfold"), indices[1])
        facts = [output_of(bench.command("probe", "open", index)).split() for index in indices]
        measures: dict[str, list[float]] = {
            "Terms": [int(terms) for terms, _ in facts],
            "Index MB": [index.stat().st_size / 1e6 for index in indices],
            "Open and close µs": [int(nanos) / 1e3 for _, nanos in facts],
        }
        rows = [[name, figure(a), figure(b), times(b / a)] for name, (a, b) in measures.items()]
        growth = against(tenfold.seconds / once.seconds, "≤", targets.TENFOLD_BUILD_TIME)
        rows.append(["Build s", figure(once.seconds), figure(tenfold.seconds), growth])
        peaks = (peak(cost, targets.DEFAULT_BUDGET_MIB) for cost in (once, tenfold))
        rows.append(["Build peak MiB", *peaks, times(tenfold.peak_mib / once.peak_mib)])
        rows += query_growth(bench, corpus, indices)
    bench.report("scale", f"Ten times {corpus}", table(["", f"`{corpus}`", "Ten times", "Growth"], rows, labels=1))
