//! Merging queues of values in the order of a word's letters.
//!
//! A vector kernel turns a run of letters into a bit mask for each letter. It spreads the front of
//! that letter's queue over the places that the mask marks, and moves the head on by their number.

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use crate::backend::Backend;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use crate::backend::Level;
use crate::word::MAX_ALPHABET;

/// How far a kernel may read past the last value that it takes.
pub(super) const OVERREAD: usize = 16;

/// How often `letter` occurs in `letters`.
pub(super) fn count(backend: Backend, letters: &[u8], letter: u8) -> usize {
    match backend.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Backend` has these levels only where the processor has been checked for them.
        Level::Avx2 | Level::Avx512 => unsafe { count_avx2(letters, letter) },
        _ => count_portable(letters, letter),
    }
}

fn count_portable(letters: &[u8], letter: u8) -> usize {
    // Sums that fit in a byte let the compiler use every lane.
    let in_run = |run: &[u8]| {
        run.iter()
            .map(|&other| u8::from(other == letter))
            .sum::<u8>()
    };
    letters.chunks(128).map(in_run).map(usize::from).sum()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
fn count_avx2(letters: &[u8], letter: u8) -> usize {
    let (runs, tail) = letters.as_chunks::<32>();
    let (wanted, zero) = (
        _mm256_set1_epi8(letter.cast_signed()),
        _mm256_setzero_si256(),
    );
    let mut total = count_portable(tail, letter);
    for runs in runs.chunks(u8::MAX.into()) {
        let mut columns = zero;
        for &run in runs {
            columns = _mm256_sub_epi8(columns, _mm256_cmpeq_epi8(bytemuck::cast(run), wanted));
        }
        let sums: [usize; 4] = bytemuck::cast(_mm256_sad_epu8(columns, zero));
        total += sums.iter().sum::<usize>();
    }
    total
}

/// Sets each `out[i]` to the value at the head of the queue of `letters[i]`, and moves that head.
///
/// `queues` must have room after every head for all of `out`, and [`OVERREAD`] more.
pub(super) fn merge(
    backend: Backend,
    letters: &[u8],
    queues: &[u32],
    heads: &mut [usize],
    out: &mut [u32],
) {
    // With their number known to the compiler, the heads stay in registers.
    let kernel = match heads.len() {
        2 => merge_runs::<2>,
        3 => merge_runs::<3>,
        4 => merge_runs::<4>,
        5 | 6 => merge_runs::<6>,
        _ => merge_runs::<MAX_ALPHABET>,
    };
    let done = kernel(backend, letters, queues, heads, out);
    for (value, &letter) in out[done..].iter_mut().zip(&letters[done..]) {
        let head = &mut heads[usize::from(letter)];
        *value = queues[*head];
        *head += 1;
    }
}

/// Merges as many values as the back end has a kernel for, and says how many.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn merge_runs<const N: usize>(
    backend: Backend,
    letters: &[u8],
    queues: &[u32],
    heads: &mut [usize],
    out: &mut [u32],
) -> usize {
    let mut all = [0; N];
    all[..heads.len()].copy_from_slice(heads);
    assert!(
        all.iter()
            .all(|head| head + out.len() + OVERREAD <= queues.len())
    );
    let (letters, (out, _)) = (letters.as_chunks().0, out.as_chunks_mut());
    let all = match backend.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Backend` has this level only where the processor has been checked for it,
        // and the room after the heads is asserted above.
        Level::Avx512 => unsafe { merge_avx512(letters, queues, all, out) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe { merge_avx2(letters, queues, all, out) },
        #[cfg(target_arch = "aarch64")]
        // SAFETY: as above.
        Level::Neon => unsafe { merge_neon(letters, queues, all, out) },
        _ => return 0,
    };
    heads.copy_from_slice(&all[..heads.len()]);
    out.as_flattened().len()
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn merge_runs<const N: usize>(
    _: Backend,
    _: &[u8],
    _: &[u32],
    _: &mut [usize],
    _: &mut [u32],
) -> usize {
    0
}

/// # Safety
/// `queues` has room after every head for all of `out`, and [`OVERREAD`] more.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,popcnt")]
unsafe fn merge_avx512<const N: usize>(
    letters: &[[u8; 16]],
    queues: &[u32],
    heads: [usize; N],
    out: &mut [[u32; 16]],
) -> [usize; N] {
    let mut fronts = heads.map(|head| queues[head..].as_ptr());
    for (letters, out) in letters.iter().zip(out) {
        let mut merged = _mm512_setzero_si512();
        for (letter, front) in (0..).zip(&mut fronts) {
            let places = _mm_cmpeq_epi8_mask(bytemuck::cast(*letters), _mm_set1_epi8(letter));
            // SAFETY: a front has moved by no more than the number of values merged. The empty
            // assembly keeps the load out of the expansion, whose memory form is slow on Zen 4.
            unsafe {
                let mut values = _mm512_loadu_epi32(front.cast());
                std::arch::asm!("/* {0} */", inout(zmm_reg) values, options(pure, nomem, nostack, preserves_flags));
                merged = _mm512_mask_expand_epi32(merged, places, values);
                *front = front.add(places.count_ones() as usize);
            }
        }
        *out = bytemuck::cast(merged);
    }
    fronts.map(|front| (front.addr() - queues.as_ptr().addr()) / size_of::<u32>())
}

/// For each mask of 8 places, the rank of each marked place among them, with the sign bit set.
#[cfg(target_arch = "x86_64")]
static RANKS: [[i8; 8]; 256] = {
    let mut ranks = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, place) = (entry / 8, entry % 8);
        if mask >> place & 1 == 1 {
            ranks[mask][place] = i8::MIN + (mask & ((1 << place) - 1)).count_ones() as i8;
        }
        entry += 1;
    }
    ranks
};

