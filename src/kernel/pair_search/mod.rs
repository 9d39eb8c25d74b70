//! The shortest distances between points of a torus, in the maximum norm.
//!
//! Coordinates are 32-bit integers that wrap, so distances are exact. The search guesses a radius
//! and finds every pair within it. It drops the [`Loners`], and cuts the torus into slabs along one
//! axis after another. A point near the top of its slab also joins the next one as a guest, so that
//! each close pair meets in one part. A part that is small enough goes to the [`Sieve`].

mod loners;
mod shortlist;
mod sieve;

use super::GOLDEN;
use super::buckets::{BUCKET_BITS, BUCKETS, Buckets};
use super::memory::prefetch;
use crate::backend::Backend;
use loners::Loners;
use shortlist::{EarlyEnd, Shortlist};
use sieve::Sieve;

/// The most points that are sieved while an axis is left to cut, in few dimensions.
const SMALL_PART: usize = if cfg!(test) { 1 << 10 } else { 1 << 13 };
/// How many points ahead of their use their loads start.
const LOOKAHEAD: usize = 48;

/// Where a guest holds the number of its part, until it is dealt.
const PART_SHIFT: u32 = 64 - BUCKET_BITS;

/// Which distances to find: those up to `radius`, but no fewer than the `fewest` shortest and no
/// more than the `most` shortest.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) radius: u32,
    pub(crate) fewest: usize,
    pub(crate) most: usize,
}

impl Wanted {
    /// Sorts `distances`, and drops those that are not wanted.
    pub(crate) fn select(self, distances: &mut Vec<u32>) {
        distances.sort_unstable();
        let within = distances.partition_point(|&distance| distance <= self.radius);
        distances.truncate(within.clamp(self.fewest, self.most));
    }
}

/// A point in a part: its index, and above that a bit for each axis along which it is a guest.
#[derive(Clone, Copy)]
struct Member(u64);

impl Member {
    fn index(self) -> usize {
        self.0 as u32 as usize
    }

    fn as_guest(self, axis: usize) -> Self {
        Self(self.0 | 1 << (32 + axis))
    }

    /// A guest along just those axes that all of `members` are.
    #[inline(always)]
    fn common(members: &[u64]) -> Self {
        Self(
            members
                .iter()
                .fold(u64::MAX, |common, member| common & member),
        )
    }

    /// Two guests along one axis also meet in their own slab, and are counted there.
    #[inline(always)]
    fn is_fellow_guest(self, other: Self) -> bool {
        (self.0 & other.0) >> 32 != 0
    }
}

/// The parts of a cut, and the members of the one that is being searched.
type Cut = (Buckets<u64>, Vec<u64>);

/// The working memory for samples of one size.
pub(crate) struct PairSearch {
    n: usize,
    backend: Backend,
    loners: Loners,
    /// The other points, as the first part.
    others: Vec<u64>,
    /// How far the last sample had to be searched. A generator's flaw gives them all the same.
    last_radius: Option<u32>,
    /// The parts of the latest cut along each axis.
    cuts: Vec<Cut>,
    sieve: Sieve,
}

impl PairSearch {
    /// A search among `n` points in `t` dimensions.
    pub(crate) fn new(n: u64, t: usize, backend: Backend) -> Self {
        assert!(u32::try_from(n).is_ok() && (2..=PART_SHIFT as usize - 32).contains(&t));
        Self {
            n: n as usize,
            backend,
            loners: Loners::new(n as usize),
            others: Vec::new(),
            last_radius: None,
            cuts: (0..t)
                .map(|_| (Buckets::new(2 * n as usize), Vec::new()))
                .collect(),
            sieve: Sieve::new(t, backend),
        }
    }

