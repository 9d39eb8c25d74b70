//! Packs the lowest bit of each value: the only work that `low1` does on the whole stream.

use super::marks;
use crate::backend::{Backend, Level};

/// Bit `j` of `out[i]` becomes the lowest bit of `values[8 * i + j]`, for whole groups of 64.
pub(crate) fn pack(values: &[u32], out: &mut [u8], backend: Backend) {
    let (groups, out) = (values.as_chunks().0, out.as_chunks_mut().0);
    match backend.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Backend` of this level exists only where the processor has AVX-512.
        Level::Avx512 => unsafe { x86::pack_avx512(groups, out) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Backend` of this level exists only where the processor has AVX2.
        Level::Avx2 => unsafe { x86::pack_avx2(groups, out) },
        Level::Neon => pack_as_marks(groups, out),
        _ => pack_portable(groups, out),
    }
}

/// The compiler narrows the values to bytes in vector registers.
fn pack_as_marks(groups: &[[u32; 64]], out: &mut [[u8; 8]]) {
    for (group, packed) in groups.iter().zip(out) {
        *packed = marks::pack(&group.map(|value| (value as u8) << 7)).to_le_bytes();
    }
}

fn pack_portable(groups: &[[u32; 64]], out: &mut [[u8; 8]]) {
    // The product moves bit 8j to bit 56 + j, and no two of its terms meet.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    for (group, packed) in groups.iter().zip(out) {
        let bits = group.map(|value| value as u8 & 1);
        for (byte, &eight) in packed.iter_mut().zip(bits.as_chunks().0) {
            *byte = (u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56) as u8;
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    pub(super) fn pack_avx512(groups: &[[u32; 64]], out: &mut [[u8; 8]]) {
        let low_bytes = load_512(&std::array::from_fn::<u8, 64, _>(|i| (4 * i % 128) as u8));
        for (group, packed) in groups.iter().zip(out) {
            let quarters: &[[u8; 64]; 4] = bytemuck::cast_ref(group);
            let [a, b, c, d] = quarters.each_ref().map(|quarter| load_512(quarter));
            let front = _mm512_permutex2var_epi8(a, low_bytes, b);
            let back = _mm512_permutex2var_epi8(c, low_bytes, d);
            let bytes = _mm512_mask_blend_epi64(0xf0, front, back);
            *packed = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(1)).to_le_bytes();
        }
    }

    #[target_feature(enable = "avx512f")]
    fn load_512(bytes: &[u8; 64]) -> __m512i {
        // SAFETY: the reference covers the 64 bytes read, and the load needs no alignment.
        unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn pack_avx2(groups: &[[u32; 64]], out: &mut [[u8; 8]]) {
        let eights = groups.as_flattened().as_chunks::<8>().0;
        for (&eight, byte) in eights.iter().zip(out.as_flattened_mut()) {
            let signs = _mm256_slli_epi32::<31>(bytemuck::cast(eight));
            *byte = _mm256_movemask_ps(_mm256_castsi256_ps(signs)) as u8;
        }
    }
}
