//! The close pairs among a few thousand points, 512 pairs at a time.
//!
//! Each of up to twelve axes is divided into bins. For a block of 512 points, a table gives for each
//! bin the set of those within the radius of it, as bits. A point can be close only to those in
//! the intersection of its bins' sets, and that is nearly always empty.

use bytemuck::{cast_slice, cast_slice_mut};

use super::shortlist::{EarlyEnd, Shortlist};
use super::{LOOKAHEAD, Member, distance};
use crate::backend::Backend;
use crate::kernel::marks::pack;
use crate::kernel::memory::{prefetch, room};
use crate::simd::{Simd, with_simd};

const WORDS: usize = 8;
const BLOCK: usize = 64 * WORDS;

/// The points that are passed over together, if they are fellow guests of a whole block.
const RUN: usize = 128;

/// A set of the points of a block.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Set([u64; WORDS]);

/// For each point of a block, and for any later one, those before it.
static EARLIER: [Set; BLOCK + 1] = {
    let mut sets = [Set([0; WORDS]); _];
    let mut point = 0;
    while point < BLOCK {
        sets[point + 1] = sets[point];
        sets[point + 1].0[point / 64] |= 1 << (point % 64);
        point += 1;
    }
    sets
};

impl Set {
    /// `None` if it is empty.
    #[inline(always)]
    fn intersection<S: Simd, const N: usize>(
        simd: S,
        first: &Self,
        others: [&Self; N],
    ) -> Option<Self> {
        let (mut common, mut is_empty) = (Self::default(), true);
        for start in (0..2 * WORDS).step_by(S::LANES) {
            let mut words = simd.load(&cast_slice(&first.0)[start..]);
            for other in others {
                words = simd.and(words, simd.load(&cast_slice(&other.0)[start..]));
            }
            simd.store(words, &mut cast_slice_mut(&mut common.0)[start..]);
            is_empty &= simd.is_zero(words);
        }
        (!is_empty).then_some(common)
    }
}

/// Bins on the scale of the radius. If they do not span the axis, they repeat along it.
#[derive(Clone, Copy)]
struct Bins<const COUNT: usize> {
    width_bits: u32,
}

impl<const COUNT: usize> Bins<COUNT> {
    fn new(radius: u32) -> Self {
        // Few bins go with many dimensions, where a cluster may be only a few radii across.
        let width = match COUNT {
            256.. => 2 * u64::from(radius),
            _ => u64::from(radius) / 4,
        };
        Self {
            width_bits: width.next_power_of_two().ilog2().min(32 - COUNT.ilog2()),
        }
    }

    #[inline(always)]
    fn of(self, coordinate: u32) -> u32 {
        (coordinate >> self.width_bits) % COUNT as u32
    }

    /// Sets each bin to the points within `radius` of it, given their coordinates on its axis.
    #[inline(always)]
    fn tabulate(self, coordinates: &[u32], radius: u32, sets: &mut [Set; COUNT]) {
        // A point is marked where its range of bins starts and ends, and a running sum fills it in.
        let (mut starts, mut ends, mut wraps) = ([0_u8; BLOCK], [0_u8; BLOCK], [0_u8; BLOCK]);
        let (diameter, within) = (2 * u64::from(radius), (1 << self.width_bits) - 1);
        let whole_bins = (diameter >> self.width_bits).min(COUNT as u64) as u32;
        for (index, coordinate) in coordinates.iter().take(BLOCK).enumerate() {
            let low = coordinate.wrapping_sub(radius);
            let carry = ((low & within) + (diameter as u32 & within)) >> self.width_bits;
            let end = self.of(low) + (whole_bins + carry + 1).min(COUNT as u32);
            (starts[index], ends[index]) = (self.of(low) as u8, end as u8);
            wraps[index] = if end >= COUNT as u32 { 0xff } else { 0 };
        }
        *sets = [Set::default(); COUNT];
        // In this order, no change of a word waits for the last.
        for bit in 0..64 {
            for word in 0..WORDS {
                for edges in [&starts, &ends] {
                    sets[usize::from(edges[64 * word + bit]) % COUNT].0[word] ^= 1 << bit;
                }
            }
        }
        let mut running = Set::default();
        for (word, wraps) in running.0.iter_mut().zip(wraps.as_chunks::<64>().0) {
            *word = pack(wraps);
        }
        for set in sets {
            (running.0.iter_mut().zip(set.0)).for_each(|(sum, word)| *sum ^= word);
            *set = running;
        }
    }
}

pub(super) struct Sieve {
    t: usize,
    backend: Backend,
    /// The coordinates of the part on the axes that are sieved, axis by axis.
    columns: Vec<u32>,
    /// The byte at which each of their bins starts in its table, point by point.
    bins: Vec<u16>,
    sets: Vec<Set>,
    /// What the members of each run have in common.
    in_common: Vec<Member>,
}

impl Sieve {
    pub(super) fn new(t: usize, backend: Backend) -> Self {
        Self {
            t,
            backend,
            columns: Vec::new(),
            bins: Vec::new(),
            sets: Vec::new(),
            in_common: Vec::new(),
        }
    }

