//! `svaria_SampleMean`: the means of `reps` samples of `n` uniforms, for `n` from 20 to 59.
//!
//! An Anderson-Darling test compares them with their exact distribution. The sums are sorted
//! first, so that long stretches share one short polynomial for that distribution.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
#[cfg(all(test, testu01))]
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::columns::{LANES, reduce_groups};
use super::super::uniforms::{SCALE, anderson_darling};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bucket_sort::BucketSort;
use crate::stats::irwin_hall::SumDistribution;

#[derive(Debug)]
pub(crate) struct SampleMean {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
}

impl Family for SampleMean {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps > 1 && self.n < 60);
        let (n, r) = (self.n as usize, self.r);
        let (mean, deviation) = (n as f64 / 2.0, (n as f64 / 12.0).sqrt());
        let mut sums = BucketSort::new(self.reps, mean - 3.0 * deviation..mean + 3.0 * deviation);
        reduce_groups(
            reader,
            backend,
            (self.reps, n),
            #[inline(always)]
            |rows| add(rows, r),
            #[inline(always)]
            |block| sums.extend(block),
        )?;
        let distribution = SumDistribution::new(n);
        Ok(vec![anderson_darling::p_value(
            &mut sums,
            self.reps,
            backend,
            #[inline(always)]
            |sorted| distribution.apply(sorted),
        )])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::basic(self.reps, sys::gofw_AD, |result| {
                sys::svaria_SampleMean(generator, result, self.reps as _, self.n as _, self.r as _)
            })
        }
    }
}

#[inline(always)]
fn add(rows: &[[u32; LANES]], r: u32) -> [f64; LANES] {
    let mut sums = [0.0; LANES];
    for row in rows {
        for (sum, value) in sums.iter_mut().zip(row) {
            *sum += f64::from(value << r);
        }
    }
    for sum in &mut sums {
        *sum /= SCALE;
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, r) in [(35_000, 20, 0), (5000, 30, 10)] {
            assert_equals_stock(&SampleMean { reps, n, r });
        }
    }
}
