"""The part that looks for slow shapes of query: known cliffs and random trees, beside Lucene."""

import statistics

from .compare import Comparison, Query, measure, read_queries
from .context import LIBQSI, LUCENE, Bench, announce
from .tables import against, figure, table, times

WORST_SHOWN = 10


def trees(bench: Bench) -> None:
    corpus = bench.corpora[0]
    announce(f"{corpus}: cliffs and random trees")
    lines = (line.split("\t") for line in bench.file(corpus, "cliffs").read_text().splitlines())
    cliffs = {case: Query(kind, tree) for case, kind, tree in lines}
    drawn = read_queries(bench.file(corpus, f"{bench.seed}.trees"))
    # Together, so that the random trees get Lucene's code for the cliffs compiled.
    queries = [*drawn, *cliffs.values()]
    runs = measure(bench.engines([LIBQSI, LUCENE], corpus), queries, bench.rounds)
    bench.check(corpus, Comparison(queries, runs))

    def ratio(query: Query) -> float:
        return runs[LUCENE][query].nanos / runs[LIBQSI][query].nanos

    def cells(query: Query) -> list[str]:
        micros = (figure(runs[engine][query].nanos / 1e3) for engine in (LUCENE, LIBQSI))
        return [query.kind, *micros, against(ratio(query), "≥", 1)]

    header = ["Query", "Lucene µs", "libqsi µs", "Ratio"]
    bench.report("cliffs", "Cliffs", table(["Case", *header], ([case, *cells(q)] for case, q in cliffs.items())))
    ratios = sorted(map(ratio, drawn))
    summary = [
        str(len(ratios)),
        against(100 * sum(value < 1 for value in ratios) / len(ratios), "≤", 1, "%"),
        against(ratios[0], "≥", 0.5),
        times(ratios[len(ratios) // 10]),
        times(statistics.median(ratios)),
    ]
    columns = ["Trees", "Slower than Lucene", "Worst ratio", "Tenth percentile", "Median"]
    bench.report("trees", "Random trees", table(columns, [summary], labels=0))
    for query in sorted(drawn, key=ratio)[:WORST_SHOWN]:
        print(*cells(query), query.words, sep="  ")
