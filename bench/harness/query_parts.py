"""The parts that time the query workload: libqsi against its peers, the bindings, and libqsi inside Lucene."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from . import targets
from .compare import BenchError, Comparison, Ratio, kinds_of, measure, output_of, query_file
from .context import (
    ENGINES,
    GO,
    JAVA,
    LIBQSI,
    LIBQSI_AVX2,
    LUCENE,
    LUCENE_QSI,
    PEERS,
    QSI_QUERY,
    STOCK,
    TIMES_HEADER,
    Bench,
    announce,
)
from .saved import load_runs
from .tables import against, figure, quotient, table, times

PART_ENGINES = {
    "queries": [LIBQSI, LIBQSI_AVX2, *PEERS],
    "bindings": [LIBQSI, JAVA, GO, LUCENE],
    "lucene": [STOCK, LUCENE_QSI, QSI_QUERY],
}
# Kinds that run together, and the parts that run them. Among other kinds, Lucene's JIT would be tuned less well to
# them.
GROUPS = [
    (targets.PAPER, ["queries", "bindings", "lucene"]),
    (targets.LOOSE_PHRASES, ["queries", "lucene"]),
    (targets.WALKS, ["queries", "bindings"]),
    (targets.BATCHES_AND_SKIPS, ["queries"]),
    (targets.SHAPES, ["queries"]),
]
SPEED_TABLES = {
    "queries": ("Queries", targets.PAPER | targets.LOOSE_PHRASES),
    "cursors": ("Cursors", targets.WALKS | targets.BATCHES_AND_SKIPS),
    "shapes": ("Other shapes of query", targets.SHAPES),
}
Comparisons = Mapping[str, Comparison]  # by corpus


def total(ratio: Ratio | None) -> float | None:
    return ratio.total if ratio else None


def by_kind(comparisons: Comparisons, kinds: Collection[str] = ()) -> Iterator[tuple[str, str, Comparison]]:
    for corpus, comparison in comparisons.items():
        for kind in kinds_of(comparison.queries):
            if not kinds or kind in kinds:
                yield corpus, kind, comparison.only(kind)


def kinds_in(part: str) -> list[str]:
    return [kind for kinds, parts in GROUPS if part in parts for kind in kinds]


def speed_table(comparisons: Comparisons, kinds: Collection[str] = ()) -> str:
    rows = []
    for corpus, kind, runs in by_kind(comparisons, kinds):
        ratio, aim = runs.ratio(LIBQSI, PEERS), targets.SPEED[kind]
        if corpus not in targets.TARGET_CORPORA:
            aim = targets.Speed()
        rows.append(
            [
                corpus,
                kind,
                *(figure(runs.mean_micros(engine)) for engine in (*PEERS, LIBQSI)),
                against(total(ratio), "≥", aim.total),
                against(ratio.typical if ratio else None, "≥", aim.typical),
                against(total(runs.ratio(LIBQSI_AVX2, PEERS)), "≥", aim.total_avx2),
            ]
        )
    return table(["Corpus", "Query", *TIMES_HEADER, "Total", "Typical", "Total, AVX2"], rows)


def chart_data(comparisons: Comparisons) -> str:
    bars = [
        {
            "corpus": corpus,
            "kind": kind,
            "ratio": total(runs.ratio(LIBQSI, PEERS)),
            "avx2": total(runs.ratio(LIBQSI_AVX2, PEERS)),
        }
        for corpus, kind, runs in by_kind(comparisons, targets.PAPER)
    ]
    return json.dumps(bars, indent=1)


def megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path])) / 1e6


def size_table(bench: Bench) -> str:
    rows = []
    for corpus in bench.corpora:
        sizes = {name: megabytes(bench.file(corpus, ENGINES[name][2])) for name in (*PEERS, LIBQSI)}
        share = against(100 * sizes[LIBQSI] / sizes[LUCENE], "≤", 100 * targets.SIZE_OVER_LUCENE, "%")
        rows.append(
            [corpus, *(f"{size:.2f}" for size in (megabytes(bench.file(corpus, "txt")), *sizes.values())), share]
        )
    header = ["Corpus", *(f"{name} MB" for name in ("Text", *PEERS, LIBQSI)), "libqsi over Lucene"]
    return table(header, rows, labels=1)


def bindings_table(comparisons: Comparisons) -> str:
    rows = []
    for corpus, kind, runs in by_kind(comparisons, kinds_in("bindings")):
        c, java, go, lucene = map(runs.mean_micros, (LIBQSI, JAVA, GO, LUCENE))
        loop = kind == "scan" or kind in targets.WALKS  # in the host's language, not a whole query
        rows.append(
            [
                corpus,
                kind,
                *map(figure, (c, java, go)),
                *(against(quotient(t, c), "≤", None if loop else targets.BINDING_TIME_OVER_C) for t in (java, go)),
                against(quotient(lucene, java), "≥", targets.JAVA_SCAN_OVER_LUCENE if kind == "scan" else None),
            ]
        )
    return table(["Corpus", "Query", "C µs", "Java µs", "Go µs", "Java over C", "Go over C", "Lucene over Java"], rows)


def lucene_table(comparisons: Comparisons) -> str:
    rows = []
    for corpus, kind, runs in by_kind(comparisons, kinds_in("lucene")):
        stock, postings_format, qsi_query = map(runs.mean_micros, PART_ENGINES["lucene"])
        rows.append(
            [
                corpus,
                kind,
                *map(figure, (stock, postings_format, qsi_query)),
                against(quotient(postings_format, stock), "≤", targets.POSTINGS_FORMAT_TIME_OVER_STOCK),
                against(quotient(stock, qsi_query), "≥", targets.QSI_QUERY_OVER_STOCK.get(kind)),
            ]
        )
    return table(
        ["Corpus", "Query", "Stock µs", "Qsi µs", "QsiQuery µs", "Qsi over stock", "Stock over QsiQuery"], rows
    )


def compare_on(bench: Bench, corpus: str, parts: Collection[str]) -> Comparison:
    queries = bench.queries(corpus)
    comparison = Comparison([], {})
    for kinds, parts_of_group in GROUPS:
        group = [query for query in queries if query.kind in kinds]
        engines = [engine for part in parts if part in parts_of_group for engine in PART_ENGINES[part]]
        if group and engines:
            announce(f"{corpus}: {' '.join(kinds_of(group))}")
            comparison.queries += group
            for name, run in measure(bench.engines(engines, corpus), group, bench.rounds).items():
                comparison.runs.setdefault(name, {}).update(run)
    if not comparison.queries:
        raise BenchError("only the queries part runs these kinds")
    bench.check(corpus, comparison)
    return comparison


def run_parts(bench: Bench, parts: Collection[str]) -> None:
    """Runs the parts together, so that a peer runs once a round for all the rows that are held against it."""
    comparisons = {}
    first = bench.corpora[0]
    for corpus in bench.corpora:
        if wanted := [part for part in parts if part != "lucene" or corpus == first]:
            comparisons[corpus] = compare_on(bench, corpus, wanted)
            bench.keep(bench.runs_folder(corpus), comparisons[corpus].runs)
    if "queries" in parts:
        for name, (title, kinds) in SPEED_TABLES.items():
            if any(by_kind(comparisons, kinds)):
                bench.report(name, f"{title}: the fastest peer's time over libqsi's", speed_table(comparisons, kinds))
        if any(by_kind(comparisons, targets.PAPER)):
            bench.save("ratios.json", chart_data(comparisons))
        bench.report("sizes", "Index sizes", size_table(bench))
    if "bindings" in parts:
        bench.report("bindings", "Java and Go beside C", bindings_table(comparisons))
    if "lucene" in parts:
        announce(f"{first}: stock Lucene and Qsi, hit by hit")
        indices = (bench.file(first, suffix) for suffix in ("lucene-stock", "lucene-qsi"))
        with query_file(query for query in bench.queries(first) if query.kind in kinds_in("lucene")) as file:
            output_of(bench.command("lucene-qsi", "check", *indices, file), pinned=False)
        bench.report("lucene", "Inside Lucene", lucene_table({first: comparisons[first]}))


def answers(bench: Bench) -> None:
    """One pass on each instruction set, against Lucene's answers. Nothing is timed or saved."""
    once = replace(bench, seconds="0")
    for corpus in bench.corpora:
        ours = once.engine(LIBQSI, corpus)
        engines = [
            replace(ours, name=f"libqsi-{cap}", environment={**ours.environment, "QSI_SIMD": cap})
            for cap in ("portable", "avx2", "avx512")
        ]
        queries = bench.queries(corpus)
        runs = measure([*engines, once.engine(LUCENE, corpus)], queries, 1)
        bench.check(corpus, Comparison(queries, runs))
        print(f"{corpus}: checked {sum(len(runs[engine.name]) for engine in engines)} answers against Lucene's")
    print(size_table(bench))


