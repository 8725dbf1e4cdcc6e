"""The parts for libqsi as servers use it: behind a wrapped reader in Lucene, and inside Solr and OpenSearch."""

from . import targets
from .compare import Comparison, Query, kinds_of, measure, output_of, read_queries
from .context import QSI_QUERY, STOCK, Bench, announce
from .tables import against, figure, quotient, table, times

# A heap that is all resident from the start, and is never collected.
NO_COLLECTION = "-Xms10g -Xmx10g -XX:+AlwaysPreTouch -XX:+UnlockExperimentalVMOptions -XX:+UseEpsilonGC"
WORD_KINDS = ("and", "or", "phrase", "and-top10", "or-top10", "phrase-top10")


def wrapped(bench: Bench) -> None:
    corpus = bench.corpora[0]
    drawn = read_queries(bench.query_file(corpus))
    runs = [query.words for query in drawn if query.kind == "or-top10"]
    questions = [" ".join(query.words.split()[1:-1]) for query in drawn if query.kind == "question-top10"]
    queries = [
        *(Query(kind, words) for kind in ("dismax-top10", "dismax-page10") for words in runs),
        *(Query("dismax-question-top10", words) for words in questions),
        *(query for query in drawn if query.kind in WORD_KINDS),
    ]
    announce(f"{corpus}, behind a wrapped reader: {' '.join(kinds_of(queries))}")
    indices = {STOCK: bench.file(corpus, "wrapped-stock"), QSI_QUERY: bench.file(corpus, "wrapped-qsi")}
    engines = [bench.engine(name, corpus, index) for name, index in indices.items()]
    whole = Comparison(queries, measure(engines, queries, bench.rounds))
    bench.check(corpus, whole)
    rows = []
    for kind in kinds_of(queries):
        stock, ours = map(whole.only(kind).mean_micros, indices)
        target = targets.CONVERTED_TWO_FIELDS_OVER_STOCK if kind == "dismax-top10" else targets.CONVERTED_OVER_STOCK
        rows.append([corpus, kind, figure(stock), figure(ours), against(quotient(stock, ours), "≥", target)])

    early_ends = bench.command("lucene-qsi", "early-ends", indices[QSI_QUERY], "of the")
    before, after = map(int, output_of(early_ends, {"HEAP": NO_COLLECTION}, pinned=False).split()[-2:])
    memory = (
        f"Memory outside the heap grew by {(after - before) / 1024:.1f} MiB over 100,000 searches that ended early."
    )
    times_table = table(["Corpus", "Query", "Stock µs", "QsiQuery µs", "Stock over QsiQuery"], rows)
    bench.report("wrapped", "Two fields and five segments, behind a wrapped reader", f"{times_table}\n\n{memory}")


def servers(bench: Bench) -> None:
    corpus, rows = bench.corpora[0], []
    for server in ("Solr", "OpenSearch"):
        announce(f"{corpus}: {server}")
        command = bench.command("servers", server.lower(), bench.file(corpus, "txt"), bench.query_file(corpus))
        for kind, stock, ours in (line.split("\t") for line in output_of(command, pinned=False).splitlines()):
            rows.append(
                [server, kind, figure(int(stock) / 1e3), figure(int(ours) / 1e3), times(int(stock) / int(ours))]
            )
    header = ["Server", "Query", "Stock µs", "libqsi µs", "Stock over libqsi"]
    bench.report("servers", "Inside Solr and OpenSearch", table(header, rows))
