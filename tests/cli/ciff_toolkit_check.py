"""Exchange CIFF files with ciff-toolkit: ciff_toolkit_check.py PATH/TO/qsi"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import accumulate
from pathlib import Path

from ciff_toolkit.ciff_pb2 import DocRecord, Header, Posting, PostingsList  # type: ignore
from ciff_toolkit.read import CiffReader  # type: ignore
from ciff_toolkit.write import CiffWriter  # type: ignore

Documents = list[tuple[str, list[str]]]
Lists = dict[str, list[tuple[int, int]]]


def qsi(*arguments: object) -> str:
    return subprocess.run([sys.argv[1], *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def make_documents() -> Documents:
    chance = random.Random(1)
    words = ["мир", "語", *(f"w{rank}" for rank in range(2000))]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return [(f"dóc-{doc}", chance.choices(words, weights, k=chance.randrange(60))) for doc in range(3000)]


def invert(documents: Documents) -> Lists:
    lists: Lists = defaultdict(list)
    for doc, (_, words) in enumerate(documents):
        for word, count in Counter(words).items():
            lists[word].append((doc, count))
    return dict(lists)


def check_export(ciff: Path, documents: Documents, lists: Lists) -> None:
    total = sum(len(words) for _, words in documents)
    with CiffReader(ciff) as reader:
        header = reader.header
        assert (header.version, header.num_postings_lists, header.total_postings_lists) == (1, len(lists), len(lists))
        assert (header.num_docs, header.total_docs) == (len(documents), len(documents))
        assert (header.total_terms_in_collection, header.average_doclength) == (total, total / len(documents))
        for found, term in zip(reader.read_postings_lists(), sorted(lists, key=str.encode), strict=True):
            docs = accumulate(posting.docid for posting in found.postings)
            assert list(zip(docs, (posting.tf for posting in found.postings), strict=True)) == lists[term]
            assert (found.term, found.df, found.cf) == (term, len(lists[term]), sum(tf for _, tf in lists[term]))
        records = [(record.docid, record.collection_docid, record.doclength) for record in reader.read_documents()]
        assert records == [(doc, name, len(words)) for doc, (name, words) in enumerate(documents)]


def message_of(term: str, postings: list[tuple[int, int]]) -> PostingsList:
    previous = [0, *(doc for doc, _ in postings[:-1])]
    gaps = [Posting(docid=doc - before, tf=tf) for (doc, tf), before in zip(postings, previous, strict=True)]
    return PostingsList(term=term, df=len(postings), cf=sum(tf for _, tf in postings), postings=gaps)


def write_ciff(ciff: Path, documents: Documents, lists: Lists) -> None:
    with CiffWriter(ciff) as writer:
        count = len(documents)
        writer.write_header(Header(version=1, num_postings_lists=len(lists), num_docs=count, total_docs=count))
        writer.write_postings_lists(message_of(term, postings) for term, postings in lists.items())
        writer.write_documents(
            DocRecord(docid=doc, collection_docid=name, doclength=len(words))
            for doc, (name, words) in enumerate(documents)
        )


def main(folder: Path) -> None:
    documents = make_documents()
    lists = invert(documents)
    text, ours, imported = folder / "text.jsonl", folder / "ours.qsi", folder / "imported.qsi"
    text.write_text("".join(json.dumps({"id": name, "contents": " ".join(words)}) + "\n" for name, words in documents))
    qsi("build", text, "-o", ours, "--detail", "counts", "--quiet")
    for name in ["index.ciff", "index.ciff.gz"]:
        qsi("export", ours, "-o", folder / name, "--quiet")
        check_export(folder / name, documents, lists)
        write_ciff(folder / name, documents, lists)
        qsi("build", folder / name, "-o", imported, "--analyser", "unicode", "--quiet")
        assert imported.read_bytes() == ours.read_bytes()
    print(f"ciff-toolkit and qsi agree both ways on {len(documents)} documents and {len(lists)} terms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
