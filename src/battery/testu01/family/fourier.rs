//! `sspectral_Fourier3`: the power spectrum of strings of n = 2^`k` bits, read as ±1.
//!
//! At each frequency from 1 to n/4, the sum over the N strings of |f|²/n is normal with mean N and
//! variance N(1 - 2/n). An Anderson-Darling test compares the n/4 sums with that. Each string
//! starts on a new value.
//!
//! Fast because `realfft` plans one vectorised transform for all the strings; it picks its own
//! instruction set. Single precision would be faster, and would show in the p-value.

use realfft::RealFftPlanner;

use super::super::bits::{BitString, Field};
#[cfg(test)]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;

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

    /// The sums of |f|² at the frequencies from 1 to n/4.
    #[inline(always)]
    fn powers(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let transform = RealFftPlanner::<f64>::new().plan_fft_forward(1 << self.k);
        let (mut signal, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
        let mut scratch = transform.make_scratch_vec();
        let signs: [[f64; 4]; 16] = std::array::from_fn(|nibble| {
            [8, 4, 2, 1].map(|bit| if nibble & bit == 0 { -1.0 } else { 1.0 })
        });
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let mut powers = vec![0.0; signal.len() / 4];
        for _ in 0..self.reps {
            bits.draw(reader, self.values_per_string() as usize)?;
            for (samples, &byte) in signal.as_chunks_mut::<8>().0.iter_mut().zip(bits.bytes()) {
                samples[..4].copy_from_slice(&signs[usize::from(byte >> 4)]);
                samples[4..].copy_from_slice(&signs[usize::from(byte & 15)]);
            }
            transform
                .process_with_scratch(&mut signal, &mut spectrum, &mut scratch)
                .expect("the plan made the buffers");
            for (power, coefficient) in powers.iter_mut().zip(&spectrum[1..]) {
                *power += coefficient.norm_sqr();
            }
        }
        Ok(powers)
    }
}

impl Family for Fourier3 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.values_per_string())
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.k >= 4);
        let powers = backend.vectorize(
            #[inline(always)]
            || self.powers(reader, backend),
        )?;
        let (n, reps) = (f64::from(1 << self.k), self.reps as f64);
        let deviation = (reps * (1.0 - 2.0 / n)).sqrt();
        let uniform = |power: &f64| fit::normal_cdf((power / n - reps) / deviation);
        let uniforms: Vec<f64> = powers.iter().map(uniform).collect();
        Ok(vec![fit::anderson_darling_p_value(&uniforms)])
    }

    #[cfg(test)]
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
