//! Drops the points that have no neighbour, which in few dimensions are nearly all.
//!
//! A grid has many more cells than there are points. A point near the top of its cell along an axis
//! also joins the next cell as a guest, so that each close pair meets in some cell.

use crate::kernel::buckets::{BUCKET_BITS, BUCKETS, Buckets};
use crate::kernel::memory::room;

/// A bucket has a bit for each of its cells.
const CELL_BITS: u32 = BUCKET_BITS + 18;
const CELLS_A_POINT: usize = 64;
/// The most cells that a point may join, on average.
const MOST_VISITS: usize = 3;
const BLOCK: usize = 256;

pub(super) struct Loners {
    /// Each has the number of a cell above the index of a point.
    visits: Buckets<u64>,
}

impl Loners {
    pub(super) fn new(n: usize) -> Self {
        Self {
            visits: Buckets::new(MOST_VISITS * n),
        }
    }

    /// Replaces `others` with the indices of some points, among which is every pair within `radius`.
    #[inline(always)]
    pub(super) fn list_others(
        &mut self,
        coordinates: &[u32],
        t: usize,
        radius: u32,
        others: &mut Vec<u64>,
    ) {
        let n = coordinates.len() / t;
        others.clear();
        if n <= super::SMALL_PART || !self.visit_cells(coordinates, t, radius) {
            return others.extend(0..n as u64);
        }
        for (first, mut word) in (0..).step_by(64).zip(self.with_company(n)) {
            while word != 0 {
                others.push(first + u64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
    }

    /// A bit for each of the `n` points, set if it shares a cell.
    #[inline(always)]
    fn with_company(&self, n: usize) -> Vec<u64> {
        let mut has_company = vec![0_u64; n.div_ceil(64)];
        let (mut cells, mut found) = (
            Box::new([[0_u64; 2]; 1 << CELL_BITS >> BUCKET_BITS >> 6]),
            Vec::new(),
        );
        let place =
            |visit: u64| (visit >> (32 + BUCKET_BITS)) as usize % (1 << CELL_BITS >> BUCKET_BITS);
        for bucket in 0..BUCKETS {
            cells.fill([0; 2]);
            self.visits.for_each_piece(
                bucket,
                #[inline(always)]
                |visits| {
                    for &visit in visits {
                        let ([once, twice], bit) =
                            (&mut cells[place(visit) / 64], 1 << (place(visit) % 64));
                        *twice |= *once & bit;
                        *once |= bit;
                    }
                },
            );
            let (found, mut count) = (room(&mut found, self.visits.len(bucket)), 0);
            self.visits.for_each_piece(
                bucket,
                #[inline(always)]
                |visits| {
                    for &visit in visits {
                        found[count] = visit as u32;
                        count += (cells[place(visit) / 64][1] >> (place(visit) % 64) & 1) as usize;
                    }
                },
            );
            for &index in &found[..count] {
                has_company[index as usize / 64] |= 1 << (index % 64);
            }
        }
        has_company
    }

    /// Returns false if there would be too many guests.
    #[inline(always)]
    fn visit_cells(&mut self, coordinates: &[u32], t: usize, radius: u32) -> bool {
        let n = coordinates.len() / t;
        let side = ((CELLS_A_POINT * n).min(1 << CELL_BITS) as f64).powf(1.0 / t as f64) as u64;
        let share_of_guests = (u64::from(radius) * side) as f64 / 32_f64.exp2();
        if (1.0 + share_of_guests).powi(t as i32) > MOST_VISITS as f64 - 0.5 {
            return false;
        }
        let slab = |coordinate: u32| (u64::from(coordinate) * side) >> 32;
        // For each axis and point, what is added to a visit to make it that of the guest.
        let mut moves = vec![[0; BLOCK]; t];
        let (mut visits, mut room) = ([0_u64; 8 * BLOCK], MOST_VISITS * n);
        self.visits.clear();
        for (first, points) in (0..).step_by(BLOCK).zip(coordinates.chunks(BLOCK * t)) {
            let mut count = points.len() / t;
            (visits[..count].iter_mut().zip(first..)).for_each(|(visit, index)| *visit = index);
            for (axis, moves) in moves.iter_mut().enumerate() {
                let unit = side.pow(axis as u32) << 32;
                for ((visit, step), point) in
                    visits.iter_mut().zip(moves).zip(points.chunks_exact(t))
                {
                    let home = slab(point[axis]);
                    *visit += home * unit;
                    *step = slab(point[axis].wrapping_add(radius))
                        .wrapping_sub(home)
                        .wrapping_mul(unit);
                }
            }
            for moves in &moves {
                if 2 * count > visits.len() {
                    return false;
                }
                let before = count;
                for earlier in 0..before {
                    let step = moves[visits[earlier] as usize % BLOCK];
                    visits[count] = visits[earlier].wrapping_add(step);
                    count += usize::from(step != 0);
                }
            }
            let Some(left) = room.checked_sub(count) else {
                return false;
            };
            room = left;
            self.visits.deal(
                visits[..count]
                    .iter()
                    .map(|&visit| ((visit >> 32) as usize, visit)),
            );
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    #[test]
    fn pairs_stay_across_every_edge_and_most_other_points_go() {
        const N: usize = 20_000;
        const PAIRED: usize = 4000;
        let mut rng = Pcg32::seed_from_u64(0);
        for (t, radius) in [(2, 1 << 20), (3, 1 << 23), (5, 1 << 25)] {
            let mut coordinates = Vec::from_iter((0..N * t).map(|_| rng.next_u32()));
            coordinates[..t].fill(0);
            for pair in coordinates[..PAIRED * t].chunks_mut(2 * t) {
                for axis in 0..t {
                    let step = [u32::wrapping_neg(radius), radius][rng.next_u32() as usize % 2];
                    pair[t + axis] = pair[axis].wrapping_add(step);
                }
            }
            let mut others = Vec::new();
            Loners::new(N).list_others(&coordinates, t, radius, &mut others);
            assert!(
                others[..PAIRED].iter().copied().eq(0..PAIRED as u64),
                "t = {t}"
            );
            assert!(others.len() < PAIRED + N / 8, "t = {t}: {}", others.len());
        }
    }
}
