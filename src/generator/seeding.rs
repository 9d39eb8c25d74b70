//! How one seed becomes the states of a generator's instances.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};

/// A seed, and how the instances in a generator share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Seeding {
    seed: u64,
    apart: bool,
}

impl Seeding {
    /// The paper's way: every instance gets `seed`.
    ///
    /// Two instances of one generator then walk the same sequence; see
    /// [`Generator::replay_start`](super::Generator::replay_start).
    pub const fn equal(seed: u64) -> Self {
        Self { seed, apart: false }
    }

    /// The instances get unrelated states, drawn from `seed` by SplitMix64.
    pub const fn apart(seed: u64) -> Self {
        Self { seed, apart: true }
    }

    /// The seed as given.
    pub const fn seed(self) -> u64 {
        self.seed
    }

    /// Whether it was made by [`apart`](Self::apart).
    pub const fn is_apart(self) -> bool {
        self.apart
    }

    pub(super) fn instances(self) -> InstanceSeeds {
        InstanceSeeds {
            seeding: self,
            draws: SplitMix64::seed_from_u64(self.seed),
        }
    }
}

/// The seeds of the instances, from left to right.
#[derive(Clone)]
pub(super) struct InstanceSeeds {
    seeding: Seeding,
    draws: SplitMix64,
}

impl InstanceSeeds {
    pub(super) fn next_seed(&mut self) -> InstanceSeed {
        if self.seeding.apart {
            InstanceSeed::Drawn(self.draws.next_u64())
        } else {
            InstanceSeed::Given(self.seeding.seed)
        }
    }

    /// The seeds within each of `count` copies of a generator, whose own seeds are `step` apart.
    pub(super) fn of_copies(&mut self, count: usize, step: u64) -> Vec<Self> {
        let (first, apart) = (self.next_seed().value(), self.seeding.apart);
        let seeds = (0..count as u64).map(|index| first.wrapping_add(index.wrapping_mul(step)));
        Vec::from_iter(seeds.map(|seed| Seeding { seed, apart }.instances()))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum InstanceSeed {
    /// The user's own, to be taken as it is or refused.
    Given(u64),
    /// Arbitrary bits, from which to make a good state.
    Drawn(u64),
}

impl InstanceSeed {
    pub(super) fn value(self) -> u64 {
        let (Self::Given(value) | Self::Drawn(value)) = self;
        value
    }
}

/// A seed from which a generator cannot start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("seed {seed} does not suit {generator}: {reason}")]
pub struct SeedError {
    pub(super) generator: String,
    pub(super) seed: u64,
    pub(super) reason: &'static str,
}
