//! Building and merging indices.
//!
//! [`Writer`] and [`TermWriter`] gather postings in an `Inversion`, which spills sorted runs when its budget is spent.
//! They and [`merge`] then hand whole lists, in the order of their terms, to one assembler, which is why the bytes of
//! an index depend on nothing but its content and parameters.
//!
//! ```text
//! Writer, TermWriter -> Table -> Runs, if it spills -> Decoder -> Assembler -> Destination
//!                                                        merge ----^
//! ```

mod assembler;
mod atomic;
mod codes;
mod document_table;
mod document_writer;
mod file;
mod inversion;
mod key;
mod list_buffer;
mod merge;
mod options;
mod output;
mod pairs;
mod progress;
mod runs;
mod scratch;
mod table;
mod term_writer;
mod values;

#[cfg(feature = "cli")]
pub use atomic::Replacement;
pub use document_writer::{Token, Writer};
pub use merge::{MergeInput, merge};
pub use options::BuildOptions;
pub use output::Output;
pub use progress::{Phase, Progress};
pub use term_writer::TermWriter;
