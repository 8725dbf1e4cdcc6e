//! What every list of an index takes in libqsi, and would take as gaps in the paper's three other codes.
//! The gap codes are charged for a list's length but for no skipping data; libqsi is charged for both.

use crate::Result;
use crate::ffi::Index;

/// Elias's gamma code of x >= 1.
fn gamma(x: u32) -> u64 {
    2 * u64::from(x.ilog2()) + 1
}

/// Elias's delta code of x >= 1.
fn delta(x: u32) -> u64 {
    gamma(x.ilog2() + 1) + u64::from(x.ilog2())
}

/// x - 1 at seven bits a byte.
fn variable_byte(x: u32) -> u64 {
    8 * u64::from((x - 1).max(1).ilog2() / 7 + 1)
}

/// Golomb's code of x >= 1: the quotient in unary, the remainder in minimal binary.
fn golomb(x: u32, modulus: u32) -> u64 {
    let (quotient, remainder) = ((x - 1) / modulus, (x - 1) % modulus);
    let short_codes = (2 << modulus.ilog2()) - u64::from(modulus);
    u64::from(quotient + 1 + modulus.ilog2()) + u64::from(u64::from(remainder) >= short_codes)
}

/// The best modulus for the gaps between `hits` places drawn at random out of `places`.
fn golomb_modulus(hits: u32, places: u32) -> u32 {
    let p = f64::from(hits) / f64::from(places);
    (((2.0 - p).ln() / -(1.0 - p).ln()).ceil() as u32).max(1)
}

/// Bits of pointers, counts and positions.
type Streams = [u64; 3];

const GAP_CODES: [&str; 3] = ["gamma/delta", "Golomb", "variable-byte"];

/// As in the paper, the first two codes write counts in gamma, and Golomb's modulus for positions is the document's own.
fn gap_streams(index: &Index) -> Result<[Streams; 3]> {
    let (stats, lengths) = (index.stats()?, index.lengths()?);
    let mut codes = [Streams::default(); 3];
    let mut charge = |stream: usize, bits: [u64; 3]| codes.iter_mut().zip(bits).for_each(|(c, bits)| c[stream] += bits);
    let number = |x| [gamma(x), gamma(x), variable_byte(x)];
    let gap = |x, modulus| [delta(x), golomb(x, modulus), variable_byte(x)];
    let mut positions = Vec::new();
    for ordinal in 0..stats.terms {
        let mut postings = index.postings(ordinal)?;
        charge(0, number(postings.frequency()));
        let pointer_modulus = golomb_modulus(postings.frequency(), stats.documents);
        let mut docs_passed = 0;
        while let Some(doc) = postings.next_with_positions(&mut positions)? {
            charge(0, gap(doc + 1 - docs_passed, pointer_modulus));
            docs_passed = doc + 1;
            charge(1, number(positions.len() as u32));
            let position_modulus = golomb_modulus(positions.len() as u32, lengths[doc as usize]);
            let mut positions_passed = 0;
            for position in &positions {
                charge(2, gap(position + 1 - positions_passed, position_modulus));
                positions_passed = position + 1;
            }
        }
    }
    Ok(codes)
}

fn stored_streams(index: &Index) -> Result<Streams> {
    (0..index.stats()?.terms).try_fold(Streams::default(), |[pointers, counts, positions], ordinal| {
        let list = index.list_sizes(ordinal)?;
        Ok([pointers + list.pointer_bits, counts + list.count_bits, positions + list.position_bits])
    })
}

/// A row a code: bits for each pointer, count and position, and megabytes in all.
pub fn report(index: &str, compact: &str) -> Result<()> {
    let index = Index::open(index)?;
    let stats = index.stats()?;
    let ours = [("libqsi", stored_streams(&index)?), ("libqsi --compact", stored_streams(&Index::open(compact)?)?)];
    for (name, streams) in ours.into_iter().chain(GAP_CODES.into_iter().zip(gap_streams(&index)?)) {
        let [pointers, counts, positions] = streams.map(|bits| bits as f64);
        let (postings, occurrences) = (stats.postings as f64, stats.occurrences as f64);
        let megabytes = (pointers + counts + positions) / 8e6;
        println!("{name}\t{}\t{}\t{}\t{megabytes}", pointers / postings, counts / postings, positions / occurrences);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_those_of_the_written_out_codes() {
        let lengths = |codes: &str| codes.split(' ').map(|code| code.len() as u64).collect::<Vec<_>>();
        let first = |count: u32, code: fn(u32) -> u64| (1..=count).map(code).collect::<Vec<_>>();
        assert_eq!(first(8, gamma), lengths("1 010 011 00100 00101 00110 00111 0001000"));
        assert_eq!(first(8, delta), lengths("1 0100 0101 01100 01101 01110 01111 00100000"));
        assert_eq!(first(3, |x| golomb(x, 1)), lengths("0 10 110"));
        assert_eq!(first(7, |x| golomb(x, 3)), lengths("00 010 011 100 1010 1011 1100"));
        assert_eq!(first(5, |x| golomb(x, 4)), lengths("000 001 010 011 1000"));
        assert_eq!([1, 128, 129, 16384, 16385].map(variable_byte), [8, 8, 16, 16, 24]);
    }

    #[test]
    fn no_modulus_is_better_than_the_chosen_one() {
        for places in [1, 2, 3, 10, 50] {
            let p = 1.0 / f64::from(places);
            let mean = |modulus| (1..2000).map(|x| p * (1.0 - p).powi(x - 1) * golomb(x as u32, modulus) as f64).sum();
            let chosen: f64 = mean(golomb_modulus(1, places));
            assert!((1..100).all(|modulus| chosen <= mean(modulus) + 1e-9), "one in {places}");
        }
    }
}
