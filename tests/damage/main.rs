//! Damaged input, load and limits. The fuzzers in `fuzz/` run the same targets for longer.
//!
//! `QSI_TEST_SCALE` and `QSI_TEST_SEED` work as they do for the query tests.

#[allow(dead_code)]
#[path = "../query/oracle/mod.rs"]
mod oracle;

#[cfg(feature = "cli")]
mod command;
mod exhaustion;
mod limits;
mod load;
mod memory;
mod mutations;
mod targets;

#[cfg(feature = "cli")]
use command::*;
