"""An OpenSearch cluster, whose first node is its manager."""

import json
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from cluster import SYNONYMS, Answer, Cluster, Document, Request, doc_block

TEXT = {"type": "text", "analyzer": "whitespace", "search_analyzer": "with_synonyms"}
FIELDS = {"id": {"type": "keyword"}, "title": TEXT, "body": TEXT, "tag": {"type": "keyword"}, "rank": {"type": "long"}}
SETTINGS = {
    "number_of_replicas": 0,
    # No merge starts by itself: it would drop deleted documents from one index's statistics and not the other's.
    "refresh_interval": -1,
    "merge.policy.segments_per_tier": 100,
    "analysis": {
        "filter": {"synonyms": {"type": "synonym_graph", "synonyms": [SYNONYMS]}},
        "analyzer": {"with_synonyms": {"tokenizer": "whitespace", "filter": ["synonyms"]}},
    },
}


class OpenSearchCluster(Cluster):
    name = "opensearch"
    node_settings: ClassVar[dict[str, str]] = {}

    def install_plug_in(self, home: Path) -> None:
        with zipfile.ZipFile(self.build / "qsi-opensearch.zip") as plugin:
            plugin.extractall(home / "plugins" / "qsi")

    def configure(self, node: int) -> None:
        home, transport_ports = self.homes[node], self.ports[len(self.homes) :]
        settings = {
            "node.name": f"node{node}",
            "node.roles": ["data", "cluster_manager"] if node == 0 else ["data"],
            "network.host": "127.0.0.1",
            "http.port": self.ports[node],
            "transport.port": transport_ports[node],
            "discovery.seed_hosts": [f"127.0.0.1:{transport_ports[0]}"],
            "cluster.initial_cluster_manager_nodes": ["node0"],
            "cluster.routing.allocation.disk.threshold_enabled": False,
            **self.node_settings,
        }
        (home / "config").mkdir()
        (home / "config" / "opensearch.yml").write_text(json.dumps(settings))

    def arguments(self, node: int) -> list[str]:
        return ["OpenSearchNode", str(self.homes[node])]

    def is_ready(self) -> bool:
        health = self.call("/_cluster/health", node=len(self.homes) - 1)
        return bool(health["status"] == "green" and health["number_of_nodes"] == len(self.homes))

    def create(self, index: str, on_qsi: bool) -> None:
        settings = json.loads(doc_block("opensearch.md", "json")[0])["settings"] if on_qsi else {}
        settings |= SETTINGS | {"number_of_shards": len(self.homes)}
        self.call(f"/{index}", {"settings": settings, "mappings": {"properties": FIELDS}}, "PUT")

    def bulk(self, index: str, lines: Iterable[object]) -> None:
        reply = self.send(
            f"/{index}/_bulk?filter_path=items.*.error", "".join(json.dumps(line) + "\n" for line in lines).encode()
        )
        if json.loads(reply):
            raise OSError(reply.decode()[:2000])

    def put(self, index: str, documents: Sequence[Document]) -> None:
        self.bulk(index, (line for document in documents for line in ({"index": {"_id": document["id"]}}, document)))

    def delete(self, index: str, ids: Sequence[str]) -> None:
        self.bulk(index, ({"delete": {"_id": doomed}} for doomed in ids))

    def commit(self, index: str) -> None:
        self.call(f"/{index}/_refresh", method="POST")
        self.call(f"/{index}/_flush", method="POST")

    def merge(self, index: str, segments: int) -> None:
        self.call(f"/{index}/_forcemerge?max_num_segments={segments}", method="POST")
        self.commit(index)

    def search(self, index: str, request: Request, traced: bool = False, timeout_millis: int = 0) -> Answer:
        extra: dict[str, Any] = {"profile": True} if traced else {}
        extra |= {"timeout": f"{timeout_millis}ms"} if timeout_millis else {}
        try:
            reply = self.call(f"/{index}/_search", {"_source": False, **request, **extra})
            if reply["_shards"]["failed"]:
                raise OSError(str(reply["_shards"]))
        except OSError as error:
            # In any index, a shard fails if its time is up while it is still looking up the terms.
            if "time_exceeded_exception" not in str(error):
                raise
            return Answer([], 0, None, {}, is_partial=True, traces=[])
        hits, total = reply["hits"]["hits"], reply["hits"].get("total", {})
        profiled = [shard["searches"][0]["query"] for shard in reply.get("profile", {}).get("shards", [])]
        return Answer(
            hits=[(hit["_id"], hit["_score"] or 0) for hit in hits],
            total=total["value"] if total.get("relation") == "eq" else -1,
            facets=reply.get("aggregations"),
            highlights={hit["_id"]: hit["highlight"] for hit in hits if "highlight" in hit},
            is_partial=reply["timed_out"],
            traces=[query["description"] for queries in profiled for query in queries if query["type"] == "QsiTrace"],
        )

    def searches_by_route(self, route: str) -> int:
        return sum(self.call("/_plugins/qsi/stats", node=node)[route] for node in range(len(self.homes)))

    def query_nanos(self, index: str, requests: Sequence[Request]) -> int:
        def millis() -> int:
            return int(self.call(f"/{index}/_stats/search")["_all"]["total"]["search"]["query_time_in_millis"])

        before = millis()
        for request in requests:
            self.search(index, request)
        return (millis() - before) * 1_000_000
