//! `sknuth_Gap`: the lengths of `n` gaps between uniforms that fall below `beta`, a power of 1/2.
//!
//! The lengths are geometric. The chi-square test has a class for each that is expected ten times,
//! and one for all the longer ones. A gap of `n` ends the test with p = 0.
//!
//! Vector comparisons mark the hits, and only the marks are visited, several at a time so that
//! their number seldom decides a branch.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::bits_below;
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::marks::mark_clear;

/// The most values examined at once.
const BLOCK: usize = 4096;

#[derive(Debug)]
pub(crate) struct Gap {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub beta: f64,
}

impl Family for Gap {
    fn draws(&self) -> Draws {
        Draws::About(((self.reps * self.n) as f64 / self.beta) as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert_eq!(self.reps, 1);
        let expected = self.expected();
        let longest = expected.len() - 1;
        let classes = fit::Classes::merged(expected);
        let counts = backend.vectorize(
            #[inline(always)]
            || self.count(reader, longest),
        )?;
        let p_value = |counts: Vec<u64>| {
            fit::chi_square_p_value(classes.degrees(), &[classes.statistic(&counts)])
        };
        Ok(vec![counts.map_or(0.0, p_value)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::sknuth_Gap(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    0.0,
                    self.beta,
                )
            })
        }
    }
}

impl Gap {
    fn expected(&self) -> Vec<f64> {
        let mut expected = Vec::new();
        let mut longer = self.n as f64;
        while longer * self.beta >= 10.0 {
            expected.push(longer * self.beta);
            longer *= 1.0 - self.beta;
        }
        expected.push(longer);
        expected
    }

    /// The gaps by length, with those over `longest` counted there; `None` if one ends the test.
    #[inline(always)]
    fn count(&self, reader: &mut Reader<'_>, longest: usize) -> Result<Option<Vec<u64>>, Stop> {
        let bits = bits_below(self.beta, self.r);
        let mut counts = vec![0; longest + 1];
        let (mut marks, mut hits, mut gaps) = (Vec::new(), [0; BLOCK + 8], [0; BLOCK]);
        let n = self.n as usize;
        // `open` is the length so far of the gap that the last block ended in.
        let (mut left, mut open) = (n, 0);
        while left > 0 {
            let values = reader.peek()?;
            // A gap that is too long can then show only at the end of a block.
            let length = values.len().min(BLOCK).min(n + 1 - open);
            mark_clear(&values[..length], bits, &mut marks);
            let hits = match self.beta > 1.0 / 64.0 {
                true => locate::<8>(&marks, &mut hits),
                false => locate::<2>(&marks, &mut hits),
            };
            let hits = &hits[..hits.len().min(left)];
            if open + hits.first().map_or(length, |&hit| usize::from(hit) + 1) > n {
                reader.consume(length);
                return Ok(None);
            }
            let Some(&last) = hits.last() else {
                reader.consume(length);
                open += length;
                continue;
            };
            counts[longest.min(open + usize::from(hits[0]))] += 1;
            let gaps = &mut gaps[..hits.len() - 1];
            for ((gap, hit), next) in gaps.iter_mut().zip(hits).zip(&hits[1..]) {
                *gap = (next - hit - 1).min(longest.min(BLOCK) as u16);
            }
            for &mut gap in gaps {
                counts[usize::from(gap)] += 1;
            }
            left -= hits.len();
            let closed = usize::from(last) + 1;
            open = length - closed;
            reader.consume(if left == 0 { closed } else { length });
        }
        Ok(Some(counts))
    }
}

/// The positions of the set bits, written to the start of `room`.
#[inline(always)]
fn locate<'a, const AT_ONCE: usize>(marks: &[u64], room: &'a mut [u16; BLOCK + 8]) -> &'a [u16] {
    let mut found = 0;
    for (index, &word) in marks.iter().enumerate() {
        let (mut rest, mut next) = (word, found);
        found += word.count_ones() as usize;
        loop {
            for position in &mut room[next..next + AT_ONCE] {
                *position = (64 * index as u32 + rest.trailing_zeros()) as u16;
                rest &= rest.wrapping_sub(1);
            }
            next += AT_ONCE;
            if rest == 0 {
                break;
            }
        }
    }
    &room[..found]
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::{
        Specimen, assert_equals_stock, assert_equals_stock_on, sound,
    };
    use super::*;

    #[test]
    fn equals_stock() {
        for (n, r, beta) in [
            (30_000, 27, 0.125),
            (10_000, 0, 0.0625),
            (4000, 22, 1.0 / 256.0),
        ] {
            assert_equals_stock(&Gap {
                reps: 1,
                n,
                r,
                beta,
            });
        }
    }

    /// A sound stream with one gap of exactly `LENGTH`.
    fn with_gap<const LENGTH: u64>() -> Specimen {
        Specimen {
            name: "one long gap",
            next: |state| {
                let value = sound(state);
                match state.wrapping_sub(1000) {
                    place if place == 0 || place == LENGTH + 1 => 0,
                    place if place <= LENGTH => u32::MAX,
                    _ => value,
                }
            },
        }
    }

    #[test]
    fn gives_up_at_the_same_gap_as_stock() {
        let specimens = [with_gap::<4999>(), with_gap::<5000>(), with_gap::<5001>()];
        assert_equals_stock_on(
            &Gap {
                reps: 1,
                n: 5000,
                r: 0,
                beta: 0.125,
            },
            &specimens,
        );
    }
}
