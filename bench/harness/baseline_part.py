"""The part that holds this build against another libqsi.so, on every kind of query and under other settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from .compare import Comparison, Query, kinds_of, measure, read_queries
from .context import BASELINE, LIBQSI, Bench, announce
from .fields_part import queries_by_index
from .tables import against, figure, quotient, table
from .targets import TIME_OVER_BASELINE

RANKED = ("term-top10", "and-top10", "or-top10", "phrase-top10", "question-top10", "segments-top10")
# What qsi/workload.c is told for each.
SETTINGS: dict[str, Mapping[str, str]] = {
    "k1 = 0.9, b = 0.4": {"BENCH_K1": "0.9", "BENCH_B": "0.4"},
    "top 100": {"BENCH_TOP": "100"},
    "top 1,000": {"BENCH_TOP": "1000"},
    "a filter of 1 in 4": {"BENCH_FILTER": "4"},
    "a filter of 1 in 100": {"BENCH_FILTER": "100"},
}
# Many short turns, so that a busy spell of the machine meets both builds.
SECONDS, TURNS_PER_ROUND = "0.3", 3


def trials(bench: Bench, corpus: str) -> Iterator[tuple[str, str, list[Query]]]:
    """Each is the name of a setting, the layout of an index, and queries."""
    drawn = read_queries(bench.query_file(corpus))
    groups = [("", drawn), *(queries_by_index(drawn).items() if corpus != "titles" else [])]
    for setting in ("default", *SETTINGS):
        for layout, queries in groups:
            chosen = [query for query in queries if not bench.kinds or query.kind in bench.kinds]
            if chosen := [query for query in chosen if setting == "default" or query.kind in RANKED]:
                yield setting, layout, chosen


def against_baseline(bench: Bench) -> None:
    rows, brief = [], replace(bench, seconds=bench.seconds or SECONDS)
    for corpus in bench.corpora:
        for setting, layout, queries in trials(bench, corpus):
            announce(f"{corpus}, {setting}: {' '.join(kinds_of(queries))}")
            engines = [
                replace(engine, environment={**engine.environment, **SETTINGS.get(setting, {})})
                for engine in brief.engines([BASELINE, LIBQSI], corpus, layout)
            ]
            whole = Comparison(queries, measure(engines, queries, TURNS_PER_ROUND * bench.rounds))
            bench.failures += [f"{corpus}, {setting}: {line}" for line in whole.wrong_answers(BASELINE)]
            for kind in kinds_of(queries):
                before, now = map(whole.only(kind).mean_micros, (BASELINE, LIBQSI))
                ratio = against(quotient(now, before), "≤", TIME_OVER_BASELINE)
                rows.append([corpus, setting, kind, figure(before), figure(now), ratio])
    header = ["Corpus", "Setting", "Query", "Baseline µs", "libqsi µs", "libqsi over baseline"]
    print(f"\n## Against another build\n\n{table(header, rows, labels=3)}\n\n{bench.conditions()}")
