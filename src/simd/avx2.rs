//! Vectors of 256 bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{FLOAT_LANES, LANES, Simd};
use crate::backend::{Backend, Level, with_avx2};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    /// # Panics
    /// If `backend` lacks AVX2.
    pub(crate) fn new(backend: Backend) -> Self {
        assert!(backend.level() >= Level::Avx2);
        Self(())
    }

    /// As [`Backend::vectorize`], but never with AVX-512.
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
    type Words = __m256i;
    type Floats = __m256d;

    #[inline(always)]
    fn words(self, lanes: [u32; LANES]) -> __m256i {
        cast(lanes)
    }

    #[inline(always)]
    fn lanes(self, words: __m256i) -> [u32; LANES] {
        cast(words)
    }

    #[inline(always)]
    fn floats(self, lanes: [f64; FLOAT_LANES]) -> __m256d {
        cast(lanes)
    }

    #[inline(always)]
    fn float_lanes(self, floats: __m256d) -> [f64; FLOAT_LANES] {
        cast(floats)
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
    fn transpose(self, rows: [&[u32; 4]; LANES]) -> [__m256i; 4] {
        unsafe {
            let halves: [__m128i; LANES] = rows.map(|&row| cast(row));
            let a = _mm256_set_m128i(halves[4], halves[0]);
            let b = _mm256_set_m128i(halves[5], halves[1]);
            let c = _mm256_set_m128i(halves[6], halves[2]);
            let d = _mm256_set_m128i(halves[7], halves[3]);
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
}
