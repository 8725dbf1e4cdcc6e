"""The part for arm64: the instructions that each set of kernels executes under emulation."""

import os
import subprocess

from . import targets
from .compare import BenchError, Comparison, Query, Run, Timing, kinds_of, query_file, run
from .context import LIBQSI, Bench, announce
from .tables import against, figure, table

KINDS = ("scan", "and", "or", "phrase", "near16", "and-top10", "or-top10", "phrase-top10")


def count_instructions(bench: Bench, corpus: str, kernels: str, queries: list[Query]) -> Run:
    """One pass, with instructions in place of nanoseconds."""
    environment = {**os.environ, "QSI_SIMD": kernels, "BENCH_SECONDS": "0"}
    with query_file(queries) as file:
        command = bench.command("arm64", bench.file(corpus, "qsi"), file)
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode:
        raise BenchError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr[-1000:]}")
    # The driver reads its clock before and after each query, and once more at the end.
    clock = [int(line) for line in done.stderr.split()[-2 * len(queries) - 1 : -1]]
    answers = [int(line.split()[0]) for line in done.stdout.splitlines()]
    counts = zip(queries, answers, clock[::2], clock[1::2], strict=True)
    return {query: Timing(answer, after - before) for query, answer, before, after in counts}


def arm64(bench: Bench) -> None:
    rows = []
    for corpus in bench.large_corpora:
        announce(f"{corpus}: arm64")
        queries = [query for query in bench.queries(corpus) if query.kind in KINDS]
        runs = {kernels: count_instructions(bench, corpus, kernels, queries) for kernels in ("portable", "neon")}
        runs[LIBQSI] = run(bench.engine(LIBQSI, corpus), queries)
        whole = Comparison(queries, runs)
        bench.failures += [f"{corpus}: {line}" for line in whole.wrong_answers(LIBQSI)]
        for kind in kinds_of(queries):
            portable, neon = (whole.only(kind).mean_micros(kernels) or 0 for kernels in ("portable", "neon"))
            share = against(neon / portable, "≤", targets.NEON_INSTRUCTIONS, "")
            rows.append([corpus, kind, figure(portable), figure(neon), share])
    header = ["Corpus", "Query", "Portable, thousands", "NEON, thousands", "NEON over portable"]
    bench.report("arm", "Instructions on emulated arm64", table(header, rows))
