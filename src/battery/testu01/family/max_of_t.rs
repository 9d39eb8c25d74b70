//! `sknuth_MaxOft`: the maxima of `n` groups of `t` uniforms.
//!
//! The t-th power of a maximum is uniform. A chi-square test counts the powers in `d` equal cells,
//! and an Anderson-Darling test takes them as they are. The maxima and powers are vector code, and
//! the sort takes linear time.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::{anderson_darling, uniform};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bucket_sort::BucketSort;
use crate::kernel::float::nearest;
use crate::simd::{MOST_LANES, Simd, with_simd};

#[derive(Debug)]
pub(crate) struct MaxOft {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for MaxOft {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let (t, d) = (self.t as usize, self.d as usize);
        let classes = fit::Classes::merged(vec![self.n as f64 / d as f64; d]);
        let mut sample = BucketSort::new(self.n, 0.0..1.0);
        let (mut maxima, mut powers, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        let mut p_values = Vec::new();
        let chi_square = classes.p_value(self.reps, || {
            reader.for_each_block(self.n, t, |values| {
                with_simd!(backend, |simd| {
                    self.find_maxima(simd, values, &mut maxima);
                    self.raise(&maxima, &mut powers);
                    sample.extend(&powers);
                });
            })?;
            // In sorted order, a cell's count is the distance between two ends.
            let (mut ends, mut seen) = (vec![0; d], 0);
            p_values.push(anderson_darling::p_value(
                &mut sample,
                self.n,
                backend,
                #[inline(always)]
                |sorted| {
                    cells.resize(sorted.len(), 0);
                    for (cell, &power) in cells.iter_mut().zip(&*sorted) {
                        *cell = self.cell(power);
                    }
                    let ends = &mut ends[..];
                    for (end, &cell) in (seen + 1..).zip(&cells) {
                        ends[cell as usize] = end;
                    }
                    seen += sorted.len() as u64;
                },
            ));
            let mut start = 0;
            for end in &mut ends {
                *end = end.saturating_sub(start);
                start += *end;
            }
            Ok(ends)
        })?;
        Ok(vec![chi_square, anderson_darling::second_level(&p_values)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            let result = sys::sknuth_CreateRes1();
            sys::sknuth_MaxOft(
                generator,
                result,
                self.reps as _,
                self.n as _,
                self.r as _,
                self.d as _,
                self.t as _,
            );
            let p_values = vec![
                fit::stock::kept(&(*(*result).Chi).pVal2, self.reps, sys::gofw_Sum),
                fit::stock::kept(&(*(*result).Bas).pVal2, self.reps, sys::gofw_AD),
            ];
            sys::sknuth_DeleteRes1(result);
            p_values
        }
    }
}

impl MaxOft {
    #[inline(always)]
    fn find_maxima(&self, simd: impl Simd, values: &[u32], maxima: &mut Vec<u32>) {
        let (t, r) = (self.t as usize, self.r);
        maxima.resize((values.len() / t).next_multiple_of(MOST_LANES), 0);
        // With the top bit flipped, they compare as signed numbers.
        let top = simd.splat(1 << 31);
        simd.for_each_batch(
            values,
            t,
            #[inline(always)]
            |first, groups| {
                let mut most = top;
                simd.for_each_column(
                    groups,
                    #[inline(always)]
                    |_, column| {
                        most = simd.max(most, simd.xor(simd.shift_left(column, r), top));
                    },
                );
                simd.store(simd.xor(most, top), &mut maxima[first..]);
            },
        );
        maxima.truncate(values.len() / t);
    }

    #[inline(always)]
    fn cell(&self, power: f64) -> u32 {
        nearest((power * self.d as f64).floor())
    }

    /// The power of each maximum, by repeated squaring.
    #[inline(always)]
    fn raise(&self, maxima: &[u32], powers: &mut Vec<f64>) {
        powers.resize(maxima.len(), 0.0);
        for (power, &maximum) in powers.iter_mut().zip(maxima) {
            *power = uniform(maximum, 0);
        }
        for bit in (0..self.t.ilog2()).rev() {
            let odd = self.t >> bit & 1 == 1;
            for (power, &maximum) in powers.iter_mut().zip(maxima) {
                let factor = if odd { uniform(maximum, 0) } else { 1.0 };
                *power = power.powi(2) * factor;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, t) in [
            (1, 35_000, 5),
            (1, 3000, 6),
            (3, 3000, 8),
            (1, 2000, 30),
            (2, 2000, 32),
        ] {
            assert_equals_stock(&MaxOft {
                reps,
                n,
                r: 0,
                d: n / 20,
                t,
            });
        }
    }

    /// The library's `pow` is more accurate than repeated squaring, but for the parameters of the
    /// batteries no 32-bit value is so near the edge of a cell that it matters.
    #[test]
    fn values_at_the_edges_fall_in_the_same_cells_as_with_pow() {
        for t in [5, 6, 8, 10, 16, 20, 24, 30, 32] {
            let test = MaxOft {
                reps: 1,
                n: 1,
                r: 0,
                d: 100_000,
                t,
            };
            let (d, t) = (test.d as f64, f64::from(t));
            let edge = |cell| (cell as f64 / d).powf(1.0 / t) / uniform(1, 0);
            let maxima: Vec<_> = (0..=test.d).map(|cell| edge(cell).round() as u32).collect();
            let mut powers = Vec::new();
            test.raise(&maxima, &mut powers);
            for (maximum, power) in maxima.into_iter().zip(powers) {
                assert_eq!(
                    test.cell(power),
                    (uniform(maximum, 0).powf(t) * d) as u32,
                    "{maximum}, t = {t}"
                );
            }
        }
    }
}
