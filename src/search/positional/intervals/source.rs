//! A positional query as a tree of cursors that gives its intervals in any document.

use super::leaves::{PatternLeaf, TermLeaf};
use super::lists::{Span, append, extend_in_order, extend_phrase, intersect, minimise, sort};
use super::sweep::Sweep;
use crate::cancel::Stop;
use crate::error::{Error, Result};
use crate::memory::push;
use crate::query::overlap;
use crate::query::{Node, Query};
use crate::sorting::sort_by_number;

pub(super) enum Source {
    Term(Box<TermLeaf>),
    Pattern(Box<PatternLeaf>),
    Fold(Box<Fold>),
    Within { parts: Box<Unordered>, width: u32 },
    Sloppy { slots: Box<Unordered>, slop: u32 },
}

/// An operator that takes in its parts one after another.
pub(super) struct Fold {
    rule: Rule,
    parts: Vec<Source>,
    scratch: Vec<Span>,
}

enum Rule {
    /// The intervals of any part. They are not minimised, so that a phrase can go on from the end of each.
    Alternatives,
    /// The intervals that all parts have: a *stack* of slots at one offset.
    Together,
    /// An exact phrase, with the step in offset before each part.
    Phrase(Vec<u32>),
    Ordered(u32),
}

/// An operator that needs the intervals of all its parts at once.
#[derive(Default)]
pub(super) struct Unordered {
    parts: Vec<Source>,
    pub sweep: Sweep,
}

/// Where the cursors of a source are opened, and what may stop that.
#[derive(Clone, Copy)]
pub(super) struct Opening<'a> {
    pub segment: usize,
    pub stop: &'a Stop,
}

impl Source {
    pub fn new(query: &Query, opening: Opening) -> Result<Self> {
        opening.stop.spend(500)?;
        opening.stop.allocate(2 * size_of::<PatternLeaf>())?;
        let children = || query.node().children();
        match query.node() {
            Node::Term(term) => TermLeaf::new(term, opening.segment).map(Self::Term),
            Node::Expansion(_) => Ok(Self::Pattern(PatternLeaf::new(query, opening.segment))),
            Node::Boolean { .. } => Self::fold(Rule::Alternatives, &mut children(), opening),
            Node::Phrase { slots, slop: 0 } => Self::exact_phrase(slots, opening),
            Node::Phrase { slots, slop } => {
                Ok(Self::Sloppy { slots: Unordered::of_slots(slots, opening)?, slop: *slop })
            }
            Node::Window { width, ordered: true, .. } => Self::fold(Rule::Ordered(*width), &mut children(), opening),
            Node::Window { parts, width, .. } => {
                Ok(Self::Within { parts: Unordered::of_parts(parts, opening)?, width: *width })
            }
            Node::All(_) | Node::Nothing(_) | Node::Boost(..) | Node::Combined(..) => {
                Err(Error::invalid("this query has no positions"))
            }
        }
    }

    fn fold(rule: Rule, queries: &mut dyn Iterator<Item = &Query>, opening: Opening) -> Result<Self> {
        let mut parts = Vec::new();
        for query in queries {
            push(&mut parts, Self::new(query, opening)?)?;
        }
        Ok(Self::Fold(Box::new(Fold { rule, parts, scratch: Vec::new() })))
    }

    fn together(slots: &[&(Query, u32)], opening: Opening) -> Result<Self> {
        match slots {
            [(lone, _)] => Self::new(lone, opening),
            _ => Self::fold(Rule::Together, &mut slots.iter().map(|(slot, _)| slot), opening),
        }
    }

    #[inline(never)]
    fn exact_phrase(slots: &[(Query, u32)], opening: Opening) -> Result<Self> {
        let (mut parts, mut steps, mut previous) = (Vec::new(), Vec::new(), 0);
        for stack in by_offset(slots.iter()).chunk_by(|one, other| one.1 == other.1) {
            let offset = stack[0].1;
            parts.push(Self::together(stack, opening)?);
            steps.push(offset - previous);
            previous = offset;
        }
        Ok(Self::Fold(Box::new(Fold { rule: Rule::Phrase(steps), parts, scratch: Vec::new() })))
    }

    /// Replaces the contents of `out` with the intervals in `doc`, sorted. All but alternatives are minimal.
    pub fn fill(&mut self, doc: u32, stop: &Stop, out: &mut Vec<Span>) -> Result<()> {
        out.clear();
        match self {
            Self::Term(leaf) => _ = leaf.find(doc, stop, Some(out))?,
            Self::Pattern(leaf) => _ = leaf.find(doc, stop, Some(out))?,
            Self::Fold(fold) => fold.fill(doc, stop, out)?,
            Self::Within { parts, width } => {
                if parts.load(doc, stop)? {
                    parts.sweep.minimal_ranges(*width - 1, stop, |first, last| {
                        push(out, Span { first: first as u32, last: last as u32 }).map(|()| true)
                    })?;
                }
            }
            Self::Sloppy { slots, slop } => {
                if slots.load(doc, stop)? {
                    slots.sweep.sloppy_intervals(*slop, stop, out)?;
                }
            }
        }
        Ok(())
    }

