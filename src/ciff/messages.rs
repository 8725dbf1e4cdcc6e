//! The messages of CIFF version 1. Its strings are declared as bytes, which are the same on the wire.

use prost::Message;

pub const VERSION: i32 = 1;

#[derive(Message)]
pub struct Header {
    #[prost(int32, tag = 1)]
    pub version: i32,
    /// The lists in this file.
    #[prost(int32, tag = 2)]
    pub num_postings_lists: i32,
    /// The document records in this file.
    #[prost(int32, tag = 3)]
    pub num_docs: i32,
    /// The lists in the index that was exported.
    #[prost(int32, tag = 4)]
    pub total_postings_lists: i32,
    /// The documents in the index that was exported.
    #[prost(int32, tag = 5)]
    pub total_docs: i32,
    #[prost(int64, tag = 6)]
    pub total_terms_in_collection: i64,
    #[prost(double, tag = 7)]
    pub average_doclength: f64,
    #[prost(bytes = "vec", tag = 8)]
    pub description: Vec<u8>,
}

#[derive(Message)]
pub struct Posting {
    /// The distance from the previous posting's document; in the first posting, the document itself.
    #[prost(int32, tag = 1)]
    pub docid: i32,
    #[prost(int32, tag = 2)]
    pub tf: i32,
}

/// A list, or a piece of one: encoded messages put end to end are one message with all their fields.
#[derive(Message)]
pub struct PostingsList {
    #[prost(bytes = "vec", tag = 1)]
    pub term: Vec<u8>,
    #[prost(int64, tag = 2)]
    pub df: i64,
    #[prost(int64, tag = 3)]
    pub cf: i64,
    #[prost(message, repeated, tag = 4)]
    pub postings: Vec<Posting>,
}

#[derive(Message)]
pub struct DocRecord {
    #[prost(int32, tag = 1)]
    pub docid: i32,
    #[prost(bytes = "vec", tag = 2)]
    pub collection_docid: Vec<u8>,
    #[prost(int32, tag = 3)]
    pub doclength: i32,
}
