"""Two nodes of each server hold the same documents in a stock index and in ours, and must answer alike."""

import math
import random
import unittest
from typing import ClassVar

from cluster import Answer, Cluster, Document, Request
from opensearch_cluster import OpenSearchCluster
from solr_cloud import SolrCloud

STOCK, OURS = "stock", "ours"
DOCUMENTS = 24_000
# Sums of floats depend on their order.
ROUNDING = 2e-6
QUICK_TO_START = ["-Xmx1g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
COMMON_PHRASES = [f"w{a} w{b} w{c}" for a in range(1, 7) for b in range(1, 7) for c in range(1, 7)]


def documents(ids: range, rng: random.Random) -> list[Document]:
    def words(most: int) -> str:
        return " ".join(f"w{int(300 ** rng.random())}" for _ in range(rng.randint(1, most)))

    return [
        {
            "id": str(id),
            "title": words(5),
            "body": words(60),
            "tag": f"t{rng.randrange(8)}",
            "rank": id * 7919 % 100_003,
        }
        for id in ids
    ]


class Duel(unittest.TestCase):
    server: type[Cluster]
    # Each with the route that it must take on both shards.
    requests: ClassVar[list[tuple[str, Request]]]
    slow: ClassVar[Request]

    def was_cut_short(self, cluster: Cluster, answer: Answer) -> bool:
        return 0 < answer.total < cluster.search(STOCK, self.slow).total

    def assert_alike(self, stock: Answer, ours: Answer) -> None:
        self.assertNotEqual(stock.total, 0)
        self.assertEqual((stock.total, stock.facets, len(stock.hits)), (ours.total, ours.facets, len(ours.hits)))
        scores = dict(stock.hits)
        for (stock_id, stock_score), (id, score) in zip(stock.hits, ours.hits, strict=True):
            # Rounding may swap documents whose scores are close, so ids must agree only if all scores are equal.
            if len(set(scores.values())) == 1:
                self.assertEqual(id, stock_id)
            for expected in (stock_score, scores.get(id, stock.hits[-1][1])):
                self.assertTrue(math.isclose(score, expected, rel_tol=ROUNDING), f"{stock.hits} and {ours.hits}")
            if id in scores:
                self.assertEqual(stock.highlights.get(id), ours.highlights.get(id))

    def compare(self, cluster: Cluster, moment: str) -> None:
        for route, request in self.requests:
            with self.subTest(moment, request=request):
                before = cluster.searches_by_route(route)
                stock = cluster.search(STOCK, request)
                self.assertEqual(cluster.searches_by_route(route), before)
                # The second may come from a cache.
                traced, again = cluster.search(OURS, request, traced=True), cluster.search(OURS, request)
                self.assertEqual([route in trace for trace in traced.traces], [True, True], traced.traces)
                self.assertGreaterEqual(cluster.searches_by_route(route), before + 2)
                self.assertEqual(bool(stock.highlights), "hl" in request or "highlight" in request)
                self.assert_alike(stock, traced)
                self.assert_alike(stock, again)

    def assert_stops_on_time(self, cluster: Cluster) -> None:
        """Some timeout must fall after libqsi has begun and before it has ended, however fast the machine is."""
        for millis in (round(1.2**step) for step in range(45)):
            before, answer = cluster.searches_by_route("native"), cluster.search(OURS, self.slow, timeout_millis=millis)
            if (
                answer.is_partial
                and cluster.searches_by_route("native") > before
                and self.was_cut_short(cluster, answer)
            ):
                return
        self.fail("no timeout cut a native search short")

    def duel(self) -> None:
        with self.server(2, QUICK_TO_START) as cluster:
            for index in (STOCK, OURS):
                rng = random.Random(15)
                cluster.create(index, on_qsi=index == OURS)
                for first in range(0, DOCUMENTS, DOCUMENTS // 4):
                    cluster.put(index, documents(range(first, first + DOCUMENTS // 4), rng))
                    cluster.commit(index)
                    if first == DOCUMENTS // 4:
                        cluster.merge(index, 1)
            self.compare(cluster, "as indexed")

            for index in (STOCK, OURS):
                cluster.put(index, documents(range(0, DOCUMENTS, 30), random.Random(16)))
                cluster.delete(index, [str(id) for id in range(1, DOCUMENTS, 20)])
                cluster.commit(index)
            cluster.restart(1)
            self.compare(cluster, "after updates, deletions and a restart")
            self.assert_stops_on_time(cluster)


def edismax(text: str, **more: object) -> Request:
    return {"defType": "edismax", "q": text, "qf": "title^2 body", "tie": 0.1, **more}


class TestSolr(Duel):
    server = SolrCloud
    requests: ClassVar[list[tuple[str, Request]]] = [
        ("native", edismax("w3 w20 w100", facet=True, **{"facet.field": "tag"})),
        ("native", edismax("w2 w7 w30 w50", mm="75%", pf="body^3", pf2="title")),
        (
            "native",
            edismax("w5 w31", fq=["{!tag=t}tag:t1", "rank:[100 TO *]"], facet=True, **{"facet.field": "{!ex=t}tag"}),
        ),
        ("native", edismax("w4 w33", bq="tag:t2^4", boost="sqrt(rank)")),
        ("native", edismax("w6 w41 w12*", minExactCount=10)),
        ("native", edismax("w17 w42", sort="score desc,id asc", cursorMark="*", **{"json.facet": "{top:'max(rank)'}"})),
        ("native", edismax("w18 w43", rq="{!rerank reRankQuery=body:w1 reRankDocs=20 reRankWeight=2}")),
        ("native", edismax("w19 w44", group=True, **{"group.field": "tag", "group.main": True})),
        ("native", edismax("w21 w45", multiThreaded=True)),
        ("native", edismax("w9 -w2", sort="rank desc")),
        ("native", edismax("w11 w13", fq="{!collapse field=tag}")),
        *(
            ("native", edismax(f'"w1 w2" w{60 + number}', hl=True, **{"hl.fl": "body", "hl.method": method}))
            for number, method in enumerate(("unified", "original"))
        ),
        ("native", {"q": '-body:"w1 w3" -title:w1', "sort": "rank asc"}),
        ("native", {"q": "*:*", "fq": 'body:"w2 w3"~2 AND body:w9', "sort": "rank asc"}),
        ("scoring", edismax("w3 w4", pf="body", ps=3)),
        ("other_format", {"q": "+body:w14 +body:w15 +tag:t3"}),
        ("single_term", {"q": "body:w16"}),
    ]
    slow: ClassVar[Request] = {"q": "{!cache=false}" + " ".join(f'body:"{phrase}"' for phrase in COMMON_PHRASES)}

    def was_cut_short(self, cluster: Cluster, answer: Answer) -> bool:
        """Solr gives no hits once its time is up, but logs it if Lucene had to stop in a segment."""
        return any("Limits exceeded! (search)" in (home / "log").read_text() for home in cluster.homes)

    def test_answers_as_a_stock_index(self) -> None:
        self.duel()


def multi_match(text: str, **more: object) -> Request:
    return {"multi_match": {"query": text, "fields": ["title^2", "body"], **more}}


class OpenSearchWithFineClock(OpenSearchCluster):
    """By default, timeouts go by a clock that ticks five times a second."""

    node_settings: ClassVar[dict[str, str]] = {"thread_pool.estimated_time_interval": "1ms"}


class TestOpenSearch(Duel):
    server = OpenSearchWithFineClock
    requests: ClassVar[list[tuple[str, Request]]] = [
        ("native", {"query": multi_match("w3 w20 w100"), "aggs": {"tags": {"terms": {"field": "tag"}}}}),
        ("native", {"query": multi_match("w2 w7 w30 w50", minimum_should_match="75%", tie_breaker=0.3)}),
        ("native", {"query": multi_match("w1 w5 w31", type="most_fields"), "track_total_hits": False}),
        ("native", {"query": multi_match("w4 w33", type="cross_fields", operator="and")}),
        ("native", {"query": multi_match("w2 w7", type="phrase")}),
        ("native", {"query": {"match": {"body": {"query": "w100 w250", "fuzziness": 1, "prefix_length": 3}}}}),
        (
            "native",
            {
                "query": {
                    "bool": {
                        "must": {"match": {"body": "w6 w41"}},
                        "should": {"match_phrase": {"body": {"query": "w6 w1", "boost": 3}}},
                        "filter": [{"term": {"tag": "t1"}}, {"range": {"rank": {"gte": 100}}}],
                    }
                }
            },
        ),
        (
            "native",
            {"query": multi_match("w9 w10"), "sort": [{"rank": "desc"}], "post_filter": {"term": {"tag": "t2"}}},
        ),
        ("native", {"query": multi_match("w11 w12"), "size": 0, "track_total_hits": True}),
        *(
            (
                "native",
                {"query": multi_match("w1 w20", type="phrase"), "highlight": {"type": kind, "fields": {"body": {}}}},
            )
            for kind in ("unified", "plain")
        ),
        ("scoring", {"query": {"match_phrase": {"body": {"query": "w3 w4", "slop": 3}}}}),
        ("unsupported_query", {"query": {"prefix": {"body": "w12"}}, "sort": [{"rank": "asc"}]}),
    ]
    slow: ClassVar[Request] = {
        "query": {"bool": {"should": [{"match_phrase": {"body": phrase}} for phrase in COMMON_PHRASES]}},
        "track_total_hits": True,
    }

    def test_answers_as_a_stock_index(self) -> None:
        self.duel()
