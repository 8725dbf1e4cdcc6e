"""What the answers should be, by brute force over lists of words. Shares nothing with the library."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Protocol

Document = list[str]
K1, B = 1.2, 0.75


def read_corpus() -> list[Document]:
    """The corpus is lower-case words between spaces, so the default analyser agrees with split()."""
    text = Path(__file__).with_name("corpus.txt").read_text(encoding="utf-8")
    return [line.split() for line in text.splitlines()]


def positions(document: Document, word: str) -> list[int]:
    return [position for position, other in enumerate(document) if other == word]


def rounded_length(length: int) -> int:
    """The greatest length that one byte can stand for and that is not above the true one."""
    lengths = list(range(32)) + [24 + (mantissa << shift) for shift in range(28) for mantissa in range(8, 16)]
    return max(candidate for candidate in lengths if candidate <= length)


@dataclass
class Statistics:
    documents: int
    total_length: int
    frequencies: dict[str, int]

    @staticmethod
    def of(corpus: list[Document]) -> "Statistics":
        words = {word for document in corpus for word in document}
        frequencies = {word: sum(word in document for document in corpus) for word in words}
        return Statistics(sum(map(bool, corpus)), sum(map(len, corpus)), frequencies)

    def bm25(self, words: list[str], count: float, length: int) -> float:
        frequencies = [self.frequencies[word] for word in words]
        idf = sum(math.log(1 + (self.documents - df + 0.5) / (df + 0.5)) for df in frequencies)
        relative_length = rounded_length(length) * self.documents / self.total_length
        return idf * count / (count + K1 * (1 - B + B * relative_length))


class Query(Protocol):
    """str() gives the query text."""

    def score(self, document: Document, statistics: Statistics) -> float | None:
        """None if the document does not match."""


@dataclass
class Term:
    word: str
    boost: int = 1

    def __str__(self) -> str:
        return self.word if self.boost == 1 else f"{self.word}^{self.boost}"

    def score(self, document: Document, statistics: Statistics) -> float | None:
        count = document.count(self.word)
        return self.boost * statistics.bm25([self.word], count, len(document)) if count else None


@dataclass
class Prefix:
    start: str

    def __str__(self) -> str:
        return f"{self.start}*"

    def score(self, document: Document, statistics: Statistics) -> float | None:
        return 1.0 if any(word.startswith(self.start) for word in document) else None


@dataclass
class Boolean:
    must: list[Query] = field(default_factory=list)
    should: list[Query] = field(default_factory=list)
    must_not: list[Query] = field(default_factory=list)

    def __str__(self) -> str:
        groups = [("+", self.must), ("", self.should), ("-", self.must_not)]
        return "(" + " ".join(f"{sign}{clause}" for sign, clauses in groups for clause in clauses) + ")"

    def score(self, document: Document, statistics: Statistics) -> float | None:
        def scores(clauses: list[Query]) -> list[float]:
            return [score for clause in clauses if (score := clause.score(document, statistics)) is not None]

        required, optional = scores(self.must), scores(self.should)
        if len(required) < len(self.must) or scores(self.must_not) or not required + optional:
            return None
        return sum(required + optional)


def placements(document: Document, text: str) -> Iterator[tuple[int, ...]]:
    """Every way to give each word an occurrence of its own."""
    for places in product(*(positions(document, word) for word in text.split())):
        if len(set(places)) == len(places):
            yield places


def phrase_spans(document: Document, text: str, offsets: list[int], slop: int) -> list[tuple[int, int]]:
    spans = []
    for places in placements(document, text):
        starts = [place - offset for place, offset in zip(places, offsets, strict=True)]
        if max(starts) - min(starts) <= slop:
            spans.append((min(places), max(places)))
    return spans


def window_spans(document: Document, text: str, width: int, ordered: bool) -> list[tuple[int, int]]:
    """The minimal intervals: those that hold no other."""
    spans = {
        (min(places), max(places))
        for places in placements(document, text)
        if max(places) - min(places) < width and (not ordered or list(places) == sorted(places))
    }
    return sorted(a for a in spans if not any(a != b and a[0] <= b[0] and b[1] <= a[1] for b in spans))


@dataclass
class Phrase:
    text: str

    def __str__(self) -> str:
        return f'"{self.text}"'

    def spans(self, document: Document) -> list[tuple[int, int]]:
        return phrase_spans(document, self.text, list(range(len(self.text.split()))), 0)

    def score(self, document: Document, statistics: Statistics) -> float | None:
        count = len(self.spans(document))
        return statistics.bm25(self.text.split(), count, len(document)) if count else None
