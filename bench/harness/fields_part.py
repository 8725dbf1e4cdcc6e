"""The part for what engines ask besides words in one index: fields, segments, totals and patterns."""

from collections.abc import Iterator, Sequence

from trees import best_field, in_title, node

from .compare import Comparison, Query, kinds_of, measure, read_queries
from .context import LIBQSI, LIBQSI_AVX2, PEERS, TIMES_HEADER, Bench, announce
from .tables import against, figure, table, times
from .targets import BEST_FIELD_OVER_ITS_PARTS, FIELDS_AND_PATTERNS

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

    questions = words_of("question-top10")
    by_field = [
        *(Query("titles-top10", node("boost", 2, [in_title(question)])) for question in questions),
        *(Query("texts-top10", question) for question in questions),
        *(Query("fields-top10", best_field(question)) for question in questions),
    ]
    return {
        "fields.": runs_as("dismax-top10", "bm25f-top10") + by_field,
        "segments.": runs_as("segments-top10"),
        "": runs_as("or-page10") + sorted(patterns(words_of("term-top10")), key=lambda query: query.kind),
    }


def row(corpus: str, kind: str, runs: Comparison) -> list[str]:
    ours, avx2 = (runs.ratio(engine, PEERS) for engine in (LIBQSI, LIBQSI_AVX2))
    return [
        corpus,
        kind,
        *(figure(runs.mean_micros(engine)) for engine in (*PEERS, LIBQSI)),
        against(ours.total if ours else None, "≥", FIELDS_AND_PATTERNS[kind]),
        times(ours.typical if ours else None),
        times(avx2.total if avx2 else None),
    ]


def fields(bench: Bench) -> None:
    rows, over_parts = [], []
    for corpus in (corpus for corpus in bench.corpora if corpus != "titles"):
        for layout, drawn in queries_by_index(read_queries(bench.query_file(corpus))).items():
            queries = [query for query in drawn if not bench.kinds or query.kind in bench.kinds]
            if not queries:
                continue
            announce(f"{corpus}: {', '.join(kinds_of(queries))}")
            engines = bench.engines([LIBQSI, LIBQSI_AVX2, *PEERS], corpus, layout)
            whole = Comparison(queries, measure(engines, queries, bench.rounds))
            bench.check(corpus, whole)
            rows += [row(corpus, kind, whole.only(kind)) for kind in kinds_of(queries)]
            titles, texts, both = (sum(whole.only(f"{k}-top10").nanos(LIBQSI)) for k in ("titles", "texts", "fields"))
            if titles and texts and both:
                over_parts.append([corpus, against(both / (titles + texts), "≤", BEST_FIELD_OVER_ITS_PARTS)])
    tables = [
        table(["Corpus", "Query", *TIMES_HEADER, "Total", "Typical", "Total, AVX2"], rows),
        table(["Corpus", "libqsi's time for fields-top10 over that for its two parts"], over_parts, labels=1),
    ]
    bench.report("fields", "Fields, segments and patterns", "\n\n".join(tables))
