//! `sstring_LongestHeadRun`: the longest run of ones in each of `n` blocks of `l` bits.
//!
//! In m bits it is shorter than k with probability exp(-m / 2^(k+1)), for m ≥ 1000 or so. A
//! chi-square test checks the blocks against that, and a second test the longest run of all, which
//! may cross from one block to the next. Needs `s` to divide `l`.
//!
//! Fast because a packed word takes a few shifts to show that it holds no new record.

use std::f64::consts::LN_2;

use super::super::Engine;
use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit::{self, Classes};
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};

#[derive(Debug)]
pub(crate) struct LongestHeadRun {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

#[derive(Default)]
struct Runs {
    longest: u32,
    /// The ones at the start, once a zero has followed them.
    first: Option<u32>,
    /// The ones at the end of the bits so far.
    open: u32,
}

impl Runs {
    #[inline(always)]
    fn extend(&mut self, bits: &BitString) {
        let mut left = bits.len();
        for word in bits.words() {
            let width = left.min(64) as u32;
            left -= width as usize;
            let leading = word.leading_ones();
            self.longest = self.longest.max(self.open + leading);
            self.open = if leading == width {
                self.open + width
            } else {
                self.first.get_or_insert(self.open + leading);
                (word >> (64 - width)).trailing_ones()
            };
            if self.could_be_beaten_within(word) {
                self.longest = self.longest.max(longest_within(word));
            }
        }
    }

    /// Whether `word` has a run as long as the record, rounded down to a power of two up to 32.
    #[inline(always)]
    fn could_be_beaten_within(&self, word: u64) -> bool {
        let doubled = |starts: u64, length: u32| starts & starts << length;
        let of_16 = [1, 2, 4, 8].into_iter().fold(word, doubled);
        match self.longest {
            ..16 => true,
            16..32 => of_16 != 0,
            32..64 => doubled(of_16, 16) != 0,
            _ => false,
        }
    }
}

fn longest_within(mut word: u64) -> u32 {
    let mut length = 0;
    while word != 0 {
        word &= word << 1;
        length += 1;
    }
    length
}

/// The probability of each length of the longest run in so many bits, until it is negligible.
///
/// Sums of these are subtracted from 1, so a p-value below 1e-10 shows how they were rounded. This
/// form and this cut-off were fitted to the library's results, which they give to the last bit.
fn distribution(bits: f64) -> Vec<f64> {
    let mut probabilities = Vec::new();
    loop {
        let exponent = bits.ln() - (probabilities.len() + 1) as f64 * LN_2;
        let probability = (-(exponent - LN_2).exp()).exp() - (-exponent.exp()).exp();
        probabilities.push(probability);
        if exponent < 0.0 && probability <= f64::EPSILON {
            return probabilities;
        }
    }
}

fn overall_p_value(longest: usize, bits: f64) -> f64 {
    let probabilities = distribution(bits);
    let Some(exactly) = probabilities.get(longest) else {
        return 0.0;
    };
    let shorter: f64 = probabilities[..longest].iter().sum();
    fit::discrete_p_value(shorter + exactly, 1.0 - shorter)
}

impl Family for LongestHeadRun {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l / self.s))
    }

    fn revision(&self, engine: Engine) -> u32 {
        match engine {
            Engine::Stock => 1,
            Engine::Fast => 2,
        }
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.l >= 1000 && self.l.is_multiple_of(self.s));
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let (n, l) = (self.n as f64, f64::from(self.l));
        let expected: Vec<f64> = distribution(l).iter().map(|p| n * p).collect();
        let mut counts = vec![0; expected.len()];
        let (mut longest, mut open) = (0, 0);
        for _ in 0..self.n {
            let mut runs = Runs::default();
            bits.for_each_batch(reader, (self.l / self.s).into(), 1, |bits, _| {
                backend.vectorize(
                    #[inline(always)]
                    || runs.extend(bits),
                )
            })?;
            counts[(runs.longest as usize).min(expected.len() - 1)] += 1;
            // A block with no zero has p = 0 by itself.
            let across = open + runs.first.unwrap_or(0);
            longest = longest.max(runs.longest).max(across);
            open = runs.open;
        }
        let classes = Classes::merged(expected);
        Ok(vec![
            fit::chi_square_p_value(classes.degrees(), &[classes.statistic(&counts)]),
            overall_p_value(longest as usize, n * l),
        ])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sstring_CreateRes2();
            sys::sstring_LongestHeadRun(
                generator, result, reps as _, n as _, r as _, s as _, l as _,
            );
            let by_block = (*(*result).Chi).pVal2[sys::gofw_Mean as usize];
            let overall = (*(*result).Disc).pVal2;
            sys::sstring_DeleteRes2(result);
            vec![by_block, overall]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::{
        SPECIMENS, Specimen, assert_equals_stock, assert_equals_stock_on, compare, sound,
    };
    use super::*;

    /// Sound, but for a few values of all ones in every 1009.
    fn with_bursts<const VALUES: u64>(state: &mut u64) -> u32 {
        sound(state) | if *state % 1009 < VALUES { u32::MAX } else { 0 }
    }

    #[test]
    fn equals_stock() {
        for (n, r, s, l) in [(300, 0, 30, 1020), (100, 27, 3, 2001), (60, 20, 10, 10_020)] {
            assert_equals_stock(&LongestHeadRun {
                reps: 1,
                n,
                r,
                s,
                l,
            });
        }
    }

    #[test]
    fn equals_stock_on_runs_across_the_edge_of_a_block() {
        let test = LongestHeadRun {
            reps: 1,
            n: 60,
            r: 27,
            s: 3,
            l: 1002,
        };
        let per_block = u64::from(test.l / test.s);
        // The outer edges have one side, and the longest stretch fills a block.
        for edge in [0, 1, 7, test.n].map(|block| block * per_block) {
            for (before, after) in [
                (7, 0),
                (0, 7),
                (4, 4),
                (1, 8),
                (8, 1),
                (30, 30),
                (2, per_block + 2),
            ] {
                let ones = edge.saturating_sub(before)..edge + after;
                let planted = |state: &mut u64| match sound(state) {
                    _ if ones.contains(&(*state - 2)) => u32::MAX,
                    value => value,
                };
                compare(&test, &format!("ones at {ones:?}"), &planted);
            }
        }
    }

    #[test]
    fn equals_stock_where_rounding_decides_the_p_value() {
        let specimens = [
            Specimen {
                name: "bursts of 5",
                next: with_bursts::<5>,
            },
            Specimen {
                name: "bursts of 6",
                next: with_bursts::<6>,
            },
        ];
        for n in (32..100).step_by(2) {
            assert_equals_stock_on(
                &LongestHeadRun {
                    reps: 1,
                    n,
                    r: 20,
                    s: 10,
                    l: 1020,
                },
                &specimens,
            );
        }
    }

    #[test]
    fn equals_stock_on_long_blocks_and_long_runs() {
        let specimens = [
            SPECIMENS[0],
            Specimen {
                name: "bursts of 3",
                next: with_bursts::<3>,
            },
            Specimen {
                name: "bursts of 5",
                next: with_bursts::<5>,
            },
        ];
        assert_equals_stock_on(
            &LongestHeadRun {
                reps: 1,
                n: 50,
                r: 20,
                s: 10,
                l: 200_020,
            },
            &specimens,
        );
    }
}
