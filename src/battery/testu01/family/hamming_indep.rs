//! `sstring_HammingIndep`: are the Hamming weights of successive blocks independent?
//!
//! Counts the pairs of weights in `n` disjoint pairs of `l`-bit blocks. Pairs expected fewer than
//! 10 times share one class, and Pearson's statistic is chi-square. The batteries leave out the
//! guide's second test (d = 0). Needs `s` to divide `l`.
//!
//! Fast because weights are counted a vector of values at a time.

use super::super::bits::weights;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;
use crate::stats::fair_binomial;

#[derive(Debug)]
pub(crate) struct HammingIndep {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

const MIN_EXPECTED: f64 = 10.0;

impl HammingIndep {
    /// The counts of the pairs (a, b), at a (l + 1) + b.
    fn count_pairs(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<u32>, Stop> {
        let side = self.l + 1;
        let mut counts = vec![0; (side * side) as usize];
        let blocks = weights::Blocks {
            field: Field::new(self.r, self.s),
            l: self.l,
            count: 2 * self.n,
        };
        backend.vectorize(
            #[inline(always)]
            || {
                blocks.for_each_batch(
                    reader,
                    backend,
                    #[inline(always)]
                    |weights| {
                        let counts = counts.as_mut_slice();
                        for [first, second] in weights.as_chunks().0 {
                            counts[(first * side + second) as usize] += 1;
                        }
                    },
                )
            },
        )?;
        Ok(counts)
    }

    /// The degrees of freedom and Pearson's statistic.
    fn pearson(&self, counts: &[u32]) -> (u64, f64) {
        let probabilities = fair_binomial(self.l as usize);
        let term = |count: u32, mean: f64| (f64::from(count) - mean).powi(2) / mean;
        let (mut degrees, mut statistic, mut rare_count, mut rare_mean) = (0, 0.0, 0, 0.0);
        for (row, first) in counts.chunks(probabilities.len()).zip(&probabilities) {
            for (&count, second) in row.iter().zip(&probabilities) {
                let mean = self.n as f64 * first * second;
                if mean >= MIN_EXPECTED {
                    degrees += 1;
                    statistic += term(count, mean);
                } else {
                    rare_count += count;
                    rare_mean += mean;
                }
            }
        }
        assert!(
            rare_mean >= MIN_EXPECTED,
            "the rare pairs must fill a class"
        );
        (degrees, statistic + term(rare_count, rare_mean))
    }
}

impl Family for HammingIndep {
    fn draws(&self) -> Draws {
        Draws::Exactly(2 * self.reps * self.n * u64::from(self.l / self.s))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.n <= u32::MAX.into());
        let (degrees, statistics): (Vec<u64>, Vec<f64>) = (0..self.reps)
            .map(|_| Ok(self.pearson(&self.count_pairs(reader, backend)?)))
            .collect::<Result<_, Stop>>()?;
        Ok(vec![fit::chi_square_p_value(degrees[0], &statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sstring_CreateRes();
            sys::sstring_HammingIndep(
                generator, result, reps as _, n as _, r as _, s as _, l as _, 0,
            );
            let p_value = fit::stock::kept(&(*(*result).Bas).pVal2, reps, sys::gofw_Sum);
            sys::sstring_DeleteRes(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, r, s, l) in [
            (1, 20_001, 0, 30, 30),
            (3, 5000, 27, 3, 30),
            (1, 5000, 20, 10, 30),
            (1, 7000, 26, 4, 300),
            (1, 10_001, 0, 30, 300),
        ] {
            assert_equals_stock(&HammingIndep { reps, n, r, s, l });
        }
    }
}