def again(bench: Bench) -> None:
    """For tuning: libqsi alone, against the peers' saved output."""
    comparisons = {}
    for corpus in bench.corpora:
        queries, saved = bench.queries(corpus), load_runs(bench.runs_folder(corpus))
        if not all(query in saved.get(LUCENE, {}) for query in queries):
            raise BenchError(f"no saved output of the peers for {corpus}, seed {bench.seed}: run bench-queries first")
        ours = measure(bench.engines([LIBQSI, LIBQSI_AVX2], corpus), queries, bench.rounds)
        bench.keep(bench.runs_folder(corpus), ours)
        comparisons[corpus] = Comparison(queries, {name: saved.get(name, {}) for name in PEERS} | ours)
        bench.check(corpus, comparisons[corpus])
    print(f"\n## NOT ONE RUN: libqsi now, the peers as saved earlier. Do not quote.\n\n{speed_table(comparisons)}")


def slowest(bench: Bench, shown: int = 15) -> None:
    """The saved queries of each kind on which libqsi takes longest."""
    for corpus in bench.corpora:
        saved = load_runs(bench.runs_folder(corpus))
        ours = saved.get(LIBQSI)
        if not ours:
            raise BenchError(f"no saved output of libqsi for {corpus}, seed {bench.seed}: run bench-queries first")
        for _, kind, runs in by_kind({corpus: Comparison([q for q in bench.queries(corpus) if q in ours], saved)}):
            engines = [name for name in saved if runs.nanos(name)]
            rows = []
            for query in sorted(set(runs.queries), key=lambda q: -ours[q].nanos)[:shown]:
                one = Comparison([query], saved)
                share = 100 * ours[query].nanos / sum(runs.nanos(LIBQSI))
                micros = (figure(one.mean_micros(name)) for name in engines)
                ratio = times(total(one.ratio(LIBQSI, PEERS)))
                rows.append([query.words, str(ours[query].answer), *micros, ratio, figure(share, "%")])
            header = ["Words", "Answer", *(f"{name} µs" for name in engines), "Ratio", "Of libqsi's total"]
            print(f"\n## {corpus}, {kind}: latest saved times\n\n{table(header, rows, labels=1)}")
