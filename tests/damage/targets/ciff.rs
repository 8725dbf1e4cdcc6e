//! A CIFF file. One that is accepted must give a sound index, which survives another trip through CIFF.

use qsi::ciff::{export, import};
use qsi::{BuildOptions, Index, OpenOptions};

use super::sink::Sink;
use super::{Target, tolerate};

pub const TARGET: Target = Target { run, seeds };

fn seeds() -> Vec<Vec<u8>> {
    let exported = |file| {
        let mut bytes = Vec::new();
        export(&Index::from_bytes(file, &OpenOptions::default()).unwrap(), &mut bytes).unwrap();
        bytes
    };
    super::index::seeds().into_iter().take(2).map(exported).collect()
}

fn run(input: &[u8]) {
    let (sink, options) = (Sink::default(), BuildOptions::default());
    let Some(documents) = tolerate(import(input, sink.output(), &options)) else { return };
    let (index, mut exported) = (sink.verified(), Vec::new());
    assert_eq!(index.documents(), documents);
    if documents < 2000 && tolerate(export(&index, &mut exported)).is_some() {
        import(&exported[..], sink.output(), &options).unwrap();
        let totals =
            |index: &Index| (index.documents(), index.term_count(), index.occurrence_count(), index.total_length());
        assert_eq!(totals(&sink.verified()), totals(&index));
    }
}
