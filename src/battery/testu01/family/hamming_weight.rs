//! `sstring_HammingWeight2`: the proportion of ones in long blocks.
//!
//! With X the weights of the K = ⌊n/l⌋ blocks of `l` bits, 4 Σ (X - l/2)² / l is chi-square with
//! K degrees of freedom. Each block starts on a new value. Needs `l` ≥ `s`.
//!
//! Fast because the order of bits is immaterial: values are masked and counted a vector at a time.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;

#[derive(Debug)]
pub(crate) struct HammingWeight2 {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl HammingWeight2 {
    fn blocks(&self) -> u64 {
        self.n / u64::from(self.l)
    }

    #[inline(always)]
    fn next_weight(&self, reader: &mut Reader<'_>) -> Result<u32, Stop> {
        let mask = Field::new(self.r, self.s).mask();
        let mut weight = 0;
        reader.for_each_block(
            (self.l / self.s).into(),
            1,
            #[inline(always)]
            |values| {
                weight += values
                    .iter()
                    .map(|value| (value & mask).count_ones())
                    .sum::<u32>();
            },
        )?;
        if let rest @ 1.. = self.l % self.s {
            weight += Field::new(self.r, rest).of(reader.take(1)?[0]).count_ones();
        }
        Ok(weight)
    }
}

impl Family for HammingWeight2 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.blocks() * u64::from(self.l.div_ceil(self.s)))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.l >= self.s);
        let l = f64::from(self.l);
        let mut statistics = Vec::new();
        for _ in 0..self.reps {
            let mut squares = 0.0;
            for _ in 0..self.blocks() {
                let weight = backend.vectorize(
                    #[inline(always)]
                    || self.next_weight(reader),
                )?;
                squares += (f64::from(weight) - l / 2.0).powi(2);
            }
            statistics.push(4.0 * squares / l);
        }
        Ok(vec![fit::chi_square_p_value(self.blocks(), &statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::basic(reps, sys::gofw_Sum, |result| {
                sys::sstring_HammingWeight2(
                    generator, result, reps as _, n as _, r as _, s as _, l as _,
                )
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (r, s, l) in [(0, 30, 1000), (20, 10, 1000), (27, 3, 25_000)] {
            assert_equals_stock(&HammingWeight2 {
                reps: 3,
                n: 100_000,
                r,
                s,
                l,
            });
        }
    }
}
