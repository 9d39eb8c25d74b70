//! Sorts the numbers of one bucket, inside the cache.
//!
//! A counting sort puts them into about as many cells as there are numbers, which leaves each a few
//! places from its own. The bucket is cut into quarters that lie side by side, one to a vector lane.
//! They then pass together through a short chain of minima and maxima, with no branch.

use super::memory::{prefetch, room};
use crate::simd::{FLOAT_LANES as LANES, Simd};

type Row = [f64; LANES];

/// The most numbers in a cell. It takes a bad generator to give more.
const CROWD: u32 = 16;
/// How many numbers ahead of their stores the loads of their lines start.
const LOOKAHEAD: usize = 16;
/// Fewer numbers do not repay the cells, and more do not fit the cache.
const SIZES: std::ops::RangeInclusive<usize> = 32..=1 << 18;

#[derive(Default)]
pub(super) struct CellSort {
    /// Where each number's cell is in `cursors`, and then its own place in `rows`.
    places: Vec<u32>,
    cursors: Vec<[u32; LANES]>,
    rows: Vec<Row>,
}

impl CellSort {
    /// Sorts `numbers`, which are finite. `cell(x, bits)` must be under 2^bits, and must not fall as
    /// x rises.
    #[inline(always)]
    pub(super) fn sort(
        &mut self,
        simd: impl Simd,
        numbers: &mut [f64],
        cell: impl Fn(f64, u32) -> u32,
    ) {
        if !SIZES.contains(&numbers.len()) || !self.sort_by_cells(simd, numbers, cell) {
            numbers.sort_unstable_by(f64::total_cmp);
        }
    }

    /// Returns false, with nothing moved, if a cell is crowded.
    #[inline(always)]
    fn sort_by_cells(
        &mut self,
        simd: impl Simd,
        numbers: &mut [f64],
        cell: impl Fn(f64, u32) -> u32,
    ) -> bool {
        let bits = (numbers.len() + numbers.len() / 2).ilog2();
        let (lane_shift, last) = (bits - LANES.ilog2(), (1 << bits) - 1);
        let places = room(&mut self.places, numbers.len());
        for (place, &number) in places.iter_mut().zip(&*numbers) {
            let cell = cell(number, bits);
            *place = (cell * LANES as u32 | cell >> lane_shift) & last;
        }
        let cursors = room(&mut self.cursors, 1 << lane_shift);
        cursors.fill([0; LANES]);
        let counts = cursors.as_flattened_mut();
        for &place in &*places {
            counts[place as usize] += 1;
        }
        let crowd = counts.iter().fold(0, |most, &count| most.max(count));
        if crowd > CROWD {
            return false;
        }
        let mut ends: [u32; LANES] = std::array::from_fn(|lane| lane as u32);
        for cursors in &mut *cursors {
            let counts = std::mem::replace(cursors, ends);
            ends = std::array::from_fn(|lane| ends[lane] + counts[lane] * LANES as u32);
        }

        let lengths = ends.map(|end| end as usize / LANES);
        let shortest = lengths.into_iter().fold(usize::MAX, usize::min);
        let rows = room(
            &mut self.rows,
            lengths.into_iter().fold(0, usize::max) + CROWD as usize,
        );
        rows[shortest..].fill([f64::INFINITY; LANES]);
        let (slots, cursors) = (rows.as_flattened_mut(), cursors.as_flattened_mut());
        for place in &mut *places {
            let cursor = &mut cursors[*place as usize];
            *place = *cursor;
            *cursor += LANES as u32;
        }
        for (index, (&number, &place)) in numbers.iter().zip(&*places).enumerate() {
            if let Some(&ahead) = places.get(index + LOOKAHEAD) {
                prefetch(&slots[ahead as usize]);
            }
            slots[place as usize] = number;
        }
        match crowd {
            ..=7 => settle::<6>(simd, rows, lengths, numbers),
            8..=9 => settle::<8>(simd, rows, lengths, numbers),
            _ => settle::<{ CROWD as usize - 1 }>(simd, rows, lengths, numbers),
        }
        true
    }
}

/// Sorts the lanes, in which no number is over `DEPTH` rows too late, and lays them end to end.
#[inline(always)]
fn settle<const DEPTH: usize>(
    simd: impl Simd,
    rows: &[Row],
    lengths: [usize; LANES],
    out: &mut [f64],
) {
    // The greatest numbers so far, in falling order. Each new one pushes out the least.
    let mut held = [simd.floats([f64::NEG_INFINITY; LANES]); DEPTH];
    let (a, rest) = out.split_at_mut(lengths[0]);
    let (b, rest) = rest.split_at_mut(lengths[1]);
    let (c, d) = rest.split_at_mut(lengths[2]);
    let mut lanes = [a, b, c, d];
    for (index, &row) in rows.iter().enumerate() {
        let mut row = simd.floats(row);
        for held in &mut held {
            [row, *held] = simd.order(row, *held);
        }
        for (lane, number) in lanes.iter_mut().zip(simd.float_lanes(row)) {
            if let Some(slot) = lane.get_mut(index.wrapping_sub(DEPTH)) {
                *slot = number;
            }
        }
    }
}
