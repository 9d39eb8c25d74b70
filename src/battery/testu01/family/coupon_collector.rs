//! `sknuth_CouponCollector`: how many digits in base `d` it takes to see all `d`, `n` times over.
//!
//! A collection is abandoned after 61 digits, and counts as 62. A chi-square test compares the
//! lengths with those that the occupancy distribution implies. `d` is 4, 8 or 16.
//!
//! Each bit of the digits is gathered into a plane. From 64 positions of the planes, a few logical
//! operations give the positions of every digit, and the latest first appearance is the length.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::marks::mark_clear;
use crate::stats::occupancy::occupancies;

/// The most digits in a collection.
const LONGEST: usize = 61;

#[derive(Debug)]
pub(crate) struct CouponCollector {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
}

impl Family for CouponCollector {
    fn draws(&self) -> Draws {
        let mean: f64 = self
            .incomplete()
            .take(LONGEST)
            .map(|shares| shares.iter().sum::<f64>())
            .sum();
        Draws::About(((self.reps * self.n) as f64 * mean) as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let p_value = fit::Classes::merged(self.expected()).p_value(self.reps, || {
            backend.vectorize(
                #[inline(always)]
                || match self.d {
                    4 => self.count::<2>(reader),
                    8 => self.count::<3>(reader),
                    16 => self.count::<4>(reader),
                    d => panic!("no kernel for {d} coupons"),
                },
            )
        })?;
        Ok(vec![p_value])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::sknuth_CouponCollector(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.d as _,
                )
            })
        }
    }
}

impl CouponCollector {
    /// After 0, 1, 2, … digits, the probabilities of having 0, 1, …, `d - 1` distinct ones.
    fn incomplete(&self) -> impl Iterator<Item = Vec<f64>> {
        occupancies(self.d as usize).map(|mut shares| {
            shares.pop();
            shares
        })
    }

    fn expected(&self) -> Vec<f64> {
        let (n, d) = (self.n as f64, self.d as usize);
        let mut expected = vec![0.0];
        for (drawn, shares) in self.incomplete().enumerate().take(LONGEST + 1) {
            expected.push(
                n * if drawn < LONGEST {
                    shares[d - 1] / d as f64
                } else {
                    shares.iter().sum()
                },
            );
        }
        expected
    }

    /// The collections by length, for digits of `BITS` bits.
    #[inline(always)]
    fn count<const BITS: usize>(&self, reader: &mut Reader<'_>) -> Result<Vec<u64>, Stop> {
        let mut counts = [0; 65];
        let mut planes: [Vec<u64>; BITS] = std::array::from_fn(|_| Vec::new());
        let mut left = self.n;
        // The collection that crosses from one block to the next, which goes a digit at a time.
        let (mut seen, mut length) = (0u32, 0);
        while left > 0 {
            let values = reader.peek()?;
            for (bit, plane) in planes.iter_mut().enumerate() {
                mark_clear(values, 1 << 31 >> self.r >> bit, plane);
            }
            let mut at = 0;
            while left > 0 && at < values.len() {
                seen |= 1 << (values[at] << self.r >> (32 - BITS));
                at += 1;
                length += 1;
                let complete = seen == (1 << (1 << BITS)) - 1;
                if complete || length == LONGEST {
                    counts[length + usize::from(!complete)] += 1;
                    left -= 1;
                    (seen, length) = (0, 0);
                    while left > 0 && at + 64 < values.len() {
                        let needed = digits_needed(&planes, at);
                        counts[needed] += 1;
                        left -= 1;
                        at += needed.min(LONGEST);
                    }
                }
            }
            reader.consume(at);
        }
        Ok(counts.to_vec())
    }
}

/// How many digits from `start` on hold all the digits; 64 if that is not enough.
#[inline(always)]
fn digits_needed<const BITS: usize>(planes: &[Vec<u64>; BITS], start: usize) -> usize {
    let mut positions = [u64::MAX; 16];
    for (bit, plane) in planes.iter().enumerate() {
        let (low, high) = (plane[start / 64], plane[start / 64 + 1]);
        let window = low >> (start % 64) | high << 1 << (63 - start % 64);
        for digit in 0..1 << bit {
            positions[digit + (1 << bit)] = positions[digit] & window;
            positions[digit] &= !window;
        }
    }
    let up_to_first = positions[..1 << BITS]
        .iter()
        .map(|&places| keep_scalar(places ^ places.wrapping_sub(1)));
    up_to_first.fold(0, |all, one| all | one).count_ones() as usize
}

/// Keeps the compiler from moving a computation to vectors and back, which doubles the time for
/// which the next collection waits.
#[inline(always)]
fn keep_scalar(word: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let mut word = word;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction in it.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack));
    }
    word
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, r, d) in [(1, 28, 4), (1, 0, 8), (2, 27, 8), (1, 26, 16)] {
            assert_equals_stock(&CouponCollector {
                reps,
                n: 8000,
                r,
                d,
            });
        }
    }
}