    /// Whether there is an interval in `doc`. A term or a pattern needs no positions for this.
    pub fn matches(&mut self, doc: u32, stop: &Stop, scratch: &mut Vec<Span>) -> Result<bool> {
        let (unordered, spread) = match self {
            Self::Term(leaf) => return leaf.find(doc, stop, None),
            Self::Pattern(leaf) => return leaf.find(doc, stop, None),
            Self::Fold(_) => return self.fill(doc, stop, scratch).map(|()| !scratch.is_empty()),
            Self::Within { parts, width } => (parts, *width - 1),
            Self::Sloppy { slots, slop } => (slots, *slop),
        };
        let mut found = false;
        if unordered.load(doc, stop)? {
            unordered.sweep.minimal_ranges(spread, stop, |_, _| {
                found = true;
                Ok(false)
            })?;
        }
        Ok(found)
    }
}

impl Fold {
    fn fill(&mut self, doc: u32, stop: &Stop, out: &mut Vec<Span>) -> Result<()> {
        for (place, part) in self.parts.iter_mut().enumerate() {
            part.fill(doc, stop, if place == 0 { out } else { &mut self.scratch })?;
            stop.spend(10 * (out.len() + self.scratch.len()))?;
            self.rule.take_in(place, out, &mut self.scratch)?;
            if out.is_empty() && !matches!(self.rule, Rule::Alternatives) {
                break;
            }
        }
        if matches!(self.rule, Rule::Phrase(_)) {
            sort(out)?;
            minimise(out);
        }
        Ok(())
    }
}

impl Rule {
    /// Joins `next`, the intervals of the part at `place`, to `list`. The first part is in `list` already.
    #[inline(never)]
    fn take_in(&self, place: usize, list: &mut Vec<Span>, next: &mut Vec<Span>) -> Result<()> {
        match self {
            Self::Ordered(width) if place == 0 => {
                minimise(list);
                list.retain(|interval| interval.width() <= u64::from(*width));
            }
            _ if place == 0 => {}
            Self::Alternatives if next.is_empty() => {}
            Self::Alternatives => {
                append(list, next)?;
                sort(list)?;
            }
            Self::Together => intersect(list, next),
            Self::Phrase(steps) => extend_phrase(list, next, steps[place]),
            Self::Ordered(width) => {
                minimise(next);
                extend_in_order(list, next, *width);
            }
        }
        Ok(())
    }
}

impl Unordered {
    #[inline(never)]
    fn of_parts(parts: &[Query], opening: Opening) -> Result<Box<Self>> {
        let mut this = Box::<Self>::default();
        for group in overlap::group(&parts.iter().collect::<Vec<_>>()) {
            let base = this.parts.len();
            for &place in group.parts.iter().take(if group.alike { 1 } else { usize::MAX }) {
                this.parts.push(Source::new(&parts[place], opening)?);
            }
            this.add_group(base, &mut group.parts.iter().map(|_| 0));
        }
        Ok(this)
    }

    /// Overlapping slots at one offset take one position together.
    #[inline(never)]
    fn of_slots(slots: &[(Query, u32)], opening: Opening) -> Result<Box<Self>> {
        let mut this = Box::<Self>::default();
        for group in overlap::group(&slots.iter().map(|(slot, _)| slot).collect::<Vec<_>>()) {
            let base = this.parts.len();
            let sorted = by_offset(group.parts.iter().map(|&place| &slots[place]));
            let stacks = sorted.chunk_by(|one, other| one.1 == other.1);
            if group.alike {
                this.parts.push(Source::new(&sorted[0].0, opening)?);
            } else {
                for stack in stacks.clone() {
                    this.parts.push(Source::together(stack, opening)?);
                }
            }
            this.add_group(base, &mut stacks.map(|stack| stack[0].1));
        }
        Ok(this)
    }

    /// Adds to the sweep a part for each offset, with the sources from `base` on: one each, or one for all.
    fn add_group(&mut self, base: usize, offsets: &mut dyn Iterator<Item = u32>) {
        let last = self.parts.len() - 1;
        self.sweep.add_group((base..).map(|list| list.min(last)).zip(offsets));
    }

    /// Reads the parts into the sweep, unless one of them has no interval in `doc`.
    pub fn load(&mut self, doc: u32, stop: &Stop) -> Result<bool> {
        for (part, list) in self.parts.iter_mut().zip(&mut self.sweep.lists) {
            part.fill(doc, stop, list)?;
            if list.is_empty() {
                return Ok(false);
            }
            if matches!(part, Source::Fold(_)) {
                minimise(list);
            }
        }
        Ok(true)
    }
}

#[inline(never)]
fn by_offset<'a>(slots: impl Iterator<Item = &'a (Query, u32)>) -> Vec<&'a (Query, u32)> {
    let mut slots: Vec<_> = slots.collect();
    sort_by_number(&mut slots, |(_, offset)| (*offset).into());
    slots
}
