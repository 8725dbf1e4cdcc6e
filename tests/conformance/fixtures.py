"""The documents and the queries that the cases share."""

from collections.abc import Iterator

from model import Boolean, Document, Phrase, Prefix, Query, Term, read_corpus
from rows import case

CORPUS = read_corpus()
SCORED: list[Query] = [
    Term("ferry"),
    Term("кафе"),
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


def add_texts(path: str, documents: list[Document]) -> Iterator[str]:
    yield case("create", path)
    for doc, document in enumerate(documents):
        yield case("add_text", ", ".join(document).title(), answer=[doc])
    yield case("finish")
