//! Tuples of values as the numbers of their orderings.
//!
//! The number is the Lehmer code: each value gives a digit, the count of earlier values that exceed
//! it. Any numbering gives the same statistics, and the top 16 bits nearly always settle this one.
//!
//! Ties are common once `r` bits are dropped, and must be settled as TestU01 does, which follows
//! Knuth's Algorithm 3.3.2P: take out the largest value, move the last value to its place, and go
//! on with one fewer. The first of equal values counts as the largest.

use bytemuck::{bytes_of, cast_slice};

use super::blocks::{LANES, for_each_block_of_cells};
use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::{Simd, with_simd};

/// A number has parts of 16 bits: for the first 8 values, the next 4, and the rest.
const FIRST_PART: u64 = 8 * 7 * 6 * 5 * 4 * 3 * 2;
const SECOND_PART: u32 = 12 * 11 * 10 * 9;

/// The t! orderings of `t` values without their top `r` bits.
#[derive(Clone, Copy)]
pub(crate) struct Orderings {
    r: u32,
    t: usize,
}

/// The tuples of a block that their top bits do not settle.
#[derive(Default)]
struct Ties {
    places: Vec<usize>,
    values: Vec<u32>,
}

impl Orderings {
    pub(crate) fn new(r: u32, t: u32) -> Self {
        let t = t as usize;
        assert!(r < 32);
        Self { r, t }
    }

    /// The number of orderings, t!.
    pub(crate) fn k(self) -> u64 {
        (1..=self.t as u64).product()
    }

    /// Draws `n` tuples, and shows the numbers of their orderings to `visit` in blocks.
    pub(crate) fn cells(
        self,
        reader: &mut Reader<'_>,
        n: u64,
        backend: Backend,
        visit: &mut dyn FnMut(&[u64]),
    ) -> Result<(), Stop> {
        let mut ties = Ties::default();
        for_each_block_of_cells(reader, (n, self.t), visit, |values, cells| {
            with_simd!(backend, |simd| match self.t {
                3 => self.number::<_, 3>(simd, values, cells, &mut ties),
                5 => self.number::<_, 5>(simd, values, cells, &mut ties),
                7 => self.number::<_, 7>(simd, values, cells, &mut ties),
                10 => self.number::<_, 10>(simd, values, cells, &mut ties),
                13 => self.number::<_, 13>(simd, values, cells, &mut ties),
                14 => self.number::<_, 14>(simd, values, cells, &mut ties),
                t => unreachable!("no battery orders {t} values"),
            });
        })
    }

    /// With the top bit flipped, they compare as signed numbers.
    #[inline(always)]
    fn keys<S: Simd>(self, simd: S, values: S::Words) -> S::Words {
        simd.xor(simd.shift_left(values, self.r), simd.splat(1 << 31))
    }

    /// Two tuples share a lane, the first in its low half.
    #[inline(always)]
    fn number<S: Simd, const T: usize>(
        self,
        simd: S,
        values: &[u32],
        cells: &mut [u64],
        ties: &mut Ties,
    ) {
        let tuples = values.as_chunks::<T>().0;
        let paired = tuples.len() / 2 * 2;
        ties.places.extend(paired..tuples.len());
        simd.for_each_batch(
            values,
            2 * T,
            #[inline(always)]
            |pair, pairs| {
                let mut columns = [[simd.splat(0); T]; 2];
                simd.for_each_column(
                    pairs,
                    #[inline(always)]
                    |index, column| columns.as_flattened_mut()[index] = column,
                );
                let [mut keys, seconds] = columns;
                for (key, second) in keys.iter_mut().zip(seconds) {
                    let high = simd.and(self.keys(simd, second), simd.splat(0xffff << 16));
                    *key = simd.xor(high, simd.shift_right(self.keys(simd, *key), 16));
                }
                let tied = lehmer_codes(simd, &keys, &mut cells[2 * pair..]);
                if !simd.is_zero(tied) {
                    let flags: &[u16] = cast_slice(bytes_of(&tied));
                    let places = (2 * pair..paired)
                        .zip(flags)
                        .filter(|&(_, &flag)| flag != 0);
                    ties.places.extend(places.map(|(place, _)| place));
                }
            },
        );
        self.settle(simd, tuples, cells, ties);
    }

