//! The `qsi` command, run as a user runs it, and the CIFF module behind it.

#![cfg(feature = "cli")]

mod ciff;
mod data_sets;
mod experiment;
mod fields;
mod id_lists;
mod indices;
mod outputs;
mod process;
mod records;
mod search;
mod support;
mod text;
