#!/usr/bin/env python3
"""Print cases.tsv: requests to a driver (see README.md), each with the answer that the models give."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import accumulate

from model import (
    Boolean,
    Document,
    Phrase,
    Prefix,
    Query,
    Statistics,
    Term,
    phrase_spans,
    positions,
    read_corpus,
    window_spans,
)
from rows import (
    ARGUMENT_ERROR,
    BM25F,
    CANCELLED_ERROR,
    CONSTANT,
    DIS_MAX,
    END,
    IO_ERROR,
    LIMIT_ERROR,
    SYNONYMS,
    SYNTAX_ERROR,
    case,
    flat,
)
from set_model import Collection, Scores, constant, dis_max, edit_distance, summed
from text_cases import analysers, leaf_fields, several_values, syntaxes

ALL, TERM, PREFIX, WILDCARD, FUZZY, RANGE, SET = range(1, 8)
EXCLUDE_FIRST, EXCLUDE_LAST, ENDLESS = 1, 2, 4
CORPUS = read_corpus()
VOCABULARY = sorted({word for document in CORPUS for word in document}, key=str.encode)
WORDS = ["the", "tide", "ferry", "café", "海", "fog", "absent"]
SCORED: list[Query] = [
    Term("ferry"),
    Term("café"),
    Term("absent"),
    Prefix("boat"),
    Phrase("north pier"),
    Phrase("the hills"),
    Phrase("tide tide"),
    Phrase("the tide is"),
    Boolean(must=[Term("the"), Term("north"), Term("pier")]),
    Boolean(should=[Term("heron"), Term("gull"), Term("fog", 3)]),
    Boolean(must=[Term("the")], should=[Term("rope")], must_not=[Term("ferry")]),
    Boolean(must=[Boolean(should=[Term("dawn"), Term("dusk")])], should=[Phrase("the bay")]),
]
# The documents of each segment, and its fields in the order in which it gives them.
SEGMENTS = [
    (range(14), ["title", "body"]),
    (range(14, 22), ["body"]),
    (range(22, 22), ["title"]),
    (range(22, len(CORPUS)), ["body", "title"]),
]
DELETED = {2, 7, 13, 22, 29}
# Half the titles are the end of their body, and half that of another.
TITLES = [
    CORPUS[doc if doc % 2 == 0 else -doc][-2 - doc % 3 :] if "title" in names else []
    for docs, names in SEGMENTS
    for doc in docs
]
HARBOUR = Collection({"title": TITLES, "body": CORPUS}, DELETED)


def bitmap(docs: Iterable[int]) -> list[int]:
    bits = sum(1 << doc for doc in docs)
    return list(bits.to_bytes((bits.bit_length() + 7) // 8, "little"))


def postings(word: str) -> dict[int, list[int]]:
    return {doc: positions(document, word) for doc, document in enumerate(CORPUS) if word in document}


def columns(word: str) -> list[int]:
    found = postings(word)
    return [len(found), *found, *map(len, found.values()), *(place for places in found.values() for place in places)]


def walk(word: str) -> list[object]:
    return flat([doc, len(places), *places] for doc, places in postings(word).items())


def add_texts(path: str, documents: list[Document]) -> Iterator[str]:
    yield case("create", path)
    for doc, document in enumerate(documents):
        yield case("add_text", ", ".join(document).title(), answer=[doc])
    yield case("finish")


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
                    yield case("intervals", query, [doc], flat(found))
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
    yield case("intervals", phrase, [19], flat(phrase.spans(CORPUS[19])))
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
    for word in ["the", "café"]:
        yield case("list", numbers=[len(CORPUS), *columns(word)], answer=walk(word))
    yield case("list", numbers=[9, 2, 4, 3, 1, 1, 0, 0], answer=ARGUMENT_ERROR)
    large = list(accumulate(len(document) << 33 for document in CORPUS))
    for target, values in [(22, [5, 8, 8, 15, 32]), (8, [5, 8, 8, 15, 32]), (63, [0]), (2**40, large)]:
        found = next(([rank, value] for rank, value in enumerate(values) if value >= target), [END])
        answer = [len(values), values[len(values) // 2], *found, *values]
        yield case("sequence", numbers=[target, *values], answer=answer)
    yield case("sequence", numbers=[0, 2, 1], answer=ARGUMENT_ERROR)


def walked(op: str, text: object, numbers: Iterable[int], scores: Scores) -> str:
    return case(op, text, numbers, flat(sorted(scores.items())))


def pages(text: str, k: int, scores: Scores, count_limit: int = END) -> str:
    ranked, total = sorted(scores.items(), key=lambda hit: (-hit[1], hit[0])), min(len(scores), count_limit)
    second = [total, *flat(ranked[k : 2 * k])] if ranked else []
    return case("pages", text, [k], [total, *flat(ranked[:k]), *second])


def searched(text: str, scores: Scores) -> Iterator[str]:
    yield walked("matches", text, [], scores)
    yield pages(text, 3, scores)


def in_both(query: Query) -> list[Scores]:
    return [HARBOUR.scores(name, query) for name in HARBOUR.fields]


def joining() -> Iterator[str]:
    yield case("open", "text.qsi")
    for number, (docs, names) in enumerate(SEGMENTS):
        live = bitmap(doc - docs.start for doc in docs if doc not in DELETED) if DELETED & set(docs) else []
        yield case("segment", " ".join(f"{name} {name}{number}.part" for name in names), live)
    yield case("segment", "title title0.part body body1.part", answer=ARGUMENT_ERROR)
    yield case("segment", "body title0.part body body0.part", answer=ARGUMENT_ERROR)
    yield case("segment", "body body0.part", [255], ARGUMENT_ERROR)
    yield case("segment", "title title0.part body no-such-file", answer=IO_ERROR)
    for number, (docs, _) in enumerate(SEGMENTS):
        for doc in [*docs[:1], *docs[-1:]]:
            yield case("locate", numbers=[doc], answer=[number, doc - docs.start])
    yield case("locate", numbers=[len(CORPUS)], answer=ARGUMENT_ERROR)


def named_fields() -> Iterator[str]:
    for query in SCORED:
        yield from searched(f"body:{query}", HARBOUR.scores("body", query))
    title, body = HARBOUR.scores("title", Term("pier")), HARBOUR.scores("body", Term("the"))
    yield from searched("title:pier", title)
    yield from searched("title:pier body:the", summed([title, body]))
    yield from searched("body:the -title:pier", {doc: score for doc, score in body.items() if doc not in title})
    yield case("count", "*:*", answer=[len(HARBOUR.live)])
    yield case("count", "author:ferry", answer=SYNTAX_ERROR)
    yield case("cancelled", "ferry pi*", answer=CANCELLED_ERROR)

    phrase = Phrase("north pier")
    for doc in HARBOUR.scores("body", phrase):
        yield case("intervals", f"body:{phrase}", [doc], flat(phrase.spans(CORPUS[doc])))
    for leaves in [[("body", "tide"), ("title", "pier")], [("title", "the"), ("body", "ferry")]]:
        text = " ".join(f"{name}:{word}" for name, word in leaves)
        counts = {doc: [HARBOUR.fields[name][doc].count(word) for name, word in leaves] for doc in HARBOUR.live}
        rows = [[doc, len(HARBOUR.fields[leaves[0][0]][doc]), *found] for doc, found in counts.items() if any(found)]
        yield case("read_counts", text, [4], flat(rows))
        for doc, _, *found in rows[::3]:
            yield case("term_counts", text, [doc], found)


def patterns() -> Iterator[str]:
    # Python orders strings by code point, which is the order of their UTF-8.
    kinds: list[tuple[str, list[int], Callable[[str], bool]]] = [
        ("b", [PREFIX, 0, 0], lambda word: word.startswith("b")),
        ("*i?e", [WILDCARD, 0, 0], lambda word: fnmatchcase(word, "*i?e")),
        ("caf?", [WILDCARD, 0, 0], lambda word: fnmatchcase(word, "caf?")),
        ("tdie", [FUZZY, 0, 1], lambda word: edit_distance(word, "tdie") <= 1),
        ("tdie", [FUZZY, 0, 0], lambda word: word == "tdie"),
        ("rivet", [FUZZY, 0, 2], lambda word: edit_distance(word, "rivet") <= 2),
        ("ferry fog", [RANGE, 0, 0], lambda word: "ferry" <= word <= "fog"),
        ("ferry fog", [RANGE, EXCLUDE_FIRST, 0], lambda word: "ferry" < word <= "fog"),
        ("ferry fog", [RANGE, EXCLUDE_LAST, 0], lambda word: "ferry" <= word < "fog"),
        ("fog ferry", [RANGE, 0, 0], lambda word: "fog" <= word <= "ferry"),
        ("tide ignored", [RANGE, EXCLUDE_FIRST | ENDLESS, 0], lambda word: word > "tide"),
        ("海 pier absent pier", [SET, 0, 0], lambda word: word in {"海", "pier"}),
    ]
    for name in HARBOUR.fields:
        yield walked("select", name, [ALL, 0, 0], dict.fromkeys(HARBOUR.live, 1.0))
        for word in ["ferry", "Ferry"]:
            yield walked("select", f"{name} {word}", [TERM, 0, 0], HARBOUR.scores(name, Term(word)))
        for terms, numbers, accepts in kinds:
            yield walked("select", f"{name} {terms}", numbers, HARBOUR.having(name, accepts))
    for text, (_, _, accepts) in [("*I?e", kinds[1]), ("Tdie~1", kinds[3]), ("{Ferry TO fog]", kinds[7])]:
        yield from searched(f"body:{text}", HARBOUR.having("body", accepts))
    yield case("select", "author ferry", [TERM, 0, 0], ARGUMENT_ERROR)
    yield case("select", "body ferry", [FUZZY, 0, 3], ARGUMENT_ERROR)
    yield case("select", "body " + "a" * 65, [FUZZY, 0, 1], LIMIT_ERROR)


def combinations() -> Iterator[str]:
    parts = [*in_both(Term("ferry")), HARBOUR.scores("body", Phrase("north pier"))]
    text = 'title:ferry;body:ferry;body:"north pier"'
    yield walked("combine", text, [DIS_MAX, 0, 100, 100, 100], dis_max(parts, [1, 1, 1]))
    yield walked("combine", text, [DIS_MAX, 30, 200, 100, 50], dis_max(parts, [2, 1, 0.5], 0.3))
    yield walked("combine", text, [CONSTANT, 0, 200, 100, 50], constant(parts, [2, 1, 0.5]))
    scores = HARBOUR.bm25f([("title", "pier", 2.5), ("body", "the", 1)])
    yield walked("combine", "title:pier;body:the", [BM25F, 0, 250, 100], scores)
    scores = HARBOUR.synonyms("body", {"boat": 1, "ferry": 0.5, "absent": 1})
    yield walked("combine", "body:boat;body:ferry;body:absent", [SYNONYMS, 0, 100, 50, 100], scores)
    yield case("combine", "body:boat;body:ferry", [BM25F, 0, 100, 100], ARGUMENT_ERROR)
    yield case("combine", "title:boat;body:ferry", [SYNONYMS, 0, 100, 100], ARGUMENT_ERROR)
    yield case("combine", text, [DIS_MAX, 101, 100, 100, 100], ARGUMENT_ERROR)
    yield case("combine", "body:boat;(", [DIS_MAX, 0, 100, 100], SYNTAX_ERROR)


def default_fields() -> Iterator[str]:
    ferry, pier, phrase = in_both(Term("ferry")), in_both(Term("pier")), in_both(Phrase("the pier"))
    yield from searched("ferry pier", summed([dis_max(ferry, [1, 1]), dis_max(pier, [1, 1])]))
    yield case("defaults", "title body", [DIS_MAX, 25, 300, 50])
    yield from searched('ferry "the pier"', summed([dis_max(parts, [3, 0.5], 0.25) for parts in [ferry, phrase]]))
    yield case("defaults", "title body", [BM25F, 0, 200, 100])
    words = [HARBOUR.bm25f([("title", word, 2), ("body", word, 1)]) for word in ["ferry", "the"]]
    yield from searched('ferry the "the pier"', summed([*words, dis_max(phrase, [2, 1])]))
    yield case("defaults", "title body", [CONSTANT, 0, 200, 50])
    yield from searched("pier", constant(pier, [2, 0.5]))
    yield case("defaults", "title", [DIS_MAX, 0, 100])
    yield from searched("pier body:ferry", summed([pier[0], ferry[1]]))
    for names, combination in [("title author", DIS_MAX), ("title body", SYNONYMS)]:
        yield case("defaults", names, [combination, 0, 100, 100])
        yield case("count", "ferry", answer=ARGUMENT_ERROR)
    yield case("defaults", "", [DIS_MAX, 100])
    yield from searched("pier", summed(pier))


def tokeniser() -> Iterator[str]:
    def count(texts: list[str], offsets: list[int]) -> list[int]:
        return [sum(any(phrase_spans(CORPUS[doc], text, offsets, 0) for text in texts) for doc in HARBOUR.live)]

    yield case("tokeniser")
    yield from searched("body:(the boat)", HARBOUR.synonyms("body", {"boat": 1, "ferry": 1}))
    yield case("count", 'body:"leaves the south"', answer=count(["leaves south"], [0, 2]))
    yield case("count", 'body:"old boat"', answer=count(["old boat", "old ferry"], [0, 1]))
    for start in ["the", "boat"]:
        yield from searched(f"body:{start}*", HARBOUR.scores("body", Prefix(start)))
    yield case("count", "Ferry the", answer=[0])
    yield case("count", "ferry fail", answer=ARGUMENT_ERROR)


def scoring(collection: Collection, field: str) -> Iterator[str]:
    """`field` is what the query text needs in order to name the body."""
    text = f"{field}(the^2 tide)"
    dot_product = {doc: 2.0 * CORPUS[doc].count("the") + CORPUS[doc].count("tide") for doc in collection.live}
    dot_product = {doc: score for doc, score in dot_product.items() if score}
    bm25 = summed([collection.scores("body", term) for term in [Term("the", 2), Term("tide")]])
    for is_dot_product, limit, scores in [(1, 0, dot_product), (1, 1000, dot_product), (0, 5, bm25)]:
        yield case("scoring", numbers=[is_dot_product, limit])
        yield case("count", text, answer=[min(len(scores), limit or END)])
        for k in [4, 50]:
            yield pages(text, k, scores, limit or END)
    # The range and the filter number documents through the whole set, and leave the scoring as it was set.
    yield case("scoring", numbers=[1, 0])
    yield case("restrict", numbers=[5, 31, *bitmap(range(1, len(CORPUS), 2))])
    yield from searched(text, {doc: score for doc, score in dot_product.items() if 5 <= doc < 31 and doc % 2})


def sets() -> Iterator[str]:
    for number, (docs, names) in enumerate(SEGMENTS):
        for name in names:
            yield from add_texts(f"{name}{number}.part", [HARBOUR.fields[name][doc] for doc in docs])
    for cases in [joining, named_fields, patterns, combinations, default_fields, tokeniser]:
        yield from cases()
    # This drops the set and the tokeniser.
    yield case("open", "text.qsi")
    lone = Collection({"body": CORPUS}, set())
    yield walked("combine", "boat;ferry", [SYNONYMS, 0, 100, 100], lone.synonyms("body", {"boat": 1, "ferry": 1}))
    yield from scoring(lone, "")
    yield from joining()
    yield from searched("ferry", dis_max(in_both(Term("ferry")), [1, 1]))
    yield from scoring(HARBOUR, "body:")


if __name__ == "__main__":
    print("# Made by cases.py. Writing:", *writing(), sep="\n")
    print("# Reading:", *cursors(), *searches(), *standalone(), sep="\n")
    print("# Sets of segments:", *sets(), sep="\n")
    print("# Text:", *analysers(), *several_values(), *syntaxes(), *leaf_fields(), sep="\n")
