//! Bit streams. Bit `k` of a stream is bit `k % 8` of byte `k / 8`, and a field's low bit comes first.
//!
//! Reads never fail: bytes past the end of the data read as zero, so data needs neither padding nor alignment.

mod gamma;
mod spool;

pub(crate) use gamma::GammaReader;
pub(crate) use spool::Spool;

/// How many bits a scan takes at a time: the whole bytes among the 57 that one unaligned load is sure to hold.
pub(crate) const WINDOW: u32 = 56;

/// The number of bits needed to write `value`.
#[inline(always)]
pub(crate) fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A word whose lowest `width` bits are set, for a width below 64.
#[inline(always)]
pub(crate) fn low_mask(width: u32) -> u64 {
    (1u64 << (width & 63)) - 1
}

/// Tells the compiler that the branch it stands in is seldom taken.
#[cold]
#[inline]
pub(crate) fn seldom() {}

/// The byte that holds `bit`.
#[inline(always)]
pub(crate) fn byte_of(bit: u64) -> usize {
    usize::try_from(bit / 8).unwrap_or(usize::MAX)
}

/// The word that starts at `byte`.
#[inline(always)]
pub(crate) fn word_at(data: &[u8], byte: usize) -> u64 {
    match data.get(byte..byte.wrapping_add(8)).and_then(<[u8]>::first_chunk) {
        Some(bytes) => u64::from_le_bytes(*bytes),
        // Not a call, which would make every kernel keep its vectors on the stack.
        None => {
            seldom();
            let (mut word, mut tail) = (0, data.get(byte..).unwrap_or_default());
            while let [earlier @ .., last] = tail {
                (word, tail) = (word << 8 | u64::from(*last), earlier);
            }
            word
        }
    }
}

/// The field of at most 57 bits that starts at `bit`.
#[inline(always)]
pub(crate) fn field(data: &[u8], bit: u64, width: u32) -> u64 {
    (word_at(data, byte_of(bit)) >> (bit % 8)) & low_mask(width)
}

/// The field of at most 63 bits that starts at `bit`.
#[inline(always)]
pub(crate) fn wide_field(data: &[u8], bit: u64, width: u32) -> u64 {
    if width <= WINDOW {
        return field(data, bit, width);
    }
    field(data, bit, WINDOW) | field(data, bit + u64::from(WINDOW), width - WINDOW) << WINDOW
}

/// The position of the one that has `rank` ones below it. The word must hold it.
#[inline(always)]
pub(crate) fn select_in_word(word: u64, rank: u32) -> u32 {
    const BYTES: u64 = 0x0101_0101_0101_0101;
    const TOPS: u64 = BYTES << 7;
    // Bytes hold rising numbers below 128; this counts those that are at most `limit`.
    let count_up_to = |bytes: u64, limit: u64| ((((limit * BYTES) | TOPS) - bytes) & TOPS).count_ones();

    // Byte `k` of `running` counts the ones in bytes 0 to `k`, which finds the byte that holds the one.
    let pairs = word - ((word >> 1) & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + ((pairs >> 2) & (0x33 * BYTES));
    let running = ((nibbles + (nibbles >> 4)) & (0x0f * BYTES)).wrapping_mul(BYTES);
    let rank = u64::from(rank & 63);
    let shift = (count_up_to(running, rank) * 8) & 63;
    let rest = rank.wrapping_sub((running << 8 >> shift) & 0xff) & 7;
    // Each bit of that byte then gets a byte of its own, and the same search finds the bit.
    let spread = (((word >> shift) & 0xff) * BYTES) & 0x8040_2010_0804_0201;
    let flags = ((spread + 0x7f * BYTES) & TOPS) >> 7;
    shift + count_up_to(flags.wrapping_mul(BYTES), rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn select_finds_every_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random = (0..3000).map(|round| (0..round % 4).fold(rng.u64(..), |word, _| word & rng.u64(..)));
        for word in random.chain([u64::MAX, 1, 1 << 63]) {
            for (rank, bit) in (0..64).filter(|bit| word >> bit & 1 == 1).enumerate() {
                assert_eq!(select_in_word(word, rank as u32), bit, "{word:#x}");
            }
        }
    }

    #[test]
    fn bits_past_the_end_are_zero() {
        assert_eq!(field(&[0xff, 0xff], 12, 20), 0xf);
        assert_eq!(field(&[0xff], u64::MAX, 20), 0);
        assert_eq!(wide_field(&[0xff; 9], 10, 63), low_mask(62));
    }
}
