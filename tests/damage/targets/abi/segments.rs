//! Calls that make sets of segments, and queries from them. Each segment has the one field `f`.

use std::ffi::{c_char, c_int, c_void};
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ptr::null;
use std::rc::Rc;

use qsi::ffi::*;
use qsi::{Combination, Occur, Pattern};

use super::building::MAX_DOCUMENTS;
use super::queries::Asked;
use super::{Call, Host, Slot, create, expect, expect_status, lent, pointer, shared, sized};
use crate::oracle::corpus::Field;
use crate::oracle::tree::Tree;

const FIELD: *const c_char = c"f".as_ptr();

/// The model of a set, which answers as one index of all its documents would.
pub struct Set {
    pub field: Rc<Field>,
    pub deleted: Vec<u32>,
    /// The index of each segment.
    pub segments: Vec<Rc<Field>>,
    /// Whether it is the set behind the short calls on an index, whose field has no name.
    pub is_lone: bool,
}

impl Set {
    pub fn lone(field: &Rc<Field>) -> Rc<Self> {
        Rc::new(Self { field: field.clone(), deleted: Vec::new(), segments: vec![field.clone()], is_lone: true })
    }

    pub fn name(&self) -> &'static [u8] {
        if self.is_lone { b"" } else { b"f" }
    }

    /// Whether a query of `other` stands for the same query of this set, when the two are combined.
    pub fn takes_in(self: &Rc<Self>, other: &Rc<Self>) -> bool {
        Rc::ptr_eq(self, other) || other.is_lone && self.segments.iter().any(|own| Rc::ptr_eq(own, &other.field))
    }

    /// Checks a field that the library has lent.
    pub fn check_field(&self, field: &qs_field) {
        // SAFETY: the caller still holds the lender, and the struct is a sized one.
        let (name, index, mut stats) =
            unsafe { (lent(field.name, field.name_length), field.index.as_ref(), sized::<qs_index_stats>()) };
        // SAFETY: the struct has its size.
        expect(true, |error| unsafe { qs_index_describe(index, &mut stats, error) });
        assert_eq!((name, stats.documents as usize), (self.name(), self.segments[0].documents.len()));
    }
}

fn check_description(slot: &Slot<qs_segments, Rc<Set>>) {
    // SAFETY: a sized struct.
    let ((set, model), mut info) = (shared(slot), unsafe { sized::<qs_segments_info>() });
    // SAFETY: the struct has its size.
    expect(set.is_some(), |error| unsafe { qs_segments_describe(set, &mut info, error) });
    let Some(model) = model else { return };
    let expected = (model.field.documents.len(), model.segments.len(), 1);
    assert_eq!((info.documents as usize, info.segments, info.field_count), expected);
    // SAFETY: the set lends its one field until it is freed.
    model.check_field(unsafe { &*info.fields });
}

/// Gives the tokens that are its context, or fails if they are none.
unsafe extern "C" fn tokenise(
    context: *mut c_void,
    _field: *const c_char,
    _field_length: usize,
    _text: *const c_char,
    _length: usize,
    _partial: bool,
    tokens: *mut qs_tokens,
) -> c_int {
    // SAFETY: the context outlives the parse, and the library lends the struct.
    unsafe {
        *tokens = *context.cast();
        c_int::from((*tokens).count == 0)
    }
}

impl Host {
    pub(super) fn new_set(&mut self, Call { slot, other, value }: Call) {
        let (index, field) = shared(&self.indices[other]);
        let (bits, documents) = (if value < 128 { 255 } else { value }, field.map_or(0, |field| field.documents.len()));
        let deleted = (0..documents as u32).filter(|doc| bits >> (doc % 8) & 1 == 0).collect();
        let model = field
            .map(|field| Rc::new(Set { field: field.clone(), deleted, segments: vec![field.clone()], is_lone: false }));
        let live = vec![bits; if value < 128 { 0 } else { documents.div_ceil(8) }];
        // SAFETY: each array has the length that goes with it.
        self.sets[slot] = create(model, |out, error| unsafe {
            let field = qs_field { name: FIELD, name_length: 1, index: pointer(index) };
            qs_segments_new(&field, 1, if value < 128 { null() } else { live.as_ptr() }, live.len(), out, error)
        });
        check_description(&self.sets[slot]);
        let mut length = 0;
        let name = qs_segments_field(shared(&self.sets[slot]).0, index, Some(&mut length));
        // SAFETY: the set lends the name until it is freed.
        assert!(if index.is_some() { (unsafe { lent(name, length) }) == b"f" } else { name.is_null() });
    }

    pub(super) fn join_sets(&mut self, Call { slot, other, value }: Call) {
        let ((first, one), (second, another)) = (shared(&self.sets[slot]), shared(&self.sets[other]));
        let segments: Vec<_> = [one, another].iter().flatten().flat_map(|set| &set.segments).cloned().collect();
        let sizes: Vec<usize> = segments.iter().map(|segment| segment.documents.len()).collect();
        if sizes.len() > 4 || sizes.iter().sum::<usize>() > MAX_DOCUMENTS {
            return;
        }
        let (doc, mut segment, mut within) = (usize::from(value / 4), 0, 0);
        let model = one.zip(another).map(|(one, another)| {
            let later = another.deleted.iter().map(|doc| doc + one.field.documents.len() as u32);
            let field = Rc::new(Field::new([&one.field.documents[..], &another.field.documents].concat()));
            Rc::new(Set {
                field,
                deleted: one.deleted.iter().copied().chain(later).collect(),
                segments,
                is_lone: false,
            })
        });
        // SAFETY: the array has two elements.
        let made = create(model, |out, error| unsafe { qs_segments_join([first, second].as_ptr(), 2, out, error) });
        if expect(made.is_some() && doc < sizes.iter().sum(), |error| {
            qs_segments_locate(shared(&made).0, doc as u32, Some(&mut segment), Some(&mut within), error)
        }) {
            assert!(
                (within as usize) < sizes[segment] && sizes[..segment].iter().sum::<usize>() + within as usize == doc
            );
        }
        check_description(&made);
        if made.is_some() {
            self.sets[slot] = made;
        }
    }

