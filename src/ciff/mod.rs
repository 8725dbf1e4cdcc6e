//! The Common Index File Format, in which indices move to and from Anserini, PISA and Terrier.
//!
//! A CIFF file is a row of protocol buffer messages, each after its length: a header, the posting lists, and one
//! record a document. It has counts, but no positions. Lin and others describe it in "Supporting Interoperability
//! Between Open-Source Search Engines with the Common Index File Format" (SIGIR 2020).

mod export;
mod import;
mod messages;
mod stream;

pub use export::export;
pub use import::import;
