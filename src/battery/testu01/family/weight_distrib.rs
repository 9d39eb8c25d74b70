//! `svaria_WeightDistrib`: how many of `k` uniforms fall below `beta`, in each of `n` groups.
//!
//! The count is binomial, and a chi-square test compares the `n` counts with that. `beta` is a
//! power of 1/2, so a vector of values is judged by one test of bits.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::bits_below;
use super::{Draws, Family};
use crate::backend::Backend;

#[derive(Debug)]
pub(crate) struct WeightDistrib {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub k: u32,
    pub beta: f64,
}

impl Family for WeightDistrib {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.k))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let (k, bits) = (self.k as usize, bits_below(self.beta, self.r));
        let p_value = fit::Classes::merged(self.expected()).p_value(self.reps, || {
            let mut counts = vec![0; k + 1];
            reader.for_each_block(self.n, k, |values| {
                backend.vectorize(
                    #[inline(always)]
                    || {
                        for group in values.chunks_exact(k) {
                            let weight: u32 =
                                group.iter().map(|value| u32::from(value & bits == 0)).sum();
                            counts[weight as usize] += 1;
                        }
                    },
                )
            })?;
            Ok(counts)
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::svaria_WeightDistrib(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.k as _,
                    0.0,
                    self.beta,
                )
            })
        }
    }
}

impl WeightDistrib {
    fn expected(&self) -> Vec<f64> {
        let odds = self.beta / (1.0 - self.beta);
        let mut expected = vec![self.n as f64 * (1.0 - self.beta).powf(self.k.into())];
        for weight in 1..=self.k {
            let ratio = odds * f64::from(self.k + 1 - weight) / f64::from(weight);
            expected.push(expected[weight as usize - 1] * ratio);
        }
        expected
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, r, beta) in [(1, 0, 0.25), (1, 28, 0.25), (1, 27, 0.125), (2, 10, 0.0625)] {
            assert_equals_stock(&WeightDistrib {
                reps,
                n: 1500,
                r,
                k: 256,
                beta,
            });
        }
    }
}
