//! Sorts millions of numbers whose density is smooth, in a few nanoseconds each.
//!
//! Numbers go to buckets by value as they arrive, and each bucket is then sorted inside the cache.

use std::ops::Range;

use super::cell_sort::CellSort;
use super::float::{confine, nearest};
use crate::simd::Simd;

/// The mean size of a bucket.
const BUCKET: usize = 16_384;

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
    fn locate(self, number: f64) -> u32 {
        let place = (number - self.start) * self.parts_per_unit;
        nearest(confine(place - 0.5, 0.0, self.last))
    }

    fn part(self, index: usize) -> Range<f64> {
        let edge = |index| self.start + index as f64 / self.parts_per_unit;
        edge(index)..edge(index + 1)
    }
}

pub(crate) struct BucketSort {
    partition: Partition,
    buckets: Vec<Vec<f64>>,
    /// The bucket of each number in hand.
    places: Vec<u32>,
    cells: CellSort,
}

impl BucketSort {
    /// For about `count` numbers, nearly all of them in `range`.
    pub(crate) fn new(count: u64, range: Range<f64>) -> Self {
        let buckets = (count as usize).div_ceil(BUCKET);
        Self {
            partition: Partition::new(range, buckets),
            buckets: (0..buckets)
                .map(|_| Vec::with_capacity(BUCKET + BUCKET / 17))
                .collect(),
            places: Vec::new(),
            cells: CellSort::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, numbers: &[f64]) {
        self.places.resize(numbers.len(), 0);
        for (place, &number) in self.places.iter_mut().zip(numbers) {
            *place = self.partition.locate(number);
        }
        let buckets = &mut self.buckets[..];
        for (&number, &place) in numbers.iter().zip(&self.places) {
            let bucket = &mut buckets[place as usize];
            prefetch_to_level_2(bucket.as_ptr().wrapping_add(bucket.len() + 8));
            bucket.push(number);
        }
    }

    /// Shows all the numbers to `visit`, in rising order and in stretches, and forgets them.
    #[inline(always)]
    pub(crate) fn drain(&mut self, simd: impl Simd, mut visit: impl FnMut(&mut [f64])) {
        for (index, bucket) in self.buckets.iter_mut().enumerate() {
            let range = self.partition.part(index);
            self.cells.sort(
                simd,
                bucket,
                #[inline(always)]
                |number, bits| Partition::new(range.clone(), 1 << bits).locate(number),
            );
            visit(bucket);
            bucket.clear();
            // A bad generator may fill another bucket in each replication.
            bucket.shrink_to(2 * BUCKET);
        }
    }
}

#[inline(always)]
fn prefetch_to_level_2(_address: *const f64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_address.cast());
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
            |u| 3.0 * u - 1.0,
            |_| 0.5,
        ];
        let mut sort = BucketSort::new(50_000, 0.0..1.0);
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
