//! `sknuth_CouponCollector`: how many digits in base `d` it takes to see all `d`, `n` times over.
//!
//! A collection is abandoned after 61 digits, and counts as 62. A chi-square test compares the
//! lengths with those that the occupancy distribution implies. `d` is 4, 8 or 16.
//!
//! [`crate::kernel::coupons`] says why it is fast.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::coupons::{BATCH, Coupons, LONGEST, PIECE};
use crate::simd::{Simd, with_simd};
use crate::stats::occupancy::occupancies;

#[derive(Debug)]
pub(crate) struct CouponCollector {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
}

impl Family for CouponCollector {
    fn draws(&self) -> Draws {
        let mean: f64 = self
            .incomplete()
            .take(LONGEST)
            .map(|shares| shares.iter().sum::<f64>())
            .sum();
        Draws::About(((self.reps * self.n) as f64 * mean) as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let p_value = fit::Classes::merged(self.expected()).p_value(self.reps, || {
            with_simd!(backend, |simd| match self.d {
                4 => self.count::<2>(simd, reader),
                8 => self.count::<3>(simd, reader),
                16 => self.count::<4>(simd, reader),
                d => panic!("no kernel for {d} coupons"),
            })
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::sknuth_CouponCollector(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.d as _,
                )
            })
        }
    }
}

impl CouponCollector {
    /// After 0, 1, 2, … digits, the probabilities of having 0, 1, …, `d - 1` distinct ones.
    fn incomplete(&self) -> impl Iterator<Item = Vec<f64>> {
        occupancies(self.d as usize).map(|mut shares| {
            shares.pop();
            shares
        })
    }

    fn expected(&self) -> Vec<f64> {
        let (n, d) = (self.n as f64, self.d as usize);
        let mut expected = vec![0.0];
        for (drawn, shares) in self.incomplete().enumerate().take(LONGEST + 1) {
            expected.push(
                n * if drawn < LONGEST {
                    shares[d - 1] / d as f64
                } else {
                    shares.iter().sum()
                },
            );
        }
        expected
    }

    /// The collections by length, for digits of `BITS` bits.
    #[inline(always)]
    fn count<const BITS: usize>(
        &self,
        simd: impl Simd,
        reader: &mut Reader<'_>,
    ) -> Result<Vec<u64>, Stop> {
        let mut counts = [0; 65];
        let mut coupons = Coupons::<BITS>::new();
        let mut left = self.n;
        // So many collections are sure to use up a batch.
        while left >= BATCH as u64 >> BITS {
            for start in (0..BATCH).step_by(PIECE) {
                coupons.load(simd, start, reader.take(PIECE)?, self.r);
            }
            let (collections, unused) = coupons.collect(&mut counts);
            reader.put_back(unused);
            left -= collections;
        }
        for _ in 0..left {
            let (mut seen, mut length) = (0_u32, 0);
            while seen.count_ones() < 1 << BITS && length < LONGEST {
                seen |= 1 << (reader.take(1)?[0] << self.r >> (32 - BITS));
                length += 1;
            }
            counts[length + usize::from(seen.count_ones() < 1 << BITS)] += 1;
        }
        Ok(counts.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, r, d) in [(1, 28, 4), (1, 0, 8), (2, 27, 8), (1, 26, 16)] {
            assert_equals_stock(&CouponCollector {
                reps,
                n: 8000,
                r,
                d,
            });
        }
    }
}