/// # Safety
/// As for [`merge_avx512`].
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn merge_avx2<const N: usize>(
    letters: &[[u8; 16]],
    queues: &[u32],
    mut heads: [usize; N],
    out: &mut [[u32; 16]],
) -> [usize; N] {
    for (letters, out) in letters.iter().zip(out) {
        let mut merged = [_mm256_setzero_ps(); 2];
        for (letter, head) in (0..).zip(&mut heads) {
            let places = _mm_movemask_epi8(_mm_cmpeq_epi8(
                bytemuck::cast(*letters),
                _mm_set1_epi8(letter),
            ));
            for (merged, places) in merged.iter_mut().zip(places.to_le_bytes()) {
                let ranks = _mm_cvtsi64_si128(bytemuck::cast(RANKS[usize::from(places)]));
                let ranks = _mm256_cvtepi8_epi32(ranks);
                // SAFETY: a head has moved by no more than the number of values merged.
                let front = unsafe { _mm256_loadu_ps(queues.as_ptr().add(*head).cast()) };
                let spread = _mm256_permutevar8x32_ps(front, ranks);
                *merged = match letter {
                    0 => spread,
                    _ => _mm256_blendv_ps(*merged, spread, _mm256_castsi256_ps(ranks)),
                };
                *head += places.count_ones() as usize;
            }
        }
        *out = bytemuck::cast(merged);
    }
    heads
}

/// For each mask of 4 places, the bytes of a queue's front that go to the marked ones. The others
/// are out of range, where a lookup leaves what it finds.
#[cfg(target_arch = "aarch64")]
static SPREADS: [[u32; 4]; 16] = {
    let mut spreads = [[u32::MAX; 4]; 16];
    let mut entry = 0_usize;
    while entry < 16 * 4 {
        let (mask, place) = (entry / 4, entry % 4);
        if mask >> place & 1 == 1 {
            let rank = (mask & ((1 << place) - 1)).count_ones();
            spreads[mask][place] = 0x0302_0100 + rank * 0x0404_0404;
        }
        entry += 1;
    }
    spreads
};

/// # Safety
/// `queues` has room after every head for all of `out`, and [`OVERREAD`] more.
#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "neon")]
unsafe fn merge_neon<const N: usize>(
    letters: &[[u8; 16]],
    queues: &[u32],
    mut heads: [usize; N],
    out: &mut [[u32; 16]],
) -> [usize; N] {
    // The low four bits of a sum of these are a mask of places, and the rest count them.
    let weights = bytemuck::cast([[0x11_u8, 0x12, 0x14, 0x18]; 4]);
    for (letters, out) in letters.iter().zip(out) {
        let mut merged = [vdupq_n_u8(0); 4];
        for (letter, head) in (0..).zip(&mut heads) {
            let places = vandq_u8(
                vceqq_u8(bytemuck::cast(*letters), vdupq_n_u8(letter)),
                weights,
            );
            let pairs = vpaddq_u8(places, places);
            let sums = vgetq_lane_u32::<0>(bytemuck::cast(vpaddq_u8(pairs, pairs)));
            for (merged, sum) in merged.iter_mut().zip(sums.to_le_bytes().map(usize::from)) {
                // SAFETY: a head has moved by no more than the number of values merged.
                let front = unsafe { vld1q_u8(queues.as_ptr().add(*head).cast()) };
                *merged = vqtbx1q_u8(*merged, front, bytemuck::cast(SPREADS[sum % 16]));
                *head += sum / 16;
            }
        }
        *out = bytemuck::cast(merged);
    }
    heads
}
