//! LCGs whose modulus is at or just below a power of two, scaled so that it is nearly 2^64.
//!
//! A state x is then nearly the fraction x/m in 64-bit fixed point, where overflow reduces for free.

use super::Lcg;
use super::step::{Shoup, Step};

/// The widest gap below 2^64. A value is recomputed with a chance of the gap over 2^32.
const MAX_GAP: u128 = 1 << 24;

/// A narrower state has so few bits below its output that they would often be too near an edge.
const MIN_WIDTH: u32 = 40;

/// Some steps of such an LCG, on scaled states.
#[derive(Clone, Copy)]
pub(in crate::generator) struct NearWrapping(Lcg);

/// The same, ready to be applied with no division.
#[derive(Clone, Copy)]
pub(in crate::generator) struct Exact(Shoup);

impl Exact {
    #[inline(always)]
    pub(in crate::generator) fn apply(self, state: u64) -> u64 {
        self.0.step(state)
    }
}

impl NearWrapping {
    pub(in crate::generator) fn then(self, next: Self) -> Self {
        Self(self.0.then(next.0))
    }

    pub(in crate::generator) fn power(self, steps: u64) -> Self {
        Self(self.0.power(steps))
    }

    pub(in crate::generator) fn exact(self) -> Exact {
        Exact(Shoup::new(self.0))
    }

    /// a/m and c/m to 128 bits, rounded down.
    pub(in crate::generator) fn fractions(self) -> [u128; 2] {
        let Lcg { m, a, c } = self.0;
        [a, c].map(|term| {
            let scaled = u128::from(term) << 64;
            ((scaled / m) << 64) | (((scaled % m) << 64) / m)
        })
    }

    /// 2^64 - m, which is the most by which 2^64 x / m exceeds x.
    pub(in crate::generator) fn gap(self) -> u64 {
        (self.0.m as u64).wrapping_neg()
    }
}

impl Lcg {
    /// The map and `state`, scaled so that the output is the top half, if m suits.
    pub(in crate::generator) fn as_near_wrapping(self, state: u64) -> Option<(NearWrapping, u64)> {
        let shift = self.headroom();
        let scaled = Self {
            m: self.m << shift,
            a: self.a,
            c: self.c << shift,
        };
        let suits = 64 - shift >= MIN_WIDTH && (1 << 64) - scaled.m <= MAX_GAP;
        suits.then_some((NearWrapping(scaled), state << shift))
    }
}
