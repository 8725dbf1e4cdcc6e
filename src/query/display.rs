//! Prints a query as text.

use std::fmt::{self, Debug, Display, Formatter, Write};
use std::ops::Bound;

use super::lexer::{is_special, keyword};
use super::pattern::Pattern;
use super::tree::{Combination, Node, Occur, Query};
use crate::index::Field;

const NOTHING: &str = "*:* -*:*";

/// Writes query text, with the terms as the index holds them. It names the fields that have names.
///
/// What only the constructors can make is written in forms that the parser refuses: `(a b c)~2` for a minimum of
/// `Should` clauses, `PHRASE/slop(a@0 b@3)` for a phrase that is more than words in a row, `[]` for the empty term, and
/// a name with brackets for a set of terms or a combination, as in `DISMAX[a^2 b]~0.1`.
impl Display for Query {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { out };
        match self.node() {
            Node::Boolean { clauses, minimum: 0 } => printer.clauses(clauses),
            Node::Nothing(_) => out.write_str(NOTHING),
            _ => printer.operand(self),
        }
    }
}

impl Debug for Query {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "Query({self})")
    }
}

struct Printer<'a, 'b> {
    out: &'a mut Formatter<'b>,
}

impl Printer<'_, '_> {
    fn operand(&mut self, query: &Query) -> fmt::Result {
        match query.node() {
            Node::Term(term) => self.field(&term.field).and_then(|()| write_word(&term.bytes, self.out)),
            Node::Expansion(all) => self.field(&all.field).and_then(|()| Display::fmt(&all.pattern, self.out)),
            Node::All(_) => self.out.write_str("*:*"),
            Node::Nothing(_) => write!(self.out, "({NOTHING})"),
            Node::Boolean { clauses, minimum } => {
                self.out.write_char('(')?;
                self.clauses(clauses)?;
                self.out.write_char(')')?;
                let implied = clauses.iter().all(|(occur, _)| matches!(occur, Occur::Should | Occur::MustNot));
                if *minimum > u32::from(implied) { write!(self.out, "~{minimum}") } else { Ok(()) }
            }
            Node::Boost(inner, boost) => self.boosted(inner, *boost),
            Node::Combined(parts, combination) => self.combined(parts, *combination),
            Node::Phrase { slots, slop } => self.phrase(slots, *slop),
            Node::Window { parts, width, ordered } => {
                write!(self.out, "{}/{width}(", if *ordered { "ORDERED" } else { "WITHIN" })?;
                self.spaced(parts, Self::operand)?;
                // The parser reads `WITHIN/5((a))` as `a`, which counts twice where it stands twice at one position.
                if let [lone] = &parts[..]
                    && matches!(lone.node(), Node::Boolean { .. })
                    && matches!(lone.leaves()[..], [Node::Term(_)])
                {
                    self.out.write_str("~1")?;
                }
                self.out.write_char(')')
            }
        }
    }

    fn field(&mut self, field: &Field) -> fmt::Result {
        match field.name() {
            "" => Ok(()),
            name => write_word(name.as_bytes(), self.out).and_then(|()| self.out.write_char(':')),
        }
    }

    fn clauses(&mut self, clauses: &[(Occur, Query)]) -> fmt::Result {
        self.spaced(clauses, |this, (occur, clause)| {
            this.out.write_str(match occur {
                Occur::Must | Occur::Filter => "+",
                Occur::Should => "",
                Occur::MustNot => "-",
            })?;
            if *occur == Occur::Filter { this.boosted(clause, 0.0) } else { this.operand(clause) }
        })
    }

    fn boosted(&mut self, query: &Query, boost: f32) -> fmt::Result {
        let (open, close) = if matches!(query.node(), Node::Boost(..)) { ("(", ")") } else { ("", "") };
        self.out.write_str(open)?;
        self.operand(query)?;
        write!(self.out, "{close}^{boost}")
    }

    fn combined(&mut self, parts: &[(Query, f32)], combination: Combination) -> fmt::Result {
        self.out.write_str(match combination {
            Combination::DisMax(_) => "DISMAX[",
            Combination::Bm25f => "BM25F[",
            Combination::Synonyms => "SYNONYMS[",
            Combination::Constant => "CONSTANT[",
        })?;
        self.spaced(
            parts,
            |this, (part, weight)| if *weight == 1.0 { this.operand(part) } else { this.boosted(part, *weight) },
        )?;
        match combination {
            Combination::DisMax(tie_breaker) if tie_breaker > 0.0 => write!(self.out, "]~{tie_breaker}"),
            _ => self.out.write_char(']'),
        }
    }