    /// The wanted distances in increasing order.
    pub(crate) fn distances(&mut self, coordinates: &[u32], wanted: Wanted) -> Vec<u32> {
        let t = self.cuts.len();
        assert!(coordinates.len() == self.n * t && self.n > wanted.fewest);
        let widened = |radius: u32, volume: f64| {
            (f64::from(radius) * volume.powf(1.0 / t as f64) + 1.0) as u32
        };
        let mut radius = match self.last_radius {
            Some(last) if last < wanted.radius => widened(last, 1.25),
            last => widened(wanted.radius, 2.0).max(widened(last.unwrap_or(0), 1.25)),
        };
        let mut distances = loop {
            self.backend.vectorize(
                #[inline(always)]
                || {
                    self.loners
                        .list_others(coordinates, t, radius, &mut self.others)
                },
            );
            let distances = self.search_others(coordinates, radius, wanted);
            // Short of the wanted radius, only a full list shows that nothing is missing.
            let enough = if radius < wanted.radius {
                wanted.most
            } else {
                wanted.fewest
            };
            if distances.len() >= enough {
                break distances;
            }
            radius = widened(radius, 16.0).max(wanted.radius);
        };
        wanted.select(&mut distances);
        let longest = distances[distances.len() - 1];
        self.last_radius = Some(if distances.len() == wanted.most {
            longest
        } else {
            longest.max(wanted.radius)
        });
        distances
    }

    /// The wanted distances that are within `radius`, and perhaps more.
    fn search_others(&mut self, coordinates: &[u32], mut radius: u32, wanted: Wanted) -> Vec<u32> {
        let t = self.cuts.len();
        loop {
            let mut search = Search {
                coordinates,
                t,
                sieve: &mut self.sieve,
                shortlist: Shortlist::new(radius, wanted, t),
            };
            match search.explore(&self.others, &mut self.cuts) {
                Err(EarlyEnd::TooWide(shorter)) => radius = shorter,
                Ok(()) | Err(EarlyEnd::Settled) => return search.shortlist.into_distances(),
            }
        }
    }
}

/// The distance between two points of the torus.
#[inline(always)]
pub(crate) fn distance(a: &[u32], b: &[u32]) -> u32 {
    let gaps = a
        .iter()
        .zip(b)
        .map(|(a, b)| a.wrapping_sub(*b).cast_signed().unsigned_abs());
    gaps.fold(0, u32::max)
}

/// One attempt, from one radius.
struct Search<'a> {
    coordinates: &'a [u32],
    t: usize,
    sieve: &'a mut Sieve,
    shortlist: Shortlist,
}

impl Search<'_> {
    /// Lists the close pairs of `part`, which has been cut along all but the last `cuts.len()` axes.
    fn explore(&mut self, part: &[u64], cuts: &mut [Cut]) -> Result<(), EarlyEnd> {
        let axis = self.t - cuts.len();
        let slabs = Slabs::new(part.len(), self.t, self.shortlist.radius());
        let (Some(slabs), [(cut, members), later_cuts @ ..]) = (slabs, cuts) else {
            return self.sieve.sift(self.coordinates, part, &mut self.shortlist);
        };
        cut.clear();
        // Guests go last, so that fellow guests stand together.
        let mut all_guests = std::mem::take(members);
        all_guests.clear();
        let coordinate = |member: u64| &self.coordinates[Member(member).index() * self.t + axis];
        const BLOCK: usize = 256;
        let (mut residents, mut guests) = ([(0, 0); BLOCK], [0; BLOCK]);
        for (start, block) in (0..).step_by(BLOCK).zip(part.chunks(BLOCK)) {
            let mut guest_count = 0;
            for (index, &member) in block.iter().enumerate() {
                if let Some(&ahead) = part.get(start + index + LOOKAHEAD) {
                    prefetch(
                        self.coordinates
                            .as_ptr()
                            .wrapping_add(Member(ahead).index() * self.t + axis),
                    );
                }
                let (home, visited) = slabs.parts_of(*coordinate(member));
                residents[index] = (home, member);
                guests[guest_count] =
                    Member(member).as_guest(axis).0 | (visited as u64) << PART_SHIFT;
                guest_count += usize::from(visited != home);
            }
            cut.deal(residents[..block.len()].iter().copied());
            all_guests.extend_from_slice(&guests[..guest_count]);
        }
        cut.deal(
            all_guests
                .iter()
                .map(|&guest| ((guest >> PART_SHIFT) as usize, guest % (1 << PART_SHIFT))),
        );
        *members = all_guests;
        (0..1 << slabs.part_bits).try_for_each(|part| {
            cut.gather(part, members);
            self.explore(members, later_cuts)
        })
    }
}

