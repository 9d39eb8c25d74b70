//! Packs fields with AVX2, where eight of them, or four, make whole bytes.
//!
//! Each field is narrowed to a slot of 8 or 16 bits. Multiply-adds join neighbours until each 64-bit
//! lane holds one run of bytes, and a byte shuffle closes the gaps.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::{CHUNK, Field};
use crate::backend::Backend;

/// Exists only where the processor has AVX2.
pub(super) struct Packer {
    field: Field,
    /// How many fields a 64-bit lane gets: 8 or 4.
    fields: u32,
    /// Takes the two runs of each half of a vector, highest byte first.
    order: __m256i,
}

impl Packer {
    pub(super) fn new(field: Field, backend: Backend) -> Option<Self> {
        let fields = match field.s {
            ..=7 => 8,
            8 | 10 | 12 | 14 => 4,
            _ => return None,
        };
        let run = (fields * field.s / 8) as usize;
        let order: [u8; 32] = from_fn(|byte| {
            let (lane, from_top) = (byte % 16 / run % 2, byte % 16 % run);
            (8 * lane + run - 1 - from_top) as u8
        });
        backend.has_avx2().then(|| Self {
            field,
            fields,
            order: cast(order),
        })
    }

    /// Writes the fields to the front of `out`, and overwrites up to 16 bytes more.
    pub(super) fn pack(&self, chunks: &[[u32; CHUNK]], out: &mut [u8]) {
        let vectors = chunks.as_flattened().as_chunks().0;
        // SAFETY: `new` gives a packer only for a back end that has AVX2.
        unsafe {
            match self.fields {
                8 => self.pack_vectors::<4>(vectors, out),
                _ => self.pack_vectors::<2>(vectors, out),
            }
        }
    }

    /// `VECTORS` vectors of values make one of slots.
    #[target_feature(enable = "avx2")]
    fn pack_vectors<const VECTORS: usize>(&self, vectors: &[[u32; 8]], out: &mut [u8]) {
        let Field { r, s } = self.field;
        let splat = |word: u32| _mm256_set1_epi32(word.cast_signed());
        let (shift, mask) = (splat(32 - r - s), splat((1 << s) - 1));
        let cut = |values: [u32; 8]| _mm256_and_si256(_mm256_srlv_epi32(cast(values), shift), mask);
        // The bits in 16 of a lane, once they are slots of that size.
        let width = VECTORS as u32 / 2 * s;
        let of_bytes = splat((1 << 8 | 1 << (s % 8)) * 0x0001_0001);
        let (of_slots, of_halves) = (splat(1 << 16 | 1 << width), splat(1 << (2 * width)));
        let half = VECTORS / 2 * s as usize;

        for (step, group) in vectors.as_chunks::<VECTORS>().0.iter().enumerate() {
            let mut slots = _mm256_packus_epi32(cut(group[0]), cut(group[1]));
            // Narrowing works on each half of a vector by itself, which a permutation undoes.
            slots = if let [_, _, third, fourth] = group[..] {
                let bytes =
                    _mm256_packus_epi16(slots, _mm256_packus_epi32(cut(third), cut(fourth)));
                let bytes = _mm256_permutevar8x32_epi32(bytes, cast([0, 4, 1, 5, 2, 6, 3, 7]));
                _mm256_maddubs_epi16(of_bytes, bytes)
            } else {
                _mm256_permute4x64_epi64::<0b11_01_10_00>(slots)
            };
            let halves = _mm256_madd_epi16(slots, of_slots);
            let runs = _mm256_or_si256(
                _mm256_mul_epu32(halves, of_halves),
                _mm256_srli_epi64::<32>(halves),
            );
            let [low, high]: [[u8; 16]; 2] = cast(_mm256_shuffle_epi8(runs, self.order));
            let out = &mut out[2 * step * half..][..half + 16];
            out[..16].copy_from_slice(&low);
            out[half..].copy_from_slice(&high);
        }
    }
}
