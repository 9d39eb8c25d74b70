//! `scomp_LinearComp`: the jumps in the linear complexity of the first 1, 2, …, `n` bits.
//!
//! Their number is normal, with the mean and variance below. Their sizes are geometric with
//! parameter 1/2, which a chi-square test checks. Needs `s` = 1.
//! [`crate::kernel::linear_complexity`] says why it is fast.

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};
use crate::kernel::linear_complexity::count_jumps;

#[derive(Debug)]
pub(crate) struct LinearComp {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

/// The p-value of the sizes, given the number of jumps. Without a jump the statistic is 0.
fn size_p_value(counts: &[u64], jumps: f64) -> f64 {
    let degrees = counts.len() - 1;
    let term = |(class, &count): (usize, &u64)| {
        let mean = jumps * 0.5f64.powi(degrees.min(class + 1) as i32);
        if mean > 0.0 {
            (count as f64 - mean).powi(2) / mean
        } else {
            0.0
        }
    };
    fit::chi_square_p_value(degrees as u64, &[counts.iter().enumerate().map(term).sum()])
}

impl Family for LinearComp {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.s == 1 && self.n >= 1000 && self.n.is_multiple_of(2));
        // For even n, without the terms in 2^-n.
        let mean = self.n as f64 / 4.0 + 1.0 / 3.0;
        let variance = self.n as f64 / 8.0 - 2.0 / 9.0;
        let classes = (mean / 10.0).log2() as usize;

        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        bits.draw(reader, self.n as usize)?;
        let counts = backend.vectorize(
            #[inline(always)]
            || count_jumps(&bits, classes),
        );
        let jumps = counts.iter().sum::<u64>() as f64;
        Ok(vec![
            fit::normal_p_value(&[(jumps - mean) / variance.sqrt()]),
            size_p_value(&counts, jumps),
        ])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::scomp_CreateRes();
            sys::scomp_LinearComp(generator, result, reps as _, n as _, r as _, s as _);
            let fits = [(*(*result).JumpNum).pVal2, (*(*result).JumpSize).pVal2];
            sys::scomp_DeleteRes(result);
            fits.map(|p_values| p_values[sys::gofw_Mean as usize])
                .into()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::bits::specimens::XORSHIFT;
    use super::super::super::comparison::{SPECIMENS, Specimen, assert_equals_stock_on, sound};
    use super::*;

    const LATE_START: Specimen = Specimen {
        name: "700 zeros first",
        next: |state| sound(state) * u32::from(*state > 701),
    };

    #[test]
    fn equals_stock() {
        let specimens = [&SPECIMENS[..], &[XORSHIFT, LATE_START]].concat();
        for (n, r) in [(1278, 0), (1280, 29), (4020, 0), (4020, 29)] {
            assert_equals_stock_on(
                &LinearComp {
                    reps: 1,
                    n,
                    r,
                    s: 1,
                },
                &specimens,
            );
        }
    }
}
