//! Vectors of 256 bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Simd;
use crate::backend::{Backend, with_avx2};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    /// # Panics
    /// If `backend` lacks AVX2.
    pub(crate) fn new(backend: Backend) -> Self {
        assert!(backend.has_avx2());
        Self(())
    }

    /// Runs `body`, compiled for this instruction set.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `new` has checked the back end.
        unsafe { with_avx2(body) }
    }
}

#[expect(
    clippy::undocumented_unsafe_blocks,
    reason = "each needs AVX2 alone, which `new` has checked"
)]
impl Simd for Avx2 {
    const LANES: usize = 8;
    type Words = __m256i;
    type Mask = __m256i;
    type Floats = __m256d;

    #[inline(always)]
    fn splat(self, word: u32) -> __m256i {
        cast([word; 8])
    }

    #[inline(always)]
    fn shift_left(self, words: __m256i, bits: u32) -> __m256i {
        unsafe { _mm256_sllv_epi32(words, self.splat(bits)) }
    }

    #[inline(always)]
    fn shift_right(self, words: __m256i, bits: u32) -> __m256i {
        unsafe { _mm256_srlv_epi32(words, self.splat(bits)) }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_add_epi32(a, b) }
    }

    #[inline(always)]
    fn count_ones(self, words: __m256i) -> __m256i {
        // The compiler looks up each half of a byte in a register.
        cast(cast::<_, [u32; 8]>(words).map(u32::count_ones))
    }

    #[inline(always)]
    fn is_zero(self, words: __m256i) -> bool {
        unsafe { _mm256_testz_si256(words, words) == 1 }
    }

    #[inline(always)]
    fn multiply_add(self, a: __m256i, b: __m256i, c: __m256i) -> __m256i {
        unsafe { _mm256_add_epi32(_mm256_mullo_epi32(a, b), c) }
    }

    #[inline(always)]
    fn max(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_max_epi32(a, b) }
    }

    #[inline(always)]
    fn greater(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_cmpgt_epi32(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_cmpeq_epi32(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: __m256i, then: __m256i, otherwise: __m256i) -> __m256i {
        unsafe { _mm256_blendv_epi8(otherwise, then, mask) }
    }

    #[inline(always)]
    fn count_greater_halves(self, counts: __m256i, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_sub_epi16(counts, _mm256_cmpgt_epi16(a, b)) }
    }

    #[inline(always)]
    fn min_halves(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_min_epu16(a, b) }
    }

    #[inline(always)]
    fn top_bits_of_bytes(self, words: __m256i) -> u64 {
        unsafe { _mm256_movemask_epi8(words).cast_unsigned().into() }
    }

    #[inline(always)]
    fn transpose(self, row: impl Fn(usize) -> [u32; 4]) -> [__m256i; 4] {
        unsafe {
            let a = _mm256_set_m128i(cast(row(4)), cast(row(0)));
            let b = _mm256_set_m128i(cast(row(5)), cast(row(1)));
            let c = _mm256_set_m128i(cast(row(6)), cast(row(2)));
            let d = _mm256_set_m128i(cast(row(7)), cast(row(3)));
            let (ab_low, cd_low) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
            let (ab_high, cd_high) = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
            [
                _mm256_unpacklo_epi64(ab_low, cd_low),
                _mm256_unpackhi_epi64(ab_low, cd_low),
                _mm256_unpacklo_epi64(ab_high, cd_high),
                _mm256_unpackhi_epi64(ab_high, cd_high),
            ]
        }
    }

    #[inline(always)]
    fn order(self, a: __m256d, b: __m256d) -> [__m256d; 2] {
        unsafe { [_mm256_min_pd(a, b), _mm256_max_pd(a, b)] }
    }

    #[inline(always)]
    fn transpose_floats(self, rows: &mut [__m256d]) {
        unsafe {
            let low = [
                _mm256_unpacklo_pd(rows[0], rows[1]),
                _mm256_unpacklo_pd(rows[2], rows[3]),
            ];
            let high = [
                _mm256_unpackhi_pd(rows[0], rows[1]),
                _mm256_unpackhi_pd(rows[2], rows[3]),
            ];
            for (index, [a, b]) in [low, high].into_iter().enumerate() {
                rows[index] = _mm256_permute2f128_pd::<0x20>(a, b);
                rows[index + 2] = _mm256_permute2f128_pd::<0x31>(a, b);
            }
        }
    }
}
