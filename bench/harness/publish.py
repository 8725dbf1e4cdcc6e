"""Puts the saved tables and the chart into the documentation."""

import json
import re
from pathlib import Path

from .chart import draw
from .context import announce
from .tables import without_targets

PLACE = re.compile(r"(<!-- bench:([a-z]+) -->\n).*?(<!-- /bench -->)", re.DOTALL)


def publish(results: Path, page: Path) -> None:
    """A marked place whose table has not been measured keeps what it has."""

    def fill(place: re.Match[str]) -> str:
        saved = results / f"{place[2]}.md"
        if not saved.exists():
            announce(f"{saved} is missing: {page.name} keeps what it has there")
            return place[0]
        return f"{place[1]}\n{without_targets(saved.read_text())}\n{place[3]}"

    page.write_text(PLACE.sub(fill, page.read_text()))
    ratios = results / "ratios.json"
    if ratios.exists():
        page.with_name("ratios.svg").write_text(draw(json.loads(ratios.read_text())))
