//! The answers for all starts, by binary searches in totals that two registers hold.

use std::arch::x86_64::*;
use std::mem::transmute;

use bytemuck::cast;

use super::{DOUBT, DROPPED, WINDOW};

/// Windows searched side by side, because each step of a search waits for the last.
const TOGETHER: usize = 6;

/// Makes entry `i` of `totals` the total of the first `i` values, each rounded up, modulo 2^16.
#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn add_up(values: &[u32], r: u32, totals: &mut Vec<u16>) {
    let (lanes, r) = (lane_numbers(), _mm512_set1_epi32(r as i32));
    let high_halves = _mm512_add_epi16(_mm512_add_epi16(lanes, lanes), all(1));
    let windows = values.as_chunks::<WINDOW>().0;
    totals.resize(windows.len() * WINDOW, 0);
    let mut carried = all(0);
    for (totals, &window) in totals.as_chunks_mut().0.iter_mut().zip(windows) {
        let [first, second]: [[u16; WINDOW]; 2] = cast(window);
        let (first, second) = (
            _mm512_sllv_epi32(load(first), r),
            _mm512_sllv_epi32(load(second), r),
        );
        let tops = _mm512_permutex2var_epi16(first, high_halves, second);
        let tops = _mm512_add_epi16(_mm512_srli_epi16::<{ DROPPED - 16 }>(tops), all(1));
        // Running totals within each 2, 4, …, 32 lanes.
        let mut sums = _mm512_add_epi16(tops, _mm512_slli_epi64::<16>(tops));
        sums = _mm512_add_epi16(sums, _mm512_slli_epi64::<32>(sums));
        for (span, upper_lanes) in [(4, 0xf0f0_f0f0), (8, 0xff00_ff00), (16, 0xffff_0000)] {
            let end_of_lower = _mm512_sub_epi16(_mm512_andnot_si512(all(span - 1), lanes), all(1));
            let lower = _mm512_permutexvar_epi16(end_of_lower, sums);
            sums = _mm512_mask_add_epi16(sums, upper_lanes, sums, lower);
        }
        *totals = store(_mm512_add_epi16(carried, _mm512_sub_epi16(sums, tops)));
        carried = _mm512_add_epi16(carried, _mm512_permutexvar_epi16(all(31), sums));
    }
}

/// Finds how many values fit in `limit` from each start but the last few.
#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn search(totals: &[u16], limit: u16, answers: &mut Vec<u8>) {
    let (lanes, limit) = (lane_numbers(), all(limit));
    let stretches = totals
        .as_chunks::<WINDOW>()
        .0
        .windows(TOGETHER + 1)
        .step_by(TOGETHER);
    answers.resize(stretches.len() * TOGETHER * WINDOW, 0);
    let batches = answers
        .as_chunks_mut::<WINDOW>()
        .0
        .as_chunks_mut::<TOGETHER>()
        .0;
    for (answers, totals) in batches.iter_mut().zip(stretches) {
        let sum_before = |window: usize, end| {
            let (near, far) = (load(totals[window]), load(totals[window + 1]));
            _mm512_sub_epi16(_mm512_permutex2var_epi16(near, end, far), near)
        };
        let mut ends = [lanes; TOGETHER];
        for step in [16, 8, 4, 2, 1] {
            for (window, end) in ends.iter_mut().enumerate() {
                let further = _mm512_add_epi16(*end, all(step));
                let surely_fits = _mm512_cmple_epu16_mask(sum_before(window, further), limit);
                *end = _mm512_mask_mov_epi16(*end, surely_fits, further);
            }
        }
        for (window, end) in ends.into_iter().enumerate() {
            let (fitting, past) = (_mm512_sub_epi16(end, lanes), _mm512_add_epi16(end, all(1)));
            let rounded_down =
                _mm512_sub_epi16(sum_before(window, past), _mm512_sub_epi16(past, lanes));
            let doubtful = _mm512_cmple_epu16_mask(rounded_down, limit);
            let answer = _mm512_mask_mov_epi16(fitting, doubtful, all(DOUBT.into()));
            answers[window] = cast(_mm512_cvtepi16_epi8(answer));
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn all(number: u16) -> __m512i {
    _mm512_set1_epi16(number as i16)
}

#[inline(always)]
fn lane_numbers() -> __m512i {
    load(std::array::from_fn(|lane| lane as u16))
}

#[inline(always)]
fn load(lanes: [u16; WINDOW]) -> __m512i {
    // SAFETY: the types have the same size, and any bits are a value of each.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn store(vector: __m512i) -> [u16; WINDOW] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}
