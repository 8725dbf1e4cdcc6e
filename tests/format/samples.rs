//! What each committed file holds, and how it was written. Nothing here may change for a released version.

use std::collections::BTreeMap;
use std::path::Path;

use qsi::{
    Analyser, BuildOptions, Detail, Edition, Language, ListOptions, Sequence, Token, UnicodeOptions, Writer,
    encode_list,
};

use crate::older::as_before_tiers;

const DOCUMENTS: u32 = 1500;

/// A document with its positions.
pub type Posting = (u32, Vec<u32>);

pub struct IndexSample {
    pub file: &'static str,
    pub options: BuildOptions,
    /// The code of its analyser in the header.
    pub analyser_code: u8,
    documents: u32,
    named: bool,
    /// Whether the committed file was written with tiers and page checksums.
    pub has_tiers: bool,
    /// Each document's text and its terms, with `;` between values. Without any, it has [`host_tokens`].
    texts: &'static [[&'static str; 2]],
}

pub fn indices() -> Vec<IndexSample> {
    let sample = |file, documents, named, change: fn(&mut BuildOptions)| {
        let mut options = BuildOptions::default();
        (options.detail, options.analyser, options.quantum, options.bitmap_density) =
            (Detail::Positions, Analyser::Verbatim, 256, 16);
        change(&mut options);
        IndexSample { file, options, analyser_code: 0, documents, named, has_tiers: false, texts: &[] }
    };
    let of_text = |file, analyser_code, texts: &'static [_], change| IndexSample {
        analyser_code,
        texts,
        ..sample(file, texts.len() as u32, false, change)
    };
    vec![
        sample("documents.qsi", DOCUMENTS, false, |options| options.detail = Detail::Documents),
        sample("counts.qsi", DOCUMENTS, false, |options| options.detail = Detail::Counts),
        sample("positions.qsi", DOCUMENTS, false, |_| ()),
        sample("compact.qsi", DOCUMENTS, false, |options| (options.bitmap_density, options.quantum) = (0, 8)),
        sample("names.qsi", 300, true, |options| options.host_data = b"\0host\xff".to_vec()),
        of_text("words.qsi", 1, WORDS, |options| options.analyser = Analyser::Words),
        of_text("stemmed.qsi", 2, STEMMED, |options| options.analyser = Analyser::Stemmed),
        sample("empty.qsi", 0, false, |_| ()),
        // From release 1.1.
        of_text("unicode.qsi", 128, UNICODE, |options| options.analyser = unicode(Edition::First, None)),
        of_text("french.qsi", 141, FRENCH, |options| {
            options.analyser = unicode(Edition::First, Some(Language::French))
        }),
        of_text("values.qsi", 1, VALUES, |options| options.analyser = Analyser::Words),
        of_text("pairs.qsi", 1, VALUES, |options| (options.analyser, options.pairs) = (Analyser::Words, 2)),
        // From release 1.2.
        of_text("unicode2.qsi", 192, UNICODE_2, |options| options.analyser = unicode(Edition::Second, None)),
        of_text("french2.qsi", 205, FRENCH, |options| {
            options.analyser = unicode(Edition::Second, Some(Language::French))
        }),
        IndexSample { has_tiers: true, ..sample("tiers.qsi", 6000, false, |options| options.detail = Detail::Counts) },
    ]
}

/// It keeps accents if it stems.
fn unicode(edition: Edition, stem: Option<Language>) -> Analyser {
    let mut settings = UnicodeOptions::default();
    (settings.edition, settings.stem, settings.keep_accents) = (edition, stem, stem.is_some());
    Analyser::unicode(settings)
}

const WORDS: &[[&str; 2]] = &[
    ["Skipping lists, generously!", "skipping lists generously"],
    ["...", ""],
    ["CAFÉ cafe\u{301} ΟΔΟΣ x86_64", "café café οδοσ x86 64"],
    ["It's a list of skies", "it s a list of skies"],
];
const STEMMED: &[[&str; 2]] =
    &[[WORDS[0][0], "skip list generous"], WORDS[1], WORDS[2], [WORDS[3][0], "it s a list of sky"]];
const UNICODE: &[[&str; 2]] = &[["Straße ＣＡＦÉS soft\u{ad}ware", "strasse cafes software"], ["東京🍕", "東 京 🍕"]];
const UNICODE_2: &[[&str; 2]] = &[UNICODE[0], ["Ёж סֵפֶר ۱۴ v2.5 한국", "еж ספר 14 v2.5 한 국"]];
const FRENCH: &[[&str; 2]] = &[["Chevaux, THÉ", "cheval thé"]];
const VALUES: &[[&str; 2]] = &[["To be or not to be", "to be or not to be"], ["Be;To be, to;be", "be;to be to;be"]];

