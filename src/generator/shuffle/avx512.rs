//! Fused shuffles of LCGs whose moduli are at or just below powers of two, for AVX-512.
//!
//! The state A s + C mod m is m times the fractional part of (A/m) s + C/m. With A/m known to 116
//! bits, two multiplications give that in 64-bit fixed point. The estimate is made too large, by
//! less than a known margin. So its top half is the value unless its low half is below the margin,
//! and those few values are computed exactly.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::fused::{Components, MAX_LETTERS, ROW};
use crate::backend::{Backend, Level};
use crate::generator::lcg::{Exact, Lcg, NearWrapping};

/// The bits that the 52-bit multiplier drops from a word.
const DROPPED: u32 = 12;

/// In the multiplier's last place, the sum loses less than 1 to each of A/m, s, their product and C/m.
const MOST_LOST: u64 = 4;

/// C/m is raised by that, then to a multiple of `MAX_LETTERS`, and then by its letter.
const MOST_RAISED: u64 = MOST_LOST + 2 * (MAX_LETTERS as u64 - 1);

/// So many rows are estimated before their doubts are settled, so that no estimate waits on a branch.
const BATCH: usize = 64;

pub(super) struct Estimated {
    /// Each generator and its seed, scaled.
    seeded: Vec<(NearWrapping, u64)>,
    margin: u32,
    states: [u64; MAX_LETTERS],
}

pub(super) struct Table {
    /// The even places of each row, then the odd ones, so that the top halves interleave.
    rows: Vec<[Terms; 2]>,
    /// The letter and map of each value, kept apart so that the rows fit the cache.
    exact: Vec<(u8, Exact)>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Terms {
    /// The first 64 bits of A/m, and the next 52.
    a: [[u64; ROW / 2]; 2],
    /// 52 bits of C/m. The lowest of them are the letter, which is all that a permutation reads.
    c: [u64; ROW / 2],
}

impl Terms {
    /// The places past the end of a block are halfway between two values, so never in doubt.
    const EMPTY: Self = Self {
        a: [[0; _]; _],
        c: [1 << (31 - DROPPED); _],
    };
}

impl Estimated {
    pub(super) fn new(backend: Backend, seeded: &[(Lcg, u64)]) -> Option<Self> {
        if backend.level() != Level::Avx512 {
            return None;
        }
        let scaled = seeded.iter().map(|&(lcg, seed)| lcg.as_near_wrapping(seed));
        let seeded: Vec<_> = scaled.collect::<Option<_>>()?;
        let gap = seeded.iter().map(|(map, _)| map.gap()).max()?;
        Some(Self {
            seeded,
            margin: (gap + (MOST_RAISED << DROPPED)) as u32,
            states: [0; _],
        })
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512ifma,bmi1,bmi2")]
    #[inline]
    fn evaluate_batch(&self, table: &Table, first_row: usize, out: &mut [[u32; ROW]]) {
        let mut doubts = [0; BATCH];
        self.estimate(&table.rows[first_row..], out, &mut doubts);
        // A branch for each row would be mispredicted at each doubt.
        let [front, back] =
            cast::<_, [__m512i; 2]>(doubts).map(|half| _mm512_test_epi16_mask(half, half));
        for row in ones(u64::from(back) << 32 | u64::from(front)) {
            for place in ones(doubts[row].into()) {
                let (letter, map) = table.exact[(first_row + row) * ROW + place];
                out[row][place] = (map.apply(self.states[usize::from(letter)]) >> 32) as u32;
            }
        }
    }

    /// Writes the top half of each estimate, and sets a bit for each that may not be the value.
    #[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
    #[inline]
    fn estimate(&self, rows: &[[Terms; 2]], out: &mut [[u32; ROW]], doubts: &mut [u16; BATCH]) {
        let states = cast(self.states);
        let margin = _mm512_set1_epi32(self.margin.cast_signed());
        let sum = |terms: &Terms| {
            let ([leading, trailing], c): ([__m512i; 2], _) = (cast(terms.a), cast(terms.c));
            let s = _mm512_permutexvar_epi64(c, states);
            let rest = _mm512_madd52hi_epu64(c, _mm512_srli_epi64::<DROPPED>(s), trailing);
            _mm512_add_epi64(
                _mm512_mullo_epi64(leading, s),
                _mm512_slli_epi64::<DROPPED>(rest),
            )
        };
        for ((values, doubts), [even, odd]) in out.iter_mut().zip(doubts).zip(rows) {
            let (even, odd) = (sum(even), sum(odd));
            *values = cast(_mm512_mask_shuffle_epi32::<0xf5>(odd, 0x5555, even));
            let low_halves = _mm512_mask_shuffle_epi32::<0xa0>(even, 0xaaaa, odd);
            *doubts = _mm512_cmplt_epu32_mask(low_halves, margin);
        }
    }
}

/// The places of the set bits.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

impl Components for Estimated {
    type Table = Table;
    type Strides = Vec<Exact>;

    fn tabulate(&self, letters: &[u8]) -> (Table, Vec<Exact>) {
        let mut strides: Vec<_> = self.seeded.iter().map(|(map, _)| map.power(0)).collect();
        let mut table = Table {
            rows: vec![[Terms::EMPTY; 2]; letters.len().div_ceil(ROW)],
            exact: Vec::with_capacity(letters.len()),
        };
        for (index, &letter) in letters.iter().enumerate() {
            let stride = &mut strides[usize::from(letter)];
            *stride = stride.then(self.seeded[usize::from(letter)].0);
            let (terms, lane) = (&mut table.rows[index / ROW][index % 2], index % ROW / 2);
            let [a, c] = stride.fractions();
            terms.a[0][lane] = (a >> 64) as u64;
            terms.a[1][lane] = a as u64 >> DROPPED;
            let raised = (c >> (64 + DROPPED)) as u64 + MOST_LOST;
            terms.c[lane] = raised.next_multiple_of(MAX_LETTERS as u64) + u64::from(letter);
            table.exact.push((letter, stride.exact()));
        }
        let strides = strides.into_iter().map(NearWrapping::exact);
        (table, strides.collect())
    }

    fn seek(&mut self, parikh: &[u64]) {
        for ((state, (map, seed)), &steps) in self.states.iter_mut().zip(&self.seeded).zip(parikh) {
            *state = map.power(steps).exact().apply(*seed);
        }
    }

    #[inline(always)]
    fn advance(&mut self, strides: &Vec<Exact>) {
        for (state, stride) in self.states.iter_mut().zip(strides) {
            *state = stride.apply(*state);
        }
    }

    #[inline(always)]
    fn evaluate(&self, table: &Table, first_row: usize, out: &mut [[u32; ROW]]) {
        for (first_row, batch) in (first_row..).step_by(BATCH).zip(out.chunks_mut(BATCH)) {
            // SAFETY: `new` takes only a `Backend` whose processor has been checked for AVX-512.
            unsafe { self.evaluate_batch(table, first_row, batch) };
        }
    }
}
