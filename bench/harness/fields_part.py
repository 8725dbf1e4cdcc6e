"""The part for what engines ask besides words in one index: fields, segments, totals and patterns, beside Lucene."""

from collections.abc import Iterator, Sequence

from .compare import Comparison, Query, kinds_of, measure, read_queries
from .context import ENGINES, LIBQSI, LIBQSI_AVX2, LUCENE, Bench, announce
from .tables import against, figure, table, times
from .targets import FIELDS_AND_PATTERNS

SHORTEST_PATTERN_WORD = 4


def patterns(words: Sequence[str]) -> Iterator[Query]:
    for number, word in enumerate(word for word in words if len(word) >= SHORTEST_PATTERN_WORD):
        start, end = word[:2], word[-4:]
        forms = [f"{start}?{word[3:]}", f"{start}*{end[2:]}", f"{word[0]}?{word[2]}*{end[3]}", f"*{end}"]
        yield from (Query("wildcard", forms[number % len(forms)]), Query("fuzzy1", word), Query("fuzzy2", word))
        typo = word[0] + word[2] + word[1] + word[3:]
        yield from (Query("fuzzy1-best10", word), Query("fuzzy2-best10", word), Query("typo-best10", typo))


def queries_by_index(drawn: Sequence[Query]) -> dict[str, list[Query]]:
    """The key stands before the suffix of each engine's index."""

    def words_of(kind: str) -> list[str]:
        return list(dict.fromkeys(query.words for query in drawn if query.kind == kind))

    def runs_as(*kinds: str) -> list[Query]:
        return [Query(kind, run) for kind in kinds for run in words_of("or-top10")]

    return {
        "fields.": runs_as("dismax-top10", "bm25f-top10"),
        "segments.": runs_as("segments-top10"),
        "": runs_as("or-page10") + sorted(patterns(words_of("term-top10")), key=lambda query: query.kind),
    }


def fields(bench: Bench) -> None:
    rows = []
    for corpus in (corpus for corpus in bench.corpora if corpus != "titles"):
        for index, drawn in queries_by_index(read_queries(bench.query_file(corpus))).items():
            queries = [query for query in drawn if not bench.kinds or query.kind in bench.kinds]
            if not queries:
                continue
            announce(f"{corpus}: {', '.join(kinds_of(queries))}")
            names = (LIBQSI, LIBQSI_AVX2, LUCENE)
            engines = [bench.engine(name, corpus, bench.file(corpus, index + ENGINES[name][2])) for name in names]
            whole = Comparison(queries, measure(engines, queries, bench.rounds))
            bench.check(corpus, whole)
            for kind in kinds_of(queries):
                of_kind = whole.only(kind)
                ours, avx2 = (of_kind.ratio(engine, [LUCENE]) for engine in (LIBQSI, LIBQSI_AVX2))
                if ours and avx2:
                    micros = (figure(of_kind.mean_micros(engine)) for engine in (LUCENE, LIBQSI))
                    total = against(ours.total, "≥", FIELDS_AND_PATTERNS[kind])
                    rows.append([corpus, kind, *micros, total, times(ours.typical), times(avx2.total)])
    header = ["Corpus", "Query", "Lucene µs", "libqsi µs", "Total", "Typical", "Total, AVX2"]
    bench.report("fields", "Fields, segments and patterns", table(header, rows))
