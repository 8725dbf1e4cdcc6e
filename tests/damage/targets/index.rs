//! An index file: open it, read all of it, query it, merge it and export it.

use std::cell::LazyCell;
use std::io::{Read, Write};

use fastrand::Rng;
use qsi::{
    Access, BuildOptions, Combination, Detail, END, Filter, Index, InstructionSet, MergeInput, OpenOptions, Pattern,
    Postings, Query, QueryOptions, Segments, Token, Writer, merge,
};

use super::cursors::{Sound, run_query, walk_postings, walk_postings_once};
pub use super::sealing::resealed;
use super::sink::Sink;
use super::{Target, choices, tolerate};
use crate::oracle::corpus::zipf;

pub const TARGET: Target = Target { run, seeds: seeds_with_choices };
pub const THOROUGH: Target = Target { run: |input| _ = exercise(resealed(input), &mut choices(input)), seeds };

/// Each `%` stands for a term of the index.
const QUERIES: [&str; 19] = [
    "%",
    "+% +%",
    "+% +% +%",
    "% % %",
    "+% % -%",
    "% %^3 % % % % %",
    "w* c1*",
    "*:* -%",
    "\"% %\"",
    "\"% % %\"",
    "\"% % %\"~3",
    "WITHIN/8(% %)",
    "ORDERED/8(% % %)",
    "% +WITHIN/9((% OR \"% %\") w*)",
    "w?1* *0 +%~2",
    "[% TO %} %~1",
    "WITHIN/9(% *1?)",
    "WITHIN/999(% %)",
    "\"% %\"~999",
];

/// Small indices of every detail, with bitmaps, pointers, score bounds, names, values, pairs and long documents.
pub fn seeds() -> Vec<Vec<u8>> {
    let shapes = [
        (5, 4, Detail::Positions, 256, 16, 0),
        (90, 9, Detail::Positions, 2, 0, 0),
        (300, 60, Detail::Documents, 8, 16, 0),
        (400, 9, Detail::Counts, 16, 4, 0),
        (700, 40, Detail::Positions, 64, 2, 0),
        (3000, 300, Detail::Positions, 256, 16, 0),
        (200, 7, Detail::Positions, 8, 4, 4),
    ];
    let build = |(documents, vocabulary, detail, quantum, bitmap_density, pairs)| {
        let (sink, mut options) = (Sink::default(), BuildOptions::default());
        (options.detail, options.quantum, options.bitmap_density) = (detail, quantum, bitmap_density);
        (options.pairs, options.host_data) = (pairs, b"host".to_vec());
        let mut writer = Writer::new(sink.output(), &options).unwrap();
        let field = zipf(&mut Rng::with_seed(documents as u64), documents, vocabulary, documents == 90);
        for (doc, tokens) in field.documents.iter().enumerate() {
            let long: Vec<_> = (0..if doc == 2000 { 2400 } else { 0 }).map(|at| (format!("w{}", at % 2), at)).collect();
            let kept =
                if long.is_empty() { &tokens[..tokens.len().min(if doc % 16 == 0 { 200 } else { 6 })] } else { &long };
            let tokens: Vec<_> =
                kept.iter().map(|(term, position)| Token { term: term.as_bytes(), position: *position }).collect();
            writer.add_tokens(&tokens, (documents < 100).then_some(doc.to_string().as_bytes())).unwrap();
        }
        for _ in 0..documents / 9 % 11 {
            writer.add_values(&["w0 w1", "w1 w0 w2", "w0"], None).unwrap();
        }
        writer.finish().unwrap();
        sink.take()
    };
    shapes.map(build).into()
}

/// The last checksum is repaired anyway, so it is free to choose the operation. The longer a file, the fewer copies.
fn seeds_with_choices() -> Vec<Vec<u8>> {
    let copies = |(seed, number): (Vec<u8>, u32)| {
        let choices = 0..if seed.len() < 8 << 10 { 24 } else { 6 };
        choices.map(move |choice| [&seed[..seed.len() - 4], &(100 * number + choice).to_le_bytes()].concat())
    };
    seeds().into_iter().zip(0..).flat_map(copies).collect()
}

