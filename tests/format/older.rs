//! Index files as earlier releases wrote them.

const TABLE: usize = 84;
const ENTRY: usize = 12;
const CHECKSUM: usize = 4;
const FIRST_OF_TIERS: u8 = 16;
/// The first byte of that kind.
const PAGE_CHECKSUMS: u8 = 255;

/// The file as before release 1.2, which has neither tiers nor page checksums.
pub fn as_before_tiers(file: &[u8]) -> Vec<u8> {
    with_sections_before(FIRST_OF_TIERS, file)
}

#[allow(dead_code, reason = "not every test that shares this file needs it")]
pub fn without_page_checksums(file: &[u8]) -> Vec<u8> {
    with_sections_before(PAGE_CHECKSUMS, file)
}

fn with_sections_before(kind: u8, file: &[u8]) -> Vec<u8> {
    let entries = file[TABLE..].chunks(ENTRY).take(file[26].into());
    let kept: Vec<_> = entries.filter(|entry| entry[0] < kind).collect();
    let size_of = |entry: &&[u8]| u64::from_le_bytes(entry[4..].try_into().unwrap()) as usize + CHECKSUM;
    let mut older = file[..TABLE + ENTRY * kept.len()].to_vec();
    let header_size = older.len() as u32;
    older[12..16].copy_from_slice(&header_size.to_le_bytes());
    older[26] = kept.len() as u8;
    older.extend(crc32fast::hash(&older).to_le_bytes());
    older.extend(&file[TABLE + ENTRY * usize::from(file[26]) + CHECKSUM..][..kept.iter().map(size_of).sum()]);
    older
}
