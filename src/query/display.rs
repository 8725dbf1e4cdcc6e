//! Prints a query as text.

use std::fmt::{self, Debug, Display, Formatter, Write};

use super::lexer::{is_special, keyword};
use super::tree::{Node, Occur, Query};

const NOTHING: &str = "*:* -*:*";

/// Writes query text, with the terms as the index holds them and without saying which index that is.
///
/// What only the constructors can make is written in forms that the parser refuses: `(a b c)~2` for a minimum of
/// `Should` clauses, `PHRASE/slop(a@0 b@3)` for a phrase that is more than words in a row, and `[]` for the empty term.
impl Display for Query {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.node() {
            Node::Boolean { clauses, minimum: 0 } => write_clauses(clauses, out),
            Node::Nothing(_) => out.write_str(NOTHING),
            _ => write_operand(self, out),
        }
    }
}

impl Debug for Query {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "Query({self})")
    }
}

fn write_operand(query: &Query, out: &mut Formatter<'_>) -> fmt::Result {
    match query.node() {
        Node::Term(term) => write_word(&term.bytes, out),
        Node::Prefix { bytes, .. } => write_word(bytes, out).and_then(|()| out.write_char('*')),
        Node::All(_) => out.write_str("*:*"),
        Node::Nothing(_) => write!(out, "({NOTHING})"),
        Node::Boolean { clauses, minimum } => {
            out.write_char('(')?;
            write_clauses(clauses, out)?;
            out.write_char(')')?;
            let implied = clauses.iter().all(|(occur, _)| matches!(occur, Occur::Should | Occur::MustNot));
            if *minimum > u32::from(implied) { write!(out, "~{minimum}") } else { Ok(()) }
        }
        Node::Boost(inner, boost) => write_boosted(inner, *boost, out),
        Node::Phrase { slots, slop } => write_phrase(slots, *slop, out),
        Node::Window { parts, width, ordered } => {
            write!(out, "{}/{width}(", if *ordered { "ORDERED" } else { "WITHIN" })?;
            write_spaced(parts, out, write_operand)?;
            // The parser would read `WITHIN/5((a))` as `a`, which counts twice where it stands twice at one position.
            if let [lone] = &parts[..]
                && matches!(lone.node(), Node::Boolean { .. })
                && matches!(lone.leaves()[..], [Node::Term(_)])
            {
                out.write_str("~1")?;
            }
            out.write_char(')')
        }
    }
}

fn write_clauses(clauses: &[(Occur, Query)], out: &mut Formatter<'_>) -> fmt::Result {
    write_spaced(clauses, out, |(occur, clause), out| {
        out.write_str(match occur {
            Occur::Must | Occur::Filter => "+",
            Occur::Should => "",
            Occur::MustNot => "-",
        })?;
        if *occur == Occur::Filter { write_boosted(clause, 0.0, out) } else { write_operand(clause, out) }
    })
}

fn write_boosted(query: &Query, boost: f32, out: &mut Formatter<'_>) -> fmt::Result {
    let (open, close) = if matches!(query.node(), Node::Boost(..)) { ("(", ")") } else { ("", "") };
    out.write_str(open)?;
    write_operand(query, out)?;
    write!(out, "{close}^{boost}")
}

fn write_phrase(slots: &[(Query, u32)], slop: u32, out: &mut Formatter<'_>) -> fmt::Result {
    let is_word = |slot: &Query| matches!(slot.node(), Node::Term(term) if !term.bytes.is_empty());
    if slots.iter().zip(0..).all(|((slot, offset), place)| *offset == place && is_word(slot)) {
        out.write_char('"')?;
        write_spaced(slots, out, |(slot, _), out| write_operand(slot, out))?;
        return if slop > 0 { write!(out, "\"~{slop}") } else { out.write_char('"') };
    }
    write!(out, "PHRASE/{slop}(")?;
    write_spaced(slots, out, |(slot, offset), out| write_operand(slot, out).and_then(|()| write!(out, "@{offset}")))?;
    out.write_char(')')
}

fn write_spaced<T>(
    items: &[T],
    out: &mut Formatter<'_>,
    write: fn(&T, &mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    for (place, item) in items.iter().enumerate() {
        out.write_str(if place > 0 { " " } else { "" })?;
        write(item, out)?;
    }
    Ok(())
}

fn write_word(word: &[u8], out: &mut Formatter<'_>) -> fmt::Result {
    if word.is_empty() {
        return out.write_str("[]");
    }
    if str::from_utf8(word).is_ok_and(|word| keyword(word).is_some()) {
        out.write_char('\\')?;
    }
    for chunk in word.utf8_chunks() {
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
