//! Mending the checksums of an index file that a test has changed.

/// Where the table of sections starts. docs/format.md has the other offsets too.
const TABLE: usize = 84;
const PAGE: usize = 4096;
/// The section that is an index itself.
const PAIRS: u32 = 15;
const PAGE_CHECKSUMS: u32 = u32::MAX;

/// Makes the sections fill the file and every checksum match, as in a file that was forged rather than damaged.
pub fn resealed(file: &[u8]) -> Vec<u8> {
    reseal(file.to_vec(), true)
}

/// Only the outermost index can change its size, as its page checksums may need.
fn reseal(mut file: Vec<u8>, is_outermost: bool) -> Vec<u8> {
    if let Some(header) = file.get(12..).and_then(<[u8]>::first_chunk).map(|size| u32::from_le_bytes(*size) as usize) {
        let paged = seal_sections(&mut file, header, is_outermost).flatten();
        seal(&mut file, 0, header);
        if let Some(paged) = paged {
            file.truncate(paged);
            let checksums: Vec<u8> = file.chunks(PAGE).flat_map(|page| crc32fast::hash(page).to_le_bytes()).collect();
            file.extend([&checksums[..], &crc32fast::hash(&checksums).to_le_bytes()].concat());
        }
    }
    file
}

fn seal(file: &mut [u8], start: usize, length: usize) -> Option<()> {
    let (part, rest) = file.get_mut(start..)?.split_at_mut_checked(length)?;
    *rest.first_chunk_mut()? = crc32fast::hash(part).to_le_bytes();
    Some(())
}

/// Stops at the page checksums, and returns where they start.
fn seal_sections(file: &mut [u8], header: usize, is_outermost: bool) -> Option<Option<usize>> {
    let sections = usize::from(u16::from_le_bytes(*file.get(26..)?.first_chunk()?));
    let mut start = header + 4;
    for section in 0..sections {
        let room = file.len().checked_sub(start)?;
        let (kind, size) = file.get_mut(TABLE + 12 * section..)?.split_first_chunk_mut()?;
        let (kind, size) = (u32::from_le_bytes(*kind), size.first_chunk_mut()?);
        if kind == PAGE_CHECKSUMS && is_outermost {
            *size = (4 * start.div_ceil(PAGE) as u64).to_le_bytes();
            return Some(Some(start));
        }
        let room = room.checked_sub(4)?;
        let length = if section + 1 == sections { room } else { room.min(u64::from_le_bytes(*size) as usize) };
        *size = (length as u64).to_le_bytes();
        if kind == PAIRS {
            let inner = reseal(file[start..start + length].to_vec(), false);
            file[start..start + length].copy_from_slice(&inner);
        }
        seal(file, start, length)?;
        start += length + 4;
    }
    Some(None)
}
