//! `svaria_AppearanceSpacings`: Maurer's universal test.
//!
//! After `q` blocks of `l` bits, the mean over `k` more of log2 of the distance back to the last
//! equal block, or else to the first block, is normal. A block starts on a new value, except that
//! a field of 2`l` bits gives its low half and then its high half. Needs `l` = 15.
//!
//! Fast because blocks are cut from a packed string, and logarithms come from a table. They are
//! added one by one in the library's order: the rounding of 10^9 additions shows in the p-value.

use std::f64::consts::LN_2;

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};

#[derive(Debug)]
pub(crate) struct AppearanceSpacings {
    pub reps: u64,
    pub q: u64,
    pub k: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

const L: u32 = 15;
// The library's mean, and its variance (A + B/k)/k in Coron and Naccache's form, solved from its
// statistics on streams of period 1 and 2.
const MEAN: f64 = 14.167_488_4;
const VARIANCE_A: f64 = 1.338_775_917_486;
const VARIANCE_B: f64 = 40_287.611_599_36;

/// A random stream has one distance in 3,000 beyond the table.
const TABULATED: u32 = 8 << L;

struct Appearances {
    last_seen: Box<[u32; 1 << L]>,
    blocks_seen: u32,
    distances: Vec<u32>,
    logarithms: Vec<f64>,
}

impl Appearances {
    fn new() -> Self {
        Self {
            last_seen: Box::new([0; 1 << L]),
            blocks_seen: 0,
            distances: Vec::new(),
            logarithms: (0..TABULATED)
                .map(|distance| f64::from(distance).ln())
                .collect(),
        }
    }

    /// Adds the natural logarithms of the distances of `count` more blocks to `sum`. `blocks` gives
    /// four, from the index of the first.
    #[inline(always)]
    fn add_logarithms(
        &mut self,
        count: usize,
        blocks: impl Fn(usize) -> [usize; 4],
        mut sum: f64,
    ) -> f64 {
        // Two short loops keep more cache misses in flight than one long one.
        self.distances.resize(count, 0);
        let (last_seen, first) = (&mut *self.last_seen, self.blocks_seen);
        let mut measure = |offset: usize, distances: &mut [u32]| {
            for ((distance, block), index) in distances
                .iter_mut()
                .zip(blocks(offset))
                .zip(first + offset as u32..)
            {
                *distance = index - std::mem::replace(&mut last_seen[block], index);
            }
        };
        let (quartets, rest) = self.distances.as_chunks_mut::<4>();
        for (quartet, distances) in quartets.iter_mut().enumerate() {
            measure(4 * quartet, distances);
        }
        measure(4 * quartets.len(), rest);
        self.blocks_seen += count as u32;
        let logarithms = self.logarithms.as_slice();
        for &distance in &self.distances {
            sum = match logarithms.get(distance as usize) {
                Some(logarithm) => sum + logarithm,
                None => add_logarithm(distance, sum),
            };
        }
        sum
    }
}

/// Takes the sum along, which would otherwise live in memory for the sake of this rare call.
#[cold]
#[inline(never)]
fn add_logarithm(distance: u32, sum: f64) -> f64 {
    sum + f64::from(distance).ln()
}

impl AppearanceSpacings {
    /// The fewest values that give whole blocks, and the blocks that they give.
    fn group(&self) -> (u64, u64) {
        (L.div_ceil(self.s).into(), self.s.div_ceil(L).into())
    }
}

impl Family for AppearanceSpacings {
    fn draws(&self) -> Draws {
        let (values, blocks) = self.group();
        Draws::Exactly(self.reps * (self.q + self.k) / blocks * values)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let (size, per_group) = self.group();
        assert!(self.reps == 1 && self.l == L && (self.s <= L || self.s == 2 * L));
        assert!(self.q.is_multiple_of(per_group) && self.k.is_multiple_of(per_group));
        assert!(self.q + self.k < u32::MAX.into());
        let spacing = (size * u64::from(self.s) / per_group) as usize;

        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let mut appearances = Appearances::new();
        let mut sum_over = |count: u64| {
            let mut sum = 0.0;
            bits.for_each_batch(reader, count / per_group, size as usize, |bits, groups| {
                let count = groups * per_group as usize;
                let top = |word: u64| (word >> (64 - L)) as usize;
                let adjacent = |first: usize| {
                    let word = bits.word(first * L as usize);
                    [0, L, 2 * L, 3 * L].map(|skipped| top(word << skipped))
                };
                sum = backend.vectorize(
                    #[inline(always)]
                    || match (spacing == L as usize, per_group) {
                        (true, 1) => appearances.add_logarithms(count, adjacent, sum),
                        (true, _) => {
                            let swapped = |first| {
                                let [a, b, c, d] = adjacent(first);
                                [b, a, d, c]
                            };
                            appearances.add_logarithms(count, swapped, sum)
                        }
                        (false, _) => {
                            let block = |index: usize| top(bits.window(index * spacing));
                            let apart = |first| std::array::from_fn(|offset| block(first + offset));
                            appearances.add_logarithms(count, apart, sum)
                        }
                    },
                );
            })
            .map(|()| sum)
        };
        sum_over(self.q)?;
        let k = self.k as f64;
        let mean = sum_over(self.k)? / (k * LN_2);
        let deviation = ((VARIANCE_A + VARIANCE_B / k) / k).sqrt();
        Ok(vec![fit::normal_p_value(&[(mean - MEAN) / deviation])])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self {
            reps,
            q,
            k,
            r,
            s,
            l,
        } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::basic(reps, sys::gofw_Sum, |result| {
                sys::svaria_AppearanceSpacings(
                    generator, result, reps as _, q as _, k as _, r as _, s as _, l as _,
                )
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        // The last starts so soon that many blocks appear for the first time.
        for (q, k, r, s) in [
            (330_000, 100_000, 0, 30),
            (330_000, 50_001, 20, 10),
            (60_001, 20_000, 27, 3),
        ] {
            assert_equals_stock(&AppearanceSpacings {
                reps: 1,
                q,
                k,
                r,
                s,
                l: 15,
            });
        }
    }
}
