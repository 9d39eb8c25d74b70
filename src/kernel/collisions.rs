//! The number of keys that repeat an earlier one.

use std::ops::Range;

use super::GOLDEN;
use super::buckets::{BUCKET_BITS, BUCKETS, Buckets};
use super::memory::room;
use crate::backend::Backend;

/// The words of a sieve. It fills a first-level cache.
const SIEVE_BITS: u32 = 13;
type Sieve = [u32; 1 << SIEVE_BITS];
/// Fewer items do not repay the clearing of the sieve, and more fill it.
const SIFTED: Range<usize> = 1 << 10..1 << 17;

pub(crate) struct Collisions {
    buckets: Buckets<u32>,
    backend: Backend,
}

impl Collisions {
    /// How many keys there may be: a bucket holds 32 bits of each.
    pub(crate) const KEYS: u64 = 1 << (32 + BUCKET_BITS);

    /// A counter for samples of `n` keys below `k`.
    pub(crate) fn new(n: u64, k: u128, backend: Backend) -> Self {
        assert!(k <= Self::KEYS.into());
        Self {
            buckets: Buckets::new(n as usize),
            backend,
        }
    }

    pub(crate) fn add(&mut self, keys: &[u64]) {
        self.deal(keys.iter().copied());
    }

    /// As [`add`](Self::add), for keys that are made on the way.
    #[inline(always)]
    pub(crate) fn deal(&mut self, keys: impl Iterator<Item = u64>) {
        // A permutation of the keys keeps their collisions, and evens out the buckets.
        let permuted = keys.map(|key| key.wrapping_mul(GOLDEN));
        (self.buckets).deal(permuted.map(|key| ((key >> 32) as usize, key as u32)));
    }

    /// The collisions among the keys added since the last count.
    pub(crate) fn count(&mut self) -> u64 {
        let (mut items, mut table, mut losers) = (Vec::new(), Vec::new(), Vec::new());
        let mut sieve = Box::new([0; _]);
        let mut count = 0;
        self.backend.vectorize(
            #[inline(always)]
            || {
                for bucket in 0..BUCKETS {
                    let items = if SIFTED.contains(&self.buckets.len(bucket)) {
                        self.sift(bucket, &mut sieve, &mut items)
                    } else {
                        self.buckets.gather(bucket, &mut items);
                        &mut items
                    };
                    count += repeats(items, &mut table, &mut losers);
                }
            },
        );
        self.buckets.clear();
        count
    }

    /// The items of `bucket`, less most of those that have no equal.
    ///
    /// An item is a suspect if a Bloom filter of the earlier ones has it. Those are kept that share
    /// their top bits with a suspect.
    #[inline(always)]
    fn sift<'a>(&self, bucket: usize, sieve: &mut Sieve, kept: &'a mut Vec<u32>) -> &'a mut [u32] {
        let (mut masks, mut count) = ([0; Buckets::<u32>::PIECE], 0);
        let kept = room(kept, self.buckets.len(bucket));
        sieve.fill(0);
        self.buckets.for_each_piece(
            bucket,
            #[inline(always)]
            |piece| {
                for (mask, item) in masks.iter_mut().zip(piece) {
                    *mask = 1 << (item >> 4 & 31) | 1 << (item >> 9 & 31) | 1 << (item >> 14 & 31);
                }
                for (&item, &mask) in piece.iter().zip(&masks) {
                    let word = &mut sieve[item as usize >> (32 - SIEVE_BITS)];
                    if mask & !*word == 0 {
                        kept[count] = item;
                        count += 1;
                    }
                    *word |= mask;
                }
            },
        );
        sieve.fill(0);
        let flags: &mut [u8] = bytemuck::cast_slice_mut(sieve);
        let flag_of = |item: u32| item as usize >> (30 - SIEVE_BITS);
        for &suspect in &kept[..count] {
            flags[flag_of(suspect)] = 1;
        }
        count = 0;
        self.buckets.for_each_piece(
            bucket,
            #[inline(always)]
            |piece| {
                for &item in piece {
                    kept[count] = item;
                    count += usize::from(flags[flag_of(item)]);
                }
            },
        );
        &mut kept[..count]
    }
}

/// The number of `items` less the number of distinct ones.
///
/// In each round every item writes its index to its slot of a hash table, and the last one stays.
/// An item that lost its slot either equals the winner, and is counted, or goes on to a round with
/// another hash. Nothing is probed or cleared, and no branch depends on the data.
#[inline(always)]
fn repeats(mut items: &mut [u32], table: &mut Vec<u32>, losers: &mut Vec<u32>) -> u64 {
    let mut count = 0;
    let mut multiplier = GOLDEN;
    while items.len() > 1 {
        let slots = (2 * items.len()).next_power_of_two();
        let (table, losers) = (room(table, slots), room(losers, items.len()));
        let shift = 64 - slots.ilog2();
        let slot = |item: u32| (u64::from(item).wrapping_mul(multiplier) >> shift) as usize;
        for (index, &item) in items.iter().enumerate() {
            table[slot(item)] = index as u32;
        }
        let mut lost = 0;
        for (index, &item) in items.iter().enumerate() {
            losers[lost] = index as u32;
            lost += usize::from(table[slot(item)] != index as u32);
        }
        // A winner comes after its losers, so it is read before it can be overwritten.
        let mut left = 0;
        for &loser in &losers[..lost] {
            let item = items[loser as usize];
            let differs = item != items[table[slot(item)] as usize];
            items[left] = item;
            left += usize::from(differs);
        }
        count += (lost - left) as u64;
        items = &mut items[..left];
        multiplier = multiplier.wrapping_mul(GOLDEN);
    }
    count
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    /// So many keys that the buckets are sifted.
    #[test]
    fn equals_sorting() {
        const N: usize = 3 * BUCKETS * SIFTED.start;
        let mut rng = Pcg32::seed_from_u64(0);
        for varying in [Collisions::KEYS - 1, 0x3ff_ffff_0000, 0x3f_ffff, 0xff] {
            let keys = Vec::from_iter((0..N).map(|_| rng.next_u64() & varying));
            let mut distinct = keys.clone();
            distinct.sort_unstable();
            distinct.dedup();
            for backend in Backend::under_test() {
                let mut collisions = Collisions::new(N as u64, Collisions::KEYS.into(), backend);
                collisions.add(&keys);
                assert_eq!(
                    collisions.count(),
                    (N - distinct.len()) as u64,
                    "{varying:x}, {backend}"
                );
            }
        }
    }
}
