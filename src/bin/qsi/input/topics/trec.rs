//! TREC's topics, in either of the forms in which they are published.
//!
//! ```text
//! <top>                                <topic number="2">
//! <num> Number: 001                      <query>night ferry</query>
//! <title> Topic: harbour dues            <description>...</description>
//! <desc> Description: ...              </topic>
//! </top>
//! ```

use std::collections::HashMap;

use super::{Topic, find, text_places};
use crate::failure::{Failure, Result};
use crate::input::decoding::line_ends;
use crate::input::lines::Lines;
use crate::input::markup::{Markup, Tag};

const ID_NAMES: [&str; 4] = ["num", "number", "id", "qid"];
const TEXT_NAMES: [&str; 2] = ["title", "query"];

/// With these an element's text repeats its name.
const LABELS: [&str; 4] = ["number:", "topic:", "description:", "narrative:"];

pub fn is_topic(tag: &Tag) -> bool {
    matches!(tag.name, "top" | "topic")
}

pub fn read(lines: &mut Lines, chosen: &[String]) -> Result<Vec<Topic>> {
    lines.advance_to("a file of topics", |_| None)?;
    let markup = Markup::new(lines.piece());
    let tags: Vec<Tag> = markup.tags(0).filter(|tag| !tag.name.is_empty()).collect();
    let (mut topics, mut line, mut counted_to) = (Vec::new(), 1, 0);
    // A topic runs to its closing tag, or to the next topic.
    let mut stretches = tags.chunk_by(|_, next| !is_topic(next)).peekable();
    while let Some(stretch) = stretches.next() {
        let opening = &stretch[0];
        if !is_topic(opening) || opening.closes {
            continue;
        }
        line += line_ends(&markup.text[std::mem::replace(&mut counted_to, opening.span.start)..opening.span.start]);
        let end = stretches.peek().map_or(markup.text.len(), |next| next[0].span.start);
        topics.push(topic(&markup, stretch, end, chosen, line).map_err(|cause| lines.fault_at(line, cause))?);
    }
    if topics.is_empty() {
        return Err(Failure::in_file(lines.name(), "has no <top> or <topic>; see --queries-format"));
    }
    Ok(topics)
}

/// The first of `tags` opens the topic, which ends at byte `end`.
fn topic(markup: &Markup, tags: &[Tag], end: usize, chosen: &[String], line: u64) -> Result<Topic, String> {
    // An element runs to its closing tag if it has one, and else to the next tag.
    let (mut closings, mut next_start, mut elements) = (HashMap::new(), end, Vec::new());
    for tag in tags[1..].iter().rev() {
        if tag.closes {
            closings.insert(tag.name, tag.span.start);
        } else {
            elements.push((tag.name, tag.span.end..closings.remove(tag.name).unwrap_or(next_start)));
        }
        next_start = tag.span.start;
    }
    let (names, contents): (Vec<_>, Vec<_>) = elements.into_iter().rev().unzip();
    let content = |place: usize| markup.plain(contents[place].clone());
    let id = ID_NAMES.iter().find_map(|name| attribute(markup, &tags[0], name)).map(str::to_owned);
    let id = id.or_else(|| find(&names, &ID_NAMES).map(content)).ok_or("this topic has no <num> and no number")?;
    let texts = text_places(&names, chosen, &TEXT_NAMES)?.into_iter().map(content);
    let texts: Vec<_> = texts.map(|text| without_label(&text).to_owned()).collect();
    // The early topics have `Number: 051`, where their judgements have `51`.
    let number = without_label(&id).parse::<u64>().ok().filter(|_| id.contains(':')).map(|number| number.to_string());
    Topic::new(number.as_deref().unwrap_or(without_label(&id)), texts.join("\n"), line)
}

fn without_label(text: &str) -> &str {
    let text = text.trim();
    let label =
        LABELS.iter().find(|label| text.get(..label.len()).is_some_and(|start| start.eq_ignore_ascii_case(label)));
    text[label.map_or(0, |label| label.len())..].trim_start()
}

fn attribute<'a>(markup: &Markup<'a>, tag: &Tag, name: &str) -> Option<&'a str> {
    let lower = &markup.lower[tag.span.clone()];
    let starts = lower.match_indices(name).filter(|&(at, _)| lower[..at].ends_with(char::is_whitespace));
    let mut afters = starts.map(|(at, _)| markup.text[tag.span.start + at + name.len()..tag.span.end].trim_start());
    let value = afters.find_map(|after| after.strip_prefix('='))?;
    value.split(|next: char| next.is_whitespace() || "\"'>".contains(next)).find(|word| !word.is_empty())
}
