"""What the project aims at. Speeds are the fastest peer's time over ours."""

from typing import NamedTuple


class Speed(NamedTuple):
    total: float | None = None
    typical: float | None = None
    total_avx2: float | None = None


# Each group of kinds has a table, and runs apart from the others so that Lucene's JIT is tuned to it.
PAPER = {
    "scan": Speed(2.5, 2.5, 1.0),
    "and": Speed(6.5, 2.5, 1.25),
    "or": Speed(6.5, 2.5, 1.25),
    "phrase": Speed(4.5, 2.5, 1.25),
    "near16": Speed(6.5, 2.5, 1.25),
    "and-top10": Speed(3.0, 2.0, 1.25),
    "or-top10": Speed(3.5, 2.0, 1.25),
    "phrase-top10": Speed(3.3, 2.0, 1.25),
}
LOOSE_PHRASES = {"slop3": Speed(), "ordered16": Speed()}
WALKS = {
    "walk": Speed(1.4, 1.5, 1.0),
    "walk-counts": Speed(1.1, 1.5, 1.0),
    "walk-phrase": Speed(1.5, 1.5, 1.0),
}
BATCHES_AND_SKIPS = {
    "and-counts": Speed(3.0, 2.0, 1.0),
    "probe-counts": Speed(3.0, 2.0, 1.0),
    "and-skips": Speed(1.0, 1.0, 1.0),
    "or-skips": Speed(1.0, 1.0, 1.0),
    "phrase-skips": Speed(1.0, 1.0, 1.0),
}
SHAPES = {
    "term-top10": Speed(4.0, 2.0, 1.0),
    "prefix": Speed(3.0, 2.0, 1.0),
    "synonyms": Speed(3.0, 2.0, 1.0),
    "question": Speed(4.0, 2.0, 1.0),
    "question-top10": Speed(3.2, 2.0, 1.0),
    "question-top1000": Speed(3.0, 2.0, 1.0),
    "passage-top10": Speed(2.5, 2.0, 1.0),
    "optional-top10": Speed(3.0, 2.0, 1.0),
    "not": Speed(5.0, 2.0, 1.0),
    "groups-top10": Speed(5.0, 2.0, 1.0),
}
SPEED = PAPER | LOOSE_PHRASES | WALKS | BATCHES_AND_SKIPS | SHAPES
FIELDS_AND_PATTERNS = {
    "titles-top10": None,
    "texts-top10": None,
    "fields-top10": 3.0,
    "dismax-top10": 3.0,
    "bm25f-top10": 3.0,
    "segments-top10": 2.5,
    "or-page10": 3.0,
    "wildcard": 1.5,
    "fuzzy1": 1.5,
    "fuzzy2": 1.5,
    "fuzzy1-best10": 1.5,
    "fuzzy2-best10": 1.5,
    "typo-best10": 1.5,
}
BEST_FIELD_OVER_ITS_PARTS = 1.2
TIME_OVER_BASELINE = 1.05
TARGET_CORPORA = ("prose", "code")
SIZE_OVER_LUCENE = 1.0
PAIRS_PHRASE = 7.0
PAIRS_SIZE = 1.2

BINDING_TIME_OVER_C = 1.2
JAVA_SCAN_OVER_LUCENE = 1.5
POSTINGS_FORMAT_TIME_OVER_STOCK = 1.15
QSI_QUERY_OVER_STOCK = {"and": 2.0, "phrase": 2.0, "near16": 2.0}
CONVERTED_TWO_FIELDS_OVER_STOCK = 2.0
CONVERTED_OVER_STOCK = 1.0

COLD_MEGABYTES = 4.0
COLD_WAITS = 50

BUILD_OVER_TANTIVY = {"prose": 1.6, "code": 1.6}
DEFAULT_BUDGET_MIB = 256
SMALL_BUDGET_MIB = 64
MIB_OVER_BUDGET = 64
TWO_THREADS_OVER_ONE = 1.8
TENFOLD_BUILD_TIME = 12.0

# FTS5's figure over that of the SQLite extension.
SQLITE_TOP10 = 10.0
SQLITE_LOAD = 1.0
SQLITE_SMALL_TRANSACTION = 0.5
SQLITE_SIZE = 1.0
SQLITE_LETTER = 1.0
SQLITE_UPDATE = 1.0
SQLITE_FIRST_QUERY = 0.2
# The extension's time for a ranked prefix of one letter, over that on a tenth of the rows.
SQLITE_LETTER_GROWTH = 12.0
SQLITE_CHANGE_GROWTH = 1.0
# The most that eight connections hold after a query each.
SQLITE_MEGABYTES = 32.0

# The instructions that NEON executes, over those of the portable kernels.
NEON_INSTRUCTIONS = 0.5
