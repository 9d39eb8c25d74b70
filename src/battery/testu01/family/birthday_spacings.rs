//! `smarsa_BirthdaySpacings`: collisions among the spacings between cells.
//!
//! Each of n points in t dimensions falls in one of k = d^t cells, which are numbered round a circle.
//! The statistic is the number of the n spacings between them that repeat another, over all
//! replications. It is Poisson with mean N n³ / 4k.
//!
//! Limits: d is a power of two, and 2^30 ≤ k ≤ 2^64. Fast because the cells are sorted inside the
//! cache, and the spacings are sieved instead of sorted.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Grid, poisson_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::spacings::{Spacings, Year};

#[derive(Debug)]
pub(crate) struct BirthdaySpacings {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for BirthdaySpacings {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let grid = Grid::new(self.r, self.d, self.t);
        let mut spacings = Spacings::new(self.n, grid.bits(), backend);
        let mut count = 0;
        for _ in 0..self.reps {
            grid.separate_cells(reader, self.n, backend, &mut |cells| spacings.add(cells))?;
            count += spacings.count_repeats(Year::Circle);
        }
        let mean = (self.n as f64).powi(3) / (4.0 * grid.k() as f64);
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
            let result = sys::sres_CreatePoisson();
            sys::smarsa_BirthdaySpacings(generator, result, reps, n, r, d, t, 1);
            let p_value = (*result).pVal2;
            sys::sres_DeletePoisson(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::{
        SPECIMENS, Specimen, assert_equals_stock, assert_equals_stock_on,
    };

    #[test]
    fn equals_stock() {
        for (n, r, d, t) in [
            (20_001, 0, 1 << 19, 2),
            (5_000, 14, 1 << 11, 3),
            (5_000, 0, 256, 4),
            (6_000, 7, 32, 7),
            (4_000, 22, 16, 8),
            (3_000, 26, 4, 16),
        ] {
            assert_equals_stock(&BirthdaySpacings {
                reps: 2,
                n,
                r,
                d,
                t,
            });
        }
    }

    /// So few points give a p-value above 0 even if all collide.
    #[test]
    fn counts_the_spacing_across_the_new_year() {
        let quarters = Specimen {
            name: "quarters",
            next: |state| {
                *state += 1;
                if *state % 4 == 2 {
                    (*state as u32) << 28
                } else {
                    0
                }
            },
        };
        let specimens = [&SPECIMENS[..], &[quarters]].concat();
        for d in [1 << 15, 1 << 16] {
            assert_equals_stock_on(
                &BirthdaySpacings {
                    reps: 1,
                    n: 4,
                    r: 0,
                    d,
                    t: 4,
                },
                &specimens,
            );
        }
    }
}
