//! Random collections, a brute-force inversion of them, and ways to build and compare indices.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use qsi::{Analyser, BuildOptions, Detail, END, ErrorKind, Index, OpenOptions, Output, Postings, Token, Writer};

pub const DETAILS: [Detail; 3] = [Detail::Documents, Detail::Counts, Detail::Positions];

#[derive(Clone, Default)]
pub struct Document {
    pub tokens: Vec<(Vec<u8>, u32)>,
    pub name: Option<Vec<u8>>,
}

impl Document {
    pub fn of(terms: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        Self { tokens: terms.into_iter().map(|term| term.as_ref().to_vec()).zip(0..).collect(), name: None }
    }
}

/// Dense and rare terms, empty and long documents, gaps, shared and repeated positions, and some names.
pub fn collection(seed: u64, documents: usize) -> Vec<Document> {
    let mut rng = Rng::with_seed(seed);
    let mut document = |doc| {
        let length = [0, 3, 3, 12, 12, 12, 40, 300][rng.usize(..8)];
        let mut position = 0;
        let tokens = (0..rng.usize(..=length)).map(|_| {
            position += [0, 1, 1, 1, 1, 1, 2, 1000][rng.usize(..8)];
            let rank = 3000f64.powf(rng.f64()) as u32;
            let term = match rank {
                5 => String::new(),
                _ if rank.is_multiple_of(3) => format!("a/long/shared/prefix/{rank}"),
                _ => format!("{rank:x}\0"),
            };
            (term.into_bytes(), position)
        });
        Document { tokens: tokens.collect(), name: (doc % 5 < seed as usize % 4).then(|| format!("doc-{doc}").into()) }
    };
    (0..documents).map(&mut document).collect()
}

/// For each term, its documents with their positions.
pub type Inverted<'a> = BTreeMap<&'a [u8], Vec<(u32, Vec<u32>)>>;

pub fn invert(documents: &[Document]) -> Inverted<'_> {
    let mut lists = BTreeMap::<&[u8], BTreeMap<u32, Vec<u32>>>::new();
    for (doc, document) in (0..).zip(documents) {
        for (term, position) in &document.tokens {
            lists.entry(term).or_default().entry(doc).or_default().push(*position);
        }
    }
    lists.into_iter().map(|(term, list)| (term, list.into_iter().collect())).collect()
}

pub fn options(change: impl FnOnce(&mut BuildOptions)) -> BuildOptions {
    let mut options = BuildOptions::default();
    options.analyser = Analyser::Verbatim;
    change(&mut options);
    options
}

pub fn open_options(change: impl FnOnce(&mut OpenOptions)) -> OpenOptions {
    let mut options = OpenOptions::default();
    change(&mut options);
    options
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The bytes that `build` sends to a stream.
pub fn try_capture<T>(build: impl FnOnce(Output) -> qsi::Result<T>) -> qsi::Result<Vec<u8>> {
    let shared = Shared::default();
    build(Output::Stream(Box::new(shared.clone()))).map(|_| shared.0.lock().unwrap().clone())
}

pub fn capture<T>(build: impl FnOnce(Output) -> qsi::Result<T>) -> Vec<u8> {
    try_capture(build).unwrap()
}

pub fn add(writer: &mut Writer, document: &Document) -> qsi::Result<u32> {
    let tokens: Vec<_> = document.tokens.iter().map(|(term, position)| Token { term, position: *position }).collect();
    writer.add_tokens(&tokens, document.name.as_deref())
}

pub fn write(output: impl Into<Output>, documents: &[Document], options: &BuildOptions) -> qsi::Result<()> {
    let mut writer = Writer::new(output, options)?;
    documents.iter().try_for_each(|document| add(&mut writer, document).map(drop))?;
    writer.finish()
}

pub fn build(documents: &[Document], options: &BuildOptions) -> Vec<u8> {
    capture(|output| write(output, documents, options))
}

pub fn open(bytes: Vec<u8>) -> Index {
    Index::from_bytes(bytes, &open_options(|options| options.verify = true)).unwrap()
}

pub fn index_of(documents: &[Document]) -> Index {
    open(build(documents, &options(|_| ())))
}

pub fn docs_of(postings: &mut Postings) -> Vec<u32> {
    std::iter::repeat_with(|| postings.next_doc()).take_while(|&doc| doc != END).collect()
}

/// Checks everything that an index says against the documents that it was built from.
pub fn assert_holds(index: &Index, documents: &[Document]) {
    let inverted = invert(documents);
    let count = |positions: &[u32]| if index.detail() == Detail::Documents { 1 } else { positions.len() as u32 };
    let (mut terms, mut occurrences) = (index.terms(), 0);
    for (term, list) in &inverted {
        let occurrency: u64 = list.iter().map(|(_, positions)| u64::from(count(positions))).sum();
        occurrences += occurrency;
        assert_eq!(terms.next_term().unwrap(), Some(*term));
        assert_eq!((terms.frequency().unwrap() as usize, terms.occurrency().unwrap()), (list.len(), occurrency));
        let mut postings = index.postings(term).unwrap();
        for (doc, positions) in list {
            assert_eq!((postings.next_doc(), postings.count()), (*doc, count(positions)));
            if index.detail() == Detail::Positions {
                let mut cursor = postings.positions();
                let found = std::iter::repeat_with(|| cursor.next_position()).take_while(|&position| position != END);
                assert_eq!(&found.collect::<Vec<_>>(), positions);
            }
        }
        assert_eq!(postings.next_doc(), END);
        postings.status().unwrap();
    }
    assert_eq!(terms.next_term().unwrap(), None);
    assert_eq!(index.term_count(), inverted.len() as u64);
    assert_eq!(index.posting_count(), inverted.values().map(|list| list.len() as u64).sum::<u64>());
    assert_eq!(index.occurrence_count(), occurrences);

    let lengths = || documents.iter().map(|document| document.tokens.len() as u64);
    assert_eq!(index.documents() as usize, documents.len());
    assert_eq!(index.total_length(), lengths().sum::<u64>());
    assert_eq!(index.documents_with_tokens() as usize, lengths().filter(|&length| length > 0).count());
    assert_eq!(index.has_names(), documents.iter().any(|document| document.name.is_some()));
    for stride in [1, 7] {
        let (docs, mut found): (Vec<u32>, _) =
            ((0..index.documents()).step_by(stride).collect(), vec![0; documents.len()]);
        index.lengths(&docs, &mut found).unwrap();
        assert!(lengths().step_by(stride).eq(found[..docs.len()].iter().map(|&length| u64::from(length))));
    }
    for (doc, document) in (0..).zip(documents) {
        assert_eq!(index.length(doc).unwrap() as usize, document.tokens.len());
        assert_eq!(index.name(doc).unwrap(), document.name.as_deref());
    }
}

#[track_caller]
pub fn assert_fails<T: Debug>(result: qsi::Result<T>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?} is not {kind:?} with {words:?}");
}

pub fn files_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
