//! The vector operations that kernels are written over, where the compiler does not find them.
//!
//! A kernel is generic over [`Simd`] and marked `#[inline(always)]`, and [`with_simd`] runs it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) use avx512::Avx512;
#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon;
pub(crate) use portable::Portable;

/// The greatest [`Simd::LANES`], which the others divide.
pub(crate) const MOST_LANES: usize = 16;

/// An instruction set. Holding a value of it proves that the processor has it.
pub(crate) trait Simd: Copy {
    const LANES: usize;
    /// `LANES` integers of 32 bits.
    type Words: Pod;
    /// A truth value for each of them.
    type Mask: Copy;
    /// Half as many numbers of 64 bits.
    type Floats: Pod;

    fn splat(self, word: u32) -> Self::Words;
    fn shift_left(self, words: Self::Words, bits: u32) -> Self::Words;
    fn shift_right(self, words: Self::Words, bits: u32) -> Self::Words;
    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn and(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// Modulo 2^32.
    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn count_ones(self, words: Self::Words) -> Self::Words;
    fn is_zero(self, words: Self::Words) -> bool;
    /// a b + c, modulo 2^32.
    fn multiply_add(self, a: Self::Words, b: Self::Words, c: Self::Words) -> Self::Words;
    /// As signed numbers.
    fn max(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// As signed numbers.
    fn greater(self, a: Self::Words, b: Self::Words) -> Self::Mask;
    fn equal(self, a: Self::Words, b: Self::Words) -> Self::Mask;
    fn select(self, mask: Self::Mask, then: Self::Words, otherwise: Self::Words) -> Self::Words;
    /// In each half of a lane: `counts`, and 1 more if `a` is greater than `b` as a signed number.
    fn count_greater_halves(
        self,
        counts: Self::Words,
        a: Self::Words,
        b: Self::Words,
    ) -> Self::Words;
    /// In each half of a lane, as unsigned numbers.
    fn min_halves(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// The top bit of each byte, the first byte's lowest.
    fn top_bits_of_bytes(self, words: Self::Words) -> u64;
    /// `row(i)` becomes lane `i` of four vectors.
    fn transpose(self, row: impl Fn(usize) -> [u32; 4]) -> [Self::Words; 4];

    /// The lesser and the greater in each lane, of numbers that are not NaN.
    fn order(self, a: Self::Floats, b: Self::Floats) -> [Self::Floats; 2];
    /// `rows` has as many vectors as each has lanes.
    fn transpose_floats(self, rows: &mut [Self::Floats]);

    /// Reads from the start of `lanes`.
    #[inline(always)]
    fn load(self, lanes: &[u32]) -> Self::Words {
        pod_read_unaligned(cast_slice(&lanes[..Self::LANES]))
    }

    /// Writes to the start of `lanes`.
    #[inline(always)]
    fn store(self, words: Self::Words, lanes: &mut [u32]) {
        cast_slice_mut(&mut lanes[..Self::LANES]).copy_from_slice(bytes_of(&words));
    }

    /// The lanes, and then zeros.
    #[inline(always)]
    fn lanes(self, words: Self::Words) -> [u32; MOST_LANES] {
        let mut lanes = [0; _];
        self.store(words, &mut lanes);
        lanes
    }

    #[inline(always)]
    fn load_floats(self, lanes: &[f64]) -> Self::Floats {
        pod_read_unaligned(cast_slice(&lanes[..Self::LANES / 2]))
    }

    #[inline(always)]
    fn store_floats(self, floats: Self::Floats, lanes: &mut [f64]) {
        cast_slice_mut(&mut lanes[..Self::LANES / 2]).copy_from_slice(bytes_of(&floats));
    }

    /// Shows `visit` the groups of `size` values, `LANES` at a time, with the number of the first.
    /// Zeros fill up the last batch.
    #[inline(always)]
    fn for_each_batch(self, values: &[u32], size: usize, mut visit: impl FnMut(usize, Batch<'_>)) {
        // Four values are read from even the shortest group.
        let needed = (Self::LANES - 1) * size + size.max(4);
        let mut padded = Vec::new();
        for batch in 0..(values.len() / size).div_ceil(Self::LANES) {
            let first = batch * Self::LANES;
            let mut values = &values[first * size..];
            if values.len() < needed {
                padded.clear();
                padded.reserve(needed);
                padded.extend(values);
                padded.resize(needed, 0);
                values = &padded;
            }
            visit(first, Batch { values, size });
        }
    }

    /// Sets the groups of `batch` side by side, and shows `visit` value `i` of each, in the order
    /// of `i`.
    #[inline(always)]
    fn for_each_column(self, batch: Batch<'_>, mut visit: impl FnMut(usize, Self::Words)) {
        let Batch { values, size } = batch;
        assert!((Self::LANES - 1) * size + size.max(4) <= values.len());
        // The last four may overlap those before.
        let (whole, last) = (size / 4 * 4, size.saturating_sub(4));
        for first in (0..whole).step_by(4) {
            // SAFETY: as asserted.
            let columns = unsafe { four_columns(self, batch, first) };
            for (index, column) in (first..).zip(columns) {
                visit(index, column);
            }
        }
        if whole < size {
            // SAFETY: as asserted.
            let columns = unsafe { four_columns(self, batch, last) };
            for (index, column) in (last..).zip(columns) {
                if (whole..size).contains(&index) {
                    visit(index, column);
                }
            }
        }
    }
}

/// # Safety
/// Each lane's group must have four values that can be read, from its value `first` on.
#[inline(always)]
unsafe fn four_columns<S: Simd>(simd: S, batch: Batch<'_>, first: usize) -> [S::Words; 4] {
    simd.transpose(
        #[inline(always)]
        // SAFETY: the lane is under `LANES`, so the caller has promised these values.
        |lane| unsafe { *batch.values.as_ptr().add(lane * batch.size + first).cast() },
    )
}

/// A group of successive values for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    values: &'a [u32],
    size: usize,
}

/// Evaluates `body` with `simd` as the instruction set of `backend`, compiled for that set.
macro_rules! with_simd {
    ($backend:expr, |$simd:ident| $body:expr) => {{
        let backend = $backend;
        match backend.level() {
            #[cfg(target_arch = "x86_64")]
            $crate::backend::Level::Avx512 => {
                let $simd = $crate::simd::Avx512::new(backend);
                $simd.vectorize(
                    #[inline(always)]
                    || $body,
                )
            }
            #[cfg(target_arch = "x86_64")]
            $crate::backend::Level::Avx2 => {
                let $simd = $crate::simd::Avx2::new(backend);
                $simd.vectorize(
                    #[inline(always)]
                    || $body,
                )
            }
            #[cfg(target_arch = "aarch64")]
            $crate::backend::Level::Neon => {
                let $simd = $crate::simd::Neon::new(backend);
                $body
            }
            _ => {
                let $simd = $crate::simd::Portable;
                $body
            }
        }
    }};
}
pub(crate) use with_simd;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::backend::Backend;

    /// For each group: its values, and what each operation makes of the first and the last.
    #[inline(always)]
    fn every_operation<S: Simd>(simd: S, values: &[u32], size: usize, bits: u32) -> Vec<Vec<u32>> {
        let mut groups = vec![Vec::new(); values.len() / size];
        simd.for_each_batch(values, size, |first, batch| {
            let mut columns = Vec::new();
            simd.for_each_column(batch, |_, column| columns.push(column));
            let (a, b) = (columns[0], columns[size - 1]);
            let tops = [a, b].map(|words| simd.shift_right(words, 31));
            columns.extend([
                simd.shift_left(a, bits),
                simd.shift_right(a, bits),
                simd.multiply_add(a, b, simd.xor(a, b)),
                simd.count_ones(simd.and(a, b)),
                simd.add(a, b),
                simd.max(a, b),
                simd.count_greater_halves(simd.xor(a, b), a, b),
                simd.min_halves(a, b),
                simd.select(simd.greater(a, b), a, simd.splat(bits)),
                simd.select(simd.equal(tops[0], tops[1]), a, b),
            ]);
            assert!(simd.is_zero(simd.xor(a, a)));
            let tops_of_bytes = bytes_of(&a).iter().map(|byte| u64::from(byte >> 7));
            assert_eq!(
                simd.top_bits_of_bytes(a),
                tops_of_bytes.rfold(0, |bits, bit| bits << 1 | bit)
            );
            assert_eq!(
                simd.is_zero(tops[0]),
                simd.lanes(tops[0]) == [0; MOST_LANES]
            );
            for column in columns {
                let lanes = simd.lanes(column).into_iter().take(S::LANES);
                (groups[first..].iter_mut().zip(lanes)).for_each(|(group, lane)| group.push(lane));
            }
        });
        groups
    }

    #[inline(always)]
    fn assert_floats_are_ordered_and_transposed<S: Simd>(simd: S, values: &[f64]) {
        let side = S::LANES / 2;
        let mut rows = Vec::from_iter((0..side).map(|row| simd.load_floats(&values[row * side..])));
        let ordered = simd.order(rows[0], rows[1]);
        let (lesser, greater) = cast_slice::<_, f64>(&ordered).split_at(side);
        for lane in 0..side {
            let (a, b) = (values[lane], values[side + lane]);
            assert_eq!((lesser[lane], greater[lane]), (a.min(b), a.max(b)));
        }
        simd.transpose_floats(&mut rows);
        for (index, &value) in cast_slice::<_, f64>(&rows).iter().enumerate() {
            assert_eq!(value, values[index % side * side + index / side]);
        }
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(200))]

        #[test]
        fn every_back_end_equals_plain_rust(
            values in prop::collection::vec(any::<u32>(), 20..400),
            size in 1..20_usize,
            bits in 0..32_u32,
        ) {
            let wanted = every_operation(Portable, &values, size, bits);
            for (group, results) in values.chunks_exact(size).zip(&wanted) {
                prop_assert_eq!(group, &results[..size]);
            }
            for backend in Backend::under_test() {
                let found = with_simd!(backend, |simd| every_operation(simd, &values, size, bits));
                prop_assert_eq!(&found, &wanted);
            }
        }

        #[test]
        fn every_back_end_orders_and_transposes_floats(
            values in prop::collection::vec(-1.0..1.0, 64),
        ) {
            for backend in Backend::under_test() {
                with_simd!(backend, |simd| assert_floats_are_ordered_and_transposed(simd, &values));
            }
        }
    }
}
