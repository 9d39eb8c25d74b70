//! Birthday spacings: how many of the gaps between sorted keys repeat another.

use std::mem::replace;

use super::collisions::Collisions;
use super::sorter::Sorter;
use crate::backend::Backend;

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
}

impl Spacings {
    /// For samples of `n` keys of `key_bits` bits.
    pub(crate) fn new(n: u64, key_bits: u32, backend: Backend) -> Self {
        Self {
            keys: Sorter::new(n, key_bits, backend),
            key_bits,
            short: Collisions::new(n, Collisions::KEYS.into(), backend),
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
        let mut is_short = |&spacing: &u64| {
            spacing < Collisions::KEYS || {
                long.push(spacing);
                false
            }
        };
        let (mut first, mut last) = (None, 0);
        self.keys.drain(&mut |mut keys| {
            if first.is_none() {
                last = *keys.split_off_first_mut().expect("no stretch is empty");
                first = Some(last);
            }
            let mut before = last;
            let spacings = keys.iter().map(|&key| key - replace(&mut before, key));
            self.short.deal(spacings.filter(&mut is_short));
            last = before;
        });
        let first = first.expect("there is a key");
        let opening = match year {
            Year::Line => first,
            Year::Circle => ((1_u128 << self.key_bits) - u128::from(last - first)) as u64,
        };
        self.short.deal([opening].into_iter().filter(is_short));
        long.sort_unstable();
        self.short.count() + long.windows(2).filter(|pair| pair[0] == pair[1]).count() as u64
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    /// The spacings are long, of both kinds, short, and mostly 0.
    #[test]
    fn equals_sorting_twice() {
        const N: u64 = 300_000;
        let mut rng = Pcg32::seed_from_u64(0);
        for varying in [
            u64::MAX << 36,
            0x07ff_ffff_0000_0000,
            0xff_ffff_ffff,
            0xf000_0000_0000_00ff,
        ] {
            let keys = Vec::from_iter((0..N).map(|_| rng.next_u64() & varying));
            let mut sorted = [&[0], &keys[..]].concat();
            sorted.sort_unstable();
            let mut distinct = Vec::from_iter(sorted.windows(2).map(|pair| pair[1] - pair[0]));
            distinct.sort_unstable();
            distinct.dedup();
            for backend in Backend::under_test() {
                let mut spacings = Spacings::new(N, 64, backend);
                spacings.add(&keys);
                let repeats = spacings.count_repeats(Year::Line);
                assert_eq!(repeats, N - distinct.len() as u64, "{varying:x}, {backend}");
            }
        }
    }
}
