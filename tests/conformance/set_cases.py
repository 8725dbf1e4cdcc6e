"""The cases on sets of segments. They use the files that writing() made."""

from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase

from fixtures import CORPUS, SCORED, add_texts
from model import Phrase, Prefix, Query, Term, phrase_spans
from rows import (
    ARGUMENT_ERROR,
    BM25F,
    CANCELLED_ERROR,
    CONSTANT,
    COUNTS,
    DIS_MAX,
    END,
    IO_ERROR,
    LIMIT_ERROR,
    MISSING_DETAIL_ERROR,
    SYNONYMS,
    SYNTAX_ERROR,
    bitmap,
    case,
    flat,
    in_field,
)
from set_model import Collection, Scores, constant, dis_max, summed
from text_cases import WORDS

ALL, TERM, PREFIX, WILDCARD, FUZZY, RANGE, SET, NONE = range(1, 9)
EXCLUDE_FIRST, EXCLUDE_LAST, ENDLESS = 1, 2, 4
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
LONE = Collection({"body": CORPUS}, set())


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


def in_body(collection: Collection, text: str) -> str:
    """The one field of a lone index has no name."""
    return text if collection is LONE else f"body:{text}"


def add_segment(number: int, current: str = "") -> str:
    """The driver's current index stands for the file `current`."""
    docs, names = SEGMENTS[number]
    live = bitmap(doc - docs.start for doc in docs if doc not in DELETED) if DELETED & set(docs) else []
    paths = [f"{name}{number}.part" for name in names]
    fields = (f"{name} {'.' if path == current else path}" for name, path in zip(names, paths, strict=True))
    return case("segment", " ".join(fields), live)


def joining() -> Iterator[str]:
    yield case("open", "text.qsi")
    for number, (docs, _) in enumerate(SEGMENTS):
        yield add_segment(number)
        yield case("describe", answer=[docs.stop, number + 1, "title:", "body:"])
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
    yield case("select", "author ferry", [TERM, 0, 0], ARGUMENT_ERROR)
    yield walked("select", "author", [NONE, 0, 0], {})
    yield case("cancelled", "ferry pi*", answer=CANCELLED_ERROR)

    phrase = Phrase("north pier")
    for doc in HARBOUR.scores("body", phrase):
        yield case("intervals", f"body:{phrase}", [doc], in_field("body", phrase.spans(CORPUS[doc])))
    for leaves in [[("body", "tide"), ("title", "pier")], [("title", "the"), ("body", "ferry")]]:
        text = " ".join(f"{name}:{word}" for name, word in leaves)
        counts = {doc: [HARBOUR.fields[name][doc].count(word) for name, word in leaves] for doc in HARBOUR.live}
        rows = [[doc, len(HARBOUR.fields[leaves[0][0]][doc]), *found] for doc, found in counts.items() if any(found)]
        yield case("read_counts", text, [4], flat(rows))
        for doc, _, *found in rows[::3]:
            yield case("term_counts", text, [doc], found)


