//! A host that leapfrogs Tantivy's cursors, step for step as qsi/cursors.c does libqsi's.
use tantivy::postings::{Postings, SegmentPostings};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, Searcher, TERMINATED, Term};

struct Cursor {
    postings: SegmentPostings,
    /// The word's place in the query.
    offset: u32,
    positions: Vec<u32>,
    positions_passed: usize,
}

/// Adds up `value` over the documents that have every term.
fn leapfrog(
    searcher: &Searcher,
    terms: &[Term],
    detail: IndexRecordOption,
    value: impl Fn(&mut [Cursor]) -> usize,
) -> usize {
    let inverted = searcher.segment_reader(0).inverted_index(terms[0].field()).unwrap();
    let open = |(term, offset)| {
        let postings = inverted.read_postings(term, detail).unwrap()?;
        Some(Cursor { postings, offset, positions: Vec::new(), positions_passed: 0 })
    };
    let Some(mut cursors) = terms.iter().zip(0..).map(open).collect::<Option<Vec<_>>>() else { return 0 };
    cursors.sort_by_key(|cursor| cursor.postings.doc_freq());
    let (mut sum, mut doc) = (0, cursors[0].postings.doc());
    while doc != TERMINATED {
        let others = cursors[1..].iter_mut().map(|cursor| &mut cursor.postings);
        let mut reached = others.map(|list| if list.doc() < doc { list.seek(doc) } else { list.doc() });
        doc = match reached.find(|&other| other > doc) {
            Some(later) => cursors[0].postings.seek(later),
            None => {
                sum += value(&mut cursors);
                cursors[0].postings.advance()
            }
        };
    }
    sum
}

pub fn count(searcher: &Searcher, terms: &[Term]) -> usize {
    leapfrog(searcher, terms, IndexRecordOption::Basic, |_| 1)
}

pub fn sum_counts(searcher: &Searcher, terms: &[Term]) -> usize {
    leapfrog(searcher, terms, IndexRecordOption::WithFreqs, |cursors| {
        cursors.iter().map(|cursor| cursor.postings.term_freq() as usize).sum()
    })
}

pub fn count_phrase(searcher: &Searcher, terms: &[Term]) -> usize {
    leapfrog(searcher, terms, IndexRecordOption::WithFreqsAndPositions, |cursors| in_a_row(cursors).into())
}

fn in_a_row(cursors: &mut [Cursor]) -> bool {
    let (mut turn, mut opened, mut start) = (0, 0, 0);
    while let Some(cursor) = cursors.get_mut(turn) {
        if turn == opened {
            cursor.postings.positions(&mut cursor.positions);
            (cursor.positions_passed, opened) = (0, opened + 1);
        }
        let wanted = start + cursor.offset;
        let position = loop {
            match cursor.positions.get(cursor.positions_passed) {
                Some(&position) if position >= wanted => break position,
                Some(_) => cursor.positions_passed += 1,
                None => return false,
            }
        };
        start = position - cursor.offset;
        turn = if position == wanted || turn == 0 { turn + 1 } else { 0 };
    }
    true
}
