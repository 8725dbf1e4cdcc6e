//! One term's documents, counts and positions.
//!
//! The *frequency* of a term is the number of documents that have it, its *count* in a document is how often it occurs
//! there, and its *occurrency* is the total of its counts. Documents are a [`Set`](crate::sequence::Set); counts and
//! the gaps between positions are [`Sums`](crate::sequence::Sums). Each of the three has a bit stream of its own.

mod bounds;
mod cursor;
mod encoding;
mod intersect;
mod length;
mod list;
mod lists;
mod metadata;
mod offsets;
mod positions;
mod reading;
mod request;
mod standalone;
#[cfg(test)]
mod tests;
mod tiers;
mod tiers_writer;
mod verify;
mod verify_tiers;
mod writer;

pub use bounds::{BlockBound, Impact};
pub(crate) use bounds::{Bounds, Record};
pub use cursor::Postings;
pub use encoding::Detail;
pub(crate) use encoding::{Encoding, Summary};
pub use intersect::Survivors;
pub(crate) use length::{by_code, coded_length, length_code};
pub(crate) use list::List;
pub use list::ListSizes;
pub(crate) use lists::{ListSections, Lists};
pub use positions::Positions;
pub use standalone::{ListOptions, encode_list};
pub(crate) use tiers::{Grading, Tier, TierHead, TierSections, Tiers};
pub(crate) use tiers_writer::{Replay, TiersWriter};
pub(crate) use verify::{ListTotals, verify_lists};
pub(crate) use writer::ListsWriter;

/// What a cursor returns when it has no more documents or positions. Every real one is lower.
pub const END: u32 = u32::MAX;
