//! The analyser, the file and the writers, against brute force.

mod analyser;
mod budget;
mod child;
#[cfg(target_os = "linux")]
mod cold;
mod dictionary;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod merge;
mod model;
#[allow(dead_code)]
#[path = "../format/older.rs"]
mod older;
mod output;
mod pages;
mod pairs;
mod progress;
mod reader;
mod readings;
#[path = "../format/sealing.rs"]
mod sealing;
mod spellings;
mod storage;
mod term_writer;
mod threads;
mod unicode;
mod verify;
mod writer;
