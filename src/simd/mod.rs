//! The vector operations that kernels are written over, where the compiler does not find them.
//!
//! A kernel is generic over [`Simd`] and marked `#[inline(always)]`, and [`with_simd`] runs it.
//! The AVX-512 back end has all that AVX2 has, and runs the same code.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
pub(crate) use portable::Portable;

/// The lanes of a vector of 32-bit integers.
pub(crate) const LANES: usize = 8;
/// Those of a vector of floats.
pub(crate) const FLOAT_LANES: usize = 4;

/// An instruction set. Holding a value of it proves that the processor has it.
pub(crate) trait Simd: Copy {
    /// [`LANES`] integers of 32 bits. A mask has all or none of the bits of each.
    type Words: Copy;
    type Floats: Copy;

    fn words(self, lanes: [u32; LANES]) -> Self::Words;
    fn lanes(self, words: Self::Words) -> [u32; LANES];
    fn shift_left(self, words: Self::Words, bits: u32) -> Self::Words;
    fn shift_right(self, words: Self::Words, bits: u32) -> Self::Words;
    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// a b + c, modulo 2^32.
    fn multiply_add(self, a: Self::Words, b: Self::Words, c: Self::Words) -> Self::Words;
    /// As signed numbers.
    fn max(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// A mask, from signed numbers.
    fn greater(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn equal(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn select(self, mask: Self::Words, then: Self::Words, otherwise: Self::Words) -> Self::Words;
    /// Row `i` becomes lane `i` of four vectors.
    fn transpose(self, rows: [&[u32; 4]; LANES]) -> [Self::Words; 4];

    fn floats(self, lanes: [f64; FLOAT_LANES]) -> Self::Floats;
    fn float_lanes(self, floats: Self::Floats) -> [f64; FLOAT_LANES];
    /// The lesser and the greater in each lane, of numbers that are not NaN.
    fn order(self, a: Self::Floats, b: Self::Floats) -> [Self::Floats; 2];

    #[inline(always)]
    fn splat(self, word: u32) -> Self::Words {
        self.words([word; LANES])
    }

    /// Shows `visit` the groups of `size` values, [`LANES`] at a time, with the number of that batch.
    /// Zeros fill up the last.
    #[inline(always)]
    fn for_each_batch(self, values: &[u32], size: usize, mut visit: impl FnMut(usize, &[u32])) {
        let mut last = Vec::new();
        for (batch, mut groups) in values.chunks(LANES * size).enumerate() {
            if groups.len() < LANES * size {
                last.extend(groups);
                last.resize(LANES * size, 0);
                groups = &last;
            }
            visit(batch, groups);
        }
    }

    /// Sets [`LANES`] groups of `size` values side by side, and shows `visit` value `i` of each, in
    /// the order of `i`.
    #[inline(always)]
    fn for_each_column(
        self,
        groups: &[u32],
        size: usize,
        mut visit: impl FnMut(usize, Self::Words),
    ) {
        assert!(size <= groups.len() / LANES);
        if size < 4 {
            for index in 0..size {
                visit(
                    index,
                    self.words(std::array::from_fn(|lane| groups[lane * size + index])),
                );
            }
            return;
        }
        for done in (0..size).step_by(4) {
            // The last four may overlap those before.
            let first = done.min(size - 4);
            let mut rows = [&[0; 4]; LANES];
            for (lane, row) in rows.iter_mut().enumerate() {
                // SAFETY: the four values lie in their group, and the groups are there, as asserted.
                *row = unsafe { &*groups.as_ptr().add(lane * size + first).cast() };
            }
            for (index, column) in (first..).zip(self.transpose(rows)) {
                if index >= done {
                    visit(index, column);
                }
            }
        }
    }
}

/// Evaluates `body` with `simd` as the instruction set of `backend`, compiled for that set.
macro_rules! with_simd {
    ($backend:expr, |$simd:ident| $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            backend if backend.level() >= $crate::backend::Level::Avx2 => {
                let $simd = $crate::simd::Avx2::new(backend);
                $simd.vectorize(
                    #[inline(always)]
                    || $body,
                )
            }
            _ => {
                let $simd = $crate::simd::Portable;
                $body
            }
        }
    };
}
pub(crate) use with_simd;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::backend::Backend;

    #[inline(always)]
    fn every_operation<S: Simd>(simd: S, values: &[u32], bits: u32) -> Vec<[u32; LANES]> {
        let mut columns = Vec::new();
        simd.for_each_column(values, values.len() / LANES, |_, column| {
            columns.push(column)
        });
        let (a, b) = (columns[0], columns[columns.len() - 1]);
        let tops = [a, b].map(|words| simd.shift_right(words, 31));
        columns.extend([
            simd.shift_left(a, bits),
            simd.shift_right(a, bits),
            simd.multiply_add(a, b, simd.xor(a, b)),
            simd.max(a, b),
            simd.select(simd.greater(a, b), a, simd.equal(tops[0], tops[1])),
        ]);
        let floats =
            |words| simd.floats(std::array::from_fn(|lane| simd.lanes(words)[lane].into()));
        let ordered = simd
            .order(floats(a), floats(b))
            .map(|floats| simd.float_lanes(floats));
        let mut results = Vec::from_iter(columns.into_iter().map(|words| simd.lanes(words)));
        results.push(std::array::from_fn(|lane| {
            ordered.as_flattened()[lane] as u32
        }));
        results
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(200))]

        #[test]
        fn every_back_end_equals_plain_rust(
            groups in prop::collection::vec(any::<[u32; LANES]>(), 1..20),
            bits in 0..32_u32,
        ) {
            let values = groups.as_flattened();
            let wanted = every_operation(Portable, values, bits);
            for (index, &value) in values.iter().enumerate() {
                prop_assert_eq!(wanted[index % groups.len()][index / groups.len()], value);
            }
            for backend in Backend::under_test() {
                prop_assert_eq!(&with_simd!(backend, |simd| every_operation(simd, values, bits)), &wanted);
            }
        }
    }
}
