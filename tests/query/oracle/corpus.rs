//! Collections that the tests hold in plain form, and their indices.

use std::collections::BTreeMap;

use fastrand::Rng;
use qsi::{Analyser, BuildOptions, Index, InstructionSet, OpenOptions, Token, Writer};

use super::older::as_before_tiers;

/// The tokens of a document, each a term and its position.
pub type Document = Vec<(String, u32)>;

/// What one index holds.
pub struct Field {
    pub documents: Vec<Document>,
    /// For each term and document, the positions, repeats included.
    pub inverted: BTreeMap<String, BTreeMap<u32, Vec<u32>>>,
    pub with_tokens: f64,
    pub total_length: f64,
}

impl Field {
    pub fn new(documents: Vec<Document>) -> Self {
        let mut inverted: BTreeMap<String, BTreeMap<u32, Vec<u32>>> = BTreeMap::new();
        for (tokens, doc) in documents.iter().zip(0..) {
            for (term, position) in tokens {
                inverted.entry(term.clone()).or_default().entry(doc).or_default().push(*position);
            }
        }
        let with_tokens = documents.iter().filter(|tokens| !tokens.is_empty()).count() as f64;
        let total_length = documents.iter().map(Vec::len).sum::<usize>() as f64;
        Self { documents, inverted, with_tokens, total_length }
    }

    pub fn of_lines(lines: &[&str]) -> Self {
        Self::new(lines.iter().map(|line| line.split_whitespace().map(String::from).zip(0..).collect()).collect())
    }

    pub fn positions(&self, term: &str, doc: u32) -> &[u32] {
        self.inverted.get(term).and_then(|list| list.get(&doc)).map_or(&[], Vec::as_slice)
    }

    pub fn frequency(&self, term: &str) -> usize {
        self.inverted.get(term).map_or(0, BTreeMap::len)
    }

    pub fn encode(&self, quantum: u32, bitmap_density: u32, pairs: u32) -> Vec<u8> {
        let mut options = BuildOptions::default();
        options.pairs = pairs;
        (options.analyser, options.quantum, options.bitmap_density) = (Analyser::Verbatim, quantum, bitmap_density);
        build(&options, |writer| {
            for document in &self.documents {
                let tokens: Vec<Token> = document
                    .iter()
                    .map(|(term, position)| Token { term: term.as_bytes(), position: *position })
                    .collect();
                writer.add_tokens(&tokens, None).unwrap();
            }
        })
    }

    pub fn index(&self) -> Index {
        Index::from_bytes(self.encode(256, 16, 0), &OpenOptions::default()).unwrap()
    }
}

pub fn build(options: &BuildOptions, fill: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let mut writer = Writer::new(path.as_path(), options).unwrap();
    fill(&mut writer);
    writer.finish().unwrap();
    std::fs::read(path).unwrap()
}

pub fn text_index(lines: &[&str], configure: impl FnOnce(&mut BuildOptions)) -> Index {
    let mut options = BuildOptions::default();
    configure(&mut options);
    let bytes = build(&options, |writer| lines.iter().for_each(|line| _ = writer.add_text(line, None).unwrap()));
    Index::from_bytes(bytes, &OpenOptions::default()).unwrap()
}

/// One index for each field, under one encoding and instruction set.
pub struct Variant {
    pub name: String,
    pub indices: Vec<Index>,
}

/// Fields that number their documents alike, indexed in several ways.
pub struct Corpus {
    pub fields: Vec<Field>,
    pub variants: Vec<Variant>,
}

impl Corpus {
    /// Indexes the fields with each pair of quantum and bitmap density, and opens them on each instruction set.
    /// Half of the quanta come with pairs of words, and a density of 0 comes without tiers.
    pub fn new(fields: Vec<Field>, encodings: &[(u32, u32)]) -> Self {
        let mut variants = Vec::new();
        for &(quantum, density) in encodings {
            let pairs = [0, 3, 0, 24][quantum.ilog2() as usize % 4];
            let files = fields.iter().map(|field| field.encode(quantum, density, pairs));
            let files: Vec<_> = files.map(|file| if density == 0 { as_before_tiers(&file) } else { file }).collect();
            for set in InstructionSet::available() {
                let mut options = OpenOptions::default();
                options.instruction_set = Some(set);
                let indices = files.iter().map(|file| Index::from_bytes(file.clone(), &options).unwrap()).collect();
                variants
                    .push(Variant { name: format!("quantum {quantum}, density {density}, {}", set.name()), indices });
            }
        }
        Self { fields, variants }
    }
}

