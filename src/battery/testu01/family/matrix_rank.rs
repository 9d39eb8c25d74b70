//! `smarsa_MatrixRank`: the ranks over GF(2) of `n` matrices of `l` × `l` bits.
//!
//! Each row starts on a new value. The counts of the ranks are compared with their exact
//! distribution by a chi-square test. [`crate::kernel::rank`] says why it is fast.

use super::super::bits::DrawBits;
use super::super::fit::Classes;
use super::super::reader::{Reader, Stop};
#[cfg(all(test, testu01))]
use super::super::{ffi::sys, fit};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};
use crate::kernel::rank::{LANES, LargeMatrix, small_ranks};
use crate::stats::rank_distribution;

#[derive(Debug)]
pub(crate) struct MatrixRank {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl MatrixRank {
    fn values_per_row(&self) -> usize {
        self.l.div_ceil(self.s) as usize
    }

    #[inline(always)]
    fn count_ranks(&self, reader: &mut Reader<'_>, bits: &mut BitString) -> Result<Vec<u64>, Stop> {
        let l = self.l as usize;
        let size = l * self.values_per_row();
        let spacing = self.values_per_row() * self.s as usize;
        let mut counts = vec![0; l + 1];
        if l <= 64 {
            let mut rows = vec![[0; LANES]; l];
            bits.for_each_batch(
                reader,
                self.n,
                size,
                #[inline(always)]
                |bits, matrices| {
                    for first in (0..matrices).step_by(LANES) {
                        let lanes = LANES.min(matrices - first);
                        for lane in 0..lanes {
                            for (index, row) in rows.iter_mut().enumerate() {
                                row[lane] =
                                    bits.word(((first + lane) * l + index) * spacing) >> (64 - l);
                            }
                        }
                        for &rank in &small_ranks(&mut rows)[..lanes] {
                            counts[rank as usize] += 1;
                        }
                    }
                },
            )?;
        } else {
            let mut matrix = LargeMatrix::new(l);
            for _ in 0..self.n {
                bits.draw(reader, size)?;
                matrix.load(bits, spacing);
                counts[matrix.rank()] += 1;
            }
        }
        Ok(counts)
    }
}

impl Family for MatrixRank {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l) * self.values_per_row() as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let probabilities = rank_distribution(self.l as usize);
        let classes = Classes::merged(probabilities.iter().map(|p| self.n as f64 * p).collect());
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let sample = || {
            backend.vectorize(
                #[inline(always)]
                || self.count_ranks(reader, &mut bits),
            )
        };
        Ok(vec![classes.p_value(self.reps, sample)?])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::chi_square(reps, |result| {
                sys::smarsa_MatrixRank(
                    generator, result, reps as _, n as _, r as _, s as _, l as _, l as _,
                )
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::bits::specimens::XORSHIFT;
    use super::super::super::comparison::{SPECIMENS, assert_equals_stock_on};
    use super::*;

    #[test]
    fn equals_stock() {
        let specimens = [&SPECIMENS[..], &[XORSHIFT]].concat();
        for (reps, n, r, s, l) in [
            (3, 300, 25, 5, 30),
            (1, 301, 0, 30, 60),
            (1, 100, 20, 10, 60),
            (1, 80, 26, 4, 100),
            (1, 80, 0, 30, 140),
        ] {
            assert_equals_stock_on(&MatrixRank { reps, n, r, s, l }, &specimens);
        }
    }

    #[test]
    fn equals_stock_on_rows_of_several_lines() {
        let family = MatrixRank {
            reps: 1,
            n: 80,
            r: 15,
            s: 15,
            l: 530,
        };
        assert_equals_stock_on(&family, &[SPECIMENS[0], SPECIMENS[3], XORSHIFT]);
        let family = MatrixRank {
            n: 40,
            r: 0,
            s: 30,
            l: 1030,
            ..family
        };
        assert_equals_stock_on(&family, &SPECIMENS[..1]);
    }
}