    fn phrase(&mut self, slots: &[(Query, u32)], slop: u32) -> fmt::Result {
        let field = slots[0].0.field();
        let last = slots.len() - 1;
        let word = |place: usize| match slots[place].0.node() {
            _ if slots[place].1 as usize != place || slots[place].0.field().name() != field.name() => None,
            Node::Term(term) => Some(&term.bytes[..]),
            Node::Expansion(all) if place == last && place > 0 => match &all.pattern {
                Pattern::Prefix(prefix) => Some(&prefix[..]),
                _ => None,
            },
            _ => None,
        };
        if let Some(words) =
            (0..=last).map(|place| word(place).filter(|word| !word.is_empty())).collect::<Option<Vec<_>>>()
        {
            self.field(field)?;
            self.out.write_char('"')?;
            self.spaced(&words, |this, word| write_word(word, this.out))?;
            self.out.write_str(if slots[last].0.is_term() { "\"" } else { "\"*" })?;
            return if slop > 0 { write!(self.out, "~{slop}") } else { Ok(()) };
        }
        write!(self.out, "PHRASE/{slop}(")?;
        self.spaced(slots, |this, (slot, offset)| this.operand(slot).and_then(|()| write!(this.out, "@{offset}")))?;
        self.out.write_char(')')
    }

    fn spaced<T>(&mut self, items: &[T], write: fn(&mut Self, &T) -> fmt::Result) -> fmt::Result {
        for (place, item) in items.iter().enumerate() {
            self.out.write_str(if place > 0 { " " } else { "" })?;
            write(self, item)?;
        }
        Ok(())
    }
}

/// Writes it as query text, without a field.
impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => out.write_str("*:*"),
            Self::None => write!(out, "({NOTHING})"),
            Self::Term(term) => write_word(term, out),
            Self::Prefix(prefix) => write_escaped(prefix, out).and_then(|()| out.write_char('*')),
            Self::Wildcard(form) => write_wildcard(form, out),
            Self::Fuzzy(word, edits) => write_word(word.as_bytes(), out).and_then(|()| write!(out, "~{edits}")),
            Self::Range(first, last) => {
                out.write_char(if matches!(first, Bound::Excluded(_)) { '{' } else { '[' })?;
                for (end, after) in
                    [(first, " TO "), (last, if matches!(last, Bound::Excluded(_)) { "}" } else { "]" })]
                {
                    match end {
                        Bound::Included(term) | Bound::Excluded(term) => write_word(term, out)?,
                        Bound::Unbounded => out.write_char('*')?,
                    }
                    out.write_str(after)?;
                }
                Ok(())
            }
            Self::Set(terms) => {
                out.write_str("SET[")?;
                Printer { out }.spaced(terms, |this, term| write_word(term, this.out))?;
                out.write_char(']')
            }
        }
    }
}

fn write_wildcard(form: &[u8], out: &mut Formatter<'_>) -> fmt::Result {
    let (mut literal, mut bytes, mut is_wild) = (Vec::new(), form.iter().copied(), false);
    while let Some(byte) = bytes.next() {
        if matches!(byte, b'*' | b'?') {
            write_escaped(&std::mem::take(&mut literal), out)?;
            out.write_char(byte.into())?;
            is_wild = true;
        } else {
            literal.extend(if byte == b'\\' { bytes.next() } else { Some(byte) });
        }
    }
    // As a bare word, it would read back as a term, which scores otherwise.
    if is_wild { write_escaped(&literal, out) } else { Display::fmt(&Pattern::Set(vec![literal]), out) }
}

fn write_word(word: &[u8], out: &mut Formatter<'_>) -> fmt::Result {
    if word.is_empty() {
        return out.write_str("[]");
    }
    if str::from_utf8(word).is_ok_and(|word| keyword(word).is_some()) {
        out.write_char('\\')?;
    }
    write_escaped(word, out)
}

fn write_escaped(text: &[u8], out: &mut Formatter<'_>) -> fmt::Result {
    for chunk in text.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                _ if character.is_control() => write!(out, "\\u{:04x}", u32::from(character))?,
                _ if is_special(character) => write!(out, "\\{character}")?,
                _ => out.write_char(character)?,
            }
        }
        chunk.invalid().iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
    }
    Ok(())
}
