//! `sknuth_Collision`: collisions among separate points.
//!
//! Each of n points in t dimensions falls in one of k = d^t cells. The statistic is the number of
//! points that find their cell taken, which is Poisson with mean about n² / 2k.
//!
//! Limits: d is a power of two, and n < k ≤ 2^42. Fast because the cells are dealt into buckets that
//! fit the cache, where a repeat is found without probing.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Grid, collisions_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::collisions::Collisions;

#[derive(Debug)]
pub(crate) struct Collision {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for Collision {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let grid = Grid::new(self.r, self.d, self.t);
        let mut collisions = Collisions::new(self.n, grid.k(), backend);
        let mut count = 0;
        for _ in 0..self.reps {
            grid.separate_cells(reader, self.n, backend, &mut |cells| collisions.add(cells))?;
            count += collisions.count();
        }
        Ok(vec![collisions_p_value(
            self.reps,
            self.n,
            grid.k() as u64,
            count,
        )])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (reps, n, r, d, t) = (
            self.reps as _,
            self.n as _,
            self.r as _,
            self.d as _,
            self.t as _,
        );
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sknuth_CreateRes2();
            sys::sknuth_Collision(generator, result, reps, n, r, d, t);
            let p_value = (*(*result).Pois).pVal2;
            sys::sknuth_DeleteRes2(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::assert_equals_stock;

    /// Above 10^5 points, where the library takes the Poisson law, as it does in SmallCrush.
    #[test]
    fn equals_stock() {
        assert_equals_stock(&Collision {
            reps: 1,
            n: 120_001,
            r: 0,
            d: 1 << 13,
            t: 2,
        });
    }
}
