//! Vectors of 512 bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Simd;
use crate::backend::{Backend, Level, with_avx512};

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    /// # Panics
    /// If `backend` lacks AVX-512.
    pub(crate) fn new(backend: Backend) -> Self {
        assert!(backend.level() == Level::Avx512);
        Self(())
    }

    /// Runs `body`, compiled for this instruction set.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `new` has checked the back end.
        unsafe { with_avx512(body) }
    }
}

#[expect(
    clippy::undocumented_unsafe_blocks,
    reason = "each needs AVX-512 alone, which `new` has checked"
)]
impl Simd for Avx512 {
    const LANES: usize = 16;
    type Words = __m512i;
    type Mask = __mmask16;
    type Floats = __m512d;

    #[inline(always)]
    fn splat(self, word: u32) -> __m512i {
        cast([word; 16])
    }

    #[inline(always)]
    fn shift_left(self, words: __m512i, bits: u32) -> __m512i {
        unsafe { _mm512_sllv_epi32(words, self.splat(bits)) }
    }

    #[inline(always)]
    fn shift_right(self, words: __m512i, bits: u32) -> __m512i {
        unsafe { _mm512_srlv_epi32(words, self.splat(bits)) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_add_epi32(a, b) }
    }

    #[inline(always)]
    fn count_ones(self, words: __m512i) -> __m512i {
        unsafe { _mm512_popcnt_epi32(words) }
    }

    #[inline(always)]
    fn is_zero(self, words: __m512i) -> bool {
        unsafe { _mm512_test_epi32_mask(words, words) == 0 }
    }

    #[inline(always)]
    fn multiply_add(self, a: __m512i, b: __m512i, c: __m512i) -> __m512i {
        unsafe { _mm512_add_epi32(_mm512_mullo_epi32(a, b), c) }
    }

    #[inline(always)]
    fn max(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_max_epi32(a, b) }
    }

    #[inline(always)]
    fn greater(self, a: __m512i, b: __m512i) -> __mmask16 {
        unsafe { _mm512_cmpgt_epi32_mask(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m512i, b: __m512i) -> __mmask16 {
        unsafe { _mm512_cmpeq_epi32_mask(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: __mmask16, then: __m512i, otherwise: __m512i) -> __m512i {
        unsafe { _mm512_mask_blend_epi32(mask, otherwise, then) }
    }

    #[inline(always)]
    fn count_greater_halves(self, counts: __m512i, a: __m512i, b: __m512i) -> __m512i {
        unsafe {
            _mm512_mask_sub_epi16(
                counts,
                _mm512_cmpgt_epi16_mask(a, b),
                counts,
                cast([-1_i16; 32]),
            )
        }
    }

    #[inline(always)]
    fn min_halves(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_min_epu16(a, b) }
    }

    #[inline(always)]
    fn top_bits_of_bytes(self, words: __m512i) -> u64 {
        unsafe { _mm512_movepi8_mask(words) }
    }

    #[inline(always)]
    fn transpose(self, row: impl Fn(usize) -> [u32; 4]) -> [__m512i; 4] {
        unsafe {
            let mut vectors = [self.splat(0); 4];
            for (first, vector) in vectors.iter_mut().enumerate() {
                *vector = _mm512_castsi128_si512(cast(row(first)));
                *vector = _mm512_inserti32x4::<1>(*vector, cast(row(first + 4)));
                *vector = _mm512_inserti32x4::<2>(*vector, cast(row(first + 8)));
                *vector = _mm512_inserti32x4::<3>(*vector, cast(row(first + 12)));
            }
            let [a, b, c, d] = vectors;
            let (ab_low, cd_low) = (_mm512_unpacklo_epi32(a, b), _mm512_unpacklo_epi32(c, d));
            let (ab_high, cd_high) = (_mm512_unpackhi_epi32(a, b), _mm512_unpackhi_epi32(c, d));
            [
                _mm512_unpacklo_epi64(ab_low, cd_low),
                _mm512_unpackhi_epi64(ab_low, cd_low),
                _mm512_unpacklo_epi64(ab_high, cd_high),
                _mm512_unpackhi_epi64(ab_high, cd_high),
            ]
        }
    }

    #[inline(always)]
    fn order(self, a: __m512d, b: __m512d) -> [__m512d; 2] {
        unsafe { [_mm512_min_pd(a, b), _mm512_max_pd(a, b)] }
    }

    /// Rows 1, 2 and then 4 apart trade blocks of that many lanes.
    #[inline(always)]
    fn transpose_floats(self, rows: &mut [__m512d]) {
        const TRADES: [[[u64; 8]; 2]; 3] = [
            [[0, 8, 2, 10, 4, 12, 6, 14], [1, 9, 3, 11, 5, 13, 7, 15]],
            [[0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]],
            [[0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]],
        ];
        for (step, [first, second]) in TRADES.into_iter().enumerate() {
            for low in 0..8 {
                let high = low | 1 << step;
                if low < high {
                    let (a, b) = (rows[low], rows[high]);
                    rows[low] = unsafe { _mm512_permutex2var_pd(a, cast(first), b) };
                    rows[high] = unsafe { _mm512_permutex2var_pd(a, cast(second), b) };
                }
            }
        }
    }
}
