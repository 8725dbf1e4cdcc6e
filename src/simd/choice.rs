//! Choosing an instruction set at run time.

use std::sync::OnceLock;

use super::Portable;
#[cfg(neon)]
use super::neon::Neon;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// The instructions that the kernels use. Every set gives the same results.
///
/// Sets are ordered by the width of their vectors. That ranks the sets of one processor, and says nothing of what it
/// has: ask [`InstructionSet::available`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Plain Rust, for any CPU.
    Portable,
    /// NEON: every arm64 processor.
    Neon,
    /// AVX2 with BMI2: Haswell, Zen and later.
    Avx2,
    /// AVX-512 with VBMI2 and VPOPCNTDQ: Ice Lake, Zen 4 and later.
    Avx512,
}

impl InstructionSet {
    const ALL: [Self; 4] = [Self::Portable, Self::Neon, Self::Avx2, Self::Avx512];

    /// The best set that the CPU has, capped by the environment variable `QSI_SIMD`, which is read once.
    /// A value that names no set caps nothing.
    pub fn in_use() -> Self {
        static IN_USE: OnceLock<InstructionSet> = OnceLock::new();
        *IN_USE.get_or_init(|| {
            let asked = std::env::var("QSI_SIMD").unwrap_or_default();
            let cap = Self::ALL.into_iter().find(|set| asked.trim().eq_ignore_ascii_case(set.name()));
            Isa::best_up_to(cap.unwrap_or(Self::Avx512)).instruction_set()
        })
    }

    /// Every set that the CPU has, up to the one in use.
    pub fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|&set| Isa::select(Some(set)).instruction_set() == set).collect()
    }

    /// The name that `QSI_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

/// An instruction set together with the proof that the CPU has it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(neon)]
    Neon(Neon),
}

impl Isa {
    /// The set in use, or `cap` if that is lower.
    pub(crate) fn select(cap: Option<InstructionSet>) -> Self {
        let in_use = InstructionSet::in_use();
        Self::best_up_to(cap.map_or(in_use, |cap| cap.min(in_use)))
    }

    pub(crate) fn instruction_set(self) -> InstructionSet {
        match self {
            Self::Portable(_) => InstructionSet::Portable,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => InstructionSet::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => InstructionSet::Avx512,
            #[cfg(neon)]
            Self::Neon(_) => InstructionSet::Neon,
        }
    }

    fn best_up_to(cap: InstructionSet) -> Self {
        let found = match cap {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => Avx512::detect().map(Self::Avx512).or_else(|| Avx2::detect().map(Self::Avx2)),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(neon)]
            _ if cap >= InstructionSet::Neon => Some(Self::Neon(Neon)),
            _ => None,
        };
        found.unwrap_or(Self::Portable(Portable))
    }

    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        InstructionSet::available().into_iter().map(Self::best_up_to).collect()
    }
}

/// Evaluates `$body` with `$simd` bound to the back end that `$isa` names, compiled for that back end.
macro_rules! dispatch {
    ($isa:expr, |$simd:ident| $body:expr) => {
        match $isa {
            $crate::simd::Isa::Portable($simd) => $crate::simd::dispatch!(@run $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($simd) => $crate::simd::dispatch!(@run $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($simd) => $crate::simd::dispatch!(@run $simd, $body),
            #[cfg(neon)]
            $crate::simd::Isa::Neon($simd) => $crate::simd::dispatch!(@run $simd, $body),
        }
    };
    (@run $simd:ident, $body:expr) => {
        $crate::simd::Simd::run(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use dispatch;
