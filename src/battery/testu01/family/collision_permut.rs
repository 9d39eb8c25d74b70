//! `sknuth_CollisionPermut`: collisions among orderings.
//!
//! Each of n tuples of t values has one of k = t! orderings. The statistic is the number of tuples
//! that repeat an earlier ordering, over all replications. It is Poisson with mean about N n² / 2k.
//!
//! Limits: n < k and t ≤ 14. Fast because tuples are ordered side by side with no branch, and
//! their numbers are dealt into buckets that fit the cache.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{Orderings, collisions_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::collisions::Collisions;

#[derive(Debug)]
pub(crate) struct CollisionPermut {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
}

impl Family for CollisionPermut {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let orderings = Orderings::new(self.r, self.t);
        let mut collisions = Collisions::new(self.n, orderings.k().into(), backend);
        let mut count = 0;
        for _ in 0..self.reps {
            orderings.cells(reader, self.n, backend, &mut |cells| collisions.add(cells))?;
            count += collisions.count();
        }
        Ok(vec![collisions_p_value(
            self.reps,
            self.n,
            orderings.k(),
            count,
        )])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (reps, n, r, t) = (self.reps as _, self.n as _, self.r as _, self.t as _);
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sknuth_CreateRes2();
            sys::sknuth_CollisionPermut(generator, result, reps, n, r, t);
            let p_value = (*(*result).Pois).pVal2;
            sys::sknuth_DeleteRes2(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::{
        SPECIMENS, assert_equals_stock, assert_equals_stock_on,
    };

    #[test]
    fn equals_stock() {
        assert_equals_stock(&CollisionPermut {
            reps: 2,
            n: 10_001,
            r: 15,
            t: 10,
        });
    }

    /// Values of three bits have many ties, and collide often enough to be counted at this size.
    #[test]
    fn settles_ties_in_long_tuples_as_stock_does() {
        for (n, t) in [(60_000, 13), (150_000, 14)] {
            assert_equals_stock_on(
                &CollisionPermut {
                    reps: 2,
                    n,
                    r: 29,
                    t,
                },
                &SPECIMENS[..1],
            );
        }
    }
}
