"""The part that looks for slow shapes of query: known cliffs and random trees, beside the peers."""

import statistics

from .compare import Comparison, Query, measure, read_queries
from .context import LIBQSI, LIBQSI_AVX2, PEERS, Bench, announce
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
    runs = measure(bench.engines([LIBQSI, LIBQSI_AVX2, *PEERS], corpus, "fields."), queries, bench.rounds)
    bench.check(corpus, Comparison(queries, runs))

    def fastest_peer(query: Query) -> str:
        return min((peer for peer in PEERS if query in runs[peer]), key=lambda peer: runs[peer][query].nanos)

    def ratio(query: Query, engine: str = LIBQSI) -> float:
        return runs[fastest_peer(query)][query].nanos / runs[engine][query].nanos

    def cells(query: Query) -> list[str]:
        micros = (figure(runs[engine][query].nanos / 1e3) for engine in (fastest_peer(query), LIBQSI))
        ratios = (against(ratio(query, engine), "≥", 1) for engine in (LIBQSI, LIBQSI_AVX2))
        return [query.kind, fastest_peer(query), *micros, *ratios]

    header = ["Case", "Query", "Fastest peer", "Its µs", "libqsi µs", "Ratio", "Ratio, AVX2"]
    bench.report("cliffs", "Cliffs", table(header, ([case, *cells(q)] for case, q in cliffs.items()), labels=3))
    ratios = sorted(map(ratio, drawn))
    summary = [
        str(len(ratios)),
        against(100 * sum(value < 1 for value in ratios) / len(ratios), "≤", 1, "%"),
        against(ratios[0], "≥", 0.5),
        times(ratios[len(ratios) // 10]),
        times(statistics.median(ratios)),
    ]
    columns = ["Trees", "Slower than a peer", "Worst ratio", "Tenth percentile", "Median"]
    bench.report("trees", "Random trees", table(columns, [summary], labels=0))
    for query in sorted(drawn, key=ratio)[:WORST_SHOWN]:
        print(*cells(query), query.words, sep="  ")
