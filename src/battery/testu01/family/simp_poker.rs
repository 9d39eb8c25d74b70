//! `sknuth_SimpPoker`: how many distinct digits in base `d` there are in each of `n` hands of `k`.
//!
//! A chi-square test compares the counts with the occupancy distribution. `d` is a power of 2, up
//! to 64. Each digit becomes a set of one bit, and a hand's count is the size of their union.

use std::ops::{BitOr, Shl};

#[cfg(test)]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::groups::Groups;
use super::super::uniforms::occupancy::occupancies;
use super::{Draws, Family};
use crate::backend::Backend;

#[derive(Debug)]
pub(crate) struct SimpPoker {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub k: u32,
}

impl Family for SimpPoker {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.k))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.d.is_power_of_two() && (2..=64).contains(&self.d));
        let mut expected = occupancies(self.d as usize)
            .nth(self.k as usize)
            .expect("it has no end");
        expected
            .iter_mut()
            .for_each(|share| *share *= self.n as f64);
        let p_value = fit::Classes::merged(expected).p_value(self.reps, || match self.d {
            64 => self.count::<u64>(reader, backend),
            _ => self.count::<u32>(reader, backend),
        })?;
        Ok(vec![p_value])
    }

    #[cfg(test)]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::sknuth_SimpPoker(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.d as _,
                    self.k as _,
                )
            })
        }
    }
}

impl SimpPoker {
    /// The hands by their number of distinct digits, with sets of digits held in a `Set`.
    fn count<Set>(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<u64>, Stop>
    where
        Set: Copy + Default + From<u8> + Into<u64> + BitOr<Output = Set> + Shl<u32, Output = Set>,
    {
        let (k, r, dropped) = (self.k as usize, self.r, 32 - self.d.ilog2());
        let mut groups = Groups::default();
        let mut counts = vec![0; 65];
        reader.for_each_block(self.n, k, |values| {
            backend.vectorize(
                #[inline(always)]
                || {
                    let singleton = move |value: u32| Set::from(1) << (value << r >> dropped);
                    let counts = &mut counts[..65];
                    for &mut hand in groups.fold(values, k, singleton, Set::bitor) {
                        counts[hand.into().count_ones() as usize] += 1;
                    }
                },
            )
        })?;
        Ok(counts)
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, r, k) in [(1, 27, 8), (2, 0, 16), (1, 25, 32), (1, 24, 64)] {
            assert_equals_stock(&SimpPoker {
                reps,
                n: 5000,
                r,
                d: k.into(),
                k,
            });
        }
    }
}
