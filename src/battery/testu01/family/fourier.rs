//! `sspectral_Fourier3`: the power spectrum of strings of n = 2^`k` bits, read as ±1.
//!
//! At each frequency from 1 to n/4, the sum over the N strings of |f|²/n is normal with mean N and
//! variance N(1 - 2/n). An Anderson-Darling test compares the n/4 sums with that. Each string
//! starts on a new value. Needs N and `k` to be even.
//!
//! Fast because one transform serves two strings, takes its first three rounds from a table, and
//! runs the rest on whole vectors. Single precision would show in the p-value.

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};
use crate::kernel::spectrum::PowerSpectrum;

#[derive(Debug)]
pub(crate) struct Fourier3 {
    pub reps: u64,
    pub k: u32,
    pub r: u32,
    pub s: u32,
}

impl Fourier3 {
    fn values_per_string(&self) -> u64 {
        (1u64 << self.k).div_ceil(self.s.into())
    }

    fn spectrum(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<PowerSpectrum, Stop> {
        let mut spectrum = PowerSpectrum::new(self.k);
        let mut pair = [(); 2].map(|()| BitString::new(Field::new(self.r, self.s), backend));
        for _ in 0..self.reps / 2 {
            for bits in &mut pair {
                bits.draw(reader, self.values_per_string() as usize)?;
            }
            backend.vectorize(
                #[inline(always)]
                || spectrum.add_pair(pair[0].bytes(), pair[1].bytes()),
            );
        }
        Ok(spectrum)
    }
}

impl Family for Fourier3 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.values_per_string())
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps.is_multiple_of(2));
        let spectrum = self.spectrum(reader, backend)?;
        let (n, reps) = (f64::from(1 << self.k), self.reps as f64);
        let deviation = (reps * (1.0 - 2.0 / n)).sqrt();
        let uniform = |frequency| fit::normal_cdf((spectrum.at(frequency) / n - reps) / deviation);
        let uniforms: Vec<f64> = (1..=(1 << self.k) / 4).map(uniform).collect();
        Ok(vec![fit::anderson_darling_p_value(&uniforms)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, k, r, s } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sspectral_CreateRes();
            sys::sspectral_Fourier3(generator, result, reps as _, k as _, r as _, s as _);
            let p_value = (*(*result).Bas).pVal2[sys::gofw_AD as usize];
            sys::sspectral_DeleteRes(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, k, r, s) in [(500, 8, 0, 30), (500, 8, 27, 3), (30, 14, 20, 10)] {
            assert_equals_stock(&Fourier3 { reps, k, r, s });
        }
    }
}
