"""The harness on engines with scripted output, and the C driver against brute force."""

import contextlib
import io
import itertools
import os
import random
import shlex
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from harness.__main__ import main
from harness.compare import Engine, Query, run
from harness.publish import publish
from harness.tables import without_targets

QUERIES = "and\ta b\nand\ta c\nnear16\ta b\nor-top10\ta b\n"
LUCENE = "5\t8000\n7\t16000\n3\t9000\n1000000\t4000\n"
TANTIVY = "5\t2000\n7\t18000\n-\t-\n1000000\t6000\n"
LUCENE_RS = "5\t9000\n7\t15000\n-\t-\n1000000\t3000\n"
LIBQSI = "5\t2000\n7\t2000\n3\t9000\n1000050\t1000\n"


class InFolder(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.data = Path(folder.name)


class Harness(InFolder):
    def bench(self, part: str, libqsi: str, tantivy: str = TANTIVY) -> tuple[int, str]:
        (self.data / "prose.1.tsv").write_text(QUERIES)
        for suffix, size in {"txt": 9000, "lucene": 2000, "tantivy": 3000, "lucene-rs": 3000, "qsi": 2500}.items():
            (self.data / f"prose.{suffix}").write_bytes(bytes(size))
        arguments = [part, "--data", str(self.data), "--corpora", "prose"]
        peers = {"lucene": LUCENE, "tantivy": tantivy, "lucene-rs": LUCENE_RS}
        for name, output in {"c": libqsi, **peers, "probe": "scripted"}.items():
            arguments += ["--program", f"{name}={shlex.join([sys.executable, '-Sc', f'print(end={output!r})'])}"]
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            status = main(arguments)
        return status, " ".join(printed.getvalue().split())

    def test_ratios_are_against_the_peer_with_the_least_total_time(self) -> None:
        status, printed = self.bench("queries", LIBQSI)
        self.assertEqual(status, 0)
        self.assertIn("| and | 12.0 | 10.0 | 12.0 | 2.00 | 5.00× (≥ 6.5 **missed**) | 3.00× (≥ 2.5 met) |", printed)
        self.assertIn("| or-top10 | 4.00 | 6.00 | 3.00 | 1.00 | 3.00× (≥ 3.5 **missed**) |", printed)
        self.assertIn("| near16 | 9.00 | missing | missing | 9.00 | 1.00× (≥ 6.5 **missed**) |", printed)
        self.assertIn("125% (≤ 100 **missed**)", printed)

    def test_a_kind_that_libqsi_lacks_shows_as_missing(self) -> None:
        status, printed = self.bench("queries", LIBQSI.replace("3\t9000", "-\t-"))
        self.assertEqual(status, 0)
        self.assertIn("| near16 | 9.00 | missing | missing | missing | missing |", printed)

    def test_a_wrong_answer_fails_the_run_and_leaves_no_table_to_publish(self) -> None:
        for right, wrong in (("7\t", "8\t"), ("1000050", "1000200"), ("7\t2000", "-\t-")):
            self.assertEqual(self.bench("queries", LIBQSI)[0], 0)
            status, printed = self.bench("queries", LIBQSI.replace(right, wrong))
            self.assertEqual(status, 1)
            self.assertIn("WRONG prose: libqsi ", printed)
            self.assertEqual(list((self.data / "results").iterdir()), [])

    def test_agreeing_with_tantivy_is_not_enough(self) -> None:
        self.assertEqual(self.bench("queries", LIBQSI.replace("7\t", "8\t"), TANTIVY.replace("7\t", "8\t"))[0], 1)

    def test_a_peer_that_is_often_wrong_fails_the_run(self) -> None:
        status, printed = self.bench("queries", LIBQSI, TANTIVY.replace("7\t", "8\t"))
        self.assertEqual(status, 1)
        self.assertIn("WRONG prose: Tantivy and, 1 of 2", printed)

    def test_running_again_uses_the_saved_peers_and_publishes_nothing(self) -> None:
        self.assertEqual(self.bench("again", LIBQSI)[0], 1)
        self.bench("queries", LIBQSI)
        published = (self.data / "results" / "queries.md").read_text()
        _, printed = self.bench("again", LIBQSI.replace("2000", "1000"), tantivy="not to be run")
        self.assertIn("NOT ONE RUN", printed)
        self.assertIn("10.0× (≥ 6.5 met)", printed)
        self.assertEqual((self.data / "results" / "queries.md").read_text(), published)

    def test_publishing_replaces_only_measured_places(self) -> None:
        self.bench("queries", LIBQSI)
        page = self.data / "page.md"
        rest = "<!-- /bench -->\ntext\n<!-- bench:scale -->\nkept\n<!-- /bench -->\n"
        page.write_text(f"<!-- bench:sizes -->\nold\n{rest}")
        with contextlib.redirect_stderr(io.StringIO()):
            publish(self.data / "results", page)
        sizes = (self.data / "results" / "sizes.md").read_text()
        # Targets are for those who tune, and are left out of the page.
        self.assertIn("125% (≤ 100 **missed**) |", sizes)
        self.assertIn("|               125% |\n", page.read_text())
        self.assertEqual(page.read_text(), f"<!-- bench:sizes -->\n\n{without_targets(sizes)}\n{rest}")
        self.assertIn("5.0", [shape.text for shape in ElementTree.parse(self.data / "ratios.svg").getroot()])


def brute_force(kind: str, words: Sequence[str], number: int, document: Sequence[str]) -> int:
    """What one document adds to a query's answer."""
    places = [[place for place, token in enumerate(document) if token == word] for word in words]
    choices = list(itertools.product(*places))
    spreads = [max(shifted) - min(shifted) for c in choices if (shifted := [p - i for i, p in enumerate(c)])]
    windows = [list(choice) for choice in choices if max(choice) - min(choice) < 16]
    counts = sum(map(len, places)) if all(places) else 0
    return {
        "scan": number if all(places) else 0,
        "scan-counts": counts,
        "and-counts": counts,
        "probe-counts": counts,
        "walk-counts": counts,
        "and": all(places),
        "walk": all(places),
        "walk-phrase": 0 in spreads,
        "or": any(places),
        "phrase": 0 in spreads,
        "slop3": any(spread <= 3 for spread in spreads),
        "near16": bool(windows),
        "ordered16": any(window == sorted(window) for window in windows),
    }[kind]


class Driver(InFolder):
    def test_the_c_driver_asks_what_the_workload_defines(self) -> None:
        rng = random.Random(1)
        documents = [rng.choices("abcdefghijklmnop", k=rng.randrange(1, 50)) for _ in range(400)]
        corpus, index = self.data / "corpus.txt", self.data / "corpus.qsi"
        corpus.write_text("".join(" ".join(document) + "\n" for document in documents))
        subprocess.run([os.environ["QSI"], "build", corpus, "-o", index], check=True, capture_output=True)
        kinds = ["and", "and-counts", "or", "phrase", "slop3", "near16", "ordered16"]
        kinds += ["walk", "walk-counts", "walk-phrase", "probe-counts"]
        queries = [
            Query("scan", "a"),
            Query("scan-counts", "b"),
            *itertools.starmap(Query, itertools.product(kinds, ["a b", "e c d"])),
        ]
        engine = Engine("C", [os.environ["QSI_DRIVER"], str(index)], {"BENCH_SECONDS": "0"})
        answers = {query: timing.answer for query, timing in run(engine, [*queries, Query("unknown", "a")]).items()}
        expected = {q: sum(brute_force(q.kind, q.words.split(), *d) for d in enumerate(documents)) for q in queries}
        self.assertEqual(answers, expected)
