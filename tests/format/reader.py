#!/usr/bin/env python3
"""A reader of docs/format.md that shares no code with the library.

    reader.py FILE

prints all that an index, a standalone list or a standalone sequence holds, and fails on any
checksum, pointer, rank, offset, bound or tier that is not as the page says.
"""

import struct
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

MAGIC = bytes.fromhex("895153490d0a1a0a")
HOST_DATA, TERM_BLOCKS, TERM_TEXT, OFFSETS, POINTERS, COUNTS, POSITIONS, BOUNDS = range(1, 9)
LENGTH_CODES, LENGTH_RESIDUALS, NAME_OFFSETS, NAME_TEXT, VALUE_OFFSETS, VALUE_STARTS, PAIRS = range(9, 16)
TIER_OFFSETS, TIERS = range(16, 18)
PAGE_CHECKSUMS, PAGE = 2**32 - 1, 4096


def expect(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"not as specified: {what}")


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


class Bits:
    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = data, at

    def field(self, width: int) -> int:
        expect(self.at + width <= 8 * len(self.data), "the length of a bit stream")
        word = int.from_bytes(self.data[self.at // 8 : ceil_div(self.at + width, 8)], "little")
        value = (word >> self.at % 8) % (1 << width)
        self.at += width
        return value

    def unary(self) -> int:
        zeros = 0
        while not self.field(1):
            zeros += 1
        return zeros

    def gamma(self) -> int:
        width = self.unary()
        return (1 << width) + self.field(width)

    def nat(self) -> int:
        return self.gamma() - 1

    def pad(self) -> None:
        expect(self.field(-self.at % 8) == 0, "padding")

    def end(self) -> None:
        self.pad()
        expect(self.at == 8 * len(self.data), "the end of a bit stream")

    def values(self, n: int, low: int, z: int, q: int, forward: bool, skip: bool) -> list[int]:
        """A sequence up to the last one of its upper bits."""
        forwards = [self.field(z.bit_length()) for _ in range((n - 1) // q * forward)]
        skips = [self.field(n.bit_length()) for _ in range(z // q * skip)]
        lows = [self.field(low) for _ in range(n)]
        highs = list(accumulate(self.unary() for _ in range(n)))
        expect(forwards == (highs[q::q] if forward else []), "forward pointers")
        for k, pointer in enumerate(skips, 1):
            expect(pointer == sum(high < k * q for high in highs), "skip pointers")
        return [(high << low) + rest for high, rest in zip(highs, lows, strict=True)]

    def sequence(self, n: int, u: int, q: int, forward: bool = True, skip: bool = False) -> list[int]:
        if n == 0:
            return []
        low = lower_bits(n, u)
        values = self.values(n, low, u >> low, q, forward, skip)
        expect(self.field((u >> low) - (values[-1] >> low)) == 0, "the last upper bits")
        return values


def lower_bits(n: int, u: int) -> int:
    return (u // n // 2).bit_length()


def coded_length(code: int) -> int:
    e, m = divmod(code - 24, 8)
    return code if e <= 0 else 24 + (8 + m) * 2 ** (e - 1)


def differences(sums: list[int]) -> list[int]:
    return [after - before for before, after in pairwise(sums)]


def single(number: float) -> float:
    """Rounded to single precision."""
    return float(struct.unpack("<f", struct.pack("<f", number))[0])


@dataclass
class Tiers:
    bits: Bits
    length_codes: bytes
    mean_length: float

    def grade(self, doc: int, count: int) -> int:
        norm = single(self.mean_length + single(3 * single(coded_length(self.length_codes[doc]))))
        return int.from_bytes(struct.pack("<f", single(count) / norm)[2:], "little")

    def check_next(self, docs: list[int], counts: list[int]) -> list[int]:
        """The sizes of the tiers of a list."""
        shortest, longest = self.bits.field(8), self.bits.field(8)
        expect(all(shortest <= self.length_codes[doc] <= longest for doc in docs), "the lengths of a tiered list")
        heads = [(self.bits.gamma(), self.bits.nat(), self.bits.field(16)) for _ in range(self.bits.field(4))]
        left = list(zip(docs, counts, strict=True))
        for n, extra, grade_below in heads:
            own = self.bits.sequence(n, len(self.length_codes) - 1, 256, forward=False, skip=True)
            excess = self.bits.sequence(n, extra, 256) if extra else [0] * n
            tier = [(doc, more + 1) for doc, more in zip(own, differences([0, *excess]), strict=True)]
            expect(tier == [posting for posting in left if self.grade(*posting) > grade_below], "a tier")
            left = [posting for posting in left if self.grade(*posting) <= grade_below]
        expect(self.bits.field(-self.bits.at % 64) == 0, "the padding of tiers")
        return [n for n, _, _ in heads]


@dataclass
class Lists:
    documents: int
    detail: int
    quantum: int
    density: int
    pointers: Bits
    counts: Bits
    positions: Bits
    bounds: bytes
    length_codes: bytes | None
    tiers: Tiers | None = None

    def next_list(self) -> str:
        g = self.pointers.gamma()
        f = g - self.pointers.nat() if self.detail >= 1 and g > 1 else g
        bounds = (self.pointers.nat(), self.pointers.nat()) if self.detail >= 1 and f >= 128 else None
        docs = self.read_documents(f)
        excess = self.counts.sequence(f, g - f, self.quantum) if g > f else [0] * f
        counts = [more + 1 for more in differences([0, *excess])]
        positions = self.read_positions(counts) if self.detail == 2 else [[] for _ in docs]
        if bounds:
            self.check_bounds(*bounds, docs, counts)
        postings = zip(docs, counts, positions, strict=True)
        tiers = f" tiers {self.tiers.check_next(docs, counts)}" if self.tiers and f >= 256 else ""
        return "".join(f" {doc}x{count}{own}" for doc, count, own in postings) + tiers

    def read_documents(self, f: int) -> list[int]:
        n, bits = self.documents, self.pointers
        low = lower_bits(f, n - 1)
        z = (n - 1) >> low
        sequence_bits = z // self.quantum * f.bit_length() + f * low + f + z
        bitmap_bits = 32 * ceil_div(n, 256) + 64 * ceil_div(n, 64)
        if f < 128 or (f * self.density < n and bitmap_bits >= sequence_bits):
            return bits.sequence(f, n - 1, self.quantum, forward=False, skip=True)
        bits.pad()
        ranks = [bits.field(32) for _ in range(ceil_div(n, 256))]
        docs = [doc for doc in range(64 * ceil_div(n, 64)) if bits.field(1)]
        expect(ranks == [sum(doc < 256 * k for doc in docs) for k in range(len(ranks))], "ranks")
        return docs

    def read_positions(self, counts: list[int]) -> list[list[int]]:
        g, low = sum(counts), self.positions.nat()
        step = 0 if g > len(counts) and self.positions.field(1) else 1
        sums = self.positions.values(g, low, 2 * g, self.quantum, forward=True, skip=False)
        expect(low == lower_bits(g, sums[-1]), "the lower bits of positions")
        gaps = iter(differences([0, *sums]))
        return [list(accumulate(next(gaps) + (step if i else 0) for i in range(count))) for count in counts]

    def check_bounds(self, offset: int, shift: int, docs: list[int], counts: list[int]) -> None:
        for doc, count in zip(docs, counts, strict=True):
            code = 255 if self.length_codes is None else self.length_codes[doc]
            for number in (offset, offset + 1 + (doc >> shift)):
                record = self.bounds[8 * number : 8 * number + 8]
                pairs = zip(record[:4], record[4:], strict=True)
                covered = any((c == 255 or coded_length(c) >= count) and length <= code for c, length in pairs)
                expect(covered, "score bounds")

    def streams(self) -> list[Bits]:
        return [self.pointers, self.counts, self.positions]


def read_terms(keys: bytes, text: bytes, total: int) -> list[bytes]:
    terms, term, at = [], b"", 0
    for ordinal in range(total):
        if ordinal % 32 == 0:
            key = keys[ordinal // 32 * 16 :][:16]
            term = key[:11]
            expect(int.from_bytes(key[11:], "big") == at, "the offset of a block")
        lengths = list(divmod(text[at], 16))
        at += 1
        for which in (0, 1):
            if lengths[which] == 15:
                lengths[which] = int.from_bytes(text[at : at + 2], "little")
                at += 2
        term = term[: lengths[0]] + text[at : at + lengths[1]]
        at += lengths[1]
        terms.append(term)
    expect(at == len(text) and terms == sorted(set(terms)), "the dictionary")
    return terms


def read_sections(data: bytes) -> list[bytes]:
    """The sections by kind."""

    def checked(start: int, size: int) -> bytes:
        part = data[start : start + size]
        expect(struct.pack("<I", zlib.crc32(part)) == data[start + size : start + size + 4], "a checksum")
        return part

    version, size, required, count = struct.unpack_from("<3I6xH", data, 8)
    expect((version, required) == (1, 0), "the version and the features")
    sections, at = [b""] * (TIERS + 1), size + 4
    for kind, length in struct.iter_unpack("<IQ", checked(0, size)[84 : 84 + 12 * count]):
        if kind == PAGE_CHECKSUMS:
            sums = (zlib.crc32(data[start : min(start + PAGE, at)]) for start in range(0, at, PAGE))
            expect(checked(at, length) == b"".join(struct.pack("<I", own) for own in sums), "page checksums")
        else:
            sections[kind] = checked(at, length)
        at += length + 4
    expect(at == len(data), "the size of the file")
    return sections


def index_lines(data: bytes) -> Iterator[str]:
    section = read_sections(data)
    detail, analyser, quantum, density, n, with_tokens = struct.unpack_from("<2B2x4I", data, 24)
    terms, postings, occurrences, total_length, residuals = struct.unpack_from("<5Q", data, 44)
    yield f"detail {detail} analyser {analyser} quantum {quantum} density {density} host {section[HOST_DATA].hex()}"
    yield f"totals {with_tokens} {total_length} {postings} {occurrences}"

    def sums(kind: int, total: int) -> list[int]:
        return Bits(section[kind]).sequence(n + 1, total, 256) if total else [0] * (n + 1)

    codes, names = section[LENGTH_CODES], section[NAME_TEXT]
    spans = pairwise(sums(NAME_OFFSETS, len(names)))
    for code, residual, (start, end) in zip(codes, differences(sums(LENGTH_RESIDUALS, residuals)), spans, strict=True):
        yield f"document {coded_length(code) + residual} {names[start:end].hex()}"
    for doc, (start, end) in enumerate(pairwise(sums(VALUE_OFFSETS, len(section[VALUE_STARTS])))):
        if start < end:
            values = struct.unpack(f"<{(end - start) // 4}I", section[VALUE_STARTS][start:end])
            yield f"values of {doc} {' '.join(map(str, values))}"

    pointers, counts, positions = (Bits(section[kind]) for kind in (POINTERS, COUNTS, POSITIONS))
    lists = Lists(n, detail, quantum, density, pointers, counts, positions, section[BOUNDS], codes)
    tiers = Tiers(Bits(section[TIERS]), codes, max(single(total_length / max(with_tokens, 1)), 1))
    tier_starts = Bits(section[TIER_OFFSETS]).sequence(terms, len(section[TIERS]) // 8, 64) if section[TIERS] else []
    lists.tiers = tiers if section[TIERS] else None
    streams, offsets = lists.streams()[: detail + 1], Bits(section[OFFSETS])
    starts = [offsets.sequence(terms, 8 * len(stream.data), 64) for stream in streams]
    for ordinal, term in enumerate(read_terms(section[TERM_BLOCKS], section[TERM_TEXT], terms)):
        expect([own[ordinal] for own in starts] == [stream.at for stream in streams], "offsets")
        expect(not lists.tiers or 64 * tier_starts[ordinal] == tiers.bits.at, "tier offsets")
        yield f"term {term.hex()}{lists.next_list()}"
    for stream in [offsets, *lists.streams(), tiers.bits]:
        stream.end()

    if section[PAIRS]:
        header, *lines = index_lines(section[PAIRS])
        yield f"pairs host {header.split()[-1]}"
        yield from (line.replace("term", "pair") for line in lines if line.startswith("term"))


def print_list(bits: Bits) -> None:
    n, detail, shift, density, *sizes = (bits.nat() for _ in range(8))
    bits.pad()
    pointers, counts, positions, bounds = (bits.field(8 * size).to_bytes(size, "little") for size in sizes)
    bits.end()
    lists = Lists(n, detail, 1 << shift, density, Bits(pointers), Bits(counts), Bits(positions), bounds, None)
    print(f"list{lists.next_list() if pointers else ''}")


def print_sequence(bits: Bits) -> None:
    n, high, low = (bits.nat() for _ in range(3))
    print(f"sequence {bits.sequence(n, (high << 32) + low, 256, skip=True)}")
    bits.end()


def main() -> None:
    data = Path(sys.argv[1]).read_bytes()
    if data.startswith(MAGIC):
        print(*index_lines(data), sep="\n")
    elif data.startswith(b"L\x01"):
        print_list(Bits(data, 16))
    else:
        expect(data.startswith(b"S\x01"), "the first bytes")
        print_sequence(Bits(data, 16))


if __name__ == "__main__":
    main()
