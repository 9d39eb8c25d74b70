//! `scomp_LinearComp`: the jumps in the linear complexity of the first 1, 2, …, `n` bits.
//!
//! Their number is normal, with the mean and variance below. Their sizes are geometric with
//! parameter 1/2, which a chi-square test checks. Needs `s` = 1.
//!
//! Fast because Berlekamp and Massey's algorithm is run on the products of the sequence with its
//! two polynomials, and not on the polynomials. A discrepancy is then one bit to read, and a
//! correction one shifted exclusive or. No stream costs more than n²/128 operations on words.

use super::super::bits::{BitString, Field};
#[cfg(test)]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;

#[derive(Debug)]
pub(crate) struct LinearComp {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

/// The coefficients of a power series over GF(2) from bit `head` on, low bits first.
#[derive(Clone)]
struct Series {
    words: Vec<u64>,
    head: usize,
}

impl Series {
    /// The bits, with a spare word at the front and two at the back.
    fn new(bits: &BitString) -> Self {
        let words = bits.words().map(u64::reverse_bits);
        Self {
            words: [0].into_iter().chain(words).chain([0, 0]).collect(),
            head: 64,
        }
    }

    #[inline(always)]
    fn starts_with_one(&self) -> bool {
        self.words[self.head / 64] >> (self.head % 64) & 1 == 1
    }

    /// Adds at least the first `count` coefficients of `other`, head to head.
    #[inline(always)]
    fn add(&mut self, other: &Self, count: usize) {
        let targets = &mut self.words[self.head / 64..(self.head + count).div_ceil(64)];
        let start = other.head - self.head % 64;
        let (sources, shift) = (&other.words[start / 64..], start % 64);
        for (target, (low, high)) in targets.iter_mut().zip(sources.iter().zip(&sources[1..])) {
            *target ^= low >> shift | high << 1 << (63 - shift);
        }
    }
}

/// The number of jumps of each size from 1 to `classes`, the last with all the larger ones.
#[inline(always)]
fn count_jumps(bits: &BitString, classes: usize) -> Vec<u64> {
    // The discrepancies of the current recurrence from this bit on, and those of the one before
    // the last jump from where it failed. The first of all fails just before the sequence.
    let mut current = Series::new(bits);
    let mut failed = current.clone();
    failed.words.insert(0, 0);
    failed.words[1] = 1 << 63;
    failed.head = 127;

    let (mut counts, mut complexity) = (vec![0; classes], 0);
    for index in 0..bits.len() {
        if current.starts_with_one() {
            if 2 * complexity <= index {
                let jump = index + 1 - 2 * complexity;
                counts[jump.min(classes) - 1] += 1;
                complexity += jump;
                std::mem::swap(&mut current, &mut failed);
            }
            current.add(&failed, bits.len() - index);
        }
        current.head += 1;
    }
    counts
}

/// The p-value of the sizes, given the number of jumps. Without a jump the statistic is 0.
fn size_p_value(counts: &[u64], jumps: f64) -> f64 {
    let degrees = counts.len() - 1;
    let term = |(class, &count): (usize, &u64)| {
        let mean = jumps * 0.5f64.powi(degrees.min(class + 1) as i32);
        if mean > 0.0 {
            (count as f64 - mean).powi(2) / mean
        } else {
            0.0
        }
    };
    fit::chi_square_p_value(degrees as u64, &[counts.iter().enumerate().map(term).sum()])
}

impl Family for LinearComp {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps == 1 && self.s == 1 && self.n >= 1000 && self.n.is_multiple_of(2));
        // For even n, without the terms in 2^-n.
        let mean = self.n as f64 / 4.0 + 1.0 / 3.0;
        let variance = self.n as f64 / 8.0 - 2.0 / 9.0;
        let classes = (mean / 10.0).log2() as usize;

        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        bits.draw(reader, self.n as usize)?;
        let counts = backend.vectorize(
            #[inline(always)]
            || count_jumps(&bits, classes),
        );
        let jumps = counts.iter().sum::<u64>() as f64;
        Ok(vec![
            fit::normal_p_value(&[(jumps - mean) / variance.sqrt()]),
            size_p_value(&counts, jumps),
        ])
    }

    #[cfg(test)]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s } = self;
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::scomp_CreateRes();
            sys::scomp_LinearComp(generator, result, reps as _, n as _, r as _, s as _);
            let fits = [(*(*result).JumpNum).pVal2, (*(*result).JumpSize).pVal2];
            sys::scomp_DeleteRes(result);
            fits.map(|p_values| p_values[sys::gofw_Mean as usize])
                .into()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::bits::specimens::XORSHIFT;
    use super::super::super::comparison::{SPECIMENS, Specimen, assert_equals_stock_on, sound};
    use super::*;

    const LATE_START: Specimen = Specimen {
        name: "700 zeros first",
        next: |state| sound(state) * u32::from(*state > 701),
    };

    #[test]
    fn equals_stock() {
        let specimens = [&SPECIMENS[..], &[XORSHIFT, LATE_START]].concat();
        for (n, r) in [(1278, 0), (1280, 29), (4020, 0), (4020, 29)] {
            assert_equals_stock_on(
                &LinearComp {
                    reps: 1,
                    n,
                    r,
                    s: 1,
                },
                &specimens,
            );
        }
    }
}
