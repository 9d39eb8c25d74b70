//! One step of one lane, by each of the methods that need no particular instructions.

use super::{Lcg, Wrapping};

/// Eight 512-bit registers: enough to hide the latency of a multiplication.
pub(super) const LANES: usize = 64;

pub(super) trait Step: Copy {
    /// The width of the scaled modulus, in bits.
    const WIDTH: u32;

    fn step(self, x: u64) -> u64;
}

impl Step for Wrapping {
    const WIDTH: u32 = 64;

    #[inline(always)]
    fn step(self, x: u64) -> u64 {
        self.apply(x)
    }
}

/// Any modulus, by Shoup's method: with a/m known to 64 bits, one multiplication gives
/// ⌊ax/m⌋ or one less. It needs 128-bit products, which only scalar code has.
#[derive(Clone, Copy)]
pub(super) struct Shoup {
    m: u64,
    a: u64,
    a_over_m: u64,
    m_minus_c: u64,
}

impl Shoup {
    pub(super) fn new(Lcg { m, a, c }: Lcg) -> Self {
        let a_over_m = ((u128::from(a) << 64) / m) as u64;
        Self {
            m: m as u64,
            a,
            a_over_m,
            m_minus_c: (m as u64).wrapping_sub(c),
        }
    }
}

impl Step for Shoup {
    const WIDTH: u32 = 64;

    #[inline(always)]
    fn step(self, x: u64) -> u64 {
        let times = |a: u64, b: u64| u128::from(a) * u128::from(b);
        // The high half of a difference is a mask of its sign. A branch would be mispredicted.
        let minus = |r: u128, taken: u128| {
            let difference = r.wrapping_sub(taken);
            (difference as u64).wrapping_add((difference >> 64) as u64 & self.m)
        };
        let quotient_or_more = (times(x, self.a_over_m) >> 64) as u64 + 1;
        let product = minus(times(x, self.a), times(quotient_or_more, self.m));
        minus(product.into(), self.m_minus_c.into())
    }
}

/// A modulus below 2^63, in vector registers, which have no high half of a 64-bit product.
///
/// With x = x0 + 2^32 x1 and a1 = 2^32 a mod m, the next state is congruent to a x0 + a1 x1 + c.
/// The quotient of that by m is below 2^33, so doubles find it to within 2^-17, and the remainder
/// for the nearest whole quotient is small enough for its low 64 bits to determine it.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) m: u64,
    /// a, a1 and c.
    pub(super) terms: [u64; 3],
    /// Each of them over m.
    pub(super) ratios: [f64; 3],
}

impl Split {
    pub(super) fn new(Lcg { m, a, c }: Lcg) -> Self {
        let terms = [a, ((u128::from(a) << 32) % m) as u64, c];
        Self {
            m: m as u64,
            terms,
            ratios: terms.map(|term| term as f64 / m as f64),
        }
    }
}

/// From here up to 2^53, doubles are the integers, and their low bits count from 0.
pub(super) const TWO_TO_52: f64 = (1u64 << 52) as f64;

impl Step for Split {
    const WIDTH: u32 = 63;

    #[inline(always)]
    fn step(self, x: u64) -> u64 {
        let to_double = |half: u64| f64::from_bits(half | TWO_TO_52.to_bits()) - TWO_TO_52;
        let (x0, x1) = (x & 0xffff_ffff, x >> 32);
        let ([a0, a1, c], [f0, f1, fc]) = (self.terms, self.ratios);
        let quotient = to_double(x1).mul_add(f1, to_double(x0).mul_add(f0, fc));
        let nearest = (quotient + TWO_TO_52).to_bits() ^ TWO_TO_52.to_bits();
        let sum = x0
            .wrapping_mul(a0)
            .wrapping_add(x1.wrapping_mul(a1))
            .wrapping_add(c);
        let r = sum.wrapping_sub(nearest.wrapping_mul(self.m));
        if r.cast_signed() < 0 {
            r.wrapping_add(self.m)
        } else {
            r
        }
    }
}
