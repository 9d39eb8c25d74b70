//! Tuples of values as the numbers of their orderings.
//!
//! The numbering is that of Knuth's Algorithm 3.3.2P: note the place of the largest value, move
//! the last value there, and go on with one fewer. The first of equal values counts as the
//! largest. Ties are common once `r` bits are dropped, and another numbering would settle them
//! differently from TestU01.

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::{MOST_LANES, Simd, with_simd};

/// The digits for the last so many values are added up apart, so that each part fits in 32 bits.
const TAIL: usize = 7;
const TAIL_ORDERINGS: u64 = 5040;

/// The t! orderings of `t` values without their top `r` bits.
#[derive(Clone, Copy)]
pub(crate) struct Orderings {
    r: u32,
    t: usize,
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
        let mut cells = Vec::new();
        reader.for_each_block(n, self.t, |values| {
            let count = values.len() / self.t;
            cells.resize(count.next_multiple_of(MOST_LANES), 0);
            with_simd!(backend, |simd| match self.t {
                3 => self.number::<_, 3>(simd, values, &mut cells),
                5 => self.number::<_, 5>(simd, values, &mut cells),
                7 => self.number::<_, 7>(simd, values, &mut cells),
                10 => self.number::<_, 10>(simd, values, &mut cells),
                13 => self.number::<_, 13>(simd, values, &mut cells),
                14 => self.number::<_, 14>(simd, values, &mut cells),
                t => unreachable!("no battery orders {t} values"),
            });
            visit(&cells[..count]);
        })
    }

    #[inline(always)]
    fn number<S: Simd, const T: usize>(self, simd: S, values: &[u32], cells: &mut [u64]) {
        simd.for_each_batch(
            values,
            T,
            #[inline(always)]
            |start, tuples| {
                let mut columns = [simd.splat(0); T];
                simd.for_each_column(
                    tuples,
                    #[inline(always)]
                    // With the top bit flipped, they compare as signed numbers.
                    |index, column| {
                        columns[index] =
                            simd.xor(simd.shift_left(column, self.r), simd.splat(1 << 31));
                    },
                );
                let [head, tail] = digits(simd, columns);
                let (head, tail) = (simd.lanes(head), simd.lanes(tail));
                for (lane, cell) in cells[start..][..S::LANES].iter_mut().enumerate() {
                    *cell = u64::from(head[lane]) * TAIL_ORDERINGS + u64::from(tail[lane]);
                }
            },
        );
    }
}

/// The number of the ordering in each lane, in two parts.
#[inline(always)]
fn digits<S: Simd, const T: usize>(simd: S, mut columns: [S::Words; T]) -> [S::Words; 2] {
    let (mut head, mut tail) = (simd.splat(0), simd.splat(0));
    // The move that the round before has left to do. No lane has this place.
    let (mut vacant, mut moved) = (simd.splat(T as u32), columns[0]);
    // The rounds are written out, or the columns would not stay in registers.
    macro_rules! rounds {
        ($($length:literal)*) => {$(
            if $length <= T {
                let place = place_of_largest(simd, &mut columns[..$length], vacant, moved);
                let part = if $length > TAIL { &mut head } else { &mut tail };
                *part = simd.multiply_add(*part, simd.splat($length), place);
                (vacant, moved) = (place, columns[T.min($length) - 1]);
            }
        )*};
    }
    const { assert!(T <= 14) };
    rounds!(14 13 12 11 10 9 8 7 6 5 4 3);
    let last = place_of_largest(simd, &mut columns[..2], vacant, moved);
    [head, simd.multiply_add(tail, simd.splat(2), last)]
}

/// First puts `moved` in the `vacant` place.
#[inline(always)]
fn place_of_largest<S: Simd>(
    simd: S,
    columns: &mut [S::Words],
    vacant: S::Words,
    moved: S::Words,
) -> S::Words {
    let (mut largest, mut place) = (simd.splat(1 << 31), simd.splat(0));
    for (index, column) in columns.iter_mut().enumerate() {
        let index = simd.splat(index as u32);
        *column = simd.select(simd.equal(vacant, index), moved, *column);
        place = simd.select(simd.greater(*column, largest), index, place);
        largest = simd.max(largest, *column);
    }
    place
}
