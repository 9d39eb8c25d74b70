//! The number of keys that repeat an earlier one.

use super::GOLDEN;
use super::buckets::{BUCKET_BITS, BUCKETS, Buckets};
use super::memory::room;
use crate::backend::Backend;

/// The bits of a sieve. It fills a first-level cache.
const SIEVE_BITS: u32 = 18;
type Sieve = [u64; 1 << SIEVE_BITS >> 6];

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

    /// Gives to `too_large` each key that is not under [`KEYS`](Self::KEYS).
    pub(super) fn add_or(&mut self, keys: &[u64], mut too_large: impl FnMut(u64)) {
        self.deal(keys.iter().copied().filter(|&key| {
            key < Self::KEYS || {
                too_large(key);
                false
            }
        }));
    }

    #[inline(always)]
    fn deal(&mut self, keys: impl Iterator<Item = u64>) {
        // A permutation of the keys keeps their collisions, and evens out the buckets.
        let permuted = keys.map(|key| key.wrapping_mul(GOLDEN));
        (self.buckets).deal(permuted.map(|key| ((key >> 32) as usize % BUCKETS, key as u32)));
    }

    /// The collisions among the keys added since the last count.
    pub(crate) fn count(&mut self) -> u64 {
        let (mut table, mut losers) = (Vec::new(), Vec::new());
        let mut sieve = Box::new([0; _]);
        let mut count = 0;
        self.backend.vectorize(
            #[inline(always)]
            || {
                for bucket in 0..BUCKETS {
                    let items = sift(self.buckets.gather(bucket), &mut sieve, &mut losers);
                    count += repeats(items, &mut table, &mut losers);
                }
            },
        );
        self.buckets.clear();
        count
    }
}

/// Drops most of the `items` that have no equal.
///
/// An item is a suspect if an earlier one has its top bits. Those are kept that share a hash with a
/// suspect.
#[inline(always)]
fn sift<'a>(items: &'a mut [u32], sieve: &mut Sieve, suspects: &mut Vec<u32>) -> &'a mut [u32] {
    // Few items do not repay the clearing, and many fill the sieve.
    if !(1 << 11..1 << 17).contains(&items.len()) {
        return items;
    }
    let top = |item: u32| item as usize >> (32 - SIEVE_BITS);
    let hash = |item: u32| top(item.wrapping_mul((GOLDEN >> 32) as u32));
    let (suspects, mut count) = (room(suspects, items.len()), 0);
    sieve.fill(0);
    for &item in &*items {
        let (word, bit) = (&mut sieve[top(item) / 64], top(item) % 64);
        suspects[count] = item;
        count += (*word >> bit & 1) as usize;
        *word |= 1 << bit;
    }
    sieve.fill(0);
    for &item in &suspects[..count] {
        sieve[hash(item) / 64] |= 1 << (hash(item) % 64);
    }
    let mut kept = 0;
    for index in 0..items.len() {
        let item = items[index];
        items[kept] = item;
        kept += (sieve[hash(item) / 64] >> (hash(item) % 64) & 1) as usize;
    }
    &mut items[..kept]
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
