//! Tuples of values as the numbers of their orderings.
//!
//! The numbering is that of Knuth's Algorithm 3.3.2P: note the place of the largest value, move
//! the last value there, and go on with one fewer. The first of equal values counts as the
//! largest. Ties are common once `r` bits are dropped, and another numbering would settle them
//! differently from TestU01.

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::{LANES, Simd, with_simd};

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
            cells.resize(count.next_multiple_of(LANES), 0);
            with_simd!(backend, |simd| match self.t {
                3 => self.number::<3>(simd, values, &mut cells),
                5 => self.number::<5>(simd, values, &mut cells),
                7 => self.number::<7>(simd, values, &mut cells),
                10 => self.number::<10>(simd, values, &mut cells),
                13 => self.number::<13>(simd, values, &mut cells),
                14 => self.number::<14>(simd, values, &mut cells),
                t => unreachable!("no battery orders {t} values"),
            });
            visit(&cells[..count]);
        })
    }

    #[inline(always)]
    fn number<const T: usize>(self, simd: impl Simd, values: &[u32], cells: &mut [u64]) {
        let cells = cells.as_chunks_mut::<LANES>().0;
        simd.for_each_batch(
            values,
            T,
            #[inline(always)]
            |batch, tuples| {
                let mut columns = [simd.splat(0); T];
                simd.for_each_column(
                    tuples,
                    T,
                    #[inline(always)]
                    // With the top bit flipped, they compare as signed numbers.
                    |index, column| {
                        columns[index] =
                            simd.xor(simd.shift_left(column, self.r), simd.splat(1 << 31));
                    },
                );
                let [head, tail] = digits(simd, columns);
                let (head, tail) = (simd.lanes(head), simd.lanes(tail));
                cells[batch] = std::array::from_fn(|lane| {
                    u64::from(head[lane]) * TAIL_ORDERINGS + u64::from(tail[lane])
                });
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
    for length in (2..=T).rev() {
        let (mut largest, mut place) = (simd.splat(1 << 31), simd.splat(0));
        for (index, column) in (0..).zip(&mut columns[..length]) {
            let index = simd.splat(index);
            *column = simd.select(simd.equal(vacant, index), moved, *column);
            place = simd.select(simd.greater(*column, largest), index, place);
            largest = simd.max(largest, *column);
        }
        let part = if length > TAIL { &mut head } else { &mut tail };
        *part = simd.multiply_add(*part, simd.splat(length as u32), place);
        (vacant, moved) = (place, columns[length - 1]);
    }
    [head, tail]
}
