//! An index with lists and tables of many pages, and every way of reading a part of it.

use std::sync::LazyLock;

use fastrand::Rng;
use qsi::{Detail, END, Index, Query, SearchOptions, Survivors, Token, Writer};

use crate::model::*;

const DOCUMENTS: u32 = 160_000;
const WORDS: f64 = 60_000.0;

/// Half of all tokens are `w0`, whose counts and positions are too long to be made ready whole.
pub static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    capture(|output| {
        let (mut writer, mut rng) = (Writer::new(output, &options(|options| options.pairs = 3))?, Rng::with_seed(27));
        for doc in 0..DOCUMENTS {
            let length = if doc % 4000 == 7 { 3000 } else { [4, 12, 12, 40][rng.usize(..4)] + rng.usize(..8) };
            let words: Vec<_> = (0..length).map(|_| if rng.bool() { "w0".into() } else { word(&mut rng) }).collect();
            let name = (doc % 3 == 0).then(|| format!("document {doc}"));
            if doc % 50 == 0 {
                let (first, second) = words.split_at(length / 2);
                writer.add_values(&[&first.join(" "), &second.join(" ")], name.as_ref().map(String::as_bytes))?;
            } else {
                let tokens = words.iter().zip(0..).map(|(word, position)| Token { term: word.as_bytes(), position });
                writer.add_tokens(&tokens.collect::<Vec<_>>(), name.as_ref().map(String::as_bytes))?;
            }
        }
        writer.finish()
    })
});

pub static SOUND: LazyLock<Index> = LazyLock::new(|| open(FILE.clone()));

/// Some share more than the bytes of a dictionary's key.
fn word(rng: &mut Rng) -> String {
    let rank = WORDS.powf(rng.f64()) as u32;
    if rank % 5 == 4 { format!("a_long_shared_start_{rank}") } else { format!("w{rank}") }
}

/// Each `%` stands for a word.
const QUERIES: [&str; 16] = [
    "%",
    "+% +w0",
    "+% +%",
    "% % w0",
    "% -w0",
    "\"% w0\"",
    "\"w0 % w1\"",
    "\"w0 w1 %\"",
    "\"w0 %\"~3",
    "WITHIN/200(% w0)",
    "WITHIN/9((% OR %) w0)",
    "ORDERED/9(\"% w0\" w2)",
    "w12* +%",
    "WITHIN/4(w345* w0)",
    "w?234 *999",
    "w4321~1",
];

/// One way of reading, with all its random choices.
#[derive(Clone, Copy, Debug)]
pub struct Reading(pub u64);

impl Reading {
    /// All that it finds, as numbers.
    pub fn of(self, index: &Index) -> qsi::Result<Vec<u64>> {
        let (rng, mut found) = (&mut Rng::with_seed(self.0), Vec::new());
        match self.0 % 8 {
            0..4 => search(index, self.0 % 8, rng, &mut found),
            4 => step(index, rng, &mut found),
            5 => read_batches(index, rng, &mut found),
            6 => walk_dictionary(index, rng, &mut found),
            _ => read_documents(index, rng, &mut found),
        }?;
        Ok(found)
    }
}

fn some_documents(rng: &mut Rng) -> Vec<u32> {
    let (count, span) = ([1, 2, 5, 300][rng.usize(..4)], [1000, DOCUMENTS][rng.usize(..2)]);
    let first = rng.u32(..=DOCUMENTS - span);
    let mut docs: Vec<_> = (0..count).map(|_| first + rng.u32(..span)).collect();
    docs.sort();
    docs.dedup();
    docs
}

fn search(index: &Index, how: u64, rng: &mut Rng, found: &mut Vec<u64>) -> qsi::Result<()> {
    let pieces = QUERIES[rng.usize(..QUERIES.len())].split('%').map(str::to_owned);
    let query = Query::parse(index, &pieces.reduce(|text, piece| text + &word(rng) + &piece).unwrap())?;
    let options = SearchOptions::default();
    match how {
        0 => found.push(query.count(&options)?),
        1 | 2 => {
            found.extend(query.top(10, &options)?.iter().flat_map(|hit| [hit.doc, hit.score.to_bits()].map(u64::from)))
        }
        _ => {
            let mut matches = query.matches(&options)?;
            for target in some_documents(rng).into_iter().take(8) {
                found.extend([matches.skip_to(target), matches.score().to_bits()].map(u64::from));
                found.extend(matches.intervals()?.iter().map(|interval| u64::from(interval.first)));
            }
            matches.status()?;
        }
    }
    Ok(())
}

