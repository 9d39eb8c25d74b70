//! `smarsa_MatrixRank`: the ranks over GF(2) of `n` matrices of `l` × `l` bits.
//!
//! Each row starts on a new value. The counts of the ranks are compared with their exact
//! distribution by a chi-square test.
//!
//! Fast because matrices whose rows fit a word are reduced 16 at a time, one to a vector lane, and
//! larger ones eight columns at a time, by the method of the Four Russians.

use super::super::bits::{BitString, Field};
use super::super::fit::Classes;
use super::super::reader::{Reader, Stop};
#[cfg(test)]
use super::super::{ffi::sys, fit};
use super::{Draws, Family};
use crate::backend::Backend;

#[derive(Debug)]
pub(crate) struct MatrixRank {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

const LANES: usize = 16;

/// The ranks of `LANES` matrices, from the same row of each side by side.
#[inline(always)]
fn small_ranks(mut rows: &mut [[u64; LANES]]) -> [u64; LANES] {
    let mut ranks = [0; LANES];
    while let Some((&mut pivots, below)) = rows.split_first_mut() {
        let mut columns = [0; LANES];
        for lane in 0..LANES {
            columns[lane] = pivots[lane] & pivots[lane].wrapping_neg();
            ranks[lane] += u64::from(pivots[lane] != 0);
        }
        for row in below.iter_mut() {
            // Keeps the compiler from vectorising across rows, which takes gathers.
            let row = std::hint::black_box(row);
            for lane in 0..LANES {
                row[lane] ^= if row[lane] & columns[lane] == 0 {
                    0
                } else {
                    pivots[lane]
                };
            }
        }
        rows = below;
    }
    ranks
}

/// 512 columns of a row.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([u64; 8]);

impl Line {
    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        for word in 0..8 {
            self.0[word] ^= other.0[word];
        }
        // Keeps the compiler from vectorising across lines, which takes shuffles.
        std::hint::black_box(());
        self
    }
}

struct LargeMatrix {
    l: usize,
    /// Lines in a row.
    width: usize,
    lines: Vec<Line>,
    /// The sums of the current pivot rows, each under the byte that it has in the current columns.
    sums: Vec<Line>,
}

impl LargeMatrix {
    fn new(l: usize) -> Self {
        let width = l.div_ceil(512);
        Self {
            l,
            width,
            lines: vec![Line::default(); l * width],
            sums: vec![Line::default(); 256 * width],
        }
    }

    /// Reads rows that start `spacing` bits apart.
    #[inline(always)]
    fn load(&mut self, bits: &BitString, spacing: usize) {
        for (index, row) in self.lines.chunks_exact_mut(self.width).enumerate() {
            row[self.width - 1] = Line::default();
            for column in (0..self.l).step_by(64) {
                let surplus = (column + 64).saturating_sub(self.l);
                let word = bits.word(index * spacing + column) >> surplus;
                row[column / 512].0[column / 64 % 8] = word;
            }
        }
    }

    #[inline(always)]
    fn rank(&mut self) -> usize {
        let mut rank = 0;
        for byte in 0..self.l.div_ceil(8) {
            // Short rows gain most from loops of a known length.
            rank = match self.width - byte / 64 {
                1 => self.clear_columns(byte, 1, rank),
                2 => self.clear_columns(byte, 2, rank),
                live => self.clear_columns(byte, live, rank),
            };
        }
        rank
    }

    /// Clears the eight columns of `byte` in the rows from `rank` on, which have `live` lines left,
    /// and gives the new rank.
    ///
    /// A row whose byte is not yet that of a sum of pivots becomes a pivot, so one pass does it.
    #[inline(always)]
    fn clear_columns(&mut self, byte: usize, live: usize, rank: usize) -> usize {
        let (width, first) = (self.width, byte / 64);
        let (word, shift) = (byte / 8 % 8, byte % 8 * 8);
        let (lines, sums) = (&mut self.lines[first..], &mut self.sums[..256 * live]);
        let (mut keys, mut key_count) = ([0u8; 256], 1);
        let mut is_key = [false; 256];
        is_key[0] = true;
        sums[..live].fill(Line::default());
        let mut pivots = rank;
        for index in rank..self.l {
            let row = &mut lines[index * width..index * width + live];
            let key = (row[0].0[word] >> shift) as u8;
            if is_key[usize::from(key)] {
                for (line, sum) in row.iter_mut().zip(&sums[usize::from(key) * live..][..live]) {
                    *line = line.plus(sum);
                }
                continue;
            }
            for known in 0..key_count {
                let (old, new) = (usize::from(keys[known]), usize::from(keys[known] ^ key));
                for (offset, line) in row.iter().enumerate() {
                    sums[new * live + offset] = line.plus(&sums[old * live + offset]);
                }
                keys[key_count + known] = new as u8;
                is_key[new] = true;
            }
            key_count *= 2;
            // The pivot has done its work, and a row already cleared takes its place.
            lines.copy_within(pivots * width..pivots * width + live, index * width);
            pivots += 1;
        }
        pivots
    }
}

