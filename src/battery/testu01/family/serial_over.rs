//! `smarsa_SerialOver`: the frequencies of overlapping points.
//!
//! Each of n values on a circle starts a point in t dimensions, which falls in one of d^t cells.
//! Pearson's statistic on their counts, less that for t - 1 dimensions and corrected in mean and
//! variance, is chi-square with d^t - d^(t-1) degrees of freedom.
//!
//! Limits: N = 1, d is a power of two, d^t ≤ 2^24 and n < 2^32. Fast because the table of counts is
//! updated a part at a time, and the counts for t - 1 dimensions are sums of its rows.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Grid, pearson_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::cell_counter::CellCounter;
use crate::stats::pearson;

#[derive(Debug)]
pub(crate) struct SerialOver {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for SerialOver {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert_eq!(self.reps, 1);
        let grid = Grid::new(self.r, self.d, self.t);
        let mut counter = CellCounter::new(self.n, grid.k() as u64);
        grid.overlapping_cells(
            reader,
            self.n,
            backend,
            #[inline(always)]
            |cells| counter.deal(cells),
        )?;
        let counts = counter.finish();
        let rows = counts.chunks(self.d as usize);
        let shorter: Vec<u32> = rows.map(|row| row.iter().sum()).collect();
        let statistic = pearson(self.n, &counts) - pearson(self.n, &shorter);
        let degrees = (counts.len() - shorter.len()) as u64;
        Ok(vec![pearson_p_value(self.n, degrees, degrees, statistic)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (n, r, d, t) = (self.n as _, self.r as _, self.d as _, self.t as _);
        let test = |result| {
            // SAFETY: the caller holds the lock, and gives a live generator.
            unsafe { sys::smarsa_SerialOver(generator, result, 1, n, r, d, t) }
        };
        // SAFETY: the caller holds the lock.
        unsafe { crate::battery::testu01::fit::stock::basic(1, sys::gofw_Mean, test) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::assert_equals_stock;

    #[test]
    fn equals_stock() {
        // The last has several buckets and several batches.
        for (n, r, d, t) in [(20_001, 0, 32, 2), (50_000, 3, 8, 4), (600_000, 22, 32, 3)] {
            assert_equals_stock(&SerialOver {
                reps: 1,
                n,
                r,
                d,
                t,
            });
        }
    }
}
