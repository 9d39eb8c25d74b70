//! Vectors of 128 bits, on 64-bit ARM.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::Simd;
use crate::backend::{Backend, Level};

// Unlike AVX2, NEON is part of the target, so code needs no wrapper to be compiled for it.
const _: () = assert!(cfg!(target_feature = "neon"));

#[derive(Clone, Copy)]
pub(crate) struct Neon(());

impl Neon {
    /// # Panics
    /// If `backend` is another.
    pub(crate) fn new(backend: Backend) -> Self {
        assert!(backend.level() == Level::Neon);
        Self(())
    }

    /// The top bit of each of 64 bytes, the first byte's lowest.
    ///
    /// NEON has no instruction for it. Each bit moves to its place in a byte, and three rounds of
    /// pairwise sums join eight bytes into one.
    #[inline(always)]
    pub(crate) fn top_bits(bytes: [[u8; 16]; 4]) -> u64 {
        let places = cast([0x8040_2010_0804_0201_u64; 2]);
        let [a, b, c, d]: [int8x16_t; 4] = cast(bytes);
        // SAFETY: the target has NEON, as is asserted above.
        unsafe {
            let (a, b) = (
                vandq_u8(vcltzq_s8(a), places),
                vandq_u8(vcltzq_s8(b), places),
            );
            let (c, d) = (
                vandq_u8(vcltzq_s8(c), places),
                vandq_u8(vcltzq_s8(d), places),
            );
            let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            cast(vget_low_u8(vpaddq_u8(fours, fours)))
        }
    }
}

#[expect(
    clippy::undocumented_unsafe_blocks,
    reason = "each needs NEON alone, which `new` has checked"
)]
impl Simd for Neon {
    const LANES: usize = 4;
    type Words = uint32x4_t;
    type Mask = uint32x4_t;
    type Floats = float64x2_t;

    #[inline(always)]
    fn splat(self, word: u32) -> uint32x4_t {
        cast([word; 4])
    }

    #[inline(always)]
    fn shift_left(self, words: uint32x4_t, bits: u32) -> uint32x4_t {
        unsafe { vshlq_u32(words, vdupq_n_s32(bits.cast_signed())) }
    }

    #[inline(always)]
    fn shift_right(self, words: uint32x4_t, bits: u32) -> uint32x4_t {
        unsafe { vshlq_u32(words, vdupq_n_s32(-bits.cast_signed())) }
    }

    #[inline(always)]
    fn xor(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { veorq_u32(a, b) }
    }

    #[inline(always)]
    fn and(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { vandq_u32(a, b) }
    }

    #[inline(always)]
    fn add(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { vaddq_u32(a, b) }
    }

    #[inline(always)]
    fn count_ones(self, words: uint32x4_t) -> uint32x4_t {
        unsafe { vpaddlq_u16(vpaddlq_u8(vcntq_u8(cast(words)))) }
    }

    #[inline(always)]
    fn is_zero(self, words: uint32x4_t) -> bool {
        unsafe { vmaxvq_u32(words) == 0 }
    }

    #[inline(always)]
    fn multiply_add(self, a: uint32x4_t, b: uint32x4_t, c: uint32x4_t) -> uint32x4_t {
        unsafe { vmlaq_u32(c, a, b) }
    }

    #[inline(always)]
    fn max(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { cast(vmaxq_s32(cast(a), cast(b))) }
    }

    #[inline(always)]
    fn greater(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { vcgtq_s32(cast(a), cast(b)) }
    }

    #[inline(always)]
    fn equal(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { vceqq_u32(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: uint32x4_t, then: uint32x4_t, otherwise: uint32x4_t) -> uint32x4_t {
        unsafe { vbslq_u32(mask, then, otherwise) }
    }

    #[inline(always)]
    fn count_greater_halves(self, counts: uint32x4_t, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { cast(vsubq_u16(cast(counts), vcgtq_s16(cast(a), cast(b)))) }
    }

    #[inline(always)]
    fn min_halves(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        unsafe { cast(vminq_u16(cast(a), cast(b))) }
    }

    #[inline(always)]
    fn top_bits_of_bytes(self, words: uint32x4_t) -> u64 {
        Self::top_bits([cast(words); 4]) & 0xffff
    }

    #[inline(always)]
    fn transpose(self, row: impl Fn(usize) -> [u32; 4]) -> [uint32x4_t; 4] {
        unsafe {
            let [a, b, c, d]: [uint32x4_t; 4] = cast([row(0), row(1), row(2), row(3)]);
            let (ac_low, bd_low) = (vzip1q_u32(a, c), vzip1q_u32(b, d));
            let (ac_high, bd_high) = (vzip2q_u32(a, c), vzip2q_u32(b, d));
            [
                vzip1q_u32(ac_low, bd_low),
                vzip2q_u32(ac_low, bd_low),
                vzip1q_u32(ac_high, bd_high),
                vzip2q_u32(ac_high, bd_high),
            ]
        }
    }

    #[inline(always)]
    fn order(self, a: float64x2_t, b: float64x2_t) -> [float64x2_t; 2] {
        unsafe { [vminq_f64(a, b), vmaxq_f64(a, b)] }
    }

    #[inline(always)]
    fn transpose_floats(self, rows: &mut [float64x2_t]) {
        let (a, b) = (rows[0], rows[1]);
        (rows[0], rows[1]) = unsafe { (vzip1q_f64(a, b), vzip2q_f64(a, b)) };
    }
}
