//! The vector instruction sets that kernels may use, chosen at run time.

use std::fmt;
use std::str::FromStr;

/// The environment variable that overrides the choice of back end.
pub const BACKEND_VARIABLE: &str = "WORDCRUSH_BACKEND";

/// An instruction set that this processor has. All back ends give the same results.
///
/// A value exists only once the processor has been checked, so holding one justifies the
/// `unsafe` call of a kernel compiled for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Level);

/// The instruction sets. They have no order, since they belong to two architectures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Portable,
    /// AVX2 with BMI1, BMI2, FMA, LZCNT, POPCNT and PCLMULQDQ: Haswell, Zen and later.
    Avx2,
    /// AVX-512 F, BW, CD, DQ, VL, IFMA, VBMI, VBMI2, BITALG and VPOPCNTDQ, with GFNI and
    /// VPCLMULQDQ: Ice Lake, Zen 4 and later.
    Avx512,
    /// Advanced SIMD, on 64-bit ARM.
    Neon,
}

impl Level {
    /// Within an architecture, each includes those before it.
    const ALL: [Self; 4] = [Self::Portable, Self::Avx2, Self::Avx512, Self::Neon];

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn is_supported(self) -> bool {
        use std::arch::is_x86_feature_detected as has;
        match self {
            Self::Portable => true,
            Self::Avx2 => {
                has!("avx2")
                    && has!("bmi1")
                    && has!("bmi2")
                    && has!("fma")
                    && has!("lzcnt")
                    && has!("popcnt")
                    && has!("pclmulqdq")
            }
            Self::Avx512 => {
                Self::Avx2.is_supported()
                    && has!("avx512f")
                    && has!("avx512bw")
                    && has!("avx512cd")
                    && has!("avx512dq")
                    && has!("avx512vl")
                    && has!("avx512ifma")
                    && has!("avx512vbmi")
                    && has!("avx512vbmi2")
                    && has!("avx512bitalg")
                    && has!("avx512vpopcntdq")
                    && has!("gfni")
                    && has!("vpclmulqdq")
            }
            Self::Neon => false,
        }
    }

    #[cfg(target_arch = "aarch64")]
    fn is_supported(self) -> bool {
        match self {
            Self::Portable => true,
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    fn is_supported(self) -> bool {
        self == Self::Portable
    }
}

impl Backend {
    /// Plain Rust, which runs everywhere.
    pub const PORTABLE: Self = Self(Level::Portable);

    /// Every back end that this processor can run, slowest first.
    pub fn available() -> Vec<Self> {
        let supported = Level::ALL.into_iter().filter(|level| level.is_supported());
        supported.map(Self).collect()
    }

    /// The back end named by `WORDCRUSH_BACKEND`, or else the fastest.
    pub fn from_env() -> Result<Self, BackendError> {
        match std::env::var(BACKEND_VARIABLE) {
            Ok(name) if !name.is_empty() => name.parse(),
            _ => Ok(Self::fastest()),
        }
    }

    /// As [`from_env`](Self::from_env), with the fastest in place of an error.
    pub fn chosen() -> Self {
        Self::from_env().unwrap_or_else(|_| Self::fastest())
    }

    fn fastest() -> Self {
        Self::available().pop().unwrap_or(Self::PORTABLE)
    }

    pub(crate) fn level(self) -> Level {
        self.0
    }

    pub(crate) fn has_avx2(self) -> bool {
        matches!(self.0, Level::Avx2 | Level::Avx512)
    }

    /// Runs plain Rust compiled for this instruction set.
    ///
    /// Only inlined code gains: mark the closure, and what it calls, `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Backend` is built only from a level that `is_supported` accepted.
            Level::Avx512 => unsafe { with_avx512(body) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx2 => unsafe { with_avx2(body) },
            // On ARM, all code is compiled for NEON.
            _ => body(),
        }
    }

    /// The back ends for a test to cover, with a word on each that cannot run here.
    #[cfg(test)]
    pub(crate) fn under_test() -> Vec<Self> {
        for level in Level::ALL.into_iter().filter(|level| !level.is_supported()) {
            eprintln!("not tested: this processor lacks {}", level.name());
        }
        Self::available()
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,fma,lzcnt,popcnt,pclmulqdq")]
pub(crate) fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,fma,lzcnt,popcnt,pclmulqdq,gfni,vpclmulqdq")]
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512ifma")]
#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")]
pub(crate) fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

impl FromStr for Backend {
    type Err = BackendError;

    fn from_str(name: &str) -> Result<Self, BackendError> {
        let names = Level::ALL.map(|level| (level.name(), level));
        let level = crate::text::choose("back end", name, &names)?;
        if level.is_supported() {
            Ok(Self(level))
        } else {
            Err(BackendError::Unsupported(level.name()))
        }
    }
}

/// Why a back end cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// There is none of that name.
    #[error(transparent)]
    Unknown(#[from] crate::text::UnknownName),
    /// The processor lacks its instructions.
    #[error("this processor cannot run the {0} back end")]
    Unsupported(&'static str),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_back_end_of_the_other_architecture_is_known_and_refused() {
        let is_arm = cfg!(target_arch = "aarch64");
        let foreign = if is_arm { "avx2" } else { "neon" };
        assert_eq!(
            foreign.parse::<Backend>().unwrap_err().to_string(),
            format!("this processor cannot run the {foreign} back end")
        );
        assert_eq!(Backend::fastest().to_string() == "neon", is_arm);
    }
}
