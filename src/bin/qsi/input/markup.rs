//! The tags of SGML, HTML or XML, which need not be closed or nested well.

use std::collections::HashMap;
use std::ops::Range;

/// HTML's attributes that need no value.
const FLAGS: &str = "allowfullscreen async autoplay border checked compact controls defer disabled hidden ismap \
                     itemscope multiple noresize noshade nowrap open readonly required selected";

pub struct Markup<'a> {
    pub text: &'a str,
    pub lower: String,
}

/// A comment, a declaration, or a whole script, style or CDATA section has an empty name.
pub struct Tag<'a> {
    pub name: &'a str,
    pub closes: bool,
    pub span: Range<usize>,
}

impl<'a> Markup<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, lower: text.to_ascii_lowercase() }
    }

    pub fn tags(&self, mut at: usize) -> impl Iterator<Item = Tag<'_>> {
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
    pub fn elements(&self, mut at: usize, wanted: impl Fn(&str) -> bool) -> Vec<(&str, Range<usize>)> {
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
    pub fn plain(&self, stretch: Range<usize>) -> String {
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
