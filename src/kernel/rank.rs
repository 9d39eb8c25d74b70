//! The ranks of square matrices over GF(2).
//!
//! Matrices whose rows fit a word are reduced 16 at a time, one to a vector lane, and larger ones
//! eight columns at a time, by the method of the Four Russians.

use super::bits::BitString;

pub(crate) const LANES: usize = 16;

/// The ranks of `LANES` matrices, from the same row of each side by side. Spoils the rows.
#[inline(always)]
pub(crate) fn small_ranks(mut rows: &mut [[u64; LANES]]) -> [u64; LANES] {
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
struct CacheLine([u64; 8]);

impl CacheLine {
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

/// A matrix of `l` × `l` bits.
pub(crate) struct LargeMatrix {
    l: usize,
    /// Lines in a row.
    width: usize,
    lines: Vec<CacheLine>,
    /// The sums of the current pivot rows, each under the byte that it has in the current columns.
    sums: Vec<CacheLine>,
}

impl LargeMatrix {
    pub(crate) fn new(l: usize) -> Self {
        let width = l.div_ceil(512);
        Self {
            l,
            width,
            lines: vec![CacheLine::default(); l * width],
            sums: vec![CacheLine::default(); 256 * width],
        }
    }

    /// Reads rows that start `spacing` bits apart.
    #[inline(always)]
    pub(crate) fn load(&mut self, bits: &BitString, spacing: usize) {
        for (index, row) in self.lines.chunks_exact_mut(self.width).enumerate() {
            row[self.width - 1] = CacheLine::default();
            for column in (0..self.l).step_by(64) {
                let surplus = (column + 64).saturating_sub(self.l);
                let word = bits.word(index * spacing + column) >> surplus;
                row[column / 512].0[column / 64 % 8] = word;
            }
        }
    }

    /// Reads rows that follow each other in `words`. `l` must be a multiple of 64.
    pub(crate) fn load_words(&mut self, words: &[u64]) {
        let rows = self.lines.chunks_exact_mut(self.width);
        for (row, words) in rows.zip(words.chunks_exact(self.l / 64)) {
            for (line, words) in row.iter_mut().zip(words.chunks(8)) {
                *line = CacheLine::default();
                line.0[..words.len()].copy_from_slice(words);
            }
        }
    }

    /// Reduces the matrix, which must then be loaded again.
    #[inline(always)]
    pub(crate) fn rank(&mut self) -> usize {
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
        sums[..live].fill(CacheLine::default());
        let (mut pivots, mut rows) = (rank, rank..self.l);
        while key_count < 256
            && let Some(index) = rows.next()
        {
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
        // Every byte now has its sum.
        for row in self.lines[rows.start * width..].chunks_exact_mut(width) {
            let row = &mut row[width - live..];
            let key = (row[0].0[word] >> shift) as u8;
            for (line, sum) in row.iter_mut().zip(&sums[usize::from(key) * live..][..live]) {
                *line = line.plus(sum);
            }
        }
        pivots
    }
}