def patterns(collection: Collection) -> Iterator[str]:
    # Python orders strings by code point, which is the order of their UTF-8.
    kinds: list[tuple[str, list[int], Callable[[str], bool]]] = [
        ("b", [PREFIX, 0, 0], lambda word: word.startswith("b")),
        ("*i?e", [WILDCARD, 0, 0], lambda word: fnmatchcase(word, "*i?e")),
        ("каф?", [WILDCARD, 0, 0], lambda word: fnmatchcase(word, "каф?")),
        ("ferry fog", [RANGE, 0, 0], lambda word: "ferry" <= word <= "fog"),
        ("ferry fog", [RANGE, EXCLUDE_FIRST, 0], lambda word: "ferry" < word <= "fog"),
        ("ferry fog", [RANGE, EXCLUDE_LAST, 0], lambda word: "ferry" <= word < "fog"),
        ("fog ferry", [RANGE, 0, 0], lambda word: "fog" <= word <= "ferry"),
        ("tide ignored", [RANGE, EXCLUDE_FIRST | ENDLESS, 0], lambda word: word > "tide"),
        ("海 pier absent pier", [SET, 0, 0], lambda word: word in {"海", "pier"}),
    ]
    for name in collection.fields:
        yield walked("select", name, [ALL, 0, 0], dict.fromkeys(collection.live, 1.0))
        yield walked("select", name, [NONE, 0, 0], {})
        for word in ["ferry", "Ferry"]:
            yield walked("select", f"{name} {word}", [TERM, 0, 0], collection.scores(name, Term(word)))
        for terms, numbers, accepts in kinds:
            yield walked("select", f"{name} {terms}", numbers, collection.having(name, accepts))
        for word, edits in [("tdie", 1), ("tdie", 0), ("rivet", 2), ("fog", 2)]:
            yield walked("select", f"{name} {word}", [FUZZY, 0, edits], collection.fuzzy(name, word, edits))
    yield from searched(in_body(collection, "Tdie~1"), collection.fuzzy("body", "tdie", 1))
    for text, (_, _, accepts) in [("*I?e", kinds[1]), ("{Ferry TO fog]", kinds[4])]:
        yield from searched(in_body(collection, text), collection.having("body", accepts))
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


def ranked_patterns() -> Iterator[str]:
    # The frequencies of the words in t add up to more than there are documents.
    for form in ["boat*", "t*", "*i?e", "absent*"]:
        yield walked("combine", f"body:{form}", [SYNONYMS, 0, 100], HARBOUR.synonyms("body", {form: 1}))
        scores = HARBOUR.bm25f([("title", form, 2.5), ("body", form, 1)])
        yield walked("combine", f"title:{form};body:{form}", [BM25F, 0, 250, 100], scores)
    scores = HARBOUR.synonyms("body", {"boat*": 0.5, "ferry": 1})
    yield walked("combine", "body:boat*;body:ferry", [SYNONYMS, 0, 50, 100], scores)
    scores = HARBOUR.bm25f([("title", "pier", 1), ("body", "r*", 1)])
    yield walked("combine", "title:pier;body:r*", [BM25F, 0, 100, 100], scores)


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


def scoring(collection: Collection) -> Iterator[str]:
    text = in_body(collection, "(the^2 tide)")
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


def lone_index() -> Iterator[str]:
    """A lone index can do all that its set can, and so can one that is behind a reader."""
    yield case("open", "text.qsi", [5000], ARGUMENT_ERROR)
    yield case("open", "text.qsi", [4096])
    yield walked("combine", "boat;ferry", [SYNONYMS, 0, 100, 100], LONE.synonyms("body", {"boat": 1, "ferry": 1}))
    yield walked("combine", "boat*", [SYNONYMS, 0, 100], LONE.synonyms("body", {"boat*": 1}))
    yield from patterns(LONE)
    yield case("cancelled", "ferry pi*", answer=CANCELLED_ERROR)
    yield from scoring(LONE)
    yield case("open", "text.qsi")
    yield case("tokeniser")
    yield from searched("the boat", LONE.synonyms("body", {"boat": 1, "ferry": 1}))


def lone_terms_beside_a_set() -> Iterator[str]:
    """A term of any segment's index stands for its field in all of them, without the deleted documents."""
    for name, number, other in [("body", 0, "title"), ("body", 1, "title"), ("title", 3, "body")]:
        current = f"{name}{number}.part"
        yield case("open", current)
        yield from (add_segment(each, current) for each in range(len(SEGMENTS)))
        scores = summed([HARBOUR.scores(name, Term("the")), HARBOUR.scores(other, Term("pier"))])
        yield walked("combine", f"=the;{other}:pier", [DIS_MAX, 100, 100, 100], scores)
        yield walked("combine", f"{other}:pier;=the", [DIS_MAX, 100, 100, 100], scores)
        scores = HARBOUR.synonyms(name, {"ferry": 1, "boat": 1})
        yield walked("combine", f"=ferry;{name}:boat", [SYNONYMS, 0, 100, 100], scores)
    yield case("open", "text.qsi")
    yield from map(add_segment, range(len(SEGMENTS)))
    yield case("combine", "=the;title:pier", [DIS_MAX, 0, 100, 100], ARGUMENT_ERROR)


