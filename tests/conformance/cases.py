#!/usr/bin/env python3
"""Print cases.tsv: requests to a driver (see README.md), each with the answer that the models give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from fixtures import CORPUS, SCORED, add_texts
from model import Boolean, Phrase, Query, Statistics, Term, phrase_spans, positions, window_spans
from rows import ARGUMENT_ERROR, END, IO_ERROR, SYNTAX_ERROR, bitmap, case, flat, in_field
from set_cases import sets
from text_cases import analysers, leaf_fields, several_values, syntaxes

VOCABULARY = sorted({word for document in CORPUS for word in document}, key=str.encode)
WORDS = ["the", "tide", "ferry", "кафе", "海", "fog", "absent"]


def postings(word: str) -> dict[int, list[int]]:
    return {doc: positions(document, word) for doc, document in enumerate(CORPUS) if word in document}


def columns(word: str) -> list[int]:
    found = postings(word)
    return [len(found), *found, *map(len, found.values()), *(place for places in found.values() for place in places)]


def walk(word: str) -> list[object]:
    return flat([doc, len(places), *places] for doc, places in postings(word).items())


def writing() -> Iterator[str]:
    """Four ways to the same documents."""
    yield from add_texts("text.qsi", CORPUS)

    yield case("create", "tokens.qsi")
    yield case("add_tokens", "b a", [5, 4], ARGUMENT_ERROR)
    for doc, document in enumerate(CORPUS):
        yield case("add_tokens", " ".join(document), range(len(document)), [doc])
    yield case("finish")

    yield case("create_terms", "terms.qsi", [len(CORPUS)])
    for word in VOCABULARY:
        yield case("add_term", word, columns(word))
    yield case("finish_terms")

    half, dropped = len(CORPUS) // 2, 3
    second = CORPUS[half : half + dropped] + [["the", "wreck"]] + CORPUS[half + dropped :]
    yield from add_texts("first.part", CORPUS[:half])
    yield from add_texts("second.part", second)
    yield case("open", "first.part")
    yield case("open", "second.part")
    new_ids = [*range(half + dropped), END, *range(half + dropped, len(CORPUS))]
    yield case("merge", "merged.qsi", bitmap(set(range(len(second))) - {dropped}), [len(CORPUS), *new_ids])


def skips(word: str, targets: list[int]) -> str:
    found, at, answer = postings(word), 0, []
    for target in targets:
        landed = min((doc for doc in found if doc >= max(at, target)), default=END)
        at = min((doc for doc in found if doc > landed), default=END)
        answer += [landed, len(found.get(landed, [])), at]
    return case("skip", word, targets, answer)


def cursors() -> Iterator[str]:
    lengths = list(map(len, CORPUS))
    pairs = sum(len(set(document)) for document in CORPUS)
    totals = [len(CORPUS), sum(map(bool, CORPUS)), sum(lengths), len(VOCABULARY), pairs, sum(lengths)]
    yield case("stats", answer=totals)
    yield case("lengths", answer=lengths)
    for start, n in [("", 1000), ("boat", 4), ("hz", 2), ("海海", 3)]:
        words = [word for word in VOCABULARY if word.encode() >= start.encode()][:n]
        rows = ([word, len(postings(word)), sum(map(len, postings(word).values()))] for word in words)
        yield case("terms", start, [n], flat(rows))
    for word in WORDS:
        yield case("postings", word, answer=walk(word))
        yield skips(word, [0, 0, 9, 5, 19, 33, 63, 1])
        for candidates in [[7, 19], [*range(1, len(CORPUS) + 3, 2)]]:
            found = [(place, doc, postings(word).get(doc)) for place, doc in enumerate(candidates)]
            rows = ([doc, place, len(places), *places] for place, doc, places in found if places)
            yield case("intersect", word, candidates, flat(rows))
    yield case("intersect", "the", [3, 3], ARGUMENT_ERROR)


@dataclass
class Search:
    docs: list[int]
    statistics: Statistics

    def scored(self, queries: list[Query]) -> Iterator[str]:
        for query in queries:
            scores = ((doc, query.score(CORPUS[doc], self.statistics)) for doc in self.docs)
            hits = [(doc, score) for doc, score in scores if score is not None]
            yield case("count", query, answer=[len(hits)])
            yield case("matches", query, answer=flat(hits))
            yield case("top", query, [3], flat(sorted(hits, key=lambda hit: (-hit[1], hit[0]))[:3]))

    def positional(self) -> Iterator[str]:
        for text, width in [("pier north", 2), ("the ferry gull", 5), ("tide tide", 4), ("wind keeper", 16)]:
            for operator, ordered in [("WITHIN", False), ("ORDERED", True)]:
                query = f"{operator}/{width}({text})"
                spans = {doc: found for doc in self.docs if (found := window_spans(CORPUS[doc], text, width, ordered))}
                yield case("count", query, answer=[len(spans)])
                for doc, found in spans.items():
                    yield case("intervals", query, [doc], in_field("", found))
        for text, slop in [("old pier", 1), ("ferry the", 2), ("the the", 1)]:
            count = sum(bool(phrase_spans(CORPUS[doc], text, [0, 1], slop)) for doc in self.docs)
            yield case("count", f'"{text}"~{slop}', answer=[count])
        for text, offsets, slop in [("the pier", [0, 2], 0), ("the pier", [0, 1], 0), ("tide is", [0, 4], 1)]:
            count = sum(bool(phrase_spans(CORPUS[doc], text, offsets, slop)) for doc in self.docs)
            yield case("phrase", text, [slop, *offsets], [count])


def searches() -> Iterator[str]:
    search = Search(list(range(len(CORPUS))), Statistics.of(CORPUS))
    yield from search.scored(SCORED)
    yield from search.positional()
    phrase = Phrase("the keeper")
    yield case("intervals", phrase, [19], in_field("", phrase.spans(CORPUS[19])))
    for doc in [7, 19]:
        yield case("term_counts", "the wind ferry", [doc], map(CORPUS[doc].count, ["the", "wind", "ferry"]))
    words = ["absent", "ferry", "wind"]
    rows = ([doc, len(text), *map(text.count, words)] for doc, text in enumerate(CORPUS) if set(words) & set(text))
    yield case("read_counts", " ".join(words), [3], flat(rows))
    yield case("count", '"north pier', answer=SYNTAX_ERROR)
    yield case("top", "(ferry", [3], SYNTAX_ERROR)

    kept = [doc for doc in range(30) if doc % 3]
    for first, end, docs in [(5, 21, []), (2, END, kept), (0, 0, [])]:
        yield case("restrict", numbers=[first, end, *bitmap(docs)])
        restricted = replace(search, docs=[doc for doc in docs or search.docs if first <= doc < end])
        yield from restricted.scored(SCORED[-4:])
        yield from restricted.positional()

    yield case("restrict", numbers=[0, END])
    yield case("statistics", "ferry", [1000, 25000, 400])
    shard = Statistics(1000, 25000, search.statistics.frequencies | {"ferry": 400})
    yield from replace(search, statistics=shard).scored([Boolean(should=[Term("ferry"), Term("fog")])])


def standalone() -> Iterator[str]:
    yield case("open", "no-such-file", answer=IO_ERROR)
    for word in ["the", "кафе"]:
        yield case("list", numbers=[len(CORPUS), *columns(word)], answer=walk(word))
    yield case("list", numbers=[9, 2, 4, 3, 1, 1, 0, 0], answer=ARGUMENT_ERROR)
    large = list(accumulate(len(document) << 33 for document in CORPUS))
    for target, values in [(22, [5, 8, 8, 15, 32]), (8, [5, 8, 8, 15, 32]), (63, [0]), (2**40, large)]:
        found = next(([rank, value] for rank, value in enumerate(values) if value >= target), [END])
        answer = [len(values), values[len(values) // 2], *found, *values]
        yield case("sequence", numbers=[target, *values], answer=answer)
    yield case("sequence", numbers=[0, 2, 1], answer=ARGUMENT_ERROR)


if __name__ == "__main__":
    print("# Made by cases.py. Writing:", *writing(), sep="\n")
    print("# Reading:", *cursors(), *searches(), *standalone(), sep="\n")
    print("# Sets of segments:", *sets(), sep="\n")
    print("# Text:", *analysers(), *several_values(), *syntaxes(), *leaf_fields(), sep="\n")
