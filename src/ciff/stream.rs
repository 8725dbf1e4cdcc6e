//! Reads length-prefixed messages in pieces, so that no length in the file decides how much memory is used.

use std::io::{BufRead, BufReader, Read};

use prost::Message;

use crate::error::{Error, Result};

/// The most bytes of a message that are held at once, and so the longest field.
const WINDOW: usize = 1 << 20;
const LONGEST_VARINT: usize = 10;

pub struct Stream<R> {
    reader: BufReader<R>,
    /// Bytes of the current message that were read and not yet decoded.
    window: Vec<u8>,
    /// Bytes of the current message that were not yet read.
    unread: u64,
    bytes_read: u64,
}

impl<R: Read> Stream<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::new(reader), window: Vec::new(), unread: 0, bytes_read: 0 }
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.reader.fill_buf().map_err(|cause| Error::io("cannot read", cause))?.is_empty())
    }

    /// The next message, whole. Only for messages with no repeated field, which cannot grow without bound.
    pub fn read<M: Message + Default>(&mut self) -> Result<M> {
        let mut message = M::default();
        self.begin_message()?;
        while self.merge_piece(&mut message)? {}
        Ok(message)
    }

    pub fn begin_message(&mut self) -> Result<()> {
        while self.window.len() < LONGEST_VARINT && self.window.last().is_none_or(|byte| byte & 0x80 != 0) {
            self.fill(1)?;
        }
        let length = prost::decode_length_delimiter(&self.window[..]).map_err(Error::damaged)?;
        self.unread = length as u64;
        self.window.clear();
        Ok(())
    }

    /// Merges the next fields of the current message into `message`; false if that was the last of them.
    pub fn merge_piece(&mut self, message: &mut impl Message) -> Result<bool> {
        let wanted = self.unread.min((WINDOW - self.window.len()) as u64);
        self.fill(wanted)?;
        self.unread -= wanted;
        let more = self.unread > 0;
        let piece = if more { whole_fields(&self.window) } else { self.window.len() };
        if more && piece == 0 {
            return Err(Error::limit(format!("a field is malformed, or longer than the limit of {WINDOW} bytes")));
        }
        message.merge(&self.window[..piece]).map_err(Error::damaged)?;
        self.window.drain(..piece);
        Ok(more)
    }

    fn fill(&mut self, length: u64) -> Result<()> {
        let read = self.reader.by_ref().take(length).read_to_end(&mut self.window);
        if (read.map_err(|cause| Error::io("cannot read", cause))? as u64) < length {
            return Err(Error::damaged("the file is cut short"));
        }
        self.bytes_read += length;
        Ok(())
    }
}

/// The length of the longest start of `bytes` that does not stop inside a field.
fn whole_fields(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Some(after) = after_field(rest) {
        rest = after;
    }
    bytes.len() - rest.len()
}

fn after_field(mut bytes: &[u8]) -> Option<&[u8]> {
    // The low bits of a field's key are its wire type: 0 a varint, 1 64 bits, 2 a length and bytes, 5 32 bits.
    let length = match prost::decode_length_delimiter(&mut bytes).ok()? & 7 {
        0 => bytes.iter().position(|byte| byte & 0x80 == 0)? + 1,
        1 => 8,
        2 => prost::decode_length_delimiter(&mut bytes).ok()?,
        5 => 4,
        _ => return None,
    };
    bytes.get(length..)
}
