//! `svaria_SumCollector`: how many uniforms fit in a sum of at most `g` = 10, `n` times over.
//!
//! The one that takes the sum past `g` is drawn and not counted. A chi-square test compares the
//! counts with P[J ≥ j] = P[U₁ + … + Uⱼ ≤ g]. The sums are exact, so integers serve.
//!
//! Running totals of the top 11 bits of each value fit 32 to a vector, and one comparison finds
//! where a sum passes `g`. The 2% of sums that come too close to call are added up in full.

#[cfg(test)]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::{SCALE, irwin_hall};
use super::{Draws, Family};
use crate::backend::Backend;

/// The values that one comparison covers.
const WINDOW: usize = 32;
/// The bits dropped from each value, so that a window's total fits in 16.
const DROPPED: u32 = 21;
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
                || self.count(reader),
            )
        })?;
        Ok(vec![p_value])
    }

    #[cfg(test)]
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
    fn count(&self, reader: &mut Reader<'_>) -> Result<Vec<u64>, Stop> {
        let limit = (self.g * SCALE) as u64;
        let mut counts = [0; LONGEST + 1];
        let mut totals = RoughTotals::default();
        let mut left = self.n;
        // The sum that is being added up in full.
        let (mut room, mut length) = (limit, 0);
        while left > 0 {
            let values = reader.peek()?;
            let totals = totals.of(values, self.r);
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
                    && let Some(fitting) = fit_roughly(&totals[at..], (limit >> DROPPED) as u16)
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

/// How many values fit in `limit`, if the running `totals` of their top bits leave no doubt.
#[inline(always)]
fn fit_roughly(totals: &[u16], limit: u16) -> Option<usize> {
    let (&before, totals) = totals.split_first()?;
    let totals = totals.first_chunk::<WINDOW>()?;
    // The dropped bits add less than 1 for each value.
    let mut surely_fitting = 0u16;
    for (count, total) in (1..=WINDOW as u16).zip(totals) {
        surely_fitting += u16::from(total.wrapping_sub(before) <= limit - count);
    }
    let fitting = usize::from(surely_fitting);
    (totals.get(fitting)?.wrapping_sub(before) > limit).then_some(fitting)
}

/// Room for the running totals of a block.
#[derive(Default)]
struct RoughTotals {
    front: Vec<u16>,
    back: Vec<u16>,
}

impl RoughTotals {
    /// Entry `i` is the sum, modulo 2^16, of the top bits of the first `i` values.
    #[inline(always)]
    fn of(&mut self, values: &[u32], r: u32) -> &[u16] {
        // Zeros stand before the first value.
        let length = WINDOW + values.len().next_multiple_of(WINDOW);
        self.front.resize(length, 0);
        self.back.resize(length, 0);
        let (mut from, mut to) = (&mut self.front[..], &mut self.back[..]);
        for (top, value) in from[WINDOW..].iter_mut().zip(values) {
            *top = (value << r >> DROPPED) as u16;
        }
        // Sums of the last 2, 4, …, 32 values, and then of all.
        for span in [1, 2, 4, 8, 16] {
            let halves = from[WINDOW..].iter().zip(&from[WINDOW - span..]);
            for (sum, (late, early)) in to[WINDOW..].iter_mut().zip(halves) {
                *sum = late.wrapping_add(*early);
            }
            (from, to) = (to, from);
        }
        for i in WINDOW..from.len() {
            from[i] = from[i].wrapping_add(from[i - WINDOW]);
        }
        &from[WINDOW - 1..WINDOW + values.len()]
    }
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
