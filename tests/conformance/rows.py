"""How a request and its answer are written in cases.tsv."""

from collections.abc import Iterable, Sequence

END = 2**32 - 1
ARGUMENT_ERROR, IO_ERROR, SYNTAX_ERROR = ["error", 1], ["error", 2], ["error", 6]
LIMIT_ERROR, CANCELLED_ERROR = ["error", 7], ["error", 10]
DIS_MAX, BM25F, SYNONYMS, CONSTANT = range(1, 5)


def case(op: str, text: object = "", numbers: Iterable[int] = (), answer: Iterable[object] = ()) -> str:
    items = (f"{item:.7f}" if isinstance(item, float) else "end" if item == END else str(item) for item in answer)
    # The arrow keeps a line from ending in a tab, which editors strip.
    return "\t".join([op, str(text), " ".join(map(str, numbers)), " ".join(["->", *items])])


def flat(rows: Iterable[Sequence[object]]) -> list[object]:
    return [item for row in rows for item in row]
