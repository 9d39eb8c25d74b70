//! Bit planes: for each column of some rows of bits, the bits that the rows have there.

use super::bits::Field;
use crate::simd::Simd;

/// Planes of equal length. The first row's bit is the lowest of each.
pub(crate) struct Planes {
    words: Vec<u64>,
    /// The words in a plane.
    length: usize,
}

impl Planes {
    /// The planes of rows of `row_words` each, as far as they come in whole groups of 64.
    #[inline(always)]
    pub(crate) fn new(rows: &[u64], row_words: usize) -> Self {
        let length = rows.len() / (64 * row_words);
        let mut words = vec![0; 64 * row_words * length];
        for (offset, planes) in words.chunks_exact_mut(64 * length).enumerate() {
            for (index, group) in rows.chunks_exact(64 * row_words).enumerate() {
                let square = std::array::from_fn(|row| group[row * row_words + offset]);
                for (bit, word) in transposed(square).into_iter().enumerate() {
                    planes[bit * length + index] = word;
                }
            }
        }
        Self { words, length }
    }

    #[inline(always)]
    pub(crate) fn of(&self, column: usize) -> &[u64] {
        &self.words[column * self.length..][..self.length]
    }
}

/// Swaps the off-diagonal quarters of the square, then those of its quarters, and so on.
#[inline(always)]
fn transposed(mut square: [u64; 64]) -> [u64; 64] {
    for half in [32, 16, 8, 4, 2, 1] {
        let low_halves = u64::MAX / ((1 << half) + 1);
        for rows in square.chunks_exact_mut(2 * half) {
            let (upper, lower) = rows.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differences = (*upper >> half ^ *lower) & low_halves;
                *upper ^= differences << half;
                *lower ^= differences;
            }
        }
    }
    square
}

/// The values whose fields are sliced at a time.
pub(crate) const SLICED: usize = 2048;
/// A bit for each of them, in some order.
pub(crate) type Slice = [u32; SLICED / 32];

/// Sets `planes[i]` to bit `i` of each value's field, from the lowest. The planes beyond the field
/// are arbitrary.
#[inline(always)]
pub(crate) fn slice_fields<S: Simd>(
    simd: S,
    values: &[u32; SLICED],
    field: Field,
    planes: &mut [Slice; 32],
) {
    let shift = field.mask().trailing_zeros();
    for (start, square) in (0..)
        .step_by(S::LANES)
        .zip(values.chunks_exact(32 * S::LANES))
    {
        // Each lane transposes a square of its own, half of the columns at a time.
        for (half, planes) in (0..field.width().div_ceil(16)).zip(planes.as_chunks_mut::<16>().0) {
            let mut rows = [simd.splat(0); 16];
            for (index, row) in rows.iter_mut().enumerate() {
                let low =
                    simd.shift_right(simd.load(&square[index * S::LANES..]), shift + 16 * half);
                let high = simd.shift_right(
                    simd.load(&square[(index + 16) * S::LANES..]),
                    shift + 16 * half,
                );
                *row = simd.xor(simd.and(low, simd.splat(0xffff)), simd.shift_left(high, 16));
            }
            swap_quarters::<S, 8>(simd, &mut rows);
            swap_quarters::<S, 4>(simd, &mut rows);
            swap_quarters::<S, 2>(simd, &mut rows);
            swap_quarters::<S, 1>(simd, &mut rows);
            for (plane, row) in planes.iter_mut().zip(rows) {
                simd.store(row, &mut plane[start..]);
            }
        }
    }
}

/// A step of [`transposed`], on squares of 16 rows.
#[inline(always)]
fn swap_quarters<S: Simd, const HALF: usize>(simd: S, rows: &mut [S::Words; 16]) {
    let low_halves = simd.splat(u32::MAX / ((1 << HALF) + 1));
    for upper in 0..16 {
        if upper & HALF == 0 {
            let moved = simd.shift_right(rows[upper], HALF as u32);
            let differences = simd.and(simd.xor(moved, rows[upper | HALF]), low_halves);
            rows[upper] = simd.xor(rows[upper], simd.shift_left(differences, HALF as u32));
            rows[upper | HALF] = simd.xor(rows[upper | HALF], differences);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::GOLDEN;

    #[test]
    fn a_plane_holds_one_bit_of_each_row() {
        let words = Vec::from_iter((1..400_u64).map(|n| (n * n).wrapping_mul(GOLDEN)));
        let planes = Planes::new(&words, 2);
        for column in 0..128 {
            assert_eq!(planes.of(column).len(), 3);
            for (index, row) in words.chunks(2).take(192).enumerate() {
                let in_plane = planes.of(column)[index / 64] >> (index % 64);
                assert_eq!(in_plane & 1, row[column / 64] >> (column % 64) & 1);
            }
        }
    }
}