/// Does one thing with the file.
fn run(input: &[u8]) {
    let (bytes, rng) = (input.len(), &mut choices(input));
    let Some(index) = open(resealed(input), 32, rng) else { return };
    let verified = LazyCell::new(|| tolerate(index.verify()).is_some());
    let sound: Sound = &|| *verified;
    match rng.usize(..32) {
        0 => _ = sound(),
        1 => copy_out(&index, sound, rng),
        2 | 3 => read_documents(&index, sound, rng),
        4 | 5 => _ = read_terms(&index, bytes, sound, rng),
        6..12 => {
            if let Some(mut postings) = any_list(&index, rng) {
                walk_postings_once(&mut postings, index.documents(), bytes, rng);
            }
        }
        choice => {
            let terms = few_terms(&index, rng);
            let text = query_text(&terms, rng);
            if choice < 16 {
                tolerate(search_as_segments(&index, &text, &terms, sound, rng));
            } else {
                search(&index, &text, sound, rng);
            }
        }
    }
}

/// Does everything with the file, and returns whether it opens and passes verification.
pub fn exercise(file: Vec<u8>, rng: &mut Rng) -> bool {
    let bytes = file.len();
    let Some(index) = open(file, 8, rng) else { return false };
    let verified = tolerate(index.verify()).is_some();
    let sound: Sound = &|| verified;
    read_documents(&index, sound, rng);
    let terms = read_terms(&index, bytes, sound, rng);
    for _ in 0..6 {
        if let Some(mut postings) = any_list(&index, rng) {
            walk_postings(&mut postings, index.documents(), bytes, rng);
        }
    }
    for _ in 0..6 {
        let text = query_text(&terms, rng);
        search(&index, &text, sound, rng);
        tolerate(search_as_segments(&index, &text, &terms, sound, rng));
    }
    if rng.usize(..4) == 0 {
        copy_out(&index, sound, rng);
    }
    verified
}

fn open(file: Vec<u8>, mapped_one_in: usize, rng: &mut Rng) -> Option<Index> {
    let (sets, mut options) = (InstructionSet::available(), OpenOptions::default());
    options.instruction_set = Some(sets[rng.usize(..sets.len())]);
    tolerate(match rng.usize(..mapped_one_in) {
        0 => mapped(&file, options),
        way if way % 4 == 1 => {
            options.read_size = Some(4096);
            let length = file.len() as u64;
            Index::open_reader(length, move |offset, bytes| (&file[offset as usize..]).read_exact(bytes), &options)
        }
        _ => Index::from_bytes(file, &options),
    })
}

fn read_documents(index: &Index, sound: Sound, rng: &mut Rng) {
    let documents = index.documents();
    for doc in [0, rng.u32(..=documents), documents.wrapping_sub(1), documents] {
        let readable = tolerate(index.length(doc)).is_some() & tolerate(index.name(doc)).is_some();
        assert!(if doc < documents { readable || !sound() } else { !readable });
    }
    let docs: Vec<u32> = (0..documents).step_by(rng.usize(1..40)).take(600).collect();
    assert!(tolerate(index.lengths(&docs, &mut [0; 600])).is_some() || !sound());
}

fn any_list(index: &Index, rng: &mut Rng) -> Option<Postings> {
    let ordinal = rng.u64(..=index.term_count());
    tolerate(index.list_sizes(ordinal));
    tolerate(index.postings_at(ordinal))
}

fn query_text(terms: &[String], rng: &mut Rng) -> String {
    let pieces = QUERIES[rng.usize(..QUERIES.len())].split('%').map(str::to_owned);
    pieces.reduce(|text, piece| text + &terms[rng.usize(..terms.len())] + &piece).unwrap()
}

fn search(index: &Index, text: &str, sound: Sound, rng: &mut Rng) {
    if let Some(query) = tolerate(Query::parse(index, text)) {
        run_query(&query, index.documents(), sound, rng);
    }
}

