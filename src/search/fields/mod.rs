//! One word in several fields, or its synonyms: alternatives whose score is not a sum.

pub(crate) mod combined;
pub(crate) mod dis_max;
pub(crate) mod shares;
pub(crate) mod summed_counts;
