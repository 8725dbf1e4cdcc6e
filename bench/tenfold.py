#!/usr/bin/env python3
"""Write ten copies of a corpus, varied so that the vocabulary grows as in real text.

    tenfold.py CORPUS.txt > TENFOLD.txt

In every copy after the first, each word that occurs only once in the corpus
gets a suffix of that copy's own.
"""

import sys
from collections import Counter
from pathlib import Path

COPIES = 10
MARK = b"\0"  # stands for the suffix; no token holds it


def main(corpus: Path) -> None:
    lines = corpus.read_bytes().splitlines()
    occurrences: Counter[bytes] = Counter()
    for line in lines:
        occurrences.update(line.split())
    lone = {word for word, count in occurrences.items() if count == 1}
    for number, line in enumerate(lines):
        words = line.split()
        if not lone.isdisjoint(words):
            lines[number] = b" ".join(word + MARK if word in lone else word for word in words)
    marked = b"\n".join([*lines, b""])
    for copy in range(COPIES):
        sys.stdout.buffer.write(marked.replace(MARK, b"qz%d" % copy if copy else b""))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
