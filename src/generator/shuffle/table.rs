//! The kernels of a fused shuffle: the top 32 bits of A s + C, with s picked by a letter.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
use bytemuck::cast;

use crate::backend::Backend;
#[cfg(target_arch = "x86_64")]
use crate::backend::Level;
use crate::generator::lcg::Wrapping;

/// AVX2 picks among eight lanes.
pub(super) const MAX_LETTERS: usize = 8;
pub(super) const ROW: usize = 16;

/// The letter, A and C of 16 values. Each field is whole cache lines.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(super) struct Row {
    letters: [u32; ROW],
    /// For the even places, then the odd ones, so that the top halves interleave.
    a: [[u64; ROW / 2]; 2],
    c: [[u64; ROW / 2]; 2],
}

impl Row {
    pub(super) fn set(&mut self, place: usize, letter: u8, map: Wrapping) {
        self.letters[place] = letter.into();
        self.a[place % 2][place / 2] = map.a;
        self.c[place % 2][place / 2] = map.c;
    }

    #[inline]
    pub(super) fn value(&self, place: usize, states: &[u64; MAX_LETTERS]) -> u32 {
        let [a, c] = [&self.a, &self.c].map(|field| field[place % 2][place / 2]);
        let state = states[self.letters[place] as usize % MAX_LETTERS];
        (Wrapping { a, c }.apply(state) >> 32) as u32
    }
}

/// Writes the values of as many rows as `out` has.
pub(super) fn evaluate(
    backend: Backend,
    rows: &[Row],
    states: &[u64; MAX_LETTERS],
    out: &mut [[u32; ROW]],
) {
    match backend.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Backend` has this level only where the processor has been checked for it.
        Level::Avx512 => unsafe { evaluate_avx512(rows, states, out) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe { evaluate_avx2(rows, states, out) },
        _ => {
            for (values, row) in out.iter_mut().zip(rows) {
                for (place, value) in values.iter_mut().enumerate() {
                    *value = row.value(place, states);
                }
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq")]
fn evaluate_avx512(rows: &[Row], states: &[u64; MAX_LETTERS], out: &mut [[u32; ROW]]) {
    let states = cast(*states);
    for (values, row) in out.iter_mut().zip(rows) {
        let step = |parity: usize, letters| {
            let s = _mm512_permutexvar_epi64(letters, states);
            _mm512_add_epi64(
                _mm512_mullo_epi64(cast(row.a[parity]), s),
                cast(row.c[parity]),
            )
        };
        let letters = cast(row.letters);
        let (even, odd) = (step(0, letters), step(1, _mm512_srli_epi64::<32>(letters)));
        *values = cast(_mm512_mask_shuffle_epi32::<0xf5>(odd, 0x5555, even));
    }
}

/// AVX2 has no 64-bit product. In 32-bit halves, the value is the top of A0 s0 + C, plus the low
/// halves of A0 s1 and A1 s0, which take 32-bit lanes only.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn evaluate_avx2(rows: &[Row], states: &[u64; MAX_LETTERS], out: &mut [[u32; ROW]]) {
    let (lows, highs) = (
        cast(states.map(|s| s as u32)),
        cast(states.map(|s| (s >> 32) as u32)),
    );
    let low_halves = |even, odd| _mm256_blend_epi32::<0xaa>(even, _mm256_slli_epi64::<32>(odd));
    let high_halves = |even, odd| _mm256_blend_epi32::<0xaa>(_mm256_srli_epi64::<32>(even), odd);
    for (values, row) in out.iter_mut().zip(rows) {
        let letters: [__m256i; 2] = cast(row.letters);
        let [a_even, a_odd, c_even, c_odd]: [[__m256i; 2]; 4] = cast([row.a, row.c]);
        for (i, values) in values.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let s0 = _mm256_permutevar8x32_epi32(lows, letters[i]);
            let s1 = _mm256_permutevar8x32_epi32(highs, letters[i]);
            let even = _mm256_add_epi64(_mm256_mul_epu32(a_even[i], s0), c_even[i]);
            let odd = _mm256_add_epi64(
                _mm256_mul_epu32(a_odd[i], _mm256_srli_epi64::<32>(s0)),
                c_odd[i],
            );
            let (a0, a1) = (
                low_halves(a_even[i], a_odd[i]),
                high_halves(a_even[i], a_odd[i]),
            );
            let cross = _mm256_add_epi32(_mm256_mullo_epi32(a0, s1), _mm256_mullo_epi32(a1, s0));
            *values = cast(_mm256_add_epi32(high_halves(even, odd), cross));
        }
    }
}