/// Words for queries, without a walk of the dictionary: the commonest of the seeds, and two others.
fn few_terms(index: &Index, rng: &mut Rng) -> Vec<String> {
    let (mut cursor, mut words) = (index.terms(), Vec::from(["w0", "w1", "w2"].map(str::to_owned)));
    for _ in 0..2 {
        tolerate(cursor.seek_ordinal(rng.u64(..=index.term_count())));
        words.extend(tolerate(cursor.next_term()).flatten().map(word_of));
    }
    words
}

fn word_of(term: &[u8]) -> String {
    String::from_utf8_lossy(&term[..term.len().min(20)]).into_owned()
}

/// Runs `text` beside a combination of terms, over a set that has the index twice and once lacks its field.
fn search_as_segments(index: &Index, text: &str, terms: &[String], sound: Sound, rng: &mut Rng) -> qsi::Result<()> {
    let live = Filter::new(vec![rng.u8(..); index.documents().div_ceil(8) as usize]);
    let segments =
        [("a", None), ("b", None), ("a", Some(live))].map(|(name, live)| Segments::new(&[(name, index)], live));
    let (set, options) = (Segments::join(&segments.map(Result::unwrap))?, QueryOptions::default());
    let mut term = |field| set.select(field, Pattern::Term(terms[rng.usize(..terms.len())].clone().into()), &options);
    let (first, synonym, other) = ((term("a")?, 1.0), (term("a")?, 2.0), (term("b")?, 3.0));
    let combined = match rng.usize(..4) {
        0 => Query::combine(&[first, other], Combination::Bm25f),
        1 => Query::combine(&[first, synonym], Combination::Synonyms),
        2 => Query::combine(&[first, (set.parse(text, &options)?, 2.0)], Combination::Constant),
        _ => Query::combine(&[first, synonym, (set.parse(text, &options)?, 2.0)], Combination::DisMax(0.3)),
    };
    combined.map(|query| run_query(&query, set.documents(), sound, rng))
}

/// Under random access, queries work out which bytes they will need.
fn mapped(bytes: &[u8], mut options: OpenOptions) -> qsi::Result<Index> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    options.access = Access::Random;
    Index::open_range(&file, 0, bytes.len() as u64, &options)
}

/// Walks the dictionary, and returns words for queries: frequent terms several times, so that they meet.
fn read_terms(index: &Index, bytes: usize, sound: Sound, rng: &mut Rng) -> Vec<String> {
    let (mut cursor, mut words, mut seen) = (index.terms(), vec!["w0".to_owned()], 0);
    while let Some(Some(term)) = tolerate(cursor.next_term()) {
        seen += 1;
        assert!(seen <= bytes * 8, "more terms than the file can hold");
        let word = word_of(term);
        let found = tolerate(index.ordinal(term));
        assert!(found == Some(Some(seen as u64 - 1)) || !sound());
        let copies = tolerate(cursor.frequency()).map_or(1, |frequency| 1 + frequency.min(500) as usize / 20);
        words.extend(std::iter::repeat_n(word, if words.len() < 1000 { copies } else { 0 }));
    }
    for _ in 0..3 {
        tolerate(cursor.seek(words[rng.usize(..words.len())].as_bytes()));
        tolerate(cursor.next_term());
        tolerate(cursor.seek_ordinal(rng.u64(..=index.term_count())));
        tolerate(cursor.occurrency());
    }
    words
}

fn copy_out(index: &Index, sound: Sound, rng: &mut Rng) {
    let live = vec![rng.u8(..); rng.usize(..=index.documents() as usize / 4)];
    let inputs = [MergeInput { index, live: Some(&live) }, MergeInput { index, live: None }];
    let (sink, mut map) = (Sink::default(), vec![0; 2 * index.documents() as usize]);
    match tolerate(merge(&inputs, sink.output(), &BuildOptions::default(), Some(&mut map))) {
        Some(documents) => {
            assert_eq!(sink.verified().documents(), documents);
            assert!(map.into_iter().filter(|&id| id != END).eq(0..documents));
        }
        None => assert!(!sound(), "a sound index could not be merged"),
    }
    #[cfg(feature = "cli")]
    tolerate(qsi::ciff::export(index, std::io::sink()));
}
