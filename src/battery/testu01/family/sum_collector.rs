//! `svaria_SumCollector`: how many uniforms fit in a sum of at most `g` = 10, `n` times over.
//!
//! The one that takes the sum past `g` is drawn and not counted. A chi-square test compares the
//! counts with P[J ≥ j] = P[U₁ + … + Uⱼ ≤ g]. The sums are exact, so integers serve.
//!
//! Vectors of 16-bit totals settle nearly every sum, and the rest are added up in full.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::SCALE;
use super::super::uniforms::rough_sums::RoughSums;
use super::{Draws, Family};
use crate::backend::Backend;
use crate::stats::irwin_hall;

/// Longer sums, which are expected less than once in 10^22, count as this long.
const LONGEST: usize = 63;
/// By how much rounding raises the probability of the library's last class when g = 10. BigCrush
/// expects 11.6307361397 sums there, not 11.6307344080, and that shows in the sixth digit of p.
const LIBRARY_EXCESS: f64 = 3.4634e-15;

#[derive(Debug)]
pub(crate) struct SumCollector {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub g: f64,
}

impl Family for SumCollector {
    fn draws(&self) -> Draws {
        Draws::About(((self.reps * self.n) as f64 * (2.0 * self.g + 2.0 / 3.0)) as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert_eq!(self.g, 10.0);
        let p_value = fit::Classes::merged(self.expected()).p_value(self.reps, || {
            backend.vectorize(
                #[inline(always)]
                || self.count(reader, backend),
            )
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::svaria_SumCollector(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.g,
                )
            })
        }
    }
}

impl SumCollector {
    fn expected(&self) -> Vec<f64> {
        // P[J ≥ j] - P[J ≥ j + 1], in a form that loses fewer digits.
        let share =
            |(row, j): (Vec<f64>, u32)| (row[0] - row[1]) * (1.0 - self.g / f64::from(j + 1));
        let mut shares: Vec<_> = irwin_hall::rows(self.g)
            .zip(0..=LONGEST as u32)
            .map(share)
            .collect();
        shares[LONGEST] += LIBRARY_EXCESS;
        shares.iter().map(|share| self.n as f64 * share).collect()
    }

    /// The sums by the number of uniforms that fit.
    #[inline(always)]
    fn count(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<u64>, Stop> {
        let limit = (self.g * SCALE) as u64;
        let mut counts = [0; LONGEST + 1];
        let mut rough = RoughSums::new(limit, backend);
        let mut left = self.n;
        // The sum that is being added up in full.
        let (mut room, mut length) = (limit, 0);
        while left > 0 {
            let values = reader.peek()?;
            rough.load(values, self.r);
            let mut at = 0;
            while left > 0 {
                let fitting = fill(&mut room, &values[at..], self.r);
                at += fitting;
                length += fitting;
                if at == values.len() {
                    break;
                }
                counts[length.min(LONGEST)] += 1;
                (room, length) = (limit, 0);
                at += 1;
                left -= 1;
                while left > 0
                    && let Some(fitting) = rough.fitting(at)
                {
                    counts[fitting] += 1;
                    at += fitting + 1;
                    left -= 1;
                }
            }
            reader.consume(at);
        }
        Ok(counts.to_vec())
    }
}

/// Takes values from `room` while they fit, and says how many did.
#[inline(always)]
fn fill(room: &mut u64, values: &[u32], r: u32) -> usize {
    let mut fitting = 0;
    // A bad generator's sums may run to any length.
    for chunk in values.as_chunks::<16>().0 {
        let sum = chunk.iter().map(|value| u64::from(value << r)).sum();
        let Some(rest) = room.checked_sub(sum) else {
            break;
        };
        *room = rest;
        fitting += 16;
    }
    for value in &values[fitting..] {
        let Some(rest) = room.checked_sub(u64::from(value << r)) else {
            break;
        };
        *room = rest;
        fitting += 1;
    }
    fitting
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::{
        Specimen, assert_equals_stock, assert_equals_stock_on, sound,
    };
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, r) in [(1, 30_000, 0), (2, 3000, 8)] {
            assert_equals_stock(&SumCollector {
                reps,
                n,
                r,
                g: 10.0,
            });
        }
    }

    #[test]
    fn the_last_class_of_big_crush_expects_what_the_library_does() {
        let expected = SumCollector {
            reps: 1,
            n: 500_000_000,
            r: 0,
            g: 10.0,
        }
        .expected();
        assert!((expected[39..].iter().sum::<f64>() - 11.6307361397).abs() < 1e-9);
    }

    #[test]
    fn equals_stock_on_sums_that_reach_the_limit_exactly() {
        let coarse = Specimen {
            name: "multiples of 1/64",
            next: |state| sound(state) >> 26 << 26,
        };
        assert_equals_stock_on(
            &SumCollector {
                reps: 1,
                n: 1000,
                r: 0,
                g: 10.0,
            },
            &[coarse],
        );
    }
}
