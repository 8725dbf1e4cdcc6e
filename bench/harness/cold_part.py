"""The part that runs queries on an index that is not in memory."""

import shutil
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from . import targets
from .compare import Comparison, Query, measure, output_of, query_file
from .context import LIBQSI, Bench, announce
from .tables import against, figure, quotient, table

KINDS = ["and", "phrase", "or-top10", "phrase-top10"]
QUERIES_OF_A_KIND = 40  # the first are drawn as they come, stop words and all
RANDOM_ACCESS = {"BENCH_RANDOM_ACCESS": "1"}


def mean_costs(bench: Bench, index: Path, queries: Sequence[Query], environment: Mapping[str, str]) -> list[float]:
    """Megabytes read, waits for the disk, and milliseconds."""
    with query_file(queries) as file:
        lines = output_of(bench.command("probe", "cold", index, file), environment).splitlines()
    columns = zip(*(map(int, line.split()) for line in lines), strict=True)
    return [statistics.fmean(column) / unit for column, unit in zip(columns, [1e6, 1, 1e6], strict=True)]


def cold(bench: Bench) -> None:
    corpus, rows = bench.large_corpora[-1], []
    normal = bench.engine(LIBQSI, corpus)
    random = replace(normal, name="random", environment={**normal.environment, **RANDOM_ACCESS})
    drawn = [query for query in bench.queries(corpus) if query.kind in KINDS]
    warm = Comparison(drawn, measure([normal, random], drawn, bench.rounds))
    bench.failures += [f"{corpus}: {line}" for line in warm.wrong_answers(LIBQSI)]
    # A copy is dropped from memory, so that the other parts find the index as it was built.
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        index = Path(shutil.copy(bench.file(corpus, "qsi"), folder))
        output_of(["sync", str(index)])
        for kind in (kind for kind in KINDS if warm.only(kind).queries):
            announce(f"{corpus}: {kind} on a cold file")
            runs = warm.only(kind)
            queries = runs.queries[:QUERIES_OF_A_KIND]
            megabytes, waits, milliseconds = mean_costs(bench, index, queries, RANDOM_ACCESS)
            rows.append(
                [
                    corpus,
                    kind,
                    *map(figure, mean_costs(bench, index, queries, {})),
                    against(megabytes, "≤", targets.COLD_MEGABYTES, ""),
                    against(waits, "≤", targets.COLD_WAITS, ""),
                    figure(milliseconds),
                    figure(quotient(runs.mean_micros(random.name), runs.mean_micros(LIBQSI)), "×"),
                ]
            )
    costs = [f"{access} {cost}" for access in ("Normal:", "Random:") for cost in ("MB", "waits", "ms")]
    bench.report("cold", "Cold files", table(["Corpus", "Query", *costs, "Warm, random over normal"], rows))
