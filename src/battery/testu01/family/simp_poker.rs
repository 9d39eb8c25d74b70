//! `sknuth_SimpPoker`: how many distinct digits in base `d` there are in each of `n` hands of `k`.
//!
//! A chi-square test compares the counts with the occupancy distribution. `d` = `k` is 8, 16, 32
//! or 64. A vector shift makes each digit a set of one bit, and the count is the size of the union.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};

use super::{Draws, Family};
use crate::backend::Backend;
use crate::stats::occupancy::occupancies;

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
        assert_eq!(self.d, u64::from(self.k));
        let mut expected = occupancies(self.d as usize)
            .nth(self.k as usize)
            .expect("it has no end");
        expected
            .iter_mut()
            .for_each(|share| *share *= self.n as f64);
        let p_value = fit::Classes::merged(expected).p_value(self.reps, || match self.d {
            8 => self.count::<8>(reader, backend),
            16 => self.count::<16>(reader, backend),
            32 => self.count::<32>(reader, backend),
            64 => self.count::<64>(reader, backend),
            k => panic!("no kernel for hands of {k}"),
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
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
    /// The hands of `K` by their number of distinct digits.
    fn count<const K: usize>(
        &self,
        reader: &mut Reader<'_>,
        backend: Backend,
    ) -> Result<Vec<u64>, Stop> {
        let mut counts = [0; 65];
        reader.for_each_block(self.n, K, |values| {
            backend.vectorize(
                #[inline(always)]
                || {
                    let r = self.r;
                    for hand in values.as_chunks::<K>().0 {
                        let digits = hand.iter().map(|value| value << r >> (32 - K.ilog2()));
                        let distinct = if K <= 32 {
                            digits
                                .fold(0u32, |set, digit| set | 1 << digit)
                                .count_ones()
                        } else {
                            digits
                                .fold(0u64, |set, digit| set | 1 << digit)
                                .count_ones()
                        };
                        counts[distinct as usize] += 1;
                    }
                },
            )
        })?;
        Ok(counts.to_vec())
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
