//! `smarsa_CollisionOver`: collisions among overlapping points.
//!
//! Each of n values on a circle starts a point in t dimensions, which falls in one of k = d^t cells.
//! The statistic is the number of points that find their cell taken, over all replications. It is
//! Poisson with mean N k (λ - 1 + exp(-λ)), where λ = (n - t + 1) / k.
//!
//! Limits: d is a power of two, k ≤ 2^42 and λ < 0.01. Fast because the cells are dealt into buckets
//! that fit the cache, where a repeat is found without probing.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Grid, poisson_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::collisions::Collisions;

#[derive(Debug)]
pub(crate) struct CollisionOver {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for CollisionOver {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let grid = Grid::new(self.r, self.d, self.t);
        let mut collisions = Collisions::new(self.n, grid.k(), backend);
        let mut count = 0;
        for _ in 0..self.reps {
            grid.overlapping_cells(
                reader,
                self.n,
                backend,
                #[inline(always)]
                |cells| collisions.deal(cells),
            )?;
            count += collisions.count();
        }
        let mean = mean_collisions((self.n - u64::from(self.t) + 1) as f64, grid.k() as f64);
        Ok(vec![poisson_p_value(self.reps as f64 * mean, count)])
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
            let result = sys::smarsa_CreateRes();
            sys::smarsa_CollisionOver(generator, result, reps, n, r, d, t);
            let p_value = (*(*result).Pois).pVal2;
            sys::smarsa_DeleteRes(result);
            vec![p_value]
        }
    }
}

/// k (λ - 1 + exp(-λ)) by its series, because the closed form cancels to nothing.
fn mean_collisions(points: f64, k: f64) -> f64 {
    let density = points / k;
    assert!(density < 0.01);
    let tail = (3..10)
        .rev()
        .fold(1.0, |tail, j| 1.0 - tail * density / f64::from(j));
    points * density / 2.0 * tail
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::assert_equals_stock;

    #[test]
    fn equals_stock() {
        for (n, r, d, t) in [(100_003, 9, 1 << 13, 2), (30_000, 28, 4, 13)] {
            assert_equals_stock(&CollisionOver {
                reps: 2,
                n,
                r,
                d,
                t,
            });
        }
    }

    #[test]
    fn equals_stock_on_the_longest_cell_numbers() {
        assert_equals_stock(&CollisionOver {
            reps: 2,
            n: 20_000,
            r: 24,
            d: 64,
            t: 7,
        });
    }
}
