//! `swalk_RandomWalk1`: five statistics of `n` walks of `l` steps, up for a 1 and down for a 0.
//!
//! H counts the steps up, M is the highest point, J the time spent above 0, R the returns to 0 and
//! C the changes of sign. Each is compared with its exact distribution by a chi-square test. Each
//! walk starts on a new value. Needs an even `l` below 2^16.
//!
//! Fast because tables take a walk eight steps at a time. They go from one odd time to another,
//! when the walk is never at 0, so that its height is all the state there is.

use std::array::from_fn;

use super::super::bits::{BitString, Field, weights};
#[cfg(test)]
use super::super::ffi::sys;
use super::super::fit::{self, Classes};
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;

#[derive(Debug)]
pub(crate) struct RandomWalk {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

/// The values of H, M, J/2, R and C.
type Statistics = [usize; 5];

/// From this height or more, eight steps do not reach 0.
const FAR: i64 = 9;

/// What the first few bits of a byte do to a walk at an odd time.
struct Stride {
    rise: [i8; 256],
    peak: [i8; 256],
    /// By odd height from -`FAR` to `FAR`: what J/2, R and C gain, in fields of 16 bits.
    events: [[u64; 256]; FAR as usize + 1],
}

impl Stride {
    fn new(steps: u32) -> Self {
        let heights = move |start: i64, byte: usize| {
            (0..steps).scan(start, move |height, step| {
                *height += if byte << step & 0x80 == 0 { -1 } else { 1 };
                Some(*height)
            })
        };
        let events = |start: i64, byte| {
            let (mut above, mut returns, mut crossings, mut side) = (0, 0, 0, start.signum());
            for height in heights(start, byte) {
                if height == 0 {
                    returns += 1;
                } else if height % 2 != 0 {
                    above += u64::from(height > 0);
                    crossings += u64::from(height.signum() != side);
                    side = height.signum();
                }
            }
            above | returns << 16 | crossings << 32
        };
        Self {
            rise: from_fn(|byte| heights(0, byte).last().unwrap_or(0) as i8),
            peak: from_fn(|byte| heights(0, byte).max().unwrap_or(0) as i8),
            events: from_fn(|row| from_fn(|byte| events(2 * row as i64 - FAR, byte))),
        }
    }
}

struct Walk {
    height: i64,
    highest: i64,
    events: u64,
}

impl Walk {
    /// The walk after its first step, the top bit of `window`.
    #[inline(always)]
    fn start(window: u64) -> Self {
        let up = window >> 63;
        Self {
            height: 2 * up as i64 - 1,
            highest: up as i64,
            events: up,
        }
    }

    #[inline(always)]
    fn advance(&mut self, stride: &Stride, byte: u8) {
        let byte = usize::from(byte);
        let row = (self.height.clamp(-FAR, FAR) + FAR) as usize / 2;
        self.events += stride.events[row][byte];
        self.highest = self.highest.max(self.height + i64::from(stride.peak[byte]));
        self.height += i64::from(stride.rise[byte]);
    }
}

/// Takes walks of `l` steps: one step, then whole bytes, then an odd number of steps.
struct Walker {
    l: usize,
    whole: Stride,
    last: Stride,
}

impl Walker {
    fn new(l: u32) -> Self {
        Self {
            l: l as usize,
            whole: Stride::new(8),
            last: Stride::new((l - 1) % 8),
        }
    }

    #[inline(always)]
    fn walk(&self, bits: &BitString, start: usize) -> Statistics {
        let mut walk = Walk::start(bits.window(start));
        let (mut next, end) = (start + 1, start + self.l);
        while end - next > 56 {
            for &byte in &bits.window(next).to_be_bytes()[..7] {
                walk.advance(&self.whole, byte);
            }
            next += 56;
        }
        let mut window = bits.window(next);
        for _ in 0..(end - next) / 8 {
            window = window.rotate_left(8);
            walk.advance(&self.whole, window as u8);
        }
        walk.advance(&self.last, (window >> 56) as u8);
        let event = |field: u32| usize::from((walk.events >> (16 * field)) as u16);
        let ups = (self.l as i64 + walk.height) as usize / 2;
        [ups, walk.highest as usize, event(0), event(1), event(2)]
    }
}

/// The distributions of H, M, J/2, R and C.
fn distributions(l: usize) -> [Vec<f64>; 5] {
    let half = l / 2;
    let ups = weights::distribution(l);
    let highest = (0..=l).map(|y| ups[half + y.div_ceil(2)]).collect();
    // The chance of being at 0 at time 2k, and that of y returns.
    let (mut at_zero, mut returns) = (vec![1.0], vec![ups[half]]);
    for k in 0..half {
        at_zero.push(at_zero[k] * (2 * k + 1) as f64 / (2 * k + 2) as f64);
        returns.push(returns[k] * (l - 2 * k) as f64 / (l - k) as f64);
    }
    let above = (0..=half).map(|k| at_zero[k] * at_zero[half - k]).collect();
    let crossings = weights::distribution(l - 1)[half..]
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
        assert!(self.reps == 1 && self.l.is_multiple_of(2) && self.l < 1 << 16);
        let walker = Walker::new(self.l);
        let size = self.l.div_ceil(self.s) as usize;
        let spacing = size * self.s as usize;
        let mut counts: [Vec<u64>; 5] = from_fn(|_| vec![0; walker.l + 1]);
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        bits.for_each_batch(reader, self.n, size, |bits, walks| {
            backend.vectorize(
                #[inline(always)]
                || {
                    for index in 0..walks {
                        let statistics = walker.walk(bits, index * spacing);
                        for (counts, value) in counts.iter_mut().zip(statistics) {
                            counts[value] += 1;
                        }
                    }
                },
            )
        })?;
        let p_value = |(counts, probabilities): (&Vec<u64>, Vec<f64>)| {
            let classes =
                Classes::merged(probabilities.iter().map(|p| self.n as f64 * p).collect());
            fit::chi_square_p_value(classes.degrees(), &[classes.statistic(counts)])
        };
        Ok(counts
            .iter()
            .zip(distributions(walker.l))
            .map(p_value)
            .collect())
    }

    #[cfg(test)]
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
