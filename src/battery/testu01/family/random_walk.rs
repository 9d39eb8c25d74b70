//! `swalk_RandomWalk1`: five statistics of `n` walks of `l` steps, up for a 1 and down for a 0.
//!
//! H counts the steps up, M is the highest point, J the time spent above 0, R the returns to 0 and
//! C the changes of sign. Each is compared with its exact distribution by a chi-square test. Each
//! walk starts on a new value. Needs an even `l` below 2^15.
//!
//! Fast because 32 walks advance together, each in a 16-bit lane of a vector, with no branch.

use std::array::from_fn;

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit::{self, Classes};
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};
use crate::stats::fair_binomial;

#[derive(Debug)]
pub(crate) struct RandomWalk {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

const LANES: usize = 32;
/// The steps read from the string at a time.
const WINDOW: usize = 48;

/// Walks side by side, at an even time.
#[derive(Default)]
struct Walks {
    /// The next steps, from the top bit down.
    steps: [i16; LANES],
    height: [i16; LANES],
    /// The height one step ago, which is odd and so never 0.
    odd_height: [i16; LANES],
    highest: [i16; LANES],
    /// The odd times spent above 0, which is J/2.
    above: [i16; LANES],
    returns: [i16; LANES],
    crossings: [i16; LANES],
}

impl Walks {
    /// Takes walks of `l` steps from these places in the string.
    #[inline(always)]
    fn take(bits: &BitString, starts: &[usize; LANES], l: usize) -> Self {
        let (mut walks, mut windows) = (Self::default(), [0; LANES]);
        for time in (0..l).step_by(16) {
            if time % WINDOW == 0 {
                for (window, start) in windows.iter_mut().zip(starts) {
                    *window = bits.window(start + time);
                }
            }
            for (steps, window) in walks.steps.iter_mut().zip(&windows) {
                *steps = (window >> (48 - time % WINDOW)) as i16;
            }
            for _ in 0..(l - time).min(16) / 2 {
                walks.take_two_steps();
            }
        }
        walks
    }

    #[inline(always)]
    fn take_two_steps(&mut self) {
        // Minus the step that the top bit stands for.
        let fall = |steps: i16| steps >> 15 | 1;
        for lane in 0..LANES {
            let odd = self.height[lane] - fall(self.steps[lane]);
            let even = odd - fall(self.steps[lane] << 1);
            self.highest[lane] = self.highest[lane].max(odd).max(even);
            self.above[lane] += i16::from(odd > 0);
            self.returns[lane] += i16::from(even == 0);
            self.crossings[lane] += i16::from(odd == -self.odd_height[lane]);
            self.steps[lane] <<= 2;
            self.odd_height[lane] = odd;
            self.height[lane] = even;
        }
    }

    /// Counts H, M, J/2, R and C of the first `lanes` walks, which have ended after `l` steps.
    #[inline(always)]
    fn record(&self, lanes: usize, l: usize, counts: &mut [Vec<u64>; 5]) {
        let ups = self.height.map(|height| l as i16 / 2 + height / 2);
        let statistics = [
            &ups,
            &self.highest,
            &self.above,
            &self.returns,
            &self.crossings,
        ];
        for (counts, values) in counts.iter_mut().zip(statistics) {
            let counts = counts.as_mut_slice();
            for &value in &values[..lanes] {
                counts[value as usize] += 1;
            }
        }
    }
}

/// The distributions of H, M, J/2, R and C.
fn distributions(l: usize) -> [Vec<f64>; 5] {
    let half = l / 2;
    let ups = fair_binomial(l);
    let highest = (0..=l).map(|y| ups[half + y.div_ceil(2)]).collect();
    // The chance of being at 0 at time 2k, and that of y returns.
    let (mut at_zero, mut returns) = (vec![1.0], vec![ups[half]]);
    for k in 0..half {
        at_zero.push(at_zero[k] * (2 * k + 1) as f64 / (2 * k + 2) as f64);
        returns.push(returns[k] * (l - 2 * k) as f64 / (l - k) as f64);
    }
    let above = (0..=half).map(|k| at_zero[k] * at_zero[half - k]).collect();
    let crossings = fair_binomial(l - 1)[half..]
        .iter()
        .map(|p| 2.0 * p)
        .collect();
    [ups, highest, above, returns, crossings]
}

impl Family for RandomWalk {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l.div_ceil(self.s)))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.l.is_multiple_of(2) && self.l < 1 << 15);
        let l = self.l as usize;
        let size = self.l.div_ceil(self.s) as usize;
        let spacing = size * self.s as usize;
        let mut counts: [Vec<u64>; 5] = from_fn(|_| vec![0; l + 1]);
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        bits.for_each_batch(reader, self.n, size, |bits, walks| {
            backend.vectorize(
                #[inline(always)]
                || {
                    for first in (0..walks).step_by(LANES) {
                        // Spare lanes repeat the last walk.
                        let starts = from_fn(|lane| (first + lane).min(walks - 1) * spacing);
                        Walks::take(bits, &starts, l).record(
                            LANES.min(walks - first),
                            l,
                            &mut counts,
                        );
                    }
                },
            )
        })?;
        let p_value = |(counts, probabilities): (&Vec<u64>, Vec<f64>)| {
            let classes =
                Classes::merged(probabilities.iter().map(|p| self.n as f64 * p).collect());
            fit::chi_square_p_value(classes.degrees(), &[classes.statistic(counts)])
        };
        Ok(counts.iter().zip(distributions(l)).map(p_value).collect())
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::swalk_CreateRes();
            sys::swalk_RandomWalk1(
                generator, result, reps as _, n as _, r as _, s as _, l as _, l as _,
            );
            let sys::swalk_Res { H, M, J, R, C, .. } = *result;
            let p_values = [H, M, J, R, C].map(|fits| (**fits).pVal2[sys::gofw_Mean as usize]);
            sys::swalk_DeleteRes(result);
            p_values.into()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (n, r, s, l) in [
            (10_000, 25, 5, 50),
            (5001, 0, 30, 90),
            (3000, 0, 30, 150),
            (1000, 20, 10, 1000),
            (1000, 0, 30, 1000),
            (150, 15, 15, 10_000),
        ] {
            assert_equals_stock(&RandomWalk {
                reps: 1,
                n,
                r,
                s,
                l,
            });
        }
    }
}