/// Short documents over a few words, some of them prefixes of others, so that every operator often matches.
pub fn crowded(rng: &mut Rng, documents: usize) -> Field {
    let words = &["a", "b", "ab", "c", "ba", "d", "abc"][..rng.usize(2..=7)];
    let irregular = rng.bool();
    let document = |_| {
        let mut position = 0;
        let length = rng.usize(..=14);
        let token = |_| {
            let at = position;
            // Real analysers leave gaps, and put several terms, or one term twice, at one position.
            position += if irregular { [0, 1, 1, 1, 1, 1, 2, 3][rng.usize(..8)] } else { 1 };
            (words[rng.usize(..words.len())].to_owned(), at)
        };
        (0..length).map(token).collect()
    };
    Field::new((0..documents).map(document).collect())
}

/// Something like text: Zipf terms `w0`, `w1`, ..., clustered terms `c0`, `c1`, ..., and `every` in nearly all.
///
/// Lengths vary widely, a few documents have thousands of positions, and runs of copies make scores tie.
pub fn zipf(rng: &mut Rng, count: usize, vocabulary: u32, irregular: bool) -> Field {
    let mut documents: Vec<Document> = Vec::with_capacity(count);
    while documents.len() < count {
        let doc = documents.len();
        if doc > 0 && rng.usize(..150) == 0 {
            let copy = documents[rng.usize(..doc)].iter().take(60).cloned().collect::<Document>();
            let copies = if rng.usize(..25) == 0 { 300 } else { rng.usize(1..12) };
            documents.extend(std::iter::repeat_n(copy, copies.min(count - doc)));
            continue;
        }
        let length = match rng.usize(..3000) {
            0 => rng.usize(2000..6000),
            1..60 => rng.usize(60..400),
            60..90 => 0,
            _ => rng.usize(1..24),
        };
        let (mut tokens, mut position) = (Document::new(), 0);
        for at in 0..length {
            let term = match rng.usize(..100) {
                _ if at == length / 2 => "every".to_owned(),
                0..6 => format!("c{}", doc * 24 / count % 10),
                6 => format!("c{}", 10 + doc / 100 % 40),
                7..12 if at > 0 => tokens[rng.usize(..at)].0.clone(),
                _ => format!("w{}", f64::from(vocabulary).powf(rng.f64()) as u32 - 1),
            };
            tokens.push((term, position));
            position += match rng.usize(..2000) {
                0..100 if irregular => 0,
                100..200 if irregular => 2,
                // Positions near 2^32 in a few documents take the sums of positions past it.
                200 if irregular && position < 1 << 31 => (1 << 31) - 70_000,
                _ => 1,
            };
        }
        documents.push(tokens);
    }
    Field::new(documents)
}

/// Long documents whose words have very different counts, so that lists of positions are searched and cut short.
pub fn lopsided(rng: &mut Rng, documents: usize) -> Field {
    let words = [("a", 700), ("b", 200), ("c", 45), ("d", 40), ("e", 10), ("f", 3), ("g", 2)];
    let pool: Vec<&str> = words.iter().flat_map(|&(word, share)| std::iter::repeat_n(word, share)).collect();
    let document = |_| (0..rng.u32(300..1500)).map(|at| (pool[rng.usize(..pool.len())].to_owned(), at)).collect();
    Field::new((0..documents).map(document).collect())
}

/// Clusters of [`zipf`] documents among many that are empty or have one common word.
pub fn sparse(rng: &mut Rng, count: usize) -> Field {
    let mut texts = zipf(rng, count / 60, 2000, false).documents.into_iter();
    let mut documents = Vec::with_capacity(count);
    while documents.len() < count {
        documents.extend(texts.by_ref().take(rng.usize(..100)));
        let filler = |_| if rng.usize(..20) == 0 { vec![(format!("w{}", rng.usize(..3)), 0)] } else { Vec::new() };
        documents.extend((0..3000).map(filler));
    }
    Field::new(documents)
}
