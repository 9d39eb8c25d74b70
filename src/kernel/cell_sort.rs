//! Sorts the numbers of one bucket, inside the cache.
//!
//! Each number goes to a cell by its value, and a cell has room for twice its share. The cells lie
//! side by side, one to a vector lane, and pass together through a sorting network with no branch.
//! The numbers of the few cells that overflow are sorted apart.

use crate::simd::{MOST_LANES, Simd};

/// The room in a cell.
const ROWS: usize = 16;
const MEAN: usize = ROWS / 2;
/// More would not fit the cache.
const MOST_CELLS: usize = 1 << 15;
/// About so many sorted numbers are handed over at a time.
const STRETCH: usize = 4096;

#[derive(Default)]
pub(super) struct CellSort {
    counts: Vec<u32>,
    /// The first number of each cell, then the second of each, and so on. Empty places are infinite.
    rows: Vec<[f64; MOST_LANES / 2]>,
    /// The numbers of the cells that have overflowed.
    crowds: Vec<f64>,
}

impl CellSort {
    /// Prepares for `count` numbers, and says how many cells they have: fewer than 2^16.
    pub(super) fn start(&mut self, count: usize) -> u32 {
        // A row is an odd number of cache lines, so that the rows do not evict each other.
        let lines = ((count / MEAN).min(MOST_CELLS) / (MOST_LANES / 2)) | 1;
        self.counts.clear();
        self.counts.resize(lines * MOST_LANES / 2, 0);
        if self.rows.len() < ROWS * lines {
            self.rows.resize(ROWS * lines, [f64::INFINITY; _]);
        }
        self.counts.len() as u32
    }

    /// Adds `numbers`, which are finite and have no minus sign. Their `cells` must not fall as they rise.
    #[inline(always)]
    pub(super) fn add(&mut self, numbers: &[f64], cells: &[u32]) {
        let counts = &mut self.counts[..];
        let width = counts.len();
        let places = &mut self.rows.as_flattened_mut()[..ROWS * width];
        for (&number, &cell) in numbers.iter().zip(cells) {
            let cell = cell as usize;
            let row = counts[cell] as usize;
            counts[cell] += 1;
            match places.get_mut(row * width + cell) {
                Some(place) => *place = number,
                None if row == ROWS => {
                    let held = places[cell..].iter().copied().step_by(width);
                    overflow(&mut self.crowds, held.chain([number]));
                }
                None => overflow(&mut self.crowds, [number]),
            }
        }
    }

    /// Shows `visit` the numbers in rising order, in stretches that are not empty.
    #[inline(always)]
    pub(super) fn finish<S: Simd>(&mut self, simd: S, mut visit: impl FnMut(&mut [f64])) {
        // Their bits are in the same order.
        bytemuck::cast_slice_mut::<f64, u64>(&mut self.crowds).sort_unstable();
        let (lanes, width) = (S::LANES / 2, self.counts.len());
        let (places, mut crowds) = (self.rows.as_flattened_mut(), &mut self.crowds[..]);
        let (mut sorted, mut len) = ([0.0; STRETCH + MOST_LANES * ROWS], 0);
        let infinite = simd.load_floats(&[f64::INFINITY; MOST_LANES / 2]);
        for (first, counts) in (0..).step_by(lanes).zip(self.counts.chunks_exact(lanes)) {
            let mut rows = [infinite; ROWS];
            for (index, row) in rows.iter_mut().enumerate() {
                let places = &mut places[index * width + first..][..lanes];
                *row = simd.load_floats(places);
                simd.store_floats(infinite, places);
            }
            sort_lanes(simd, &mut rows);
            for square in rows.chunks_exact_mut(lanes) {
                simd.transpose_floats(square);
            }
            let mut cells = [[0.0; ROWS]; MOST_LANES / 2];
            for (index, &row) in rows.iter().enumerate() {
                simd.store_floats(row, &mut cells[index % lanes][index / lanes * lanes..]);
            }
            for (cell, &count) in cells.iter().zip(counts) {
                let count = count as usize;
                if count <= ROWS {
                    sorted[len..][..ROWS].copy_from_slice(cell);
                    len += count;
                    continue;
                }
                let crowd = crowds.split_off_mut(..count).expect("it was counted");
                if count <= 2 * ROWS {
                    sorted[len..][..count].copy_from_slice(crowd);
                    len += count;
                    continue;
                }
                for stretch in [&mut sorted[..std::mem::take(&mut len)], crowd] {
                    if !stretch.is_empty() {
                        visit(stretch);
                    }
                }
            }
            if len >= STRETCH || len > 0 && first + lanes == width {
                visit(&mut sorted[..std::mem::take(&mut len)]);
            }
        }
        self.crowds.clear();
    }
}

#[cold]
fn overflow(crowds: &mut Vec<f64>, numbers: impl IntoIterator<Item = f64>) {
    crowds.extend(numbers);
}

/// Batcher's odd-even merge sort.
#[inline(always)]
fn sort_lanes<S: Simd>(simd: S, rows: &mut [S::Floats; ROWS]) {
    merge_step::<S, 1, 1>(simd, rows);
    merge_step::<S, 2, 2>(simd, rows);
    merge_step::<S, 2, 1>(simd, rows);
    merge_step::<S, 4, 4>(simd, rows);
    merge_step::<S, 4, 2>(simd, rows);
    merge_step::<S, 4, 1>(simd, rows);
    merge_step::<S, 8, 8>(simd, rows);
    merge_step::<S, 8, 4>(simd, rows);
    merge_step::<S, 8, 2>(simd, rows);
    merge_step::<S, 8, 1>(simd, rows);
}

/// In the merging of runs of `RUN` rows, the step that orders rows `GAP` apart.
#[inline(always)]
fn merge_step<S: Simd, const RUN: usize, const GAP: usize>(simd: S, rows: &mut [S::Floats; ROWS]) {
    for low in 0..ROWS - GAP {
        let high = low + GAP;
        if low / (2 * RUN) == high / (2 * RUN) && low / GAP % 2 == usize::from(GAP < RUN) {
            [rows[low], rows[high]] = simd.order(rows[low], rows[high]);
        }
    }
}
