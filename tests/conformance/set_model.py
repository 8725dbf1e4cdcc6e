"""What the answers should be for documents with fields. It knows nothing of segments, which must change no score."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache

from model import Document, Query, Statistics, rounded_length

# By the number of each document that matches.
Scores = dict[int, float]


class Collection:
    """Deleted documents never match, but count in the statistics."""

    def __init__(self, fields: dict[str, list[Document]], deleted: set[int]) -> None:
        self.fields = fields
        self.statistics = {name: Statistics.of(documents) for name, documents in fields.items()}
        self.live = [doc for doc in range(max(map(len, fields.values()))) if doc not in deleted]

    def scores(self, field: str, query: Query) -> Scores:
        scores = ((doc, query.score(self.fields[field][doc], self.statistics[field])) for doc in self.live)
        return {doc: score for doc, score in scores if score is not None}

    def having(self, field: str, accepts: Callable[[str], bool]) -> Scores:
        return {doc: 1.0 for doc in self.live if any(map(accepts, self.fields[field][doc]))}

    def fuzzy(self, field: str, word: str, most_edits: int) -> Scores:
        """A document scores by its nearest words, with the idf of the nearest in the collection."""
        statistics, scores = self.statistics[field], {}
        edits_of = {term: edit_distance(term, word) for term in statistics.frequencies}
        least = min(edits_of.values())
        frequency = sum(own for term, own in statistics.frequencies.items() if edits_of[term] == least)
        frequency = min(frequency, statistics.documents)
        merged = replace(statistics, frequencies={"": frequency})
        idf = math.log(1 + (statistics.documents - frequency + 0.5) / (frequency + 0.5))
        for doc in self.live:
            edits = [edits_of[term] for term in self.fields[field][doc]]
            if edits and (nearest := min(edits)) <= most_edits:
                scores[doc] = (idf * (2 - nearest) + merged.bm25([""], edits.count(nearest), len(edits))) / 3
        return scores

    def synonyms(self, field: str, weights: dict[str, float]) -> Scores:
        terms = [(field, word, weight) for word, weight in weights.items()]
        return self.as_one_term(terms, self.statistics[field], lambda doc: len(self.fields[field][doc]))

    def bm25f(self, terms: list[tuple[str, str, float]]) -> Scores:
        def length(doc: int) -> int:
            return int(sum(weight * rounded_length(len(self.fields[field][doc])) for field, _, weight in terms) + 0.5)

        documents = max(self.statistics[field].documents for field, _, _ in terms)
        total_length = sum(int(weight * self.statistics[field].total_length) for field, _, weight in terms)
        return self.as_one_term(terms, Statistics(documents, total_length, {}), length)

    def count(self, field: str, form: str, doc: int) -> int:
        """A form is a word, which may have wildcards."""
        return sum(fnmatchcase(word, form) for word in self.fields[field][doc])

    def frequency(self, field: str, form: str) -> int:
        """The sum over the words of that form, but no more than the documents with tokens."""
        statistics = self.statistics[field]
        total = sum(frequency for word, frequency in statistics.frequencies.items() if fnmatchcase(word, form))
        return min(total, statistics.documents)

    def as_one_term(
        self, terms: list[tuple[str, str, float]], totals: Statistics, length: Callable[[int], int]
    ) -> Scores:
        """Each term has a field, a form and a weight. Counts add up, and the most frequent term gives the idf."""
        merged = replace(totals, frequencies={"": max(self.frequency(field, form) for field, form, _ in terms)})
        counts = {doc: sum(weight * self.count(field, form, doc) for field, form, weight in terms) for doc in self.live}
        return {doc: merged.bm25([""], count, length(doc)) for doc, count in counts.items() if count}


def by_document(parts: list[Scores], weights: Sequence[float]) -> Iterator[tuple[int, list[float]]]:
    for doc in {doc for part in parts for doc in part}:
        yield doc, [weight * part[doc] for part, weight in zip(parts, weights, strict=True) if doc in part]


def summed(parts: list[Scores]) -> Scores:
    return {doc: sum(scores) for doc, scores in by_document(parts, [1] * len(parts))}


def dis_max(parts: list[Scores], weights: Sequence[float], tie_breaker: float = 0) -> Scores:
    return {doc: max(each) + tie_breaker * (sum(each) - max(each)) for doc, each in by_document(parts, weights)}


def constant(parts: list[Scores], weights: Sequence[float]) -> Scores:
    return dis_max([dict.fromkeys(part, 1.0) for part in parts], weights)


@cache
def edit_distance(one: str, other: str) -> int:
    """An edit inserts, deletes or replaces a character, or swaps two neighbours."""
    if not one or not other:
        return len(one + other)
    ways = [1 + edit_distance(one[1:], other), 1 + edit_distance(one, other[1:])]
    ways.append((one[0] != other[0]) + edit_distance(one[1:], other[1:]))
    if len(one) > 1 and one[1] + one[0] == other[:2]:
        ways.append(1 + edit_distance(one[2:], other[2:]))
    return min(ways)
