//! TREC's collections: each `<DOC>` is a document, `<DOCNO>` is its id, and each other element in it is a value.

use super::Reader;
use super::decoding::line_ends;
use super::lines::Lines;
use super::markup::Markup;
use crate::failure::{Failure, Result};
use crate::print::quoted;
use crate::report::Tally;

/// Elements that say where a document is from, and are no part of its text.
const LABELS: [&str; 4] = ["docno", "docid", "docoldno", "dochdr"];

/// Elements that mark up words within a sentence, and so are no values of their own.
const INLINE: [&str; 14] =
    ["a", "b", "big", "code", "em", "font", "i", "small", "span", "strong", "sub", "sup", "tt", "u"];

/// Whether the text starts with `<DOC>`, perhaps after a declaration and a root element.
pub fn starts_like_trec(text: &str) -> bool {
    let start = Markup::new(&text[..text.char_indices().nth(500).map_or(text.len(), |(at, _)| at)]);
    let doc = start.tags(0).take(4).find(|tag| tag.name == "doc" && !tag.closes);
    doc.is_some_and(|doc| start.plain(0..doc.span.start).trim().is_empty() && start.lower.contains("<docno"))
}

pub fn read(reader: &mut Reader, lines: &mut Lines) -> Result<()> {
    let chosen: Vec<String> = reader.arguments.text.iter().map(|name| name.to_ascii_lowercase()).collect();
    let id_name = reader.arguments.id.as_deref().unwrap_or("docno").to_ascii_lowercase();
    let (mut textless, mut unseen) = (Tally::default(), chosen.clone());
    loop {
        let is_closed = lines.advance_to("a document", end_of_document())?;
        let line = lines.number() + line_ends(lines.piece()) - line_ends(lines.piece().trim_start());
        let (markup, fault) = (Markup::new(lines.piece()), |cause: String| lines.fault_at(line, cause));
        let mut openings = markup.tags(0).filter(|tag| tag.name == "doc" && !tag.closes);
        let (doc, another) = (openings.next(), openings.next());
        let outside = markup.plain(0..doc.as_ref().map_or(markup.text.len(), |doc| doc.span.start));
        let start = match doc {
            _ if !outside.trim().is_empty() => return Err(fault(format!("{} is in no <DOC>", quoted(outside.trim())))),
            None if !is_closed => break,
            Some(doc) if is_closed && another.is_none() => doc.span.end,
            _ => return Err(fault("this <DOC> and its </DOC> do not pair up".to_owned())),
        };
        let id = markup.elements(start, |name| name == id_name).into_iter().find(|(name, _)| !name.is_empty());
        let id = id.map(|(_, content)| markup.plain(content).trim().to_owned()).filter(|id| !id.is_empty());
        if id.is_none() && !reader.arguments.no_id {
            return Err(fault(format!(
                "no id in <{}>; choose an element with --id, or pass --no-id",
                id_name.to_uppercase()
            )));
        }
        let is_chosen = |name: &str| chosen.iter().any(|chosen| chosen == name);
        let is_text =
            |name: &str| if chosen.is_empty() { name != id_name && !LABELS.contains(&name) } else { is_chosen(name) };
        let mut elements =
            markup.elements(start, |name| (chosen.is_empty() && !INLINE.contains(&name)) || is_chosen(name));
        elements.retain(|(name, _)| is_text(name));
        unseen.retain(|wanted| elements.iter().all(|(name, _)| name != wanted));
        let texts: Vec<String> = elements.into_iter().map(|(_, content)| markup.plain(content)).collect();
        if texts.iter().all(|text| text.trim().is_empty()) {
            textless.add(line);
        }
        reader.add(&texts, id.as_ref().map(String::as_bytes)).map_err(fault)?;
    }
    if let Some(name) = unseen.first() {
        return Err(Failure::in_file(lines.name(), format!("no document has the element {} of --text", quoted(name))));
    }
    textless.note(reader.report, lines.name(), "document", "with no text, kept as empty");
    Ok(())
}

fn end_of_document() -> impl FnMut(&[u8]) -> Option<usize> {
    const END: &[u8] = b"</doc>";
    let mut matched = 0;
    move |text| {
        let last = text.iter().position(|byte| {
            matched = if byte.to_ascii_lowercase() == END[matched] { matched + 1 } else { usize::from(*byte == b'<') };
            matched == END.len()
        });
        last.map(|at| at + 1)
    }
}
