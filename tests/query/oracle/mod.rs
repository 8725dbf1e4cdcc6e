//! Random corpora and queries, and the answers that the definitions give for them.

pub mod corpus;
pub mod generate;
pub mod model;
#[path = "../../format/older.rs"]
mod older;
pub mod patterns;
pub mod tree;
