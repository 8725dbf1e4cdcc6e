//! TREC's collections: each `<DOC>` is a document, `<DOCNO>` is its id, and each other element in it is a value.
//!
//! They are SGML, often around raw HTML, so tags need not be closed or nested well.

use std::collections::HashMap;
use std::ops::Range;

use super::Reader;
use super::decoding::line_ends;
use super::lines::Lines;
use crate::failure::{Failure, Result};
use crate::print::quoted;
use crate::report::Tally;

/// Elements that say where a document is from, and are no part of its text.
const LABELS: [&str; 4] = ["docno", "docid", "docoldno", "dochdr"];

/// Elements that mark up words within a sentence, and so are no values of their own.
const INLINE: [&str; 14] =
    ["a", "b", "big", "code", "em", "font", "i", "small", "span", "strong", "sub", "sup", "tt", "u"];

/// HTML's attributes that need no value.
const FLAGS: &str = "allowfullscreen async autoplay border checked compact controls defer disabled hidden ismap \
                     itemscope multiple noresize noshade nowrap open readonly required selected";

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

struct Markup<'a> {
    text: &'a str,
    lower: String,
}

/// A comment, a declaration, or a whole script, style or CDATA section has an empty name.
struct Tag<'a> {
    name: &'a str,
    closes: bool,
    span: Range<usize>,
}

impl<'a> Markup<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, lower: text.to_ascii_lowercase() }
    }

    fn tags(&self, mut at: usize) -> impl Iterator<Item = Tag<'_>> {
        // How each stretch that holds no tags starts and ends, and whether any more of them can end.
        let mut opaque = [("!--", "-->"), ("![cdata[", "]]>"), ("script", "</script>"), ("style", "</style>")]
            .map(|(opening, closing)| (opening, closing, true));
        std::iter::from_fn(move || {
            loop {
                let start = at + self.lower[at..].find('<')?;
                let rest = &self.lower[start + 1..];
                at = start + 1;
                for (opening, closing, can_end) in &mut opaque {
                    let Some(after) = rest.strip_prefix(*opening).filter(|_| *can_end) else { continue };
                    let has_content = || {
                        let attributes = &after[..after.find(['<', '>']).unwrap_or(after.len())];
                        !attributes.ends_with('/') && attributes.chars().next().is_none_or(char::is_whitespace)
                    };
                    if opening.starts_with('!') || has_content() {
                        let length = rest.find(*closing);
                        *can_end = length.is_some();
                        if let Some(length) = length {
                            at += length + closing.len();
                            return Some(Tag { name: "", closes: false, span: start..at });
                        }
                    }
                }
                let length = rest.find(['<', '>'])?;
                if let Some(name) = tag_name(&rest[..length]).filter(|_| rest[length..].starts_with('>')) {
                    at += length + 1;
                    return Some(Tag { name, closes: rest.starts_with('/'), span: start..at });
                }
            }
        })
    }

    /// From byte `at` on, the name and content of each outermost element that is `wanted` and closed. What lies between
    /// them comes with an empty name.
    fn elements(&self, mut at: usize, wanted: impl Fn(&str) -> bool) -> Vec<(&str, Range<usize>)> {
        let tags: Vec<Tag> = self.tags(at).collect();
        // Without it, each tag that is never closed would search all the others.
        let last_closings: HashMap<&str, usize> =
            tags.iter().enumerate().filter(|(_, tag)| tag.closes).map(|(place, tag)| (tag.name, place)).collect();
        let mut found = Vec::new();
        for (place, tag) in tags.iter().enumerate() {
            let is_closed = last_closings.get(tag.name).is_some_and(|&last| last > place);
            if tag.span.start >= at && !tag.closes && is_closed && wanted(tag.name) {
                let Some(closing) = tags[place..].iter().find(|later| later.closes && later.name == tag.name) else {
                    continue;
                };
                found.extend([("", at..tag.span.start), (tag.name, tag.span.end..closing.span.start)]);
                at = closing.span.end;
            }
        }
        found.push(("", at..self.text.len()));
        found
    }

    /// The text of a stretch, with a space for each tag, and the content of each CDATA section as it stands.
    fn plain(&self, stretch: Range<usize>) -> String {
        let inner = Markup::new(&self.text[stretch]);
        let (mut text, mut at) = (String::new(), 0);
        for Tag { span, .. } in inner.tags(0) {
            text += &without_entities(&inner.text[at..span.start]);
            let is_cdata = inner.lower[span.clone()].starts_with("<![cdata[");
            text += if is_cdata { &inner.text[span.start + "<![cdata[".len()..span.end - "]]>".len()] } else { " " };
            at = span.end;
        }
        text + &without_entities(&inner.text[at..])
    }
}

/// The name of the tag that has this between its `<` and `>`, or nothing if it is prose, as in `i<n until i>n` or
/// `<ann@example.org>`. After the name of a tag comes nothing, an attribute with a value, or one of `FLAGS`.
fn tag_name(inside: &str) -> Option<&str> {
    let starts_with_letter = |text: &str| text.starts_with(|first: char| first.is_ascii_alphabetic());
    if let Some(declaration) = inside.strip_prefix(['!', '?']) {
        let is_condition = declaration.starts_with("[if") || declaration.starts_with("[endif");
        return (starts_with_letter(declaration) || is_condition).then_some("");
    }
    let (name, rest) = split_name(inside.strip_prefix('/').unwrap_or(inside));
    let (attribute, after) = split_name(rest.trim_start());
    let has_value = starts_with_letter(attribute) && after.trim_start().starts_with('=');
    let has_attribute = has_value || FLAGS.split(' ').any(|flag| flag == attribute);
    (starts_with_letter(name) && (matches!(rest.trim(), "" | "/") || has_attribute)).then_some(name)
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|next: char| !next.is_ascii_alphanumeric() && !"-_:".contains(next)).unwrap_or(text.len()))
}

fn without_entities(text: &str) -> String {
    // The Federal Register has two of its own.
    html_escape::decode_html_entities(&text.replace("&hyph;", "-").replace("&blank;", " ")).into_owned()
}
