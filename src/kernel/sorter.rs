//! Sorting for keys that should be uniform.
//!
//! The top 10 bits choose a bucket, which is then sorted inside the cache.

use super::buckets::{BUCKET_BITS, BUCKETS, Buckets};
use super::cell_sort::CellSort;
use crate::backend::Backend;
use crate::simd::with_simd;

/// With this bit set, the rest of a key is a normal float, and such floats are in the keys' order.
const EXPONENT: u64 = 1 << 62;

pub(crate) struct Sorter {
    buckets: Buckets<u64>,
    key_bits: u32,
    backend: Backend,
}

impl Sorter {
    /// A sorter for samples of `n` keys of `key_bits` bits.
    pub(crate) fn new(n: u64, key_bits: u32, backend: Backend) -> Self {
        assert!((30..=64).contains(&key_bits));
        Self {
            buckets: Buckets::new(n as usize),
            key_bits,
            backend,
        }
    }

    pub(crate) fn add(&mut self, keys: &[u64]) {
        let shift = self.key_bits - BUCKET_BITS;
        self.backend.vectorize(
            #[inline(always)]
            || {
                self.buckets
                    .deal(keys.iter().map(|&key| ((key >> shift) as usize, key)))
            },
        );
    }

    /// Hands over the keys added since the last call, in increasing order and many at a time.
    pub(crate) fn drain(&mut self, visit: &mut dyn FnMut(&mut [u64])) {
        let shift = self.key_bits - BUCKET_BITS;
        let low_bits = (1 << shift) - 1;
        const PIECE: usize = Buckets::<u64>::PIECE;
        let (mut sort, mut numbers, mut cells) = (CellSort::default(), [0.0; PIECE], [0; PIECE]);
        with_simd!(self.backend, |simd| {
            for bucket in 0..BUCKETS {
                let width = sort.start(self.buckets.len(bucket));
                self.buckets.for_each_piece(
                    bucket,
                    #[inline(always)]
                    |piece| {
                        for ((number, cell), key) in numbers.iter_mut().zip(&mut cells).zip(piece) {
                            *number = f64::from_bits(key & low_bits | EXPONENT);
                            *cell = (u32::from((key >> (shift - 16)) as u16) * width) >> 16;
                        }
                        sort.add(&numbers[..piece.len()], &cells);
                    },
                );
                let high_bits = (bucket as u64) << shift;
                sort.finish(
                    simd,
                    #[inline(always)]
                    |numbers| {
                        let keys: &mut [u64] = bytemuck::cast_slice_mut(numbers);
                        keys.iter_mut()
                            .for_each(|key| *key = *key & low_bits | high_bits);
                        visit(keys);
                    },
                );
            }
        });
        self.buckets.clear();
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    #[test]
    fn keys_come_back_sorted_however_few_bits_vary() {
        let mut rng = Pcg32::seed_from_u64(0);
        for varying in [u64::MAX, 0x3f_ffff_ffff, 0x8000_0000_0000_ffff, 0] {
            let mut key = || rng.next_u64() & varying;
            let mut keys: Vec<u64> = (0..50_000).map(|_| key()).collect();
            let mut sorter = Sorter::new(50_000, 64, Backend::chosen());
            sorter.add(&keys);
            let mut sorted = Vec::new();
            sorter.drain(&mut |run| sorted.extend_from_slice(run));
            keys.sort_unstable();
            assert!(sorted == keys, "{varying:x}");
        }
    }
}
