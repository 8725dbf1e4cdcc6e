"""The paper's experiments: bits beside gap codes, speed beside other codecs, counts read, and the hard cases."""

from .compare import Comparison, Query, measure, output_of, read_queries
from .context import LIBQSI, PEERS, TIMES_HEADER, Bench, announce
from .query_parts import by_kind, total
from .tables import figure, table, times

WITH_COUNTS = {"scan": "scan-counts", "and": "and-counts"}


def codec_rows(bench: Bench, *arguments: str) -> list[list[str]]:
    return [line.split("\t") for line in output_of(bench.command("codecs", *arguments)).splitlines()]


def bits_table(bench: Bench) -> str:
    rows = []
    for corpus in bench.corpora:
        announce(f"{corpus}: bits")
        codes = codec_rows(bench, "bits", str(bench.file(corpus, "qsi")), str(bench.file(corpus, "compact.qsi")))
        gaps = next(float(megabytes) for name, *_, megabytes in codes if name == "gamma/delta")
        for name, *figures in codes:
            change = f"{100 * (float(figures[-1]) / gaps - 1):+.1f}%"
            rows.append([corpus, name, *(f"{float(value):.2f}" for value in figures), change])
    return table(
        ["Corpus", "Code", "Bits a pointer", "Bits a count", "Bits a position", "MB", "Over gamma/delta"], rows
    )


def decoding_table(bench: Bench) -> str:
    rows = []
    for corpus in bench.large_corpora:
        announce(f"{corpus}: decoding and skipping")
        for lists, codec, bits, *nanos in codec_rows(
            bench, "speed", str(bench.file(corpus, "qsi")), str(bench.query_file(corpus))
        ):
            rows.append([corpus, lists, codec, figure(float(bits)), *(f"{float(value):.2f}" for value in nanos)])
    header = ["Corpus", "Lists", "Codec", "Bits a pointer", "Decode ns", "Short skip ns", "Long skip ns"]
    return table(header, rows, labels=3)


def codecs(bench: Bench) -> None:
    bench.report("bits", "Bits beside gap codes", bits_table(bench))
    bench.report("codecs", "Decoding and skipping beside other codecs", decoding_table(bench))


def with_counts(query: Query) -> list[Query]:
    return [query, Query(WITH_COUNTS[query.kind], query.words)] if query.kind in WITH_COUNTS else [query]


def timing_cells(runs: Comparison) -> list[str]:
    return [*(figure(runs.mean_micros(e)) for e in (*PEERS, LIBQSI)), times(total(runs.ratio(LIBQSI, PEERS)))]


def paper(bench: Bench) -> None:
    counts_rows, hard_rows = [], []
    for corpus in bench.large_corpora:
        announce(f"{corpus}: counts read, and the hard cases")
        drawn = read_queries(bench.query_file(corpus))
        plain = [query for query in drawn if query.kind == "scan"]
        workload = plain + [with_counts(query)[1] for query in plain]
        cases = [line.split("\t") for line in bench.file(corpus, "hard.tsv").read_text().splitlines()]
        hard = [(case, query) for case, kind, words in cases for query in with_counts(Query(kind, words))]
        # One query of a kind would not get Lucene's code for it compiled.
        warm_up = [query for query in drawn if query.kind in ("and", "and-counts", "phrase")]
        queries = list(dict.fromkeys([*workload, *warm_up, *(query for _, query in hard)]))
        runs = measure(bench.engines([LIBQSI, *PEERS], corpus), queries, rounds=1)
        bench.check(corpus, Comparison(queries, runs))
        bench.keep(bench.runs_folder(corpus) / "paper", runs)
        for _, kind, of_kind in by_kind({corpus: Comparison(workload, runs)}):
            counts_rows.append([corpus, kind, *timing_cells(of_kind)])
        for case, query in hard:
            hard_rows.append([corpus, case, f"`{query.words}`", query.kind, *timing_cells(Comparison([query], runs))])
    figures = [*TIMES_HEADER, "Ratio"]
    bench.report("counts", "With counts read", table(["Corpus", "Query", *figures], counts_rows))
    bench.report("hard", "Hard cases", table(["Corpus", "Case", "Words", "Query", *figures], hard_rows, labels=4))
