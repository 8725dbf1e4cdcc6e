//! A short, seeded run of each fuzz target, and damage to every byte of an index.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use fastrand::Rng;

use crate::memory::Account;
use crate::oracle::generate::{scaled, seeded};
use crate::targets::{self, Target, index};

/// The inputs have a few kilobytes. This leaves room for the fixed buffers of a writer, and for little else.
const MEMORY_ALLOWED: isize = 8 << 20;

/// Runs `work` on `input` in bounded memory. If it fails, the input is kept.
fn guarded<T>(input: &[u8], work: impl FnOnce() -> T) -> T {
    thread_local! {
        static ACCOUNT: &'static Account = Box::leak(Box::new(Account::capped(1 << 30)));
    }
    let account = ACCOUNT.with(|account| *account);
    let bounded = || {
        let before = account.live();
        let result = account.charge(work);
        let used = account.take_peak() - before;
        assert!(used <= MEMORY_ALLOWED, "{used} bytes of memory for {} of input", input.len());
        result
    };
    catch_unwind(AssertUnwindSafe(bounded)).unwrap_or_else(|panic| {
        let path = format!("{}/failed-{:08x}", env!("CARGO_TARGET_TMPDIR"), crc32fast::hash(input));
        std::fs::write(&path, input).unwrap();
        eprintln!("the input is in {path}");
        resume_unwind(panic)
    })
}

/// One to four changes: flipped bits, extreme values, cleared or copied runs, and cuts.
fn mutated(seed: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..[1, 1, 2, 4][rng.usize(..4)] {
        // Headers decide how all the rest is read, so they get more than their share.
        let reach = [24, 200, usize::MAX, usize::MAX][rng.usize(..4)];
        let at = rng.usize(..bytes.len().min(reach));
        let run = at..bytes.len().min(at + [2, 4, 8, 64][rng.usize(..4)]);
        match rng.usize(..12) {
            0..4 => bytes[at] ^= 1 << rng.u8(..8),
            4 | 5 => bytes[at] = rng.u8(..),
            6 => bytes[run].fill(0),
            7 => bytes[run].fill(255),
            8 => rng.fill(&mut bytes[run]),
            9 => {
                let from = rng.usize(..=bytes.len() - run.len());
                bytes.copy_within(from..from + run.len(), at);
            }
            10 => _ = bytes.splice(at..at, seed[rng.usize(..seed.len())..].iter().copied().take(run.len())),
            _ => bytes.truncate(rng.usize(1..=bytes.len())),
        }
    }
    bytes
}

fn survive(target: &Target, purpose: u64, rounds: u64) {
    let (seeds, mut rng) = ((target.seeds)(), seeded(purpose));
    let damaged = (0..scaled(rounds)).map(|round| mutated(&seeds[round as usize % seeds.len()], &mut rng));
    let inputs = seeds.iter().cloned().chain([Vec::new()]).chain(damaged);
    // Going on after a failure shows whether there are others.
    let fails = |input: &Vec<u8>| catch_unwind(|| guarded(input, || (target.run)(input))).is_err();
    assert_eq!(inputs.filter(fails).take(40).count(), 0, "inputs failed");
}

#[test]
fn forged_indices() {
    survive(&index::THOROUGH, 1, 5000);
    survive(&index::TARGET, 7, 3000);
}

#[test]
fn damaged_lists_and_sequences() {
    survive(&targets::codec::THOROUGH, 2, 20_000);
    survive(&targets::codec::TARGET, 8, 3000);
}

#[test]
fn damaged_query_text() {
    survive(&targets::parser::THOROUGH, 3, 10_000);
    survive(&targets::parser::TARGET, 9, 3000);
}

#[test]
fn damaged_text() {
    survive(&targets::analyser::TARGET, 10, 20_000);
}

#[test]
#[cfg(feature = "cli")]
fn damaged_records_and_topics() {
    survive(&targets::records::TARGET, 11, 10_000);
}

#[test]
#[cfg(feature = "cli")]
fn damaged_query_trees() {
    survive(&targets::tree::TARGET, 12, 10_000);
}

#[test]
#[cfg(feature = "cli")]
fn damaged_ciff_files() {
    survive(&targets::ciff::THOROUGH, 4, 3000);
    survive(&targets::ciff::TARGET, 13, 1000);
}

#[test]
fn random_c_calls() {
    survive(&targets::abi::THOROUGH, 5, 200);
    survive(&targets::abi::TARGET, 14, 3000);
}

/// Otherwise the forged indices would all be turned away at the checksum.
#[test]
fn resealing_restores_exactly_the_checksums() {
    for seed in index::seeds() {
        let mut file = seed.clone();
        let header = u32::from_le_bytes(*file[12..].first_chunk().unwrap()) as usize;
        file[header] ^= 1;
        file[seed.len() - 1] ^= 1;
        assert_eq!(index::resealed(&file), seed);
    }
}

#[test]
fn verification_finds_a_change_to_any_byte_and_any_truncation() {
    let (mut rng, mut files) = (seeded(6), 0);
    let mut is_sound = |file: Vec<u8>, rng: &mut Rng| {
        files += 1;
        guarded(&file, || index::exercise(file.clone(), rng))
    };
    for seed in index::seeds().into_iter().filter(|seed| seed.len() < 16 << 10) {
        assert!(is_sound(seed.clone(), &mut rng));
        assert!(!is_sound([&seed[..], &[0]].concat(), &mut rng));
        for at in 0..seed.len() {
            let mut file = seed.clone();
            file[at] ^= if rng.bool() { 1 << rng.u8(..8) } else { rng.u8(1..) };
            assert!(!is_sound(file, &mut rng), "byte {at} of {} changed", seed.len());
            assert!(!is_sound(seed[..at].to_vec(), &mut rng), "cut to {at} of {} bytes", seed.len());
        }
    }
    assert!(files > 0, "no seed is small enough");
}
