"""The part for phrases on an index with the pairs of its 64 commonest words."""

from dataclasses import replace

from . import targets
from .compare import Comparison, kinds_of, measure
from .context import LIBQSI, LIBQSI_AVX2, PEERS, Bench, announce
from .query_parts import megabytes, total
from .tables import against, figure, table, times

PAIRS, PAIRS_AVX2 = "libqsi-pairs", "libqsi-pairs-avx2"


def pairs(bench: Bench) -> None:
    rows = []
    for corpus in bench.large_corpora:
        announce(f"{corpus}: pairs")
        queries = [query for query in bench.queries(corpus) if query.kind in ("phrase", "phrase-top10")]
        index = bench.file(corpus, "pairs.qsi")
        engines = bench.engines([LIBQSI, *PEERS], corpus)
        for name, like in ((PAIRS, LIBQSI), (PAIRS_AVX2, LIBQSI_AVX2)):
            engines.append(replace(bench.engine(like, corpus, index), name=name))
        whole = Comparison(queries, measure(engines, queries, bench.rounds))
        bench.check(corpus, whole)
        size = against(megabytes(index) / megabytes(bench.file(corpus, "qsi")), "≤", targets.PAIRS_SIZE)
        for kind in kinds_of(queries):
            runs = whole.only(kind)
            ratio = against(total(runs.ratio(PAIRS, PEERS)), "≥", targets.PAIRS_PHRASE if kind == "phrase" else None)
            micros = (figure(runs.mean_micros(engine)) for engine in (LIBQSI, PAIRS))
            rows.append([corpus, kind, *micros, ratio, times(total(runs.ratio(PAIRS_AVX2, PEERS))), size])
    header = ["Corpus", "Query", "Without µs", "With µs", "Total", "Total, AVX2", "Size over that without"]
    bench.report("pairs", "Phrases with pairs: the fastest peer's time over libqsi's", table(header, rows))
