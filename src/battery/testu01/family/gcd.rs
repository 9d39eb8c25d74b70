//! `smarsa_GCD`: the greatest common divisors of `n` pairs of `s`-bit integers.
//!
//! A pair with a zero is drawn again. The divisor is j with probability 6 / (π² j²); the
//! chi-square test has a class for each that is expected ten times, and one for all the rest.
//!
//! The binary algorithm needs no division and no branch, so it runs on whole vectors of pairs.

use std::f64::consts::PI;

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;

/// Pairs reduced together: enough vectors to hide the wait for each step.
const LANES: usize = 96;

#[derive(Debug)]
pub(crate) struct Gcd {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

impl Family for Gcd {
    fn draws(&self) -> Draws {
        let usable = (1.0 - 0.5f64.powi(self.s as i32)).powi(2);
        Draws::About(((2 * self.reps * self.n) as f64 / usable) as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let expected = self.expected();
        let last = expected.len();
        let p_value = fit::Classes::merged(expected).p_value(self.reps, || {
            let mut counts = vec![0; last + 1];
            let mut missing = self.n;
            while missing > 0 {
                reader.for_each_block(missing, 2, |values| {
                    backend.vectorize(
                        #[inline(always)]
                        || {
                            for pairs in values.as_chunks().0.chunks(LANES) {
                                for &divisor in &self.divisors(pairs)[..pairs.len()] {
                                    counts[last.min(divisor as usize)] += 1;
                                }
                            }
                        },
                    )
                })?;
                missing = std::mem::take(&mut counts[0]);
            }
            Ok(counts.split_off(1))
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            let result = sys::smarsa_CreateRes2();
            sys::smarsa_GCD(
                generator,
                result,
                self.reps as _,
                self.n as _,
                self.r as _,
                self.s as _,
            );
            let p_value = fit::stock::kept(&(*(*result).GCD).pVal2, self.reps, sys::gofw_Sum);
            sys::smarsa_DeleteRes2(result);
            vec![p_value]
        }
    }
}

impl Gcd {
    /// For the divisors 1, 2, 3, ….
    fn expected(&self) -> Vec<f64> {
        let n = self.n as f64;
        let shares = (1..).map(|j| 6.0 / (PI * f64::from(j)).powi(2));
        let mut expected: Vec<_> = shares
            .map(|share| n * share)
            .take_while(|&mean| mean >= 10.0)
            .collect();
        expected.push(n - expected.iter().sum::<f64>());
        expected
    }

    /// The greatest common divisor of each pair, or 0 for one with a zero.
    #[inline(always)]
    fn divisors(&self, pairs: &[[u32; 2]]) -> [u32; LANES] {
        let odd_part = |x: u32| x.unbounded_shr(trailing_zeros(x));
        let (mut a, mut b, mut twos) = ([0; LANES], [0; LANES], [0; LANES]);
        for (lane, pair) in pairs.iter().take(LANES).enumerate() {
            let (x, y) = (
                pair[0] << self.r >> (32 - self.s),
                pair[1] << self.r >> (32 - self.s),
            );
            let usable = if x == 0 || y == 0 { 0 } else { u32::MAX };
            (a[lane], b[lane]) = (odd_part(x) & usable, odd_part(y) & usable);
            twos[lane] = trailing_zeros(x | y);
        }
        // Each step at least halves a + b, and a finished lane stays at (divisor, 0).
        while b.iter().fold(0, |any, b| any | b) != 0 {
            for _ in 0..4 {
                for (a, b) in a.iter_mut().zip(&mut b) {
                    (*a, *b) = (odd_part(a.abs_diff(*b)), (*a).min(*b));
                }
            }
        }
        for (a, twos) in a.iter_mut().zip(twos) {
            *a = a.wrapping_shl(twos);
        }
        a
    }
}

/// For 0 < `x` < 2^31. The exponent of a float gives it where vectors cannot count bits.
#[inline(always)]
fn trailing_zeros(x: u32) -> u32 {
    let lowest_bit = (x & x.wrapping_neg()).cast_signed() as f32;
    (lowest_bit.to_bits() >> 23).wrapping_sub(127)
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        // With s = 10, one pair in 500 is drawn again.
        for (reps, n, r, s) in [(1, 30_000, 0, 30), (3, 5000, 10, 20), (2, 20_000, 3, 10)] {
            assert_equals_stock(&Gcd { reps, n, r, s });
        }
    }
}
