//! Fused shuffles of LCGs whose moduli are all powers of two: one multiplication a value.

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use bytemuck::cast;

use super::fused::{Components, MAX_LETTERS, ROW};
use crate::backend::{Backend, Level};
use crate::generator::lcg::{Lcg, Wrapping};

pub(super) struct PowersOfTwo {
    backend: Backend,
    /// Each generator and its seed, scaled to the modulus 2^64.
    seeded: Vec<(Wrapping, u64)>,
    states: [u64; MAX_LETTERS],
}

pub(super) struct Strides {
    multipliers: [u64; MAX_LETTERS],
    increments: [u64; MAX_LETTERS],
}

impl PowersOfTwo {
    pub(super) fn new(backend: Backend, seeded: &[(Lcg, u64)]) -> Option<Self> {
        let scaled = seeded.iter().map(|&(lcg, seed)| lcg.as_wrapping(seed));
        Some(Self {
            backend,
            seeded: scaled.collect::<Option<_>>()?,
            states: [0; _],
        })
    }
}

impl Components for PowersOfTwo {
    type Table = Vec<Row>;
    type Strides = Strides;

    fn tabulate(&self, letters: &[u8]) -> (Vec<Row>, Strides) {
        let mut strides = [Wrapping::IDENTITY; MAX_LETTERS];
        let mut rows = vec![Row::default(); letters.len().div_ceil(ROW)];
        for (index, &letter) in letters.iter().enumerate() {
            let stride = &mut strides[usize::from(letter)];
            *stride = stride.then(self.seeded[usize::from(letter)].0);
            rows[index / ROW].set(self.backend, index % ROW, letter, *stride);
        }
        let strides = Strides {
            multipliers: strides.map(|stride| stride.a),
            increments: strides.map(|stride| stride.c),
        };
        (rows, strides)
    }

    fn seek(&mut self, parikh: &[u64]) {
        for ((state, (map, seed)), &steps) in self.states.iter_mut().zip(&self.seeded).zip(parikh) {
            *state = map.power(steps).apply(*seed);
        }
    }

    #[inline(always)]
    fn advance(&mut self, strides: &Strides) {
        let strides = strides.multipliers.into_iter().zip(strides.increments);
        for (state, (a, c)) in self.states.iter_mut().zip(strides) {
            *state = Wrapping { a, c }.apply(*state);
        }
    }

