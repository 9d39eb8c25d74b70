//! `sstring_HammingCorr`: the correlation between the Hamming weights of successive blocks.
//!
//! With X the weights of `n` blocks of `l` bits, 4 Σ (X\[j\] - l/2)(X\[j+1\] - l/2) / (l √(n - 1))
//! is standard normal for large `n`. Needs `s` to divide `l`.
//!
//! Fast because weights are counted a vector of values at a time, and the sum is over integers.

use super::super::bits::weights;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;

#[derive(Debug)]
pub(crate) struct HammingCorr {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl HammingCorr {
    #[inline(always)]
    fn statistic(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<f64, Stop> {
        let l = self.l;
        let excess = move |weight: u32| 2 * weight as i32 - l as i32;
        let (mut sum, mut previous) = (0, 0);
        let blocks = weights::Blocks {
            field: Field::new(self.r, self.s),
            l,
            count: self.n,
        };
        blocks.for_each_batch(
            reader,
            backend,
            #[inline(always)]
            |weights| {
                let mut in_batch = i64::from(previous * excess(weights[0]));
                for (&first, &second) in weights.iter().zip(&weights[1..]) {
                    in_batch += i64::from(excess(first) * excess(second));
                }
                sum += in_batch;
                previous = excess(weights[weights.len() - 1]);
            },
        )?;
        Ok(sum as f64 / (f64::from(l) * ((self.n - 1) as f64).sqrt()))
    }
}

impl Family for HammingCorr {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l / self.s))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.l < 1 << 15);
        let statistic = backend.vectorize(
            #[inline(always)]
            || self.statistic(reader, backend),
        )?;
        Ok(vec![fit::normal_p_value(&[statistic])])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sstring_CreateRes();
            sys::sstring_HammingCorr(generator, result, reps as _, n as _, r as _, s as _, l as _);
            let p_value = (*(*result).Bas).pVal2[sys::gofw_Mean as usize];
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
        for (n, r, s, l) in [
            (20_001, 0, 30, 30),
            (10_000, 10, 10, 30),
            (2001, 0, 30, 300),
            (500, 10, 10, 1200),
        ] {
            assert_equals_stock(&HammingCorr {
                reps: 1,
                n,
                r,
                s,
                l,
            });
        }
    }
}
