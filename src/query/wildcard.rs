//! The terms that have the form of a wildcard.
//!
//! The stars cut a form such as `w?r*l*d` into pieces. The first, the *head*, must start the term: it is the automaton
//! that leads the way through the dictionary. The last must end the term, and each of the others is taken where it
//! first fits. A character is a byte with the UTF-8 continuation bytes that follow it.

use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::index::Sieve;
use crate::text::{Quoted, check_term};

#[derive(Clone, Copy, PartialEq)]
enum Item {
    Byte(u8),
    AnyCharacter,
}

pub(super) struct Wildcard {
    head: Vec<Item>,
    /// One for each star.
    later_pieces: Vec<Vec<Item>>,
}

fn continues_character(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

impl Wildcard {
    pub fn new(form: &[u8]) -> Result<Self> {
        check_term(form)?;
        let (mut pieces, mut bytes) = (vec![Vec::new()], form.iter().copied());
        while let Some(byte) = bytes.next() {
            let last = pieces.len() - 1;
            match byte {
                b'*' if last > 0 && pieces[last].is_empty() => {}
                b'*' => pieces.push(Vec::new()),
                b'?' => pieces[last].push(Item::AnyCharacter),
                b'\\' => pieces[last].push(Item::Byte(bytes.next().ok_or_else(|| {
                    Error::invalid(format!("nothing follows the last backslash of the wildcard {}", Quoted(form)))
                })?)),
                _ => pieces[last].push(Item::Byte(byte)),
            }
        }
        Ok(Self { head: pieces.remove(0), later_pieces: pieces })
    }
}

/// A state is the number of items of the head that have been matched.
impl Sieve for Wildcard {
    fn start(&self) -> u32 {
        0
    }

    #[inline]
    fn step(&self, state: u32, byte: u8) -> Option<u32> {
        let matched = state as usize;
        match self.head.get(matched) {
            _ if continues_character(byte) && self.head[..matched].last() == Some(&Item::AnyCharacter) => Some(state),
            Some(Item::Byte(wanted)) => (byte == *wanted).then_some(state + 1),
            Some(Item::AnyCharacter) => (!continues_character(byte)).then_some(state + 1),
            None => (!self.later_pieces.is_empty()).then_some(state),
        }
    }

    #[inline]
    fn is_settled(&self, state: u32) -> bool {
        state as usize == self.head.len() && !self.later_pieces.is_empty()
    }

    #[inline]
    fn accepts(&self, state: u32, term: &[u8], stop: &Stop) -> Result<bool> {
        let is_past_head = state as usize == self.head.len();
        let Some((last, middle)) = self.later_pieces.split_last().filter(|_| is_past_head) else {
            return Ok(is_past_head);
        };
        let Some(mut rest) = before(last, term).and_then(|rest| after(&self.head, rest)) else { return Ok(false) };
        for piece in middle {
            rest = loop {
                if let Some(after) = after(piece, rest) {
                    break after;
                }
                let Some(shorter) = rest.get(1..) else { return Ok(false) };
                rest = shorter;
                stop.spend(piece.len())?;
            };
        }
        Ok(true)
    }
}

/// What follows `piece`, if `text` starts with it.
#[inline]
fn after<'a>(piece: &[Item], text: &'a [u8]) -> Option<&'a [u8]> {
    piece.iter().try_fold(text, |text, item| match (item, text.split_first()?) {
        (Item::Byte(wanted), (byte, rest)) => (byte == wanted).then_some(rest),
        (Item::AnyCharacter, (&byte, _)) if continues_character(byte) => None,
        (Item::AnyCharacter, (_, rest)) => {
            Some(&rest[rest.iter().take_while(|&&byte| continues_character(byte)).count()..])
        }
    })
}

/// What comes before `piece`, if `text` ends with it.
#[inline]
fn before<'a>(piece: &[Item], text: &'a [u8]) -> Option<&'a [u8]> {
    piece.iter().try_rfold(text, |text, item| match item {
        Item::Byte(wanted) => text.split_last().filter(|(byte, _)| *byte == wanted).map(|(_, rest)| rest),
        Item::AnyCharacter => text.iter().rposition(|&byte| !continues_character(byte)).map(|at| &text[..at]),
    })
}
