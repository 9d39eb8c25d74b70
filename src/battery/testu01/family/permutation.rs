//! `sknuth_Permutation`: the frequencies of orderings.
//!
//! Each of n tuples of t values has one of k = t! orderings. Pearson's statistic on their counts,
//! corrected in mean and variance, is chi-square with k - 1 degrees of freedom.
//!
//! Limits: N = 1, t ≤ 10 and n < 2^32. Fast because many tuples are ordered side by side with no
//! branch, and a large table of counts is updated a part at a time.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Orderings, pearson_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::cell_counter::CellCounter;
use crate::stats::pearson;

#[derive(Debug)]
pub(crate) struct Permutation {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
}

impl Family for Permutation {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert_eq!(self.reps, 1);
        let orderings = Orderings::new(self.r, self.t);
        let k = orderings.k();
        let mut counter = CellCounter::new(self.n, k);
        orderings.cells(reader, self.n, backend, &mut |cells| counter.add(cells))?;
        let statistic = pearson(self.n, &counter.finish());
        Ok(vec![pearson_p_value(self.n, k, k - 1, statistic)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (n, r, t) = (self.n as _, self.r as _, self.t as _);
        let test = |result| {
            // SAFETY: the caller holds the lock, and gives a live generator.
            unsafe { sys::sknuth_Permutation(generator, result, 1, n, r, t) }
        };
        // SAFETY: the caller holds the lock.
        unsafe { crate::battery::testu01::fit::stock::chi_square(1, test) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::assert_equals_stock;

    #[test]
    fn equals_stock() {
        // With r = 25, one tuple in 13 has a tie.
        for (n, r, t) in [(10_001, 5, 3), (5_000, 25, 5), (51_000, 10, 7)] {
            assert_equals_stock(&Permutation { reps: 1, n, r, t });
        }
    }
}
