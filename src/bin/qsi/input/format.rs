//! Telling what a file holds, from its name and its first bytes.

use std::path::Path;

use encoding_rs::Encoding;

use super::{Arguments, Lines, fields, trec};
use crate::failure::Result;
use crate::report::Report;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Lines,
    Files,
    #[value(alias = "json")]
    Jsonl,
    Tsv,
    Csv,
    Trec,
    Ciff,
}

/// The extension, in lower case, that stands before any `.gz`.
fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    Some(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1.to_owned())
}

impl Format {
    pub fn of_extension(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "jsonl" | "ndjson" | "json" => Some(Self::Jsonl),
            "tsv" | "tab" => Some(Self::Tsv),
            "csv" => Some(Self::Csv),
            "trec" => Some(Self::Trec),
            "ciff" => Some(Self::Ciff),
            _ => None,
        }
    }
}

/// The format of a text file. What is inferred from the content is never inferred in silence.
pub fn choose(arguments: &Arguments, lines: &mut Lines, report: &Report) -> Result<Format> {
    if let Some(format) = arguments.format.or(Format::of_extension(lines.name())) {
        return Ok(format);
    }
    if trec::starts_like_trec(lines.preview()?) {
        let note = "read as TREC documents, which it looks like; --format lines reads it as plain text";
        report.note(format!("{}: {note}", lines.name().display()));
        return Ok(Format::Trec);
    }
    let Some((format, at_top)) = appearance(lines.preview()?.trim_start()) else { return Ok(Format::Lines) };
    let (title, option) = match format {
        Format::Jsonl => ("JSON Lines", "jsonl"),
        Format::Csv => ("CSV", "csv"),
        _ => ("TSV", "tsv"),
    };
    let named_text = extension(lines.name()).is_some_and(|extension| extension == "txt");
    let (chosen, note) = if !at_top {
        (Format::Lines, format!("plain text, though {title} seems to follow a title; see --format {option} and --skip"))
    } else if named_text && arguments.field_option().is_none() {
        (Format::Lines, format!("plain text, though it looks like {title}; see --format {option}"))
    } else {
        (format, format!("{title}, which it looks like; --format lines reads it as plain text"))
    };
    report.note(format!("{}: read as {note}", lines.name().display()));
    Ok(chosen)
}

/// The kind of records that start in the first few lines, if any, and whether they start in the very first.
fn appearance(mut text: &str) -> Option<(Format, bool)> {
    for line_number in 0..10 {
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        let format = if starts_like_json(text) {
            Some(Format::Jsonl)
        } else if is_usual_header(line, &['\t']) || (line_number == 0 && starts_like_tsv(text)) {
            Some(Format::Tsv)
        } else {
            is_usual_header(line, &[',', ';']).then_some(Format::Csv)
        };
        if let Some(format) = format {
            return Some((format, line_number == 0));
        }
        text = rest.trim_start();
    }
    None
}

fn is_usual_header(line: &str, separators: &[char]) -> bool {
    fields::has_usual_names(line.split(separators).map(|cell| cell.trim_matches([' ', '"'])))
}

pub fn starts_like_json(text: &str) -> bool {
    let object = text.strip_prefix('[').map_or(text, str::trim_start);
    let key = object.strip_prefix('{').and_then(|members| members.trim_start().strip_prefix('"'));
    key.and_then(|key| key.split_once('"')).is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// Whether each of the first lines has a tab after something that could be an id.
fn starts_like_tsv(text: &str) -> bool {
    let whole_lines = text.rsplit_once('\n').map_or(text, |(whole, _)| whole);
    let mut lines = whole_lines.lines().filter(|line| !line.trim().is_empty()).take(100).peekable();
    let has_id = |line: &str| line.split_once('\t').is_some_and(|(id, _)| id.split_whitespace().count() == 1);
    lines.peek().is_some() && lines.all(has_id)
}

/// Whether the bytes start with a length and then a header's first field, version 1.
pub fn starts_like_ciff(head: &[u8]) -> bool {
    let length_end = head.iter().take(3).position(|byte| byte & 0x80 == 0);
    length_end.is_some_and(|end| head[end + 1..].starts_with(b"\x08\x01"))
}

pub const INDEX_SIGNATURE: &[u8] = b"\x89QSI";

/// What kind of file this is, if it has the signature of one that cannot be read as text.
pub fn signed_kind(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 14] = [
        (0, INDEX_SIGNATURE, "an index"),
        (0, b"PK\x03\x04", "a zip archive or an office document"),
        (0, b"\xd0\xcf\x11\xe0", "an office document"),
        (0, b"%PDF-", "a PDF file"),
        (0, b"\x89PNG", "an image"),
        (0, b"\xff\xd8\xff", "an image"),
        (0, b"\x1f\x8b", "gzip data inside gzip data"),
        (0, b"\xfd7zXZ\0", "xz data"),
        (0, b"\x28\xb5\x2f\xfd", "zstd data"),
        (0, b"\xff\xfe\0\0", "UTF-32"),
        (0, b"\0\0\xfe\xff", "UTF-32"),
        (4, b"1AY&SY", "bzip2 data"),
        (257, b"ustar\0", "a tar archive"),
        (257, b"ustar  \0", "a tar archive"),
    ];
    let signed = |(at, signature, _): &(usize, &[u8], _)| head.get(*at..).is_some_and(|h| h.starts_with(signature));
    SIGNATURES.into_iter().find(signed).map(|(.., kind)| kind)
}

/// About one in eleven random bytes is one of these controls. Text may have a NUL here and there.
pub fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31)).count();
    head.contains(&0) && controls > 1 + head.len() / 20 && Encoding::for_bom(head).is_none()
}

/// Why bytes cannot be read as text, if their start shows it. A `declared` encoding overrules mere appearance.
pub fn why_not_text(head: &[u8], declared: bool) -> Option<String> {
    let binary = "line 1: not text in UTF-8, for it is full of control bytes; if it is UTF-16 with no byte-order mark, \
                  pass --encoding utf-16le or --encoding utf-16be";
    match signed_kind(head) {
        Some(kind) => Some(format!("this is {kind}, not text that can be read; unpack or convert it first")),
        None => (!declared && is_binary(head)).then(|| binary.to_owned()),
    }
}
