//! A CIFF file. One that is accepted must give a sound index, which survives another trip through CIFF.

use qsi::ciff::{export, import};
use qsi::{BuildOptions, Index, OpenOptions};

use super::sink::Sink;
use super::{Target, tolerate};
use crate::oracle::corpus::text_index;

pub const TARGET: Target = Target { run: |input| read(input, input.len().is_multiple_of(4)), seeds: small_seeds };
pub const THOROUGH: Target = Target { run: |input| read(input, true), seeds };

fn exported(index: &Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    export(index, &mut bytes).unwrap();
    bytes
}

fn seeds() -> Vec<Vec<u8>> {
    let files = super::index::seeds().into_iter().take(2);
    files.map(|file| exported(&Index::from_bytes(file, &OpenOptions::default()).unwrap())).collect()
}

fn small_seeds() -> Vec<Vec<u8>> {
    [&["a"][..], &["a b a", "", "b c"], &["a"; 20]].map(|lines| exported(&text_index(lines, |_| {}))).into()
}

fn read(input: &[u8], round_trip: bool) {
    let (sink, options) = (Sink::default(), BuildOptions::default());
    let Some(documents) = tolerate(import(input, sink.output(), &options)) else { return };
    let (index, mut exported) = (sink.verified(), Vec::new());
    assert_eq!(index.documents(), documents);
    if round_trip && documents < 2000 && tolerate(export(&index, &mut exported)).is_some() {
        import(&exported[..], sink.output(), &options).unwrap();
        let totals =
            |index: &Index| (index.documents(), index.term_count(), index.occurrence_count(), index.total_length());
        assert_eq!(totals(&sink.verified()), totals(&index));
    }
}
