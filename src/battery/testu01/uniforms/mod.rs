//! Steps shared by the tests that read each value as a number in [0, 1).
//!
//! Nothing here fuses a multiplication with an addition, so every back end rounds alike.

pub(super) mod anderson_darling;
pub(super) mod bucket_sort;
pub(super) mod columns;
pub(super) mod irwin_hall;
pub(super) mod logarithm;
pub(super) mod marks;
pub(super) mod occupancy;
pub(super) mod rough_sums;

/// 2^32: a value over this is its number in [0, 1).
pub(super) const SCALE: f64 = 4_294_967_296.0;

/// The number in [0, 1) that is left of `value` without its top `r` bits.
#[inline(always)]
pub(super) fn uniform(value: u32, r: u32) -> f64 {
    f64::from(value << r) / SCALE
}

/// The bits of a value that are all 0 just when its [`uniform`] is below `beta`, a power of 1/2.
pub(super) fn bits_below(beta: f64, r: u32) -> u32 {
    let count = -beta.log2() as u32;
    assert!(count > 0 && r + count <= 32 && beta * f64::from(count).exp2() == 1.0);
    u32::MAX << (32 - count) >> r
}

/// The integer nearest to `x` in [0, 2^32). Unlike a cast, it compiles to vector code.
#[inline(always)]
pub(super) fn nearest(x: f64) -> u32 {
    (x + (1u64 << 52) as f64).to_bits() as u32
}

/// `x` within `low..=high`, by two vector instructions.
#[inline(always)]
pub(super) fn confine(x: f64, low: f64, high: f64) -> f64 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}
