"""Times Solr or OpenSearch: `servers.py solr|opensearch CORPUS QUERIES`.

It prints each kind of query with the server's own mean nanoseconds on a stock node and on one with our plug-in.
A request names its words and its fields, and leaves every option at its default unless its kind says otherwise.
"""

import itertools
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cluster import Cluster, Document, Request
from opensearch_cluster import OpenSearchCluster
from solr_cloud import SolrCloud

STOCK, OURS = "stock", "ours"
EVERY_NTH_DOCUMENT = 3
SEGMENTS = 5
BATCH = 2000
HEAP = ["-Xms4g", "-Xmx4g"]
WARM_UP_PASSES, PASSES = 6, 4

Workload = Mapping[str, Sequence[Request]]


def documents(corpus: Path) -> Iterator[Document]:
    with corpus.open() as lines:
        for id, line in enumerate(itertools.islice(lines, 0, None, EVERY_NTH_DOCUMENT)):
            yield {"id": str(id), "title": " ".join(line.split()[:5]), "body": line.strip(), "tag": f"t{id % 4}"}


def solr_workload(questions: Sequence[str], phrases: Sequence[str]) -> Workload:
    def each(texts: Sequence[str], **more: object) -> list[Request]:
        return [{"q": text, "qf": "title body", **more} for text in texts]

    return {
        "question": each(questions),
        "question, no total": each(questions, minExactCount=10),
        "question, filtered": each(questions, fq="tag:t1"),
        "phrase": each([f'"{phrase}"' for phrase in phrases]),
    }


def opensearch_workload(questions: Sequence[str], phrases: Sequence[str]) -> Workload:
    def match(text: str, **more: object) -> Request:
        return {"multi_match": {"query": text, "fields": ["title", "body"], **more}}

    return {
        "question": [{"query": match(text)} for text in questions],
        "question, no total": [{"query": match(text), "track_total_hits": False} for text in questions],
        "question, filtered": [
            {"query": {"bool": {"must": match(text), "filter": {"term": {"tag": "t1"}}}}} for text in questions
        ],
        "phrase": [{"query": match(text, type="phrase")} for text in phrases],
    }


def load(nodes: Mapping[str, Cluster], corpus: Path) -> None:
    everything = list(documents(corpus))
    share = math.ceil(len(everything) / SEGMENTS)
    for index, cluster in nodes.items():
        cluster.create(index, on_qsi=index == OURS)
        for start in range(0, len(everything), share):
            segment = everything[start : start + share]
            for first in range(0, len(segment), BATCH):
                cluster.put(index, segment[first : first + BATCH])
            cluster.commit(index)


def check(nodes: Mapping[str, Cluster], request: Request) -> None:
    stock, ours = (nodes[index].search(index, request) for index in (STOCK, OURS))
    scores = zip(stock.hits, ours.hits, strict=True)
    # Without an exact total, either may have stopped counting.
    totals_agree = stock.total == ours.total or -1 in (stock.total, ours.total)
    if not totals_agree or not all(math.isclose(a, b, rel_tol=1e-5) for (_, a), (_, b) in scores):
        sys.exit(f"WRONG {request}: {ours}, where stock has {stock}")


def main(server: str, corpus: str, queries: str) -> None:
    drawn = [line.split("\t") for line in Path(queries).read_text().splitlines()]
    questions = [" ".join(tree.split()[1:-1]) for kind, tree in drawn if kind == "question-top10"]
    phrases = [words for kind, words in drawn if kind == "phrase-top10"]
    workload = (solr_workload if server == "solr" else opensearch_workload)(questions, phrases)
    start = SolrCloud if server == "solr" else OpenSearchCluster
    # Each index has a JVM of its own. In a shared one, Lucene would be compiled for the classes of both formats.
    with start(1, HEAP, is_stock=True) as stock, start(1, HEAP) as ours:
        nodes = {STOCK: stock, OURS: ours}
        load(nodes, Path(corpus))
        for request in itertools.chain(*workload.values()):
            check(nodes, {"defType": "edismax", **request} if server == "solr" else request)
        nanos: dict[tuple[str, str], list[int]] = {}
        for _, kind, index in itertools.product(range(WARM_UP_PASSES + PASSES), workload, (STOCK, OURS)):
            nanos.setdefault((kind, index), []).append(nodes[index].query_nanos(index, workload[kind]))
        for kind, requests in workload.items():
            print(
                kind, *(min(nanos[kind, index][WARM_UP_PASSES:]) // len(requests) for index in (STOCK, OURS)), sep="\t"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
