"""The speed ratios as an SVG bar chart: a panel a corpus, two bars a kind of query."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

LEFT, TOP, ROW, BAR, PANEL, GUTTER = 100, 78, 30, 11, 210, 50
SERIES = (("ratio", "best kernels", "#1f5fa8"), ("avx2", "AVX2", "#e69f00"))


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'


def rectangle(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.0f}" width="{width:.1f}" height="{height:.0f}" fill="{colour}"/>'


def draw(bars: Sequence[Mapping[str, Any]]) -> str:
    corpora = list(dict.fromkeys(bar["corpus"] for bar in bars))
    kinds = list(dict.fromkeys(bar["kind"] for bar in bars))
    unit = PANEL / math.ceil(max(bar[key] or 1 for bar in bars for key, _, _ in SERIES))
    width, bottom = LEFT + max(len(corpora), 2) * (PANEL + GUTTER), TOP + len(kinds) * ROW
    shapes = [
        rectangle(0, 0, width, bottom + 24, "white"),
        text(
            10, 20, "Times as fast as the fastest of Lucene, Tantivy and lucene-rs", 'font-size="15" font-weight="bold"'
        ),
    ]
    for place, (_, name, colour) in enumerate(SERIES):
        shapes += [rectangle(10 + 110 * place, 32, BAR, BAR, colour), text(26 + 110 * place, 42, name)]
    shapes += [text(LEFT - 8, TOP + row * ROW + BAR + 4, kind, 'text-anchor="end"') for row, kind in enumerate(kinds)]
    for panel, corpus in enumerate(corpora):
        left = LEFT + panel * (PANEL + GUTTER)
        shapes.append(text(left, TOP - 10, corpus, 'font-weight="bold"'))
        for bar in (bar for bar in bars if bar["corpus"] == corpus):
            for place, (key, _, colour) in enumerate(SERIES):
                y, ratio = TOP + kinds.index(bar["kind"]) * ROW + place * (BAR + 1), bar[key] or 0
                shapes.append(rectangle(left, y, ratio * unit, BAR, colour))
                label = f"{ratio:.1f}" if ratio else "missing"
                shapes.append(text(left + max(ratio, 1) * unit + 4, y + BAR - 2, label, 'font-size="10"'))
        shapes.append(rectangle(left + unit, TOP - 4, 1, bottom - TOP + 4, "black"))
        shapes.append(text(left + unit, bottom + 14, "the peer", 'text-anchor="middle" font-size="10"'))
    size = f'width="{width}" height="{bottom + 24}" viewBox="0 0 {width} {bottom + 24}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([opening, *shapes, "</svg>", ""])
