//! The release, its limits, and the instruction sets.

use std::ffi::c_char;

use super::arguments::unknown;
use super::error::Outcome;
use crate::InstructionSet;

/// The release that this header belongs to. Releases with one major number keep the ABI. Each reads the files of those
/// before it.
pub const QS_VERSION_MAJOR: u32 = 1;
/// Rises when something is added.
pub const QS_VERSION_MINOR: u32 = 1;
/// Rises when something is mended.
pub const QS_VERSION_PATCH: u32 = 0;
/// The release as one number, to compare with qs_version_number().
pub const QS_VERSION_NUMBER: u32 = QS_VERSION_MAJOR * 1000000 + QS_VERSION_MINOR * 1000 + QS_VERSION_PATCH;

/// No document, or no position. Real ones are smaller.
pub const QS_END: u32 = u32::MAX;
/// No term.
pub const QS_NO_ORDINAL: u64 = u64::MAX;

/// Limit: bytes in a term. Later releases may raise the query limits, but not this one.
pub const QS_MAX_TERM_LENGTH: usize = 32766;
/// Limit: bytes of query text.
pub const QS_MAX_QUERY_LENGTH: usize = 1048576;
/// Limit: levels of nesting in a query.
pub const QS_MAX_QUERY_DEPTH: usize = 100;
/// Limit: clauses in a whole query.
pub const QS_MAX_QUERY_CLAUSES: usize = 16384;
/// Limit: a query's clauses times its segments.
pub const QS_MAX_SEGMENT_CLAUSES: usize = 4194304;
/// Limit: terms given in a set. Any other pattern may stand for all the terms of an index.
pub const QS_MAX_PREFIX_TERMS: usize = 1048576;
/// Limit: characters in a fuzzy word.
pub const QS_MAX_FUZZY_LENGTH: usize = 64;
/// Limit: parts of one unordered window or sloppy phrase that share terms without all being the same.
pub const QS_MAX_OVERLAPPING_PARTS: usize = 32;
/// Limit: the common words whose pairs an index can list.
pub const QS_MAX_PAIR_WORDS: u32 = 256;
/// Limit: a boost, and a product of nested boosts.
pub const QS_MAX_BOOST: f32 = 1e20;

// cbindgen needs the numbers spelled out.
const _: () = {
    assert!(matches!(u32::from_str_radix(env!("CARGO_PKG_VERSION_MAJOR"), 10), Ok(QS_VERSION_MAJOR)));
    assert!(matches!(u32::from_str_radix(env!("CARGO_PKG_VERSION_MINOR"), 10), Ok(QS_VERSION_MINOR)));
    assert!(matches!(u32::from_str_radix(env!("CARGO_PKG_VERSION_PATCH"), 10), Ok(QS_VERSION_PATCH)));
    assert!(QS_MAX_TERM_LENGTH == crate::MAX_TERM_LENGTH);
    assert!(QS_MAX_QUERY_LENGTH == crate::MAX_QUERY_LENGTH);
    assert!(QS_MAX_QUERY_DEPTH == crate::MAX_DEPTH);
    assert!(QS_MAX_QUERY_CLAUSES == crate::MAX_CLAUSES);
    assert!(QS_MAX_SEGMENT_CLAUSES == crate::MAX_SEGMENT_CLAUSES);
    assert!(QS_MAX_FUZZY_LENGTH == crate::MAX_FUZZY_LENGTH);
    assert!(QS_MAX_PREFIX_TERMS == crate::MAX_PREFIX_TERMS);
    assert!(QS_MAX_OVERLAPPING_PARTS == crate::MAX_OVERLAPPING_PARTS);
    assert!(QS_MAX_PAIR_WORDS == crate::MAX_PAIR_WORDS);
    assert!(QS_MAX_BOOST == crate::MAX_BOOST);
};

/// A set of kernels: one of QS_INSTRUCTION_SET_. All give the same answers.
pub type qs_instruction_set = u32;

/// qs_instruction_set: any CPU.
pub const QS_INSTRUCTION_SET_PORTABLE: qs_instruction_set = 1;
/// qs_instruction_set: x86-64 with AVX2.
pub const QS_INSTRUCTION_SET_AVX2: qs_instruction_set = 2;
/// qs_instruction_set: x86-64 with AVX-512, VBMI2 included.
pub const QS_INSTRUCTION_SET_AVX512: qs_instruction_set = 3;
/// qs_instruction_set: arm64. As a cap it lies between the portable set and AVX2, whatever its number.
pub const QS_INSTRUCTION_SET_NEON: qs_instruction_set = 4;

pub(super) fn instruction_set(set: qs_instruction_set) -> Outcome<InstructionSet> {
    match set {
        QS_INSTRUCTION_SET_PORTABLE => Ok(InstructionSet::Portable),
        QS_INSTRUCTION_SET_AVX2 => Ok(InstructionSet::Avx2),
        QS_INSTRUCTION_SET_AVX512 => Ok(InstructionSet::Avx512),
        QS_INSTRUCTION_SET_NEON => Ok(InstructionSet::Neon),
        _ => Err(unknown("instruction_set", set)),
    }
}

/// The release of the loaded library, such as "1.0.0": static and NUL-terminated.
#[unsafe(no_mangle)]
pub extern "C" fn qs_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The QS_VERSION_NUMBER of the loaded library.
#[unsafe(no_mangle)]
pub extern "C" fn qs_version_number() -> u32 {
    QS_VERSION_NUMBER
}

/// The best set that this CPU has, capped by the environment variable QSI_SIMD (portable, neon, avx2 or avx512).
/// qs_open_options can cap it further for one index.
#[unsafe(no_mangle)]
pub extern "C" fn qs_instruction_set_in_use() -> qs_instruction_set {
    match InstructionSet::in_use() {
        InstructionSet::Portable => QS_INSTRUCTION_SET_PORTABLE,
        InstructionSet::Avx2 => QS_INSTRUCTION_SET_AVX2,
        InstructionSet::Avx512 => QS_INSTRUCTION_SET_AVX512,
        InstructionSet::Neon => QS_INSTRUCTION_SET_NEON,
    }
}

/// Whether this CPU can run the set. False for an unknown one.
#[unsafe(no_mangle)]
pub extern "C" fn qs_instruction_set_available(set: qs_instruction_set) -> bool {
    instruction_set(set).is_ok_and(|set| InstructionSet::available().contains(&set))
}

/// The set's name as QSI_SIMD spells it: static and NUL-terminated. Null for an unknown set.
#[unsafe(no_mangle)]
pub extern "C" fn qs_instruction_set_name(set: qs_instruction_set) -> *const c_char {
    match set {
        QS_INSTRUCTION_SET_PORTABLE => c"portable".as_ptr(),
        QS_INSTRUCTION_SET_AVX2 => c"avx2".as_ptr(),
        QS_INSTRUCTION_SET_AVX512 => c"avx512".as_ptr(),
        QS_INSTRUCTION_SET_NEON => c"neon".as_ptr(),
        _ => std::ptr::null(),
    }
}
