//! Random corpora and queries, and the answers that the definitions give for them.

pub mod corpus;
pub mod generate;
pub mod model;
pub mod patterns;
pub mod tree;
