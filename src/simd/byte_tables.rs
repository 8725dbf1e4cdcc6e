//! What the back ends of 8 lanes look up by a byte of bits.

/// For each byte, the positions of its ones.
pub(super) static ONES: [[u8; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut rest, mut rank) = (byte, 0);
        while rest != 0 {
            table[byte][rank] = usize::trailing_zeros(rest) as u8;
            rest &= rest - 1;
            rank += 1;
        }
        byte += 1;
    }
    table
};

/// Rows that never straddle two cache lines.
#[repr(align(16))]
pub(super) struct WideRows(pub(super) [[u16; 8]; 256]);

/// [`ONES`] in 16 bits each.
pub(super) static WIDE_ONES: WideRows = {
    let (mut table, mut cell) = ([[0; 8]; 256], 0);
    while cell < 256 * 8 {
        table[cell / 8][cell % 8] = ONES[cell / 8][cell % 8] as u16;
        cell += 1;
    }
    WideRows(table)
};

/// For each byte, the rank of each of its bits among the ones, or -1 for a zero.
pub(super) static RANKS: [[i8; 8]; 256] = {
    let (mut table, mut cell) = ([[-1; 8]; 256], 0usize);
    while cell < 256 * 8 {
        let (byte, bit) = (cell / 8, cell % 8);
        if byte >> bit & 1 == 1 {
            table[byte][bit] = (byte % (1 << bit)).count_ones() as i8;
        }
        cell += 1;
    }
    table
};
