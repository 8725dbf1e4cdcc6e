//! Telling files that are not text by their first bytes.

use encoding_rs::Encoding;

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
