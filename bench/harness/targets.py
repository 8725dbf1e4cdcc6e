"""What the project aims at. Speeds are the faster peer's time over ours."""

TOTAL = {
    "scan": 2.0,
    "and": 4.0,
    "or": 3.0,
    "phrase": 2.5,
    "near16": 2.5,
    "and-top10": 1.5,
    "or-top10": 1.5,
    "phrase-top10": 1.5,
}
TOTAL_AVX2 = dict.fromkeys(TOTAL, 1.25) | {"scan": 1.0}
TOTAL_CORPORA = ("prose", "code")  # on the others only the typical ratio has a target
TYPICAL = dict.fromkeys(TOTAL, 1.5)
SIZE_OVER_LUCENE = 1.0

BINDING_TIME_OVER_C = 1.2
JAVA_SCAN_OVER_LUCENE = 1.5
POSTINGS_FORMAT_TIME_OVER_STOCK = 1.5
QSI_QUERY_OVER_STOCK = {"and": 2.0, "phrase": 2.0, "near16": 2.0}

BUILD_OVER_TANTIVY = {"prose": 1.0}
DEFAULT_BUDGET_MIB = 256
SMALL_BUDGET_MIB = 64
MIB_OVER_BUDGET = 64
TWO_THREADS_OVER_ONE = 1.8
TENFOLD_BUILD_TIME = 12.0