/// What reader.py prints of the pairs of `VALUES`. The common words are `be` and `to`, of ordinals 0 and 3.
pub const PRINTED_PAIRS: [&str; 3] = [
    "pairs host 020000000000000000000000000000000300000000000000",
    "pair 0001 1x1[102]",
    "pair 0100 0x2[0, 4] 1x1[101]",
];

/// What it prints after each long list of `tiers.qsi`. The best postings of two are too many to tell apart.
pub const PRINTED_TIERS: [(&str, &str); 3] =
    [("eleventh", " tiers []"), ("half", " tiers [39, 90]"), ("third", " tiers []")];

impl IndexSample {
    /// The tokens of each value. A hundred positions are left empty between two.
    pub fn values(&self, doc: u32) -> Vec<Vec<(Vec<u8>, u32)>> {
        let Some([_, terms]) = self.texts.get(doc as usize) else { return vec![host_tokens(doc)] };
        let mut start = 0;
        let value = |terms: &str| {
            let tokens: Vec<_> = terms.split_whitespace().map(Vec::from).zip(start..).collect();
            start += tokens.len() as u32 + 100;
            tokens
        };
        terms.split(';').map(value).collect()
    }

    pub fn tokens(&self, doc: u32) -> Vec<(Vec<u8>, u32)> {
        self.values(doc).concat()
    }

    pub fn name(&self, doc: u32) -> Option<Vec<u8>> {
        (self.named && doc % 4 != 1).then(|| format!("doc/{}", doc * doc).into())
    }

    pub fn documents(&self) -> std::ops::Range<u32> {
        0..self.documents
    }

    pub fn lists(&self) -> BTreeMap<Vec<u8>, Vec<Posting>> {
        let mut lists = BTreeMap::<_, Vec<Posting>>::new();
        for doc in self.documents() {
            for (term, position) in self.tokens(doc) {
                let list = lists.entry(term).or_default();
                match list.last_mut() {
                    Some((last, positions)) if *last == doc => positions.push(position),
                    _ => list.push((doc, vec![position])),
                }
            }
        }
        lists
    }

    /// As this release writes it.
    pub fn write(&self, path: &Path) -> qsi::Result<()> {
        let mut writer = Writer::new(path, &self.options)?;
        for doc in self.documents() {
            let (tokens, name) = (self.tokens(doc), self.name(doc));
            let tokens: Vec<_> = tokens.iter().map(|(term, position)| Token { term, position: *position }).collect();
            match self.texts.get(doc as usize) {
                Some([text, _]) => writer.add_values(&text.split(';').collect::<Vec<_>>(), name.as_deref())?,
                None => writer.add_tokens(&tokens, name.as_deref())?,
            };
        }
        writer.finish()
    }
}

/// Lists of every density, terms of every shape, and positions that leave gaps, are shared, repeat and run far.
fn host_tokens(doc: u32) -> Vec<(Vec<u8>, u32)> {
    let mut tokens = Vec::new();
    let mut add =
        |every: u32, term: &[u8], position| tokens.extend(doc.is_multiple_of(every).then(|| (term.to_vec(), position)));
    add(2, b"half", 0);
    add(3, b"third", 1);
    add(11, b"eleventh", 1);
    add(22, b"eleventh", 2 + doc % 5);
    add(13, format!("rare{}", doc % 900).as_bytes(), 7);
    add(70, format!("a/prefix/longer/than/a/key/{doc}/and/a/long/suffix").as_bytes(), 8);
    add(100, b"twice", 9);
    add(200, b"twice", 9);
    add(290, b"", 10);
    add(291, b"\0\xff", 10);
    (0..doc % 170).for_each(|step| add(46, b"half", 20 + step * step));
    add(250, b"far", u32::MAX - 1);
    tokens
}

pub fn list() -> Vec<Posting> {
    (0..300).map(|at| (at * at + 3, (0..=at % 3).map(|step| at + 7 * step).collect())).collect()
}

pub fn sequence() -> Vec<u64> {
    (0..600).map(|at: u64| (at / 2).pow(3) << 30).chain([u64::MAX]).collect()
}

pub fn write_all(folder: &Path) -> qsi::Result<()> {
    let (docs, counts): (Vec<_>, Vec<_>) = list().iter().map(|(doc, own)| (*doc, own.len() as u32)).unzip();
    let positions: Vec<_> = list().into_iter().flat_map(|(_, own)| own).collect();
    let encoded = encode_list(100_000, &docs, &counts, &positions, Some(&docs), &ListOptions::default())?;
    std::fs::write(folder.join("list.bin"), encoded).unwrap();
    std::fs::write(folder.join("sequence.bin"), Sequence::encode(&sequence())?).unwrap();
    for sample in indices() {
        let path = folder.join(sample.file);
        sample.write(&path)?;
        if !sample.has_tiers {
            let older = as_before_tiers(&std::fs::read(&path).unwrap());
            std::fs::remove_file(&path).and_then(|()| std::fs::write(&path, older)).unwrap();
        }
    }
    Ok(())
}
