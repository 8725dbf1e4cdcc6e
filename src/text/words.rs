//! Finding and folding the words of a text.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Analyser;
use super::term::LONGEST_FOLDED;
use super::unicode::UnicodeWords;

/// A place in a text, from which words are taken one at a time.
pub(super) struct Words<'a> {
    text: &'a str,
    at: usize,
    folded: String,
    analyser: Analyser,
    unicode: UnicodeWords,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str, analyser: Analyser) -> Self {
        Self { text, at: 0, folded: String::new(), analyser, unicode: UnicodeWords::default() }
    }

    /// The next run of anything but white space.
    pub fn next_verbatim(&mut self) -> Option<(&str, Range<usize>)> {
        let start = self.at + self.text[self.at..].find(|c: char| !c.is_whitespace())?;
        self.at = self.text[start..].find(char::is_whitespace).map_or(self.text.len(), |length| start + length);
        Some((&self.text[start..self.at], start..self.at))
    }

    /// The next word, folded. On ASCII all the analysers that fold agree: it is a run of letters and digits.
    #[inline(always)]
    pub fn next_word(&mut self) -> Option<(&str, Range<usize>)> {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.at;
            let end = end_of_folded_ascii(bytes, start);
            match bytes.get(end) {
                Some(stop) if stop.is_ascii_uppercase() || !stop.is_ascii() => return self.next_to_fold(),
                None if end == start => return None,
                stop => self.at = end + usize::from(stop.is_some()),
            }
            if end > start {
                return Some((&self.text[start..end], start..end));
            }
        }
    }

    /// The next word, where a capital or a character outside ASCII has stopped [`next_word`](Self::next_word).
    #[inline(never)]
    fn next_to_fold(&mut self) -> Option<(&str, Range<usize>)> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        if bytes.get(end).is_none_or(u8::is_ascii) && end - start <= LONGEST_FOLDED {
            self.at = end;
            self.text[start..end].clone_into(&mut self.folded);
            self.folded.make_ascii_lowercase();
            return Some((&self.folded, start..end));
        }
        if let Some(options) = self.analyser.unicode_options() {
            let range = self.unicode.next(self.text, &mut self.at, options.keep_accents, &mut self.folded)?;
            return Some((&self.folded, range));
        }
        let starts = |c: char| c.is_alphanumeric() && (c.is_ascii() || !is_combining_mark(c));
        let ends = |c: char| !c.is_alphanumeric() && (c.is_ascii() || !is_combining_mark(c));
        let start = self.at + self.text[self.at..].find(starts)?;
        self.at = self.text[start..].find(ends).map_or(self.text.len(), |length| start + length);
        let word = &self.text[start..self.at];
        if word.len() > LONGEST_FOLDED {
            return Some((word, start..self.at));
        }
        self.folded.clear();
        self.folded.extend(lower_case(word));
        if is_nfc_quick(self.folded.chars()) != IsNormalized::Yes {
            self.folded.clear();
            self.folded.extend(lower_case(word).nfc());
        }
        Some((&self.folded, start..self.at))
    }
}

/// Greek has two small sigmas for one capital; with one of them, a word matches itself in capitals.
fn lower_case(word: &str) -> impl Iterator<Item = char> {
    word.chars().flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c })
}

/// The end of the run of `a`-`z` and `0`-`9` that starts at `at`, found eight bytes at a time.
#[inline(always)]
fn end_of_folded_ascii(bytes: &[u8], mut at: usize) -> usize {
    const EACH: u64 = u64::MAX / 255;
    const TOP: u64 = 0x80 * EACH;
    while let Some(chunk) = bytes[at..].first_chunk() {
        let eight = u64::from_le_bytes(*chunk);
        // The top bit of each byte of the sum says whether that byte's low seven bits reach `bound`.
        let reaches = |bound: u8| (eight & !TOP) + u64::from(0x80 - bound) * EACH;
        let within = |first: u8, last: u8| reaches(first) & !reaches(last + 1);
        let others = (!(within(b'a', b'z') | within(b'0', b'9')) | eight) & TOP;
        if others != 0 {
            return at + others.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit()).count()
}
