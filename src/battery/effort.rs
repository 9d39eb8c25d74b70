//! An amount of work. It serves for estimates alone.

use std::iter::Sum;

/// What [`Effort::seconds`] allows the source for each value.
pub(crate) const FAST_VALUE_SECONDS: f64 = 0.1e-9;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Effort {
    /// Rough CPU time with a fast generator, on a core with AVX-512.
    pub(crate) seconds: f64,
    /// How many 32-bit values it draws.
    pub(crate) values: f64,
}

impl Effort {
    pub(super) fn of_bytes(bytes: u64, seconds_per_gib: f64) -> Self {
        Self {
            seconds: seconds_per_gib * bytes as f64 / f64::from(1 << 30),
            values: bytes as f64 / 4.0,
        }
    }
}

impl Sum for Effort {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            seconds: sum.seconds + part.seconds,
            values: sum.values + part.values,
        })
    }
}
