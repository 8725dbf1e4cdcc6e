//! The files of the `qsi` command that read outside input. They expect to find each other at the root of the crate.

#![allow(dead_code)]

#[path = "../../src/bin/qsi/destination.rs"]
pub mod destination;
#[path = "../../src/bin/qsi/failure.rs"]
pub mod failure;
#[path = "../../src/bin/qsi/id_list.rs"]
pub mod id_list;
#[path = "../../src/bin/qsi/input/mod.rs"]
pub mod input;
#[path = "../../src/bin/qsi/interrupt.rs"]
pub mod interrupt;
#[path = "../../src/bin/qsi/print.rs"]
pub mod print;
#[path = "../../src/bin/qsi/query_tree.rs"]
pub mod query_tree;
#[path = "../../src/bin/qsi/report.rs"]
pub mod report;
#[path = "../../src/bin/qsi/searched.rs"]
pub mod searched;
