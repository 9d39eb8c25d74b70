//! Birthday spacings: how many of the gaps between sorted keys repeat another.

use super::collisions::Collisions;
use super::sorter::Sorter;
use crate::backend::Backend;

/// Spacings that are found before they are dealt.
const BATCH: usize = 512;

/// What the first spacing is.
#[derive(Clone, Copy)]
pub(crate) enum Year {
    /// The first key itself.
    Line,
    /// From the last key round to the first. A whole year of 2^64 days wraps to 0.
    Circle,
}

pub(crate) struct Spacings {
    keys: Sorter,
    key_bits: u32,
    /// Nearly all spacings are short enough to be held in 32 bits and the number of a bucket.
    short: Collisions,
    backend: Backend,
}

impl Spacings {
    /// For samples of `n` keys of `key_bits` bits.
    pub(crate) fn new(n: u64, key_bits: u32, backend: Backend) -> Self {
        Self {
            keys: Sorter::new(n, key_bits, backend),
            key_bits,
            short: Collisions::new(n, Collisions::KEYS.into(), backend),
            backend,
        }
    }

    pub(crate) fn add(&mut self, keys: &[u64]) {
        self.keys.add(keys);
    }

    /// The repeats among the spacings of the keys added since the last count, of which there is at
    /// least one.
    pub(crate) fn count_repeats(&mut self, year: Year) -> u64 {
        // They sum to under 2^64, so there are never more than 2^22 of them.
        let mut long = Vec::new();
        let mut add = |spacings: &[u64]| self.short.add_or(spacings, |other| long.push(other));
        let (mut ends, mut spacings) = (None, [0; BATCH]);
        self.keys.drain(&mut |keys| {
            let (first, last) = (keys[0], keys[keys.len() - 1]);
            let (_, latest) = ends.get_or_insert((first, None));
            if let Some(before) = latest.replace(last) {
                add(&[first - before]);
            }
            for (earlier, later) in keys.chunks(BATCH).zip(keys[1..].chunks(BATCH)) {
                self.backend.vectorize(
                    #[inline(always)]
                    || {
                        for ((spacing, earlier), later) in
                            spacings.iter_mut().zip(earlier).zip(later)
                        {
                            *spacing = later - earlier;
                        }
                    },
                );
                add(&spacings[..later.len()]);
            }
        });
        let Some((first, Some(last))) = ends else {
            panic!("no keys")
        };
        add(&[match year {
            Year::Line => first,
            Year::Circle => ((1_u128 << self.key_bits) - u128::from(last - first)) as u64,
        }]);
        long.sort_unstable();
        self.short.count() + long.windows(2).filter(|pair| pair[0] == pair[1]).count() as u64
    }
}
