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
mod output;
mod pairs;
mod progress;
mod spellings;
mod storage;
mod term_writer;
mod threads;
mod unicode;
mod verify;
mod writer;