    /// Numbers the tuples of `ties` again, from their exact ranks, and forgets them.
    #[inline(always)]
    fn settle<S: Simd, const T: usize>(
        self,
        simd: S,
        tuples: &[[u32; T]],
        cells: &mut [u64],
        ties: &mut Ties,
    ) {
        let Ties { places, values } = ties;
        places
            .iter()
            .for_each(|&place| values.extend(tuples[place]));
        simd.for_each_batch(
            values,
            T,
            #[inline(always)]
            |first, tuples| {
                let (mut keys, mut codes) = ([simd.splat(0); T], [0; LANES]);
                simd.for_each_column(
                    tuples,
                    #[inline(always)]
                    |index, column| keys[index] = self.keys(simd, column),
                );
                lehmer_codes(simd, &ranks(simd, keys), &mut codes);
                for (&place, low_half) in places[first..].iter().zip(0..S::LANES) {
                    cells[place] = codes[2 * low_half];
                }
            },
        );
        places.clear();
        values.clear();
    }
}

/// Numbers the tuple in each half of a lane. Gives 1 for those that have equal keys, and else 0.
#[inline(always)]
fn lehmer_codes<S: Simd, const T: usize>(
    simd: S,
    keys: &[S::Words; T],
    codes: &mut [u64],
) -> S::Words {
    let ones = simd.splat(0x0001_0001);
    let (mut parts, mut distinct) = ([simd.splat(0); 3], ones);
    // The digits are written out, or the keys would not stay in registers.
    macro_rules! digits {
        ($part:literal: $($index:literal)*) => {$(
            if let Some((&key, earlier)) = keys.get(..=$index).and_then(<[_]>::split_last) {
                let mut digit = simd.splat(0);
                for &other in earlier {
                    digit = simd.count_greater_halves(digit, other, key);
                    distinct = simd.min_halves(distinct, simd.xor(other, key));
                }
                parts[$part] = simd.multiply_add(parts[$part], simd.splat($index + 1), digit);
            }
        )*};
    }
    const { assert!(T <= 14) };
    digits!(0: 1 2 3 4 5 6 7);
    digits!(1: 8 9 10 11);
    digits!(2: 12 13);
    let [first, second, third]: [&[u16]; 3] =
        [0, 1, 2].map(|part| cast_slice(bytes_of(&parts[part])));
    for (half, code) in codes[..2 * S::LANES].iter_mut().enumerate() {
        let rest = u32::from(third[half]) * SECOND_PART + u32::from(second[half]);
        *code = u64::from(rest) * FIRST_PART + u64::from(first[half]);
    }
    simd.xor(distinct, ones)
}

/// The rank of each value, from the places that Knuth's algorithm empties.
#[inline(always)]
fn ranks<S: Simd, const T: usize>(simd: S, mut columns: [S::Words; T]) -> [S::Words; T] {
    let mut places = [simd.splat(0); T];
    // The move that the round before has left to do. No lane has this place.
    let (mut vacant, mut moved) = (simd.splat(T as u32), columns[0]);
    for last in (1..T).rev() {
        let (mut largest, mut place) = (simd.splat(1 << 31), simd.splat(0));
        for (index, column) in columns[..=last].iter_mut().enumerate() {
            let index = simd.splat(index as u32);
            *column = simd.select(simd.equal(vacant, index), moved, *column);
            place = simd.select(simd.greater(*column, largest), index, place);
            largest = simd.max(largest, *column);
        }
        (places[last], vacant, moved) = (place, place, columns[last]);
    }
    // Undoes the moves, with each value's rank in its stead.
    let mut ranks = [simd.splat(0); T];
    for last in 1..T {
        let (largest, mut moved) = (simd.splat(last as u32), simd.splat(last as u32));
        for (index, rank) in ranks[..last].iter_mut().enumerate() {
            let was_largest = simd.equal(places[last], simd.splat(index as u32));
            moved = simd.select(was_largest, *rank, moved);
            *rank = simd.select(was_largest, largest, *rank);
        }
        ranks[last] = moved;
    }
    ranks
}
