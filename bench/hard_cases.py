#!/usr/bin/env python3
"""Choose the paper's hard cases from a corpus made by corpus.py.

    hard_cases.py CORPUS.txt > CASES.tsv

Each line is `CASE<TAB>KIND<TAB>words`. The rules, applied to an even sample of
the documents:

    dense term         the word in the most documents
    correlated pair    of the 100 most frequent words, the two whose documents
                       overlap most (intersection over union)
    uncorrelated pair  of the 100 most frequent words that are in at most 2% of
                       the documents, the two that meet most nearly as often as
                       chance would have it
    stop word          the commonest phrase of the dense term between two
                       different words that are in at most 2% of the documents
"""

import itertools
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from queries import FREQUENCY_SAMPLE, RARE_SHARE

CANDIDATES = 100


def best_pair(documents: Sequence[list[str]], words: Sequence[str], merit: Callable[[int, int, int], float]) -> str:
    """`merit` is given each word's number of documents, and the number that they share."""
    holders: dict[str, set[int]] = {word: set() for word in words}
    for number, document in enumerate(documents):
        for word in holders.keys() & document:
            holders[word].add(number)

    def merit_of(pair: tuple[str, str]) -> float:
        a, b = holders[pair[0]], holders[pair[1]]
        return merit(len(a), len(b), len(a & b))

    return " ".join(max(itertools.combinations(words, 2), key=merit_of))


def main(corpus: Path) -> None:
    lines = corpus.read_text().splitlines()
    documents = [line.split() for line in lines[:: max(1, len(lines) // FREQUENCY_SAMPLE)]]
    frequency = Counter(word for document in documents for word in set(document))
    ranked = sorted(frequency, key=lambda word: (-frequency[word], word))
    rare = dict.fromkeys(word for word in ranked if frequency[word] <= RARE_SHARE * len(documents))
    correlated = best_pair(documents, ranked[:CANDIDATES], lambda a, b, both: both / (a + b - both))
    uncorrelated = best_pair(
        documents, list(rare)[:CANDIDATES], lambda a, b, both: -abs(both * len(documents) / (a * b) - 1)
    )
    phrases = Counter(
        f"{before} {middle} {after}"
        for document in documents
        for before, middle, after in zip(document, document[1:], document[2:], strict=False)
        if middle == ranked[0] and before != after and before in rare and after in rare
    )
    print(f"dense term\tscan\t{ranked[0]}")
    print(f"correlated pair\tand\t{correlated}")
    print(f"uncorrelated pair\tand\t{uncorrelated}")
    for phrase, _ in phrases.most_common(1):
        print(f"stop word\tphrase\t{phrase}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
