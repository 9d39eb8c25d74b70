//! `sstring_Run`: the lengths of the runs of zeros and of ones.
//!
//! Values are drawn until `n` runs of ones have begun. The finished runs of each bit are counted
//! by length up to k = 1 + ⌊log2(n/10)⌋, and Σ (X - np)² / (np(1 - p)) is taken as chi-square with
//! 2(k - 1) degrees of freedom. The number of bits drawn is normal, with mean 4n and variance 8n.
//! Once a run has `n` bits at the end of a value, the library draws one more and gives up, with
//! no p-value.
//!
//! Fast because all the runs of a packed block are followed together: each pass over it drops the
//! runs that end at the next length, and counts the rest.

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};

#[derive(Debug)]
pub(crate) struct BitRun {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

/// Bits in a block; its three working copies stay in the first-level cache.
const BLOCK_BITS: u64 = 1 << 15;

#[derive(Default)]
struct Runs {
    /// For each length from 1 to k, the finished runs of zeros and of ones at least that long.
    at_least: Vec<[u64; 2]>,
    begun_of_ones: u64,
    open_bit: u64,
    open_length: u64,
    /// The block; its bits that differ from the one before; the starts of the runs still followed.
    words: Vec<u64>,
    changes: Vec<u64>,
    starts: Vec<u64>,
}

impl Runs {
    #[inline(always)]
    fn extend(&mut self, bits: &BitString) {
        self.find_changes(bits);
        let Some(first) = self.changes.iter().position(|&word| word != 0) else {
            self.open_length += bits.len() as u64;
            return;
        };
        let finished =
            self.open_length + 64 * first as u64 + u64::from(self.changes[first].leading_zeros());
        for counts in self.at_least.iter_mut().take(finished as usize) {
            counts[self.open_bit as usize] += 1;
        }

        // The last run of the block stays open.
        let last = self
            .changes
            .iter()
            .rposition(|&word| word != 0)
            .unwrap_or(first);
        let place = self.changes[last].trailing_zeros() as usize;
        self.open_bit = self.words[last] >> place & 1;
        self.open_length = (bits.len() - (64 * last + 63 - place)) as u64;
        self.starts.clone_from(&self.changes);
        self.starts[last] ^= 1 << place;

        let before = self.at_least[0][1];
        self.count_from_starts();
        self.begun_of_ones += self.at_least[0][1] - before + self.open_bit;
    }

    #[inline(always)]
    fn find_changes(&mut self, bits: &BitString) {
        let count = bits.len().div_ceil(64);
        self.words.resize(count, 0);
        for (slot, word) in self.words.iter_mut().zip(bits.words()) {
            *slot = word;
        }
        let changed = |before: u64, word: u64| word ^ (before << 63 | word >> 1);
        self.changes.resize(count + 1, 0);
        self.changes[0] = changed(self.open_bit, self.words[0]);
        let pairs = self.words.iter().zip(&self.words[1..]);
        for (slot, (&before, &word)) in self.changes[1..].iter_mut().zip(pairs) {
            *slot = changed(before, word);
        }
        self.changes[count - 1] &= u64::MAX << (64 * count - bits.len());
        self.changes[count] = 0;
    }

    #[inline(always)]
    fn count_from_starts(&mut self) {
        for (length, counts) in (1..64).zip(&mut self.at_least) {
            let (mut all, mut ones) = (0, 0);
            let ahead = self.changes.iter().zip(&self.changes[1..]);
            for ((starts, word), (here, next)) in self.starts.iter_mut().zip(&self.words).zip(ahead)
            {
                all += u64::from(starts.count_ones());
                ones += u64::from((*starts & word).count_ones());
                *starts &= !(here << length | next >> (64 - length));
            }
            if all == 0 {
                break;
            }
            counts[0] += all - ones;
            counts[1] += ones;
        }
    }

    fn length_statistic(&self, n: f64) -> f64 {
        let k = self.at_least.len();
        let mut statistic = 0.0;
        for (index, counts) in self.at_least.iter().enumerate() {
            let p = 0.5f64.powi((index + 1).min(k - 1) as i32);
            let longer = self.at_least.get(index + 1).unwrap_or(&[0, 0]);
            for (count, longer) in counts.iter().zip(longer) {
                statistic += ((count - longer) as f64 - n * p).powi(2) / (n * p * (1.0 - p));
            }
        }
        statistic
    }
}

impl Family for BitRun {
    fn draws(&self) -> Draws {
        Draws::About(4 * self.reps * self.n / u64::from(self.s))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.n >= 40);
        let (n, s) = (self.n, u64::from(self.s));
        let k = 1 + (n / 10).ilog2();
        let mut runs = Runs {
            at_least: vec![[0, 0]; k as usize],
            ..Runs::default()
        };
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let start = reader.position();
        while runs.begun_of_ones < n {
            if runs.open_length >= n {
                reader.take(1)?;
                return Ok(vec![f64::NAN; 2]);
            }
            // So few values that the test can end only at the last of them.
            let until_enough = (n - runs.begun_of_ones).div_ceil(s.div_ceil(2));
            let until_too_long = (n - runs.open_length).div_ceil(s);
            let count = until_enough.min(until_too_long).min(BLOCK_BITS / s);
            bits.draw(reader, count as usize)?;
            backend.vectorize(
                #[inline(always)]
                || runs.extend(&bits),
            );
        }
        let (n, drawn) = (n as f64, ((reader.position() - start) * s) as f64);
        Ok(vec![
            fit::chi_square_p_value(2 * u64::from(k - 1), &[runs.length_statistic(n)]),
            fit::normal_p_value(&[(drawn - 4.0 * n) / (8.0 * n).sqrt()]),
        ])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sstring_CreateRes3();
            sys::sstring_Run(generator, result, reps as _, n as _, r as _, s as _);
            let fits = [(*(*result).NRuns).pVal2, (*(*result).NBits).pVal2];
            sys::sstring_DeleteRes3(result);
            fits.map(|p_values| p_values[sys::gofw_Mean as usize])
                .into()
        }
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
        for (n, r, s) in [
            (100_000, 0, 30),
            (50_000, 20, 10),
            (30_000, 27, 3),
            (1300, 0, 3),
        ] {
            assert_equals_stock(&BitRun { reps: 1, n, r, s });
        }
    }

    #[test]
    fn gives_up_where_stock_does() {
        let specimens = [
            Specimen {
                name: "one stretch of 100 zeros",
                next: |state| sound(state) * u32::from(!(50..150).contains(state)),
            },
            Specimen {
                name: "long runs throughout",
                next: |state| sound(state) * u32::from(*state % 50 == 0),
            },
        ];
        for n in 990..1025 {
            assert_equals_stock_on(
                &BitRun {
                    reps: 1,
                    n,
                    r: 20,
                    s: 10,
                },
                &specimens,
            );
        }
    }
}