/// A cut of one axis into slabs wider than the radius, shared out among at least four parts.
#[derive(Clone, Copy)]
struct Slabs {
    radius: u32,
    width_bits: u32,
    part_bits: u32,
}

impl Slabs {
    /// `None` if the points are too few or the radius too long for a cut to pay.
    fn new(points: usize, t: usize, radius: u32) -> Option<Self> {
        // Narrow slabs have many guests, and wide ones leave a cluster whole. In many dimensions
        // even a cluster with few close pairs is only a few radii across.
        // A cut there gains so little that larger parts are left whole.
        let (radii, small_part) = match t {
            ..4 => (8.0, SMALL_PART),
            4..12 => (3.0, SMALL_PART),
            12.. => (1.25, SMALL_PART << if cfg!(test) { 0 } else { 2 }),
        };
        let length = f64::from(radius) + 1.0;
        let width_bits = ((radii * length).log2().ceil() as u32).min(30);
        if points <= small_part || f64::from(1 << width_bits) < 1.25 * length {
            return None;
        }
        let parts = (8 * points / small_part).next_power_of_two().min(BUCKETS);
        Some(Self {
            radius,
            width_bits,
            part_bits: parts.ilog2().min(32 - width_bits),
        })
    }

    /// The part of a point with this coordinate, and the part one radius further on.
    #[inline(always)]
    fn parts_of(self, coordinate: u32) -> (usize, usize) {
        let part = |at: u32| {
            let slab = u64::from(at >> self.width_bits);
            // The low two bits stay, so three slabs in a row are in three parts and no pair meets twice.
            let scrambled = (slab >> self.part_bits).wrapping_mul(GOLDEN) >> (64 - self.part_bits);
            (slab ^ scrambled & !3) as usize & ((1 << self.part_bits) - 1)
        };
        // Turned a little, so that values whose low bits are mostly ones are not all guests.
        let turned = coordinate.wrapping_add(1 << self.width_bits >> 3);
        (part(turned), part(turned.wrapping_add(self.radius)))
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    /// The clusters make a search start again, and each sample misleads the guess for the next.
    #[test]
    fn equals_trying_every_pair() {
        const N: usize = 2500;
        let mut rng = Pcg32::seed_from_u64(0);
        // Uniform, a cluster, a tight one, many equal points, and all equal.
        for (t, radius) in [(2, 1 << 22), (3, 1 << 25), (9, 1 << 28), (16, 1 << 29)] {
            let new_search = |backend| (backend, PairSearch::new(N as u64, t, backend));
            let mut searches = Vec::from_iter(Backend::under_test().into_iter().map(new_search));
            let (uniform, cluster) = (u32::MAX, 0x00ff_ffff);
            for varying in [
                uniform,
                cluster,
                cluster,
                0x8000_0fff,
                0xc000_0000,
                0,
                cluster,
                uniform,
            ] {
                let coordinate = |_| (rng.next_u32() & varying).wrapping_sub(100);
                let coordinates: Vec<u32> = (0..N * t).map(coordinate).collect();
                let point = |index: usize| &coordinates[index * t..][..t];
                let pairs = (0..N).flat_map(|a| (0..a).map(move |b| (a, b)));
                let mut all: Vec<u32> = pairs.map(|(a, b)| distance(point(a), point(b))).collect();
                let shortest = all.select_nth_unstable(200).0;
                shortest.sort_unstable();
                let count = shortest
                    .partition_point(|&distance| distance <= radius)
                    .max(30);

                let wanted = Wanted {
                    radius,
                    fewest: 30,
                    most: 200,
                };
                for (backend, search) in &mut searches {
                    let found = search.distances(&coordinates, wanted);
                    assert_eq!(found, shortest[..count], "t = {t}, {varying:x}, {backend}");
                }
            }
        }
    }
}