    /// Offers the distance of every close pair in `part`.
    pub(super) fn sift(
        &mut self,
        coordinates: &[u32],
        part: &[u64],
        shortlist: &mut Shortlist,
    ) -> Result<(), EarlyEnd> {
        if part.len() < 2 {
            return Ok(());
        }
        // More dimensions mean a longer radius, so that each axis rules out fewer points.
        with_simd!(self.backend, |simd| match self.t {
            ..4 => self.sift_with::<2, 256>(simd, coordinates, part, shortlist),
            4..8 => self.sift_with::<4, 128>(simd, coordinates, part, shortlist),
            8..12 => self.sift_with::<7, 64>(simd, coordinates, part, shortlist),
            // So do points that crowd together.
            12.. if shortlist.radius() < 1 << 29 && !shortlist.is_full() =>
                self.sift_with::<8, 64>(simd, coordinates, part, shortlist),
            12.. => self.sift_with::<12, 32>(simd, coordinates, part, shortlist),
        })
    }

    #[inline(always)]
    fn sift_with<const AXES: usize, const BINS: usize>(
        &mut self,
        simd: impl Simd,
        coordinates: &[u32],
        part: &[u64],
        shortlist: &mut Shortlist,
    ) -> Result<(), EarlyEnd> {
        let (t, len) = (self.t, part.len());
        let point = |member: u64| &coordinates[Member(member).index() * t..][..t];
        // The last axes are the least likely to have been cut, so they tell most points apart.
        let columns = room(&mut self.columns, AXES * len);
        let bins = Bins::<BINS>::new(shortlist.radius());
        let keys = room(&mut self.bins, AXES * len).as_chunks_mut::<AXES>().0;
        for (index, &member) in part.iter().enumerate() {
            if let Some(&ahead) = part.get(index + LOOKAHEAD) {
                let end = coordinates
                    .as_ptr()
                    .wrapping_add((Member(ahead).index() + 1) * t);
                prefetch(end.wrapping_sub(AXES));
                prefetch(end.wrapping_sub(1));
            }
            let last = *point(member)
                .last_chunk::<AXES>()
                .expect("there are so many axes");
            keys[index] =
                last.map(|coordinate| (bins.of(coordinate) * size_of::<Set>() as u32) as u16);
            for (axis, coordinate) in last.into_iter().enumerate() {
                columns[axis * len + index] = coordinate;
            }
        }
        let columns: [&[u32]; AXES] = std::array::from_fn(|axis| &columns[axis * len..][..len]);
        let tables = room(&mut self.sets, AXES * BINS).as_chunks_mut::<BINS>().0;
        let tables: &mut [_; AXES] = tables.try_into().expect("one for each axis");

        self.in_common.clear();
        self.in_common.extend(part.chunks(RUN).map(Member::common));
        // Pairs of fellow guests are listed elsewhere, but a crowd of them also shortens the radius.
        let mut echoes = shortlist.fresh(t);
        for start in (0..len).step_by(BLOCK) {
            for (column, table) in columns.iter().zip(&mut *tables) {
                bins.tabulate(
                    &column[start..len.min(start + BLOCK)],
                    shortlist.radius(),
                    table,
                );
            }
            let block = &part[start..len.min(start + BLOCK)];
            let in_common = Member::common(block);
            let runs = keys.chunks(RUN).zip(&self.in_common).enumerate();
            for (run, (keys, &also_common)) in runs.skip(start / RUN) {
                if in_common.is_fellow_guest(also_common) {
                    continue;
                }
                let mut next = 0;
                // Few points have a near one, so the loop that looks for them has no call.
                while let Some((offset, near)) =
                    first_near(simd, tables, keys, next, run * RUN - start)
                {
                    let member = part[run * RUN + offset];
                    measure(near, block, member, point, [shortlist, &mut echoes])?;
                    shortlist.check_radius()?;
                    echoes.check_radius()?;
                    next = offset + 1;
                }
            }
        }
        Ok(())
    }
}

/// The first of `keys[from..]` that may be near an earlier point of the block, and those points.
/// `keys` start `ahead` places after the block does.
#[inline(always)]
fn first_near<const AXES: usize, const BINS: usize>(
    simd: impl Simd,
    tables: &[[Set; BINS]; AXES],
    keys: &[[u16; AXES]],
    from: usize,
    ahead: usize,
) -> Option<(usize, Set)> {
    let earlier = &EARLIER[ahead.min(BLOCK)..];
    for (offset, key) in keys.iter().enumerate().skip(from) {
        // SAFETY: a key is the offset of one of the `BINS` sets.
        let sets: [&Set; AXES] = std::array::from_fn(|axis| unsafe {
            &*tables[axis].as_ptr().byte_add(key[axis].into())
        });
        if let Some(near) = Set::intersection(simd, &earlier[offset.min(earlier.len() - 1)], sets) {
            return Some((offset, near));
        }
    }
    None
}

/// Offers the distances from `member` to the points of `block` that are in `near`.
#[inline(always)]
fn measure<'a>(
    near: Set,
    block: &[u64],
    member: u64,
    point: impl Fn(u64) -> &'a [u32],
    [shortlist, echoes]: [&mut Shortlist; 2],
) -> Result<(), EarlyEnd> {
    let mut words = (0..WORDS).fold(0u32, |words, word| {
        words | u32::from(near.0[word] != 0) << word
    });
    while words != 0 {
        let word = words.trailing_zeros() as usize;
        words &= words - 1;
        let mut bits = near.0[word];
        while bits != 0 {
            let other = block[64 * word + bits.trailing_zeros() as usize];
            bits &= bits - 1;
            let distance = distance(point(member), point(other));
            if Member(member).is_fellow_guest(Member(other)) {
                echoes
                    .offer(distance)
                    .map_err(|_settled| EarlyEnd::TooWide(0))?;
            } else {
                shortlist.offer(distance)?;
            }
        }
    }
    Ok(())
}
