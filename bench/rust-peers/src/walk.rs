//! A host that steps a peer's cursors, step for step as ../../qsi/cursors.c does libqsi's.

use crate::Peer;

/// What both peers give after the last document.
pub const END: u32 = i32::MAX as u32;

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Documents,
    Counts,
    Positions,
}

pub trait Cursor {
    fn frequency(&self) -> u32;
    fn doc(&self) -> u32;
    fn next_doc(&mut self) -> u32;
    /// `target` is after the current document.
    fn skip_to(&mut self, target: u32) -> u32;
    fn count(&mut self) -> u32;
    /// To be called once in a document, before its positions are asked for.
    fn begin_positions(&mut self);
    /// The first position from `wanted` on, which never falls within a document.
    fn position_from(&mut self, wanted: u32) -> Option<u32>;
}

/// Nothing if `kind` does not step cursors.
pub fn answer(peer: &impl Peer, kind: &str, words: &[&str]) -> Option<usize> {
    Some(match kind {
        "scan" => peer.cursor(words[0], Detail::Documents).map_or(0, sum_of_documents),
        "walk" => leapfrog(words, |word| peer.cursor(word, Detail::Documents), |_| 1),
        "walk-phrase" => leapfrog(words, |word| peer.cursor(word, Detail::Positions), |all| in_a_row(all).into()),
        "walk-counts" | "scan-counts" | "and-counts" | "probe-counts" => leapfrog(
            words,
            |word| peer.cursor(word, Detail::Counts),
            |all| all.iter_mut().map(|(cursor, _)| cursor.count() as usize).sum(),
        ),
        _ => return None,
    })
}

fn sum_of_documents(mut cursor: impl Cursor) -> usize {
    let (mut sum, mut doc) = (0, cursor.doc());
    while doc != END {
        (sum, doc) = (sum + doc as usize, cursor.next_doc());
    }
    sum
}

/// Adds up `value` over the documents that have every word. Each cursor comes with its word's place in the query.
fn leapfrog<'a, C: Cursor>(
    words: &[&'a str],
    open: impl Fn(&'a str) -> Option<C>,
    value: impl Fn(&mut [(C, u32)]) -> usize,
) -> usize {
    let opened = words.iter().zip(0..).map(|(word, offset)| Some((open(word)?, offset)));
    let Some(mut cursors) = opened.collect::<Option<Vec<_>>>() else { return 0 };
    cursors.sort_by_key(|(cursor, _)| cursor.frequency());
    let (mut sum, mut doc) = (0, cursors[0].0.doc());
    while doc != END {
        let others = cursors[1..].iter_mut();
        let mut reached = others.map(|(cursor, _)| if cursor.doc() < doc { cursor.skip_to(doc) } else { cursor.doc() });
        doc = match reached.find(|&other| other > doc) {
            Some(later) => cursors[0].0.skip_to(later),
            None => {
                sum += value(&mut cursors);
                cursors[0].0.next_doc()
            }
        };
    }
    sum
}

fn in_a_row(cursors: &mut [(impl Cursor, u32)]) -> bool {
    let (mut turn, mut begun, mut start) = (0, 0, 0);
    while let Some((cursor, offset)) = cursors.get_mut(turn) {
        if turn == begun {
            cursor.begin_positions();
            begun += 1;
        }
        let wanted = start + *offset;
        let Some(position) = cursor.position_from(wanted) else { return false };
        start = position - *offset;
        turn = if position == wanted || turn == 0 { turn + 1 } else { 0 };
    }
    true
}
