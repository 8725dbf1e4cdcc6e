"""SolrCloud, with ZooKeeper inside its first node."""

import io
import re
import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cluster import SYNONYMS, Answer, Cluster, Document, Request, doc_block

FILES = Path(__file__).parent / "solr"


def configset(on_qsi: bool) -> bytes:
    schema, config = (FILES / "schema.xml").read_text(), (FILES / "solrconfig.xml").read_text()
    if on_qsi:
        field_type, components = doc_block("solr.md", "xml")
        schema = re.sub('<fieldType name="text" .*', field_type.splitlines()[0], schema)
        config = config.replace("</config>", components + "</config>")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as files:
        for name, text in (("schema.xml", schema), ("solrconfig.xml", config), ("synonyms.txt", SYNONYMS)):
            files.writestr(name, text)
    return packed.getvalue()


class SolrCloud(Cluster):
    name = "solr"

    def install_plug_in(self, home: Path) -> None:
        (home / "lib").mkdir()
        shutil.copy(self.build / "qsi-solr.jar", home / "lib")

    def configure(self, node: int) -> None:
        home = self.homes[node]
        shutil.copy(FILES / "solr.xml", home)
        (home / "zoo.cfg").write_text(f"clientPort={self.ports[-1]}\ntickTime=2000\nadmin.enableServer=false\n")

    def arguments(self, node: int) -> list[str]:
        settings = {
            "solr.solr.home": self.homes[node],
            "log4j2.level": "WARN",
            "solr.install.dir": self.homes[node],
            "solr.port.listen": self.ports[node],
            "solr.zookeeper.server.enabled": str(node == 0).lower(),
            "zkHost": f"127.0.0.1:{self.ports[-1]}" if node > 0 else "",
        }
        return [*(f"-D{key}={value}" for key, value in settings.items() if value), "SolrNode"]

    def is_ready(self) -> bool:
        for node in range(len(self.homes)):
            self.send("/solr/admin/info/health?requireHealthyCores=true", node=node)
        cluster = self.call("/solr/admin/collections?action=CLUSTERSTATUS")["cluster"]
        healthy = all(collection["health"] == "GREEN" for collection in cluster["collections"].values())
        return healthy and len(cluster["live_nodes"]) == len(self.homes)

    def create(self, index: str, on_qsi: bool) -> None:
        self.send(f"/solr/admin/configs?action=UPLOAD&name={index}", configset(on_qsi))
        layout = f"collection.configName={index}&numShards={len(self.homes)}&waitForFinalState=true"
        self.call(f"/solr/admin/collections?action=CREATE&name={index}&{layout}")

    def put(self, index: str, documents: Sequence[Document]) -> None:
        self.call(f"/solr/{index}/update", documents)

    def delete(self, index: str, ids: Sequence[str]) -> None:
        self.call(f"/solr/{index}/update", {"delete": ids})

    def commit(self, index: str) -> None:
        self.call(f"/solr/{index}/update?commit=true", {})

    def merge(self, index: str, segments: int) -> None:
        self.call(f"/solr/{index}/update?optimize=true&maxSegments={segments}", {})

    def search(self, index: str, request: Request, traced: bool = False, timeout_millis: int = 0) -> Answer:
        extra: dict[str, Any] = {"debug": "query"} if traced else {}
        extra |= {"timeAllowed": timeout_millis} if timeout_millis else {}
        reply = self.call(f"/solr/{index}/select", {"params": {"fl": "id,score", **request, **extra}})
        found = reply.get("response", {"docs": [], "numFound": 0})
        return Answer(
            hits=[(hit["id"], hit["score"]) for hit in found["docs"]],
            total=found["numFound"] if found.get("numFoundExact") else -1,
            facets=(reply.get("facet_counts"), reply.get("facets")),
            highlights=reply.get("highlighting", {}),
            is_partial=bool(reply["responseHeader"].get("partialResults")),
            traces=list(reply.get("debug", {}).get("qsi", {}).values()),
        )

    def searches_by_route(self, route: str) -> int:
        metrics = b"".join(self.send("/solr/admin/metrics?wt=prometheus", node=node) for node in range(len(self.homes)))
        counts = re.findall(
            rf'^solr_core_qsi_searches_total{{.*route="{route}".*}} (\S+)', metrics.decode(), re.MULTILINE
        )
        return round(sum(map(float, counts)))

    def query_nanos(self, index: str, requests: Sequence[Request]) -> int:
        uncached = ({"fl": "id,score", **request, "q": "{!edismax cache=false}" + request["q"]} for request in requests)
        return sum(self.call(f"/solr/{index}/timed", {"params": request})["nanos"] for request in uncached)
