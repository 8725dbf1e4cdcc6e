"""Markdown tables, and the way figures are written in them."""

import operator
import re
from collections.abc import Iterable, Sequence

MISSING = "missing"


def table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 2) -> str:
    """The first `labels` columns are aligned left, the figures right; padded so that it reads well as plain text."""
    lines = [header, *rows]
    widths = [max(3, *(len(line[column]) for line in lines)) for column in range(len(header))]
    rule = ["-" * width if column < labels else "-" * (width - 1) + ":" for column, width in enumerate(widths)]

    def pad(column: int, cell: str) -> str:
        return cell.ljust(widths[column]) if column < labels else cell.rjust(widths[column])

    lines.insert(1, rule)
    return "\n".join(f"| {' | '.join(pad(*cell) for cell in enumerate(line))} |" for line in lines)


def figure(value: float | None, unit: str = "") -> str:
    """About three significant digits."""
    if value is None:
        return MISSING
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}{unit}"


def times(value: float | None) -> str:
    return figure(value, "×")


def quotient(a: float | None, b: float | None) -> float | None:
    return None if a is None or b is None else a / b


def against(value: float | None, sign: str, target: float | None, unit: str = "×") -> str:
    """A figure, and whether it meets its target if it has one. `sign` is ≥ or ≤."""
    if value is None or target is None:
        return figure(value, unit)
    met = {"≥": operator.ge, "≤": operator.le}[sign](value, target)
    return f"{figure(value, unit)} ({sign} {target:g} {'met' if met else '**missed**'})"


def without_targets(text: str) -> str:
    """The same text, with the figures of its tables alone."""

    def rewrite(found: re.Match[str]) -> str:
        plain = re.sub(r" \([≥≤] [^)]*\)", "", found[0])
        header, rule, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in plain.splitlines())
        return table(header, rows, labels=sum(not cell.endswith(":") for cell in rule))

    return re.sub(r"^\|.*(\n\|.*)+", rewrite, text, flags=re.MULTILINE)
