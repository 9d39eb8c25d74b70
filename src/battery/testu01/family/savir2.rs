//! `smarsa_Savir2`: the last of `t` integers, each uniform from 1 to the one before, from `m`.
//!
//! A chi-square test compares `n` of them with P[Iₜ = j] = hₜ₋₁(1/j, …, 1/m) / m, where hₖ is the
//! sum of all products of k of its arguments, repeats allowed. `m` is at most 2^21, so that the
//! library's products are exact and integers give the same.
//!
//! Each lane of a vector follows one descent.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::columns::{LANES, reduce_groups};
use super::{Draws, Family};
use crate::backend::Backend;

/// The library leaves less likely outcomes out of the last class's expectation.
const NEGLIGIBLE: f64 = 1e-15;

#[derive(Debug)]
pub(crate) struct Savir2 {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub m: u32,
    pub t: u32,
}

impl Family for Savir2 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.m <= 1 << 21);
        let (t, expected) = (self.t as usize, self.expected());
        let last = expected.len() - 1;
        let p_value = fit::Classes::merged(expected).p_value(self.reps, || {
            let mut counts = vec![0; last + 1];
            reduce_groups(
                reader,
                backend,
                (self.n, t),
                #[inline(always)]
                |rows| self.descend(rows),
                #[inline(always)]
                |ends| {
                    for &mut end in ends {
                        counts[last.min(end as usize - 1)] += 1;
                    }
                },
            )?;
            Ok(counts)
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::smarsa_Savir2(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.m as _,
                    self.t as _,
                )
            })
        }
    }
}

impl Savir2 {
    /// For the outcomes 1, 2, 3, ….
    fn expected(&self) -> Vec<f64> {
        let m = f64::from(self.m);
        let mut h = vec![0.0; self.t as usize - 1];
        let mut expected = Vec::new();
        for j in (1..=self.m).rev() {
            let inverse = 1.0 / f64::from(j);
            let mut lower = 1.0;
            for sum in &mut h {
                *sum += lower * inverse;
                lower = *sum;
            }
            if lower > NEGLIGIBLE * m {
                expected.push(self.n as f64 * lower / m);
            }
        }
        expected.reverse();
        expected
    }

    /// Where each descent ends.
    #[inline(always)]
    fn descend(&self, rows: &[[u32; LANES]]) -> [u64; LANES] {
        let mut bounds = [u64::from(self.m); LANES];
        for row in rows {
            for (bound, value) in bounds.iter_mut().zip(row) {
                *bound = 1 + ((u64::from(*bound as u32) * u64::from(value << self.r)) >> 32);
            }
        }
        bounds
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::{SPECIMENS, assert_equals_stock, assert_equals_stock_on};
    use super::*;

    #[test]
    fn equals_stock() {
        assert_equals_stock(&Savir2 {
            reps: 1,
            n: 20_001,
            r: 0,
            m: 1 << 12,
            t: 12,
        });
        assert_equals_stock(&Savir2 {
            reps: 3,
            n: 5000,
            r: 10,
            m: 1 << 14,
            t: 15,
        });
    }

    #[test]
    fn equals_stock_with_the_range_of_the_batteries() {
        assert_equals_stock_on(
            &Savir2 {
                reps: 1,
                n: 200_000,
                r: 10,
                m: 1 << 20,
                t: 30,
            },
            &SPECIMENS[..1],
        );
    }
}
