//! LCGs whose modulus is a power of two, scaled to 2^64 so that the machine reduces for free.

use super::Lcg;

/// The map x ↦ (ax + c) mod 2^64.
#[derive(Clone, Copy)]
pub(in crate::generator) struct Wrapping {
    pub(in crate::generator) a: u64,
    pub(in crate::generator) c: u64,
}

impl Wrapping {
    pub(in crate::generator) const IDENTITY: Self = Self { a: 1, c: 0 };

    #[inline(always)]
    pub(in crate::generator) fn apply(self, x: u64) -> u64 {
        self.a.wrapping_mul(x).wrapping_add(self.c)
    }

    pub(in crate::generator) fn then(self, next: Self) -> Self {
        Self {
            a: next.a.wrapping_mul(self.a),
            c: next.apply(self.c),
        }
    }

    pub(in crate::generator) fn power(self, steps: u64) -> Self {
        let Lcg { a, c, .. } = Lcg {
            m: 1 << 64,
            a: self.a,
            c: self.c,
        }
        .power(steps);
        Self { a, c }
    }
}

impl Lcg {
    /// The map and `state`, scaled so that the output is the top half, if m is a power of two.
    pub(in crate::generator) fn as_wrapping(self, state: u64) -> Option<(Wrapping, u64)> {
        let map = Wrapping {
            a: self.a,
            c: self.c << self.headroom(),
        };
        self.m
            .is_power_of_two()
            .then_some((map, state << self.headroom()))
    }
}