    #[inline(always)]
    fn evaluate(&self, table: &Vec<Row>, first_row: usize, out: &mut [[u32; ROW]]) {
        let (rows, states) = (&table[first_row..], &self.states);
        match self.backend.level() {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Backend` has this level only where the processor has been checked for it.
            Level::Avx512 => unsafe { evaluate_avx512(rows, states, out) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx2 if self.seeded.len() <= 4 => unsafe {
                evaluate_avx2::<4>(rows, states, out)
            },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx2 => unsafe { evaluate_avx2::<MAX_LETTERS>(rows, states, out) },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: a `Backend` has this level only where the processor has been checked for it.
            Level::Neon => unsafe { evaluate_neon(rows, states, out) },
            _ => {
                for (values, row) in out.iter_mut().zip(rows) {
                    for (place, value) in values.iter_mut().enumerate() {
                        *value = row.value(place, states);
                    }
                }
            }
        }
    }
}

/// The letter, A and C of 16 values. Each field is whole cache lines.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(super) struct Row {
    letters: [u32; ROW],
    /// The halves of each A, where [`half_of_a`] puts them.
    a: [[u32; ROW]; 2],
    /// For the even places, then the odd ones, so that the top halves interleave.
    c: [[u64; ROW / 2]; 2],
}

/// AVX-512 multiplies whole words, which lie as those of C do. The others multiply the low halves
/// and the high halves apart.
fn half_of_a(backend: Backend, place: usize, half: usize) -> (usize, usize) {
    match backend.level() {
        Level::Avx512 => (place % 2, place / 2 * 2 + half),
        Level::Avx2 | Level::Neon | Level::Portable => (half, place),
    }
}

impl Row {
    fn set(&mut self, backend: Backend, place: usize, letter: u8, map: Wrapping) {
        self.letters[place] = letter.into();
        for half in 0..2 {
            let (line, lane) = half_of_a(backend, place, half);
            self.a[line][lane] = (map.a >> (32 * half)) as u32;
        }
        self.c[place % 2][place / 2] = map.c;
    }

    #[inline]
    fn value(&self, place: usize, states: &[u64; MAX_LETTERS]) -> u32 {
        let a = u64::from(self.a[1][place]) << 32 | u64::from(self.a[0][place]);
        let c = self.c[place % 2][place / 2];
        let state = states[self.letters[place] as usize % MAX_LETTERS];
        (Wrapping { a, c }.apply(state) >> 32) as u32
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq")]
#[inline]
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
#[inline]
fn evaluate_avx2<const LETTERS: usize>(
    rows: &[Row],
    states: &[u64; MAX_LETTERS],
    out: &mut [[u32; ROW]],
) {
    let [lows, highs] = [0, 32].map(|shift| {
        cast::<[u32; 8], __m256i>(std::array::from_fn(|lane| {
            (states[lane % LETTERS] >> shift) as u32
        }))
    });
    // Picking inside each half of a vector is the quicker.
    let pick = |halves: __m256i, letters| match LETTERS {
        4 => cast(_mm256_permutevar_ps(cast(halves), letters)),
        _ => _mm256_permutevar8x32_epi32(halves, letters),
    };
    let odd_lanes = |words| _mm256_srli_epi64::<32>(words);
    for (values, row) in out.iter_mut().zip(rows) {
        let letters: [__m256i; 2] = cast(row.letters);
        let [a0, a1]: [[__m256i; 2]; 2] = cast(row.a);
        let [c_even, c_odd]: [[__m256i; 2]; 2] = cast(row.c);
        for (i, values) in values.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let (s0, s1) = (pick(lows, letters[i]), pick(highs, letters[i]));
            let even = _mm256_add_epi64(_mm256_mul_epu32(a0[i], s0), c_even[i]);
            let odd = _mm256_add_epi64(_mm256_mul_epu32(odd_lanes(a0[i]), odd_lanes(s0)), c_odd[i]);
            let top = _mm256_blend_epi32::<0xaa>(odd_lanes(even), odd);
            let cross =
                _mm256_add_epi32(_mm256_mullo_epi32(a0[i], s1), _mm256_mullo_epi32(a1[i], s0));
            *values = cast(_mm256_add_epi32(top, cross));
        }
    }
}

/// In 32-bit halves, as for AVX2. A lookup of bytes picks the halves of s.
#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "neon")]
#[inline]
fn evaluate_neon(rows: &[Row], states: &[u64; MAX_LETTERS], out: &mut [[u32; ROW]]) {
    let [lows, highs]: [uint8x16x2_t; 2] =
        cast([0, 32].map(|shift| states.map(|state| (state >> shift) as u32)));
    for (values, row) in out.iter_mut().zip(rows) {
        let letters: [uint32x4_t; 4] = cast(row.letters);
        let [a0, a1]: [[uint32x4_t; 4]; 2] = cast(row.a);
        let [c_even, c_odd]: [[uint64x2_t; 4]; 2] = cast(row.c);
        for (i, values) in values.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            // Letter k stands for bytes 4k to 4k + 3.
            let bytes = cast(vmlaq_n_u32(
                vdupq_n_u32(0x0302_0100),
                letters[i],
                0x0404_0404,
            ));
            let (s0, s1) = (
                cast(vqtbl2q_u8(lows, bytes)),
                cast(vqtbl2q_u8(highs, bytes)),
            );
            let (c_front, c_back) = (
                vzip1q_u64(c_even[i], c_odd[i]),
                vzip2q_u64(c_even[i], c_odd[i]),
            );
            let front = vmlal_u32(c_front, vget_low_u32(a0[i]), vget_low_u32(s0));
            let back = vmlal_high_u32(c_back, a0[i], s0);
            let top = vuzp2q_u32(cast(front), cast(back));
            *values = cast(vmlaq_u32(vmlaq_u32(top, a0[i], s1), a1[i], s0));
        }
    }
}
