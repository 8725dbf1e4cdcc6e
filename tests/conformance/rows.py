"""How a request and its answer are written in cases.tsv."""

from collections.abc import Iterable, Sequence

END = 2**32 - 1
ARGUMENT_ERROR, IO_ERROR, SYNTAX_ERROR = ["error", 1], ["error", 2], ["error", 6]
LIMIT_ERROR, MISSING_DETAIL_ERROR, CANCELLED_ERROR = ["error", 7], ["error", 8], ["error", 10]
DIS_MAX, BM25F, SYNONYMS, CONSTANT = range(1, 5)
COUNTS, POSITIONS = 2, 3


def case(op: str, text: object = "", numbers: Iterable[int] = (), answer: Iterable[object] = ()) -> str:
    items = (f"{item:.7f}" if isinstance(item, float) else "end" if item == END else str(item) for item in answer)
    # The arrow keeps a line from ending in a tab, which editors strip.
    return "\t".join([op, str(text), " ".join(map(str, numbers)), " ".join(["->", *items])])


def flat(rows: Iterable[Sequence[object]]) -> list[object]:
    return [item for row in rows for item in row]


def in_field(name: str, spans: Iterable[tuple[int, int]]) -> list[object]:
    return flat([f"{name}:", *span] for span in spans)


def bitmap(docs: Iterable[int]) -> list[int]:
    bits = sum(1 << doc for doc in docs)
    return list(bits.to_bytes((bits.bit_length() + 7) // 8, "little"))