    pub(super) fn select(&mut self, call: Call) {
        let ((set, model), word) = (shared(&self.sets[call.other]), call.word());
        let (kind, variant) = (u32::from(call.value / 8 % 8), u32::from(call.value / 64));
        let kind = if kind == 0 && variant > 0 { QS_PATTERN_NONE } else { kind };
        // SAFETY: a sized struct.
        let mut pattern = qs_pattern { kind, field: FIELD, field_length: 1, ..unsafe { sized() } };
        let (mut terms, lengths) = (word.to_owned(), [word.len() as u32, 1]);
        if let QS_PATTERN_RANGE | QS_PATTERN_SET = kind {
            terms.push('c');
            (pattern.lengths, pattern.count) = (lengths.as_ptr(), 2);
        }
        let select = |pattern| Some(Tree::Select(0, pattern));
        let tree = match kind {
            QS_PATTERN_ALL => Some(Tree::All),
            QS_PATTERN_TERM => Some(Tree::word(word)),
            QS_PATTERN_PREFIX => Some(Tree::Prefix(0, word.to_owned())),
            QS_PATTERN_WILDCARD => {
                terms.insert(0, if variant < 2 { '?' } else { '*' });
                select(Pattern::Wildcard(terms.clone().into()))
            }
            QS_PATTERN_FUZZY => {
                pattern.edits = variant;
                select(Pattern::Fuzzy(word.to_owned(), variant)).filter(|_| variant <= 2)
            }
            QS_PATTERN_RANGE => {
                pattern.flags = [0, QS_RANGE_EXCLUDE_FIRST, QS_RANGE_EXCLUDE_LAST, QS_RANGE_ENDLESS][variant as usize];
                let first = if variant == 1 { Excluded(word) } else { Included(word) };
                let last = [Included("c"), Included("c"), Excluded("c"), Unbounded][variant as usize];
                select(Pattern::Range(first.map(Vec::from), last.map(Vec::from)))
            }
            QS_PATTERN_SET => select(Pattern::Set(vec![word.into(), "c".into()])),
            // Like QS_PATTERN_ALL it has no field, so no phrase, window or synonyms take it.
            QS_PATTERN_NONE => Some(Tree::Boolean(vec![(Occur::MustNot, Tree::All), (Occur::Must, Tree::All)], 0)),
            _ => None,
        };
        (pattern.terms, pattern.terms_length) = (terms.as_ptr().cast(), terms.len());
        // SAFETY: each array has the length that goes with it.
        self.queries[call.slot] =
            create(model.zip(tree).map(|(set, tree)| Asked::new(set, tree)), |out, error| unsafe {
                qs_segments_select(set, &pattern, null(), out, error)
            });
    }

    /// The host makes one word into a term, a phrase, synonyms, or a failure.
    pub(super) fn parse_with_tokeniser(&mut self, Call { slot, other, value }: Call) {
        let ((set, model), [a, b]) = (shared(&self.sets[other]), ["a", "b"].map(Tree::word));
        let (count, positions, tree) = match value % 5 {
            0 => (1, [0, 0], Some(a)),
            1 => (2, [0, 2], Some(Tree::Phrase(vec![(a, 0), (b, 2)], 0))),
            2 => (2, [0, 0], Some(Tree::Combined(vec![(a, 1.0), (b, 1.0)], Combination::Synonyms))),
            3 => (2, [1, 0], None),
            _ => (0, [0, 0], None),
        };
        let (terms, lengths) = (c"ab".as_ptr(), [1, 1]);
        let mut tokens =
            qs_tokens { terms, terms_length: count, lengths: lengths.as_ptr(), positions: positions.as_ptr(), count };
        // SAFETY: a sized struct.
        let mut options: qs_query_options = unsafe { sized() };
        options.tokenise = Some(tokenise);
        options.tokenise_context = (&raw mut tokens).cast();
        options.syntax = u32::from(value / 5 % 3);
        // SAFETY: the text has its length, and the tokens outlive the call.
        let parse = |text: &str, out: Option<&mut _>, error: Option<&mut _>| unsafe {
            qs_segments_parse(set, text.as_ptr().cast(), text.len(), &options, out, error)
        };
        if set.is_some() && options.syntax != QS_SYNTAX_LENIENT {
            expect_status(QS_ERROR_SYNTAX, |error| parse("g:x", Some(&mut std::ptr::null_mut()), error));
        }
        let text = if value % 5 == 1 { "f:\"x\"" } else { "x" };
        self.queries[slot] =
            create(model.zip(tree).map(|(set, tree)| Asked::new(set, tree)), |out, error| parse(text, out, error));
    }
}
