"""Nodes of a search server as processes on loopback, and what the tests and the benchmark ask of either server."""

import json
import os
import shutil
import socket
import subprocess
import time
import urllib.error
import urllib.request
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

ROOT = Path(__file__).resolve().parents[2]
SYNONYMS = "w7, w8, w90"
PATIENCE_SECONDS = 180
JAVA_OPTIONS = ["--enable-native-access=ALL-UNNAMED", "--add-modules=jdk.incubator.vector"]

Document = Mapping[str, str | int]
Request = Mapping[str, Any]


@dataclass(frozen=True)
class Answer:
    hits: list[tuple[str, float]]
    total: int
    facets: object
    highlights: dict[str, object]
    is_partial: bool
    traces: list[str]  # one for each shard, if they were asked for


def free_ports(count: int) -> list[int]:
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def doc_block(page: str, language: str) -> list[str]:
    """The fenced blocks of a page, so that the servers are set up just as it says."""
    return [block.split("```")[0] for block in (ROOT / "docs" / page).read_text().split(f"```{language}\n")[1:]]


class Cluster(ABC):
    """It runs while it is entered. `jvm` are further options for Java. `is_stock` leaves our plug-in out."""

    name: str

    def __init__(self, nodes: int, jvm: Sequence[str], is_stock: bool = False) -> None:
        self.build = ROOT / "target" / self.name
        self.homes = [self.build / f"node{node}{'-stock' if is_stock else ''}" for node in range(nodes)]
        self.ports = free_ports(2 * nodes)
        self.jvm = jvm
        self.is_stock = is_stock
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        self.http = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def __enter__(self) -> Self:
        try:
            for node, home in enumerate(self.homes):
                shutil.rmtree(home, ignore_errors=True)
                home.mkdir()
                self.configure(node)
                if not self.is_stock:
                    self.install_plug_in(home)
                self.start(node)
            self.wait_until(self.is_ready)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes.values():
            process.kill()
            process.wait()

    def start(self, node: int) -> None:
        java = [f"{os.environ['MODERN_JAVA_HOME']}/bin/java", *JAVA_OPTIONS, *self.jvm]
        class_path = ["-cp", f"{self.build}/node-classes:{self.build}/jars/*"]
        with (self.homes[node] / "log").open("ab") as log:
            command = [*java, *class_path, *self.arguments(node)]
            self.processes[node] = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.homes[node])

    def restart(self, node: int) -> None:
        self.processes[node].terminate()
        self.processes[node].wait(PATIENCE_SECONDS)
        self.start(node)
        self.wait_until(self.is_ready)

    def wait_until(self, condition: Callable[[], bool]) -> None:
        deadline, cause = time.monotonic() + PATIENCE_SECONDS, "it is not ready"
        while time.monotonic() < deadline and all(process.poll() is None for process in self.processes.values()):
            try:
                if condition():
                    return
            except OSError as error:
                cause = str(error)
            time.sleep(0.2)
        raise OSError(f"{self.name} did not start: {cause}; see {self.build}/node*/log")

    def send(self, path: str, body: bytes | None = None, method: str | None = None, node: int = 0) -> bytes:
        kind = "application/octet-stream" if body and body.startswith(b"PK") else "application/json"
        url = f"http://127.0.0.1:{self.ports[node]}{path}"
        try:
            with self.http.open(
                urllib.request.Request(url, body, {"Content-Type": kind}, method=method), timeout=600
            ) as reply:
                return bytes(reply.read())
        except urllib.error.HTTPError as error:
            raise OSError(f"{path[:200]}: {error.read().decode()[:2000]}") from None

    def call(self, path: str, body: object = None, method: str | None = None, node: int = 0) -> Any:
        return json.loads(self.send(path, None if body is None else json.dumps(body).encode(), method, node))

    @abstractmethod
    def configure(self, node: int) -> None:
        """Writes the node's settings to its home."""

    @abstractmethod
    def install_plug_in(self, home: Path) -> None: ...

    @abstractmethod
    def arguments(self, node: int) -> list[str]: ...

    @abstractmethod
    def is_ready(self) -> bool:
        """Whether all nodes and all shards are up."""

    @abstractmethod
    def create(self, index: str, on_qsi: bool) -> None:
        """An index with a shard on each node, and the fields id, title, body, tag and rank."""

    @abstractmethod
    def put(self, index: str, documents: Sequence[Document]) -> None: ...

    @abstractmethod
    def delete(self, index: str, ids: Sequence[str]) -> None: ...

    @abstractmethod
    def commit(self, index: str) -> None: ...

    @abstractmethod
    def merge(self, index: str, segments: int) -> None: ...

    @abstractmethod
    def search(self, index: str, request: Request, traced: bool = False, timeout_millis: int = 0) -> Answer: ...

    @abstractmethod
    def searches_by_route(self, route: str) -> int:
        """The plug-in's counter, summed over the nodes."""

    @abstractmethod
    def query_nanos(self, index: str, requests: Sequence[Request]) -> int:
        """The server's own time for them all, with no cache."""
