"""The part for libqsi inside SQLite, beside FTS5."""

import tempfile

from . import targets
from .compare import output_of
from .context import Bench, announce
from .tables import against, figure, table

KINDS = {"and": "AND", "or": "OR", "phrase": "phrase"}
# The driver's name for a measure: its name in the table, and the least that FTS5's figure over ours should be.
MEASURES: dict[str, tuple[str, float | None]] = {
    **{f"{kind}-top10": (f"Top 10, {name}, µs", targets.SQLITE_TOP10) for kind, name in KINDS.items()},
    **{
        f"{kind}-top10-later": (f"Top 10, {name}, after 1,000 small transactions, µs", targets.SQLITE_TOP10)
        for kind, name in KINDS.items()
    },
    "prefix-top10": ("Top 10, a prefix of three letters, µs", None),
    "and-snippets": ("Top 10 with snippets, AND, µs", None),
    **{f"{kind}-all": (f"Every rowid, {name}, µs", None) for kind, name in KINDS.items()},
    "load": ("Bulk load, s", targets.SQLITE_LOAD),
    "small": ("A transaction of one row, µs", targets.SQLITE_SMALL_TRANSACTION),
    "size": ("Index, MB", targets.SQLITE_SIZE),
    "first": ("A connection's first query, ms", None),
    "memory": ("Memory after it, MB", None),
}


def sqlite(bench: Bench) -> None:
    corpus = bench.corpora[0]
    announce(f"{corpus}: SQLite")
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        output = output_of(bench.command("sqlite", bench.file(corpus, "txt"), bench.query_file(corpus), folder))
    figures = {name: (float(fts5), float(ours)) for name, fts5, ours in map(str.split, output.splitlines())}
    rows = []
    for name, (title, target) in MEASURES.items():
        fts5, ours = figures[name]
        rows.append([corpus, title, figure(fts5), figure(ours), against(fts5 / ours, "≥", target)])
    bench.report("sqlite", "Inside SQLite", table(["Corpus", "Measure", "FTS5", "libqsi", "FTS5 over libqsi"], rows))
