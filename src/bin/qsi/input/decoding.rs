//! From bytes to text. This is the one place that knows of encodings, byte-order marks and kinds of line end.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::BLOCK;
use crate::report::{Report, Tally};

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Decoding {
    /// Encoding of files with no byte-order mark, such as windows-1252, shift_jis or utf-16le [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Replace invalid bytes and cut over-long words, instead of stopping
    #[arg(long)]
    pub lossy: bool,
}

impl Decoding {
    pub fn is_utf16(&self) -> bool {
        self.encoding == Some(UTF_16LE) || self.encoding == Some(UTF_16BE)
    }
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let spellings = [label.to_owned(), label.replace(['-', '_'], "")];
    let known = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or("expected a label of the WHATWG Encoding Standard, such as windows-1252, shift_jis or utf-16le")
}

/// Gives text a block at a time. Every line of it ends in `\n`, the last too.
pub struct Decoder {
    utf8: Box<dyn BufRead>,
    /// The code page, if one was named. The library reads its invalid bytes as U+FFFD.
    code_page: Option<&'static Encoding>,
    lossy: bool,
    /// The line on which the next block starts.
    line: u64,
    invalid: Tally,
    lone_returns: Tally,
}

impl Decoder {
    pub fn new(bytes: Box<dyn BufRead>, decoding: &Decoding) -> Self {
        // UTF-8 passes through as it is, so that an invalid byte can be told from a true U+FFFD.
        let encoding = decoding.encoding.filter(|&encoding| encoding != UTF_8);
        let utf8 = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(encoding.is_none())
            .bom_override(true)
            .strip_bom(true)
            .build(bytes);
        Self {
            utf8: Box::new(BufReader::with_capacity(BLOCK, utf8)),
            code_page: encoding.filter(|_| !decoding.is_utf16()),
            lossy: decoding.lossy,
            line: 1,
            invalid: Tally::default(),
            lone_returns: Tally::default(),
        }
    }

    /// Nothing at the end.
    pub fn next_block(&mut self) -> io::Result<Option<String>> {
        let mut bytes = Vec::with_capacity(BLOCK + 4);
        if self.utf8.by_ref().take(BLOCK as u64).read_to_end(&mut bytes)? == 0 {
            return Ok(None);
        }
        // A block ends neither inside a character nor inside CRLF.
        while let Some(&next) = self.utf8.fill_buf()?.first()
            && ((next & 0xc0 == 0x80 && bytes.len() < BLOCK + 3) || (next == b'\n' && bytes.ends_with(b"\r")))
        {
            bytes.push(next);
            self.utf8.consume(1);
        }
        let mut block = self.validate(bytes)?;
        if block.contains('\r') {
            block = block.replace("\r\n", "\n");
            if let Some((before, _)) = block.split_once('\r') {
                self.lone_returns.add_many(block.matches('\r').count(), self.line + line_ends(before));
                block = block.replace('\r', "\n");
            }
        }
        if self.utf8.fill_buf()?.is_empty() {
            // Old DOS programs end a file with Ctrl-Z.
            block.truncate(block.trim_end_matches('\x1a').len());
            if !block.ends_with('\n') {
                block.push('\n');
            }
        }
        self.line += line_ends(&block);
        Ok(Some(block))
    }

    fn validate(&mut self, bytes: Vec<u8>) -> io::Result<String> {
        let (block, first_invalid) = match String::from_utf8(bytes) {
            Ok(block) => {
                let replaced = self.code_page.and_then(|_| block.find(char::REPLACEMENT_CHARACTER));
                (block, replaced)
            }
            Err(cause) => (String::from_utf8_lossy(cause.as_bytes()).into(), Some(cause.utf8_error().valid_up_to())),
        };
        let Some(first_invalid) = first_invalid else { return Ok(block) };
        let before = block[..first_invalid].replace("\r\n", "\n").replace('\r', "\n");
        let line = self.line + line_ends(&before);
        if self.lossy {
            self.invalid.add_many(block.matches(char::REPLACEMENT_CHARACTER).count(), line);
            return Ok(block);
        }
        let context = before.char_indices().rev().take(30).take_while(|&(_, character)| character != '\n').last();
        let place = context.map(|(start, _)| format!(" after \"{}\"", &before[start..])).unwrap_or_default();
        Err(io::Error::other(format!(
            "line {line}: not valid {}{place}; name the file's encoding, as in --encoding windows-1252, \
             or pass --lossy to replace the invalid bytes",
            self.code_page.unwrap_or(UTF_8).name()
        )))
    }

    pub fn note_repairs(&self, report: &Report, path: &Path) {
        self.invalid.note(report, path, "invalid byte sequence", "read as U+FFFD");
        // In a file that ends all its lines so, there is no doubt.
        if self.lone_returns.count() + 2 < self.line {
            self.lone_returns.note(report, path, "lone carriage return", "read as a line end");
        }
    }
}

pub fn line_ends(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}