/// The probability of each rank from 0 to `l`.
fn distribution(l: usize) -> Vec<f64> {
    // products[k] = (1 - 1/2)(1 - 1/4)…(1 - 2^-k)
    let mut products = vec![1.0];
    for k in 1..=l {
        products.push(products[k - 1] * (1.0 - 0.5f64.powi(k as i32)));
    }
    let probability = |rank: usize| {
        let defect = l - rank;
        0.5f64.powi((defect * defect) as i32) * (products[l] / products[defect]).powi(2)
            / products[rank]
    };
    (0..=l).map(probability).collect()
}

impl MatrixRank {
    fn values_per_row(&self) -> usize {
        self.l.div_ceil(self.s) as usize
    }

    #[inline(always)]
    fn count_ranks(&self, reader: &mut Reader<'_>, bits: &mut BitString) -> Result<Vec<u64>, Stop> {
        let l = self.l as usize;
        let size = l * self.values_per_row();
        let spacing = self.values_per_row() * self.s as usize;
        let mut counts = vec![0; l + 1];
        if l <= 64 {
            let mut rows = vec![[0; LANES]; l];
            bits.for_each_batch(
                reader,
                self.n,
                size,
                #[inline(always)]
                |bits, matrices| {
                    for first in (0..matrices).step_by(LANES) {
                        let lanes = LANES.min(matrices - first);
                        for lane in 0..lanes {
                            for (index, row) in rows.iter_mut().enumerate() {
                                row[lane] =
                                    bits.word(((first + lane) * l + index) * spacing) >> (64 - l);
                            }
                        }
                        for &rank in &small_ranks(&mut rows)[..lanes] {
                            counts[rank as usize] += 1;
                        }
                    }
                },
            )?;
        } else {
            let mut matrix = LargeMatrix::new(l);
            for _ in 0..self.n {
                bits.draw(reader, size)?;
                matrix.load(bits, spacing);
                counts[matrix.rank()] += 1;
            }
        }
        Ok(counts)
    }
}

impl Family for MatrixRank {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l) * self.values_per_row() as u64)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let probabilities = distribution(self.l as usize);
        let classes = Classes::merged(probabilities.iter().map(|p| self.n as f64 * p).collect());
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let sample = || {
            backend.vectorize(
                #[inline(always)]
                || self.count_ranks(reader, &mut bits),
            )
        };
        Ok(vec![classes.p_value(self.reps, sample)?])
    }

    #[cfg(test)]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, l } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::chi_square(reps, |result| {
                sys::smarsa_MatrixRank(
                    generator, result, reps as _, n as _, r as _, s as _, l as _, l as _,
                )
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::bits::specimens::XORSHIFT;
    use super::super::super::comparison::{SPECIMENS, assert_equals_stock_on};
    use super::*;

    #[test]
    fn equals_stock() {
        let specimens = [&SPECIMENS[..], &[XORSHIFT]].concat();
        for (reps, n, r, s, l) in [
            (3, 300, 25, 5, 30),
            (1, 301, 0, 30, 60),
            (1, 100, 20, 10, 60),
            (1, 80, 26, 4, 100),
            (1, 80, 0, 30, 140),
        ] {
            assert_equals_stock_on(&MatrixRank { reps, n, r, s, l }, &specimens);
        }
    }

    #[test]
    fn equals_stock_on_rows_of_several_lines() {
        let family = MatrixRank {
            reps: 1,
            n: 80,
            r: 15,
            s: 15,
            l: 530,
        };
        assert_equals_stock_on(&family, &[SPECIMENS[0], SPECIMENS[3], XORSHIFT]);
        let family = MatrixRank {
            n: 40,
            r: 0,
            s: 30,
            l: 1030,
            ..family
        };
        assert_equals_stock_on(&family, &SPECIMENS[..1]);
    }
}
