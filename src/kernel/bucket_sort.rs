//! Sorts millions of numbers whose density is smooth, in a few nanoseconds each.
//!
//! Numbers go to buckets by value as they arrive, and each bucket is then sorted inside the cache.

use std::ops::Range;

use super::buckets::Buckets;
use super::cell_sort::CellSort;
use super::float::{confine, nearest};
use crate::simd::Simd;

/// Equal parts of a range. Numbers outside it belong to the first or the last.
#[derive(Clone, Copy)]
struct Partition {
    start: f64,
    parts_per_unit: f64,
    last: f64,
}

impl Partition {
    fn new(range: Range<f64>, parts: usize) -> Self {
        Self {
            start: range.start,
            parts_per_unit: parts as f64 / (range.end - range.start),
            last: (parts - 1) as f64,
        }
    }

    #[inline(always)]
    fn locate(self, numbers: &[f64], parts: &mut [u32]) {
        for (part, number) in parts.iter_mut().zip(numbers) {
            let place = (number - self.start) * self.parts_per_unit;
            *part = nearest(confine(place - 0.5, 0.0, self.last));
        }
    }

    fn part(self, index: usize) -> Range<f64> {
        let edge = |index| self.start + index as f64 / self.parts_per_unit;
        edge(index)..edge(index + 1)
    }
}

/// The mean size of a bucket. It sets where stretches end, and so the rounding of sums over them.
const BUCKET: usize = 16_384;
const MOST_BUCKETS: usize = 2048;
const PIECE: usize = Buckets::<f64>::PIECE;

pub(crate) struct BucketSort {
    partition: Partition,
    buckets: Buckets<f64, MOST_BUCKETS>,
    cells: CellSort,
}

impl BucketSort {
    /// For up to `count` finite numbers with no minus sign, nearly all of them in `range`.
    pub(crate) fn new(count: u64, range: Range<f64>) -> Self {
        let buckets = (count as usize).div_ceil(BUCKET);
        assert!(buckets <= MOST_BUCKETS);
        Self {
            partition: Partition::new(range, buckets),
            buckets: Buckets::new(count as usize),
            cells: CellSort::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, numbers: &[f64]) {
        let mut parts = [0; PIECE];
        for numbers in numbers.chunks(PIECE) {
            self.partition.locate(numbers, &mut parts);
            let items = parts.iter().zip(numbers);
            self.buckets
                .deal(items.map(|(&part, &number)| (part as usize, number)));
        }
    }

    /// Shows all the numbers to `visit`, in rising order and in stretches, and forgets them.
    #[inline(always)]
    pub(crate) fn drain(&mut self, simd: impl Simd, mut visit: impl FnMut(&mut [f64])) {
        let (mut cells, mut sorted) = ([0; PIECE], Vec::new());
        for bucket in 0..=self.partition.last as usize {
            let width = self.cells.start(self.buckets.len(bucket));
            let partition = Partition::new(self.partition.part(bucket), width as usize);
            self.buckets.for_each_piece(
                bucket,
                #[inline(always)]
                |piece| {
                    partition.locate(piece, &mut cells);
                    self.cells.add(piece, &cells);
                },
            );
            self.cells.finish(
                simd,
                #[inline(always)]
                |stretch| sorted.extend_from_slice(stretch),
            );
            visit(&mut sorted);
            sorted.clear();
        }
        self.buckets.clear();
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;
    use crate::backend::Backend;
    use crate::simd::with_simd;

    #[test]
    fn it_sorts_smooth_crowded_and_stray_numbers() {
        let shapes: [fn(f64) -> f64; 5] = [
            |u| u,
            |u| u.powi(9),
            |u| (u * 20_000.0).floor() / 20_000.0,
            |u| 3.0 * u,
            |_| 0.5,
        ];
        let mut sort = BucketSort::new(50_000, 0.01..1.0);
        let mut rng = Pcg32::seed_from_u64(0);
        for shape in shapes {
            let numbers: Vec<_> = (0..50_000)
                .map(|_| shape(f64::from(rng.next_u32()) / 32_f64.exp2()))
                .collect();
            let mut wanted = numbers.clone();
            wanted.sort_by(f64::total_cmp);
            for backend in Backend::under_test() {
                numbers.chunks(777).for_each(|chunk| sort.extend(chunk));
                let mut sorted = Vec::new();
                with_simd!(backend, |simd| sort
                    .drain(simd, |stretch| sorted.extend_from_slice(stretch)));
                assert!(sorted == wanted);
            }
        }
    }
}