def of_shard(docs: range, scores: Scores) -> Scores:
    return {doc - docs.start: score for doc, score in scores.items() if doc in docs}


def shards() -> Iterator[str]:
    """Each segment in turn is searched as a shard, and scores as it does in the whole."""
    for searched_number, (docs, names) in enumerate(SEGMENTS):
        if not docs:
            continue
        yield case("open", "text.qsi")
        for number in range(len(SEGMENTS)):
            if number != searched_number:
                yield add_segment(number)
                yield case("shard")
        yield add_segment(searched_number)
        for query in SCORED:
            yield walked("matches", f"body:{query}", [], of_shard(docs, HARBOUR.scores("body", query)))
        yield walked("combine", "body:b*", [SYNONYMS, 0, 100], of_shard(docs, HARBOUR.synonyms("body", {"b*": 1})))
        if "title" in names:
            scores = HARBOUR.bm25f([("title", "pier", 2), ("body", "pier", 1)])
            yield walked("combine", "title:pier;body:pier", [BM25F, 0, 200, 100], of_shard(docs, scores))


def interval_fields() -> Iterator[str]:
    """Two mails, whose tags have no positions. The second is in a segment of its own, which has no subjects."""
    mail = {
        "subject": [["your", "invoice", "for", "friday"], []],
        "body": [["the", "invoice", "is", "due", "friday"], ["invoice", "on", "friday"]],
        "tag": [["invoice"], ["invoice"]],
    }
    yield case("open", "text.qsi")
    for doc in [0, 1]:
        names = [name for name, documents in mail.items() if documents[doc]]
        for name in names:
            path = f"mail-{name}{doc}.part"
            yield case("create_with", path, [WORDS, 0, COUNTS]) if name == "tag" else case("create", path)
            yield case("add_text", " ".join(mail[name][doc]), answer=[0])
            yield case("finish")
        yield case("segment", " ".join(f"{name} mail-{name}{doc}.part" for name in names))

    for text, phrases in [
        ("subject:invoice body:friday", [("subject", "invoice"), ("body", "friday")]),
        ("subject:invoice body:invoice", [("subject", "invoice"), ("body", "invoice")]),
        ("tag:invoice body:friday", [("body", "friday")]),
        ("invoice", [("subject", "invoice"), ("body", "invoice")]),
        (
            'subject:"for friday" body:(invoice "due friday")',
            [("subject", "for friday"), ("body", "invoice"), ("body", "due friday")],
        ),
    ]:
        for doc in [0, 1]:
            found = [(span, name) for name, words in phrases for span in Phrase(words).spans(mail[name][doc])]
            found.sort(key=lambda each: each[0])
            yield case("intervals", text, [doc], flat(in_field(name, [span]) for span, name in found))
    yield case("intervals", "tag:invoice subject:invoice", [1])
    yield case("intervals", "tag:invoice", [0], MISSING_DETAIL_ERROR)


def sets() -> Iterator[str]:
    for number, (docs, names) in enumerate(SEGMENTS):
        for name in names:
            yield from add_texts(f"{name}{number}.part", [HARBOUR.fields[name][doc] for doc in docs])
    for cases in [joining(), named_fields(), patterns(HARBOUR), combinations(), ranked_patterns(), default_fields()]:
        yield from cases
    yield from tokeniser()
    yield from lone_index()
    yield from joining()
    yield from searched("ferry", dis_max(in_both(Term("ferry")), [1, 1]))
    yield from scoring(HARBOUR)
    for cases in [lone_terms_beside_a_set(), shards(), interval_fields()]:
        yield from cases
