//! `svaria_SampleCorr`: the autocorrelation at lag `k` of `n` uniforms.
//!
//! The statistic is √(12 / (n - k)) Σ (uⱼ uⱼ₊ₖ - 1/4), which the library takes to be standard
//! normal. The products are added as integers, so vectors may take them in any order.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;

/// The bits kept of a product: as many as let a block's sum fit in 64.
const PRECISION: u32 = 52;
const BLOCK: usize = 1 << (64 - PRECISION);

#[derive(Debug)]
pub(crate) struct SampleCorr {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub k: u32,
}

impl Family for SampleCorr {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.n > self.k.into());
        let (k, pairs) = (self.k as usize, self.n - u64::from(self.k));
        let mut statistics = Vec::new();
        for _ in 0..self.reps {
            let mut sum = 0;
            // The last `k` values, which pair with the first of the next block.
            let mut seam = reader.take(k)?.to_vec();
            reader.for_each_block(pairs, 1, |values| {
                backend.vectorize(
                    #[inline(always)]
                    || {
                        let (head, rest) = values.split_at(k.min(values.len()));
                        sum += products(&seam, head, self.r) + products(values, rest, self.r);
                        seam.extend_from_slice(&values[rest.len()..]);
                        seam.drain(..head.len());
                    },
                )
            })?;
            let excess = sum - (i128::from(pairs) << (PRECISION - 2));
            statistics
                .push(excess as f64 / (1u64 << PRECISION) as f64 * (12.0 / pairs as f64).sqrt());
        }
        Ok(vec![fit::normal_p_value(&statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::basic(self.reps, sys::gofw_Sum, |result| {
                sys::svaria_SampleCorr(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.k as _,
                )
            })
        }
    }
}

/// The sum of the products of two rows of uniforms, in units of 2^-`PRECISION`.
#[inline(always)]
fn products(left: &[u32], right: &[u32], r: u32) -> i128 {
    let mut total = 0;
    for (left, right) in left.chunks(BLOCK).zip(right.chunks(BLOCK)) {
        let mut sum = 0;
        for (a, b) in left.iter().zip(right) {
            sum += (u64::from(a << r) * u64::from(b << r)) >> (64 - PRECISION);
        }
        total += i128::from(sum);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        // The second size leaves a last block that is shorter than the lag.
        for (reps, n, r, k) in [(1, 200_000, 0, 1), (1, 40_963, 0, 2), (3, 10_000, 9, 2)] {
            assert_equals_stock(&SampleCorr { reps, n, r, k });
        }
    }
}