fn any_term(rng: &mut Rng) -> Vec<u8> {
    if rng.bool() { b"w0".to_vec() } else { word(rng).into_bytes() }
}

fn step(index: &Index, rng: &mut Rng, found: &mut Vec<u64>) -> qsi::Result<()> {
    let mut postings = index.postings(&any_term(rng))?;
    for target in some_documents(rng) {
        found.extend(postings.block_bound(target).impacts().iter().map(|impact| u64::from(impact.count)));
        // The long documents are among these.
        postings.skip_to(if rng.u8(..4) == 0 { target.next_multiple_of(4000) + 7 } else { target });
        for _ in 0..[1, 1, 400][rng.usize(..3)] {
            found.extend([postings.count(), postings.positions().skip_to(rng.u32(..4).pow(7))].map(u64::from));
            found.push(postings.next_doc().into());
        }
        if found.len() > 5000 {
            break;
        }
    }
    postings.status()
}

fn read_batches(index: &Index, rng: &mut Rng, found: &mut Vec<u64>) -> qsi::Result<()> {
    let (mut postings, mut docs) = (index.postings(&any_term(rng))?, some_documents(rng));
    let (mut counts, mut positions) = (vec![0; 2000], vec![0; 20_000]);
    if rng.bool() {
        let mut survivors = Survivors::default();
        (survivors.counts, survivors.positions) = (Some(&mut counts[..]), Some(&mut positions[..]));
        let (kept, used) = postings.intersect(&mut docs, &mut survivors)?;
        found.extend(
            [&docs[..kept], &counts[..kept], positions.get(..used).unwrap_or_default()]
                .concat()
                .into_iter()
                .map(u64::from),
        );
        return Ok(());
    }
    if rng.bool() {
        postings.prefetch(docs[0]..END, Detail::Counts)?;
    }
    postings.skip_to(docs[0]);
    docs.resize(2000, 0);
    let read = postings.read(&mut docs, Some(&mut counts));
    found.extend(docs[..read].iter().chain(&counts[..read]).map(|&number| u64::from(number)));
    let (read, used) = postings.read_with_positions(&mut docs, &mut counts, &mut positions);
    found.extend([&docs[..read], &counts[..read], &positions[..used]].concat().into_iter().map(u64::from));
    postings.status()
}

fn walk_dictionary(index: &Index, rng: &mut Rng, found: &mut Vec<u64>) -> qsi::Result<()> {
    let mut terms = index.terms();
    found.extend(index.ordinal(word(rng).as_bytes())?);
    match rng.usize(..3) {
        0 => terms.seek(word(rng).as_bytes()),
        1 => terms.seek_ordinal(rng.u64(..index.term_count())),
        _ => terms.seek_ordinal(index.term_count() - rng.u64(1..100)),
    }?;
    for _ in 0..[1, 1500][rng.usize(..2)] {
        let (Some(ordinal), Some(term)) = (terms.ordinal(), terms.term()) else { break };
        found.extend([crc32fast::hash(term).into(), terms.frequency()?.into(), terms.occurrency()?]);
        if ordinal % 100 == 0 {
            found.push(index.list_sizes(ordinal)?.position_bits);
        }
        terms.next_term()?;
    }
    Ok(())
}

fn read_documents(index: &Index, rng: &mut Rng, found: &mut Vec<u64>) -> qsi::Result<()> {
    let docs = some_documents(rng);
    let mut lengths = vec![0; docs.len()];
    index.lengths(&docs, &mut lengths)?;
    found.extend(lengths.into_iter().map(u64::from));
    for &doc in docs.iter().take(5) {
        found.extend(index.name(doc - doc % 3)?.map(|name| u64::from(crc32fast::hash(name))));
    }
    Ok(())
}
