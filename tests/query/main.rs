//! Queries against a brute-force model, on seeded random corpora and on known hard cases.
//!
//! `QSI_TEST_SCALE=20` runs twenty times as many random queries, and `QSI_TEST_SEED=7` runs different ones.

mod cases;
mod check;
mod fields;
mod forgiving;
mod fuzzy;
mod limits;
mod options;
mod oracle;
mod random;
mod ranking;
mod segments;
mod stopping;
mod syntax;
mod typed;
mod values;
