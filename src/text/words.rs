//! Finding and folding the words of a text.

use std::ops::Range;

use icu_casemap::CaseMapper;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Analyser;
use super::characters::{is_alphanumeric_in_unicode_17, is_mark, is_space};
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
        let start = self.at + self.text[self.at..].find(|next| !is_space(next))?;
        self.at = self.text[start..].find(is_space).map_or(self.text.len(), |length| start + length);
        Some((&self.text[start..self.at], start..self.at))
    }

    /// The next word, folded. In ASCII, apart from numbers, it is a run of letters and digits for every analyser.
    #[inline(always)]
    pub fn next_word(&mut self) -> Option<(&str, Range<usize>)> {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.at;
            let end = end_of_folded_ascii(bytes, start);
            match bytes.get(end) {
                Some(b' ') => self.at = end + 1,
                Some(stop) if stop.is_ascii_uppercase() || self.may_go_on(end) => return self.next_to_fold(),
                None if end == start => return None,
                stop => self.at = end + usize::from(stop.is_some()),
            }
            if end > start {
                return Some((&self.text[start..end], start..end));
            }
        }
    }

    /// Whether more than ASCII's letters and digits must be known to tell that no word has byte `at`.
    #[inline(always)]
    fn may_go_on(&self, at: usize) -> bool {
        match self.text.as_bytes()[at..] {
            [b'.' | b',', b'0'..=b'9' | 0x80.., ..] => self.analyser.keeps_numbers_whole(),
            [byte, ..] => !byte.is_ascii(),
            [] => false,
        }
    }

    /// The next word, where a capital, a number or a character outside ASCII has stopped `next_word`.
    #[inline(never)]
    fn next_to_fold(&mut self) -> Option<(&str, Range<usize>)> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        if !self.may_go_on(end) && end - start <= LONGEST_FOLDED {
            self.at = end;
            self.text[start..end].clone_into(&mut self.folded);
            self.folded.make_ascii_lowercase();
            return Some((&self.folded, start..end));
        }
        if let Some(options) = self.analyser.unicode_options() {
            let range = self.unicode.next(self.text, &mut self.at, options, &mut self.folded)?;
            return Some((&self.folded, range));
        }
        let starts = |next| is_alphanumeric_in_unicode_17(next) && !is_mark(next);
        let ends = |next| !is_alphanumeric_in_unicode_17(next) && !is_mark(next);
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

fn lower_case(word: &str) -> impl Iterator<Item = char> {
    word.chars().flat_map(|letter| {
        // Greek has two small sigmas for one capital; with one of them, a word matches itself in capitals.
        let small = if letter == 'ς' { 'σ' } else { CaseMapper::new().simple_lowercase(letter) };
        std::iter::once(small).chain((letter == 'İ').then_some('\u{307}'))
    })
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
