"""The cases on analysers, values, syntaxes and the fields of terms. They use the files that writing() made."""

from collections.abc import Iterator

from fixtures import CORPUS
from model import Boolean, Document, Phrase, Query, Statistics, Term, phrase_spans, positions, window_spans
from rows import ARGUMENT_ERROR, DIS_MAX, END, POSITIONS, SYNTAX_ERROR, case, flat, in_field

VERBATIM, WORDS, STEMMED, UNICODE, UNICODE_1 = range(1, 6)
KEEP_ACCENTS, ENGLISH, FRENCH, GERMAN, RUSSIAN = 256, 4 << 16, 6 << 16, 7 << 16, 14 << 16
STRICT, LENIENT, WORDS_ONLY = range(1, 4)
VALUE_GAP = 100
# Texts and their terms, written out from Unicode's tables and the rules of the Snowball stemmers.
ANALYSED = {
    VERBATIM: {"Cafés, C++": "Cafés, C++"},
    WORDS: {"Cafés, 東京": "cafés 東京"},
    STEMMED: {"Running boats": "run boat"},
    UNICODE: {
        "CAFÉ cafe\u0301 Łódź": "cafe cafe lodz",
        "Straße \ufb01sh \uff21\uff22": "strasse fish ab",
        "soft\u00adware": "software",
        "ΟΔΌΣ йод": "οδοσ йод",
        "東京で🍕🍕": "東 京 で 🍕 🍕",
        "Ёж ۱۴ 2.5 한국": "еж 14 2.5 한 국",
        "?!": "",
    },
    UNICODE_1: {"Ёж ۱۴ 2.5 한국": "ёж ۱۴ 2 5 한국"},
    UNICODE_1 | KEEP_ACCENTS | FRENCH: {"Chevaux 2.5": "cheval 2 5"},
    UNICODE | KEEP_ACCENTS: {"CAFÉ cafe\u0301 Łódź": "café café łódź", "Cafe": "cafe"},
    UNICODE | ENGLISH: {"Running CAFÉS": "run cafe", "chevaux": "chevaux"},
    UNICODE | GERMAN: {"Häuser Katzen": "haus katz"},
    UNICODE | RUSSIAN: {"Книги": "книг"},
    UNICODE | KEEP_ACCENTS | FRENCH: {"Chevaux thé": "cheval thé"},
}


def scored(text: object, query: Query, corpus: list[Document]) -> str:
    statistics = Statistics.of(corpus)
    scores = ((doc, query.score(document, statistics)) for doc, document in enumerate(corpus))
    return case("matches", text, answer=flat((doc, score) for doc, score in scores if score is not None))


def analysers() -> Iterator[str]:
    for analyser, terms in ANALYSED.items():
        yield case("create_with", f"analyser{analyser}.part", [analyser, 0, POSITIONS])
        for doc, text in enumerate(terms):
            yield case("add_text", text, answer=[doc])
        yield case("finish")
        yield case("open", f"analyser{analyser}.part")
        documents = [each.split() for each in terms.values()]
        yield case("lengths", answer=map(len, documents))
        for text, expected in terms.items():
            yield case("analyse", text, answer=expected.split())
            if expected:
                yield scored(f'"{text}"', Phrase(expected), documents)
    # Analysers that differ only in a setting do not mix.
    yield case("segment", f"body analyser{UNICODE}.part")
    yield case("segment", f"body analyser{UNICODE | KEEP_ACCENTS}.part", answer=ARGUMENT_ERROR)


def laid_out(values: list[Document]) -> Document:
    """The word at each position, which is empty in a gap."""
    return [word for value in values if value for word in [""] * VALUE_GAP + value][VALUE_GAP:]


