"""The part for libqsi inside SQLite, beside FTS5."""

import tempfile

from . import targets
from .compare import output_of
from .context import Bench, announce
from .tables import against, figure, table

KINDS = {"and": "AND", "or": "OR", "phrase": "phrase"}
# The driver's groups of measures. If the benchmark's kinds name any of them, only those are run.
GROUPS = ("top10", "snippets", "letter", "later", "all", "update", "change")
# The driver's name for a measure: its name in the table, and the least that FTS5's figure over ours should be.
MEASURES: dict[str, tuple[str, float | None]] = {
    **{f"{kind}-top10": (f"Top 10, {name}, µs", targets.SQLITE_TOP10) for kind, name in KINDS.items()},
    **{
        f"{kind}-top10-later": (f"Top 10, {name}, after 1,000 small transactions, µs", targets.SQLITE_TOP10)
        for kind, name in KINDS.items()
    },
    "prefix-top10": ("Top 10, a prefix of three letters, µs", None),
    "prefix-letter": ("Top 10, a prefix of one letter, µs", targets.SQLITE_LETTER),
    "prefix-letter-tenth": ("Top 10, a prefix of one letter, on a tenth of the rows, µs", None),
    "and-snippets": ("Top 10 with snippets, AND, µs", None),
    **{f"{kind}-all": (f"Every rowid, {name}, µs", None) for kind, name in KINDS.items()},
    "load": ("Bulk load, s", targets.SQLITE_LOAD),
    "small": ("A transaction of one row, µs", targets.SQLITE_SMALL_TRANSACTION),
    "update": ("An UPDATE by rowid within a transaction, µs", targets.SQLITE_UPDATE),
    "size": ("Index, MB", targets.SQLITE_SIZE),
    "change-seen": ("An UPDATE, and another connection's search for it, µs", None),
    "change-seen-tenth": ("The same on a tenth of the rows, µs", None),
    "change-connecting": ("A new connection and one UPDATE, µs", None),
    "change-connecting-tenth": ("The same on a tenth of the rows, µs", None),
    "first": ("A new connection and its first query, ms", targets.SQLITE_FIRST_QUERY),
    "memory": ("Memory of eight such connections, MB", None),
}
# For a measure that is also taken on a tenth of the rows, the most that ours should grow.
GROWTHS = {
    "prefix-letter": targets.SQLITE_LETTER_GROWTH,
    "change-seen": targets.SQLITE_CHANGE_GROWTH,
    "change-connecting": targets.SQLITE_CHANGE_GROWTH,
}


def sqlite(bench: Bench) -> None:
    corpus = bench.corpora[0]
    announce(f"{corpus}: SQLite")
    groups = [kind for kind in bench.kinds if kind in GROUPS]
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        command = bench.command("sqlite", bench.file(corpus, "txt"), bench.query_file(corpus), folder, *groups)
        output = output_of(command)
    figures = {name: (float(fts5), float(ours)) for name, fts5, ours in map(str.split, output.splitlines())}
    rows = []
    for name, (title, target) in MEASURES.items():
        if name in figures:
            fts5, ours = figures[name]
            own = against(ours, "≤", targets.SQLITE_MEGABYTES if name == "memory" else None, "")
            rows.append([corpus, title, figure(fts5), own, against(fts5 / ours, "≥", target)])
        if name.endswith("-tenth") and name in figures:
            on_all = name.removesuffix("-tenth")
            fts5, ours = (whole / tenth for whole, tenth in zip(figures[on_all], figures[name], strict=True))
            growth = [against(fts5, "≤", None), against(ours, "≤", GROWTHS[on_all])]
            rows.append([corpus, "Its time on all rows over that on a tenth", *growth, ""])
    bench.report("sqlite", "Inside SQLite", table(["Corpus", "Measure", "FTS5", "libqsi", "FTS5 over libqsi"], rows))