def several_values() -> Iterator[str]:
    texts = [
        "old north;pier head",
        "north pier;old",
        ";old;!;;pier north",
        "",
        "pier;north old pier;north",
        "north " + "fog " * VALUE_GAP + "pier",
    ]
    documents = [[value.strip("!").split() for value in text.split(";")] for text in texts]
    yield case("create_with", "values.part", [UNICODE, 257, POSITIONS], answer=ARGUMENT_ERROR)
    yield case("create_with", "values.part", [UNICODE, 3, POSITIONS])
    for doc, text in enumerate(texts):
        yield case("add_values", text, answer=[doc])
    yield case("finish")
    yield case("open", "values.part")

    for word in ["north", "pier"]:
        found = ((doc, positions(laid_out(values), word)) for doc, values in enumerate(documents))
        yield case("postings", word, answer=flat([doc, len(places), *places] for doc, places in found if places))
    # Gaps add nothing to a length, and a conjunction may span them.
    joined = [[word for value in values for word in value] for values in documents]
    yield case("lengths", answer=map(len, joined))
    both = Boolean(must=[Term("north"), Term("pier")])
    yield scored(both, both, joined)

    for slop, offset in [(0, 1), (VALUE_GAP, 1), (10**6, 1), (0, VALUE_GAP + 1)]:
        count = sum(any(phrase_spans(each, "north pier", [0, offset], slop) for each in values) for values in documents)
        yield case("phrase", "north pier", [slop, 0, offset], [count])
    for width in [2, VALUE_GAP + 1, VALUE_GAP + 2, END]:
        for operator, ordered in [("WITHIN", False), ("ORDERED", True)]:
            query, count = f"{operator}/{width}(north pier)", 0
            for doc, values in enumerate(documents):
                spans: list[tuple[int, int]] = []
                for place, value in enumerate(values):
                    start = len(laid_out(values[: place + 1])) - len(value)
                    spans += [(start + a, start + b) for a, b in window_spans(value, "north pier", width, ordered)]
                if spans:
                    count += 1
                    yield case("intervals", query, [doc], in_field("", spans))
            yield case("count", query, answer=[count])


def syntaxes() -> Iterator[str]:
    def any_of(text: str) -> Query:
        return Boolean(should=[Term(word) for word in text.split()])

    def all_of(text: str) -> Query:
        return Boolean(must=[Term(word) for word in text.split()])

    phrase, either = Phrase("north pier"), any_of("north pier")
    without = Boolean(must=[Term("north")], must_not=[Term("pier")])

    def best_in_a_row(text: str) -> Query:
        return Boolean(should=[*map(Term, text.split()), Phrase(text)])

    # What a text means in the strict, lenient and words syntaxes. None is an error.
    meanings: dict[tuple[str, int], list[Query | None]] = {
        ("north pier", 0): [either] * 3,
        ('"north pier"', 0): [phrase, phrase, either],
        ("“north pier”", 0): [phrase] * 3,
        ('"north pier', 0): [None, either, either],
        ("north -pier", 0): [without, without, either],
        ("(north -pier", 0): [None, without, either],
        ("north) pier", 0): [None, either, either],
        ("north AND pier", 0): [all_of("north pier"), all_of("north pier"), any_of("north and pier")],
        ("body:pier", 0): [Term("pier"), Term("pier"), best_in_a_row("body pier")],
        ("north:pier", 0): [None, *[best_in_a_row("north pier")] * 2],
        ("north—pier", 0): [phrase, *[best_in_a_row("north pier")] * 2],
        ("", 0): [None, any_of(""), any_of("")],
        ("north OR pier", 1): [either, either, all_of("north or pier")],
        ("north pier", 1): [all_of("north pier")] * 3,
    }
    yield case("open", "text.qsi")
    for is_lone in [True, False]:
        if not is_lone:
            yield case("segment", "body text.qsi")
        for (text, all_words), queries in meanings.items():
            if is_lone and text.startswith("body:"):
                continue
            for syntax, query in zip([STRICT, LENIENT, WORDS_ONLY], queries, strict=True):
                yield case("syntax", numbers=[syntax, all_words])
                yield scored(text, query, CORPUS) if query else case("matches", text, answer=SYNTAX_ERROR)
    # This puts back the strict syntax, and OR.
    yield case("open", "text.qsi")
    yield case("segment", "body text.qsi")
    yield case("count", "(north", answer=SYNTAX_ERROR)
    yield scored("north pier", either, CORPUS)


def leaf_fields() -> Iterator[str]:
    """The first segment lacks two of the fields."""
    yield case("open", "text.qsi")
    yield case("segment", "body first.part")
    yield case("segment", "title second.part tag second.part")
    yield case("describe", answer=[len(CORPUS) + 1, 2, "body:", "title:", "tag:"])
    yield case("fields", 'tag:fog title:fog body:"north pier" title:fog', answer=["tag", "title", "body", "body"])
    yield case("fields", "tag:absent body:pi*", answer=["tag"])
    yield case("fields", "author:fog", answer=SYNTAX_ERROR)
    yield case("defaults", "title body", [DIS_MAX, 0, 100, 100])
    yield case("fields", "fog tag:fog", answer=["title", "body", "tag"])
