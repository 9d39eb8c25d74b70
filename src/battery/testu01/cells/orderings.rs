//! Tuples of values as the numbers of their orderings.
//!
//! The numbering is that of Knuth's Algorithm 3.3.2P: note the place of the largest value, move
//! the last value there, and go on with one fewer. The first of equal values counts as the
//! largest. Ties are common once `r` bits are dropped, and another numbering would settle them
//! differently from TestU01.

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};

/// Tuples that are numbered side by side.
const LANES: usize = 64;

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
            backend.vectorize(
                #[inline(always)]
                || match self.t {
                    3 => self.number_short::<3>(values, &mut cells),
                    5 => self.number_short::<5>(values, &mut cells),
                    7 => self.number_short::<7>(values, &mut cells),
                    10 => self.number_long::<10>(values, &mut cells),
                    13 => self.number_long::<13>(values, &mut cells),
                    14 => self.number_long::<14>(values, &mut cells),
                    t => unreachable!("no battery orders {t} values"),
                },
            );
            visit(&cells[..count]);
        })
    }

    /// Short tuples stay in registers, and the compiler takes a vector of them at a time.
    #[inline(always)]
    fn number_short<const T: usize>(self, values: &[u32], cells: &mut [u64]) {
        for (cell, tuple) in cells.iter_mut().zip(values.as_chunks::<T>().0) {
            let mut tuple: [u32; T] = std::array::from_fn(|index| tuple[index] << self.r);
            let mut number = 0;
            for last in (1..T).rev() {
                let (mut largest, mut place) = (tuple[0], 0);
                // Loops of a fixed length unroll, and their tests of `last` then vanish.
                for (index, &value) in (0u32..).zip(&tuple) {
                    place = choose(index as usize <= last && value > largest, index, place);
                    largest = largest.max(if index as usize <= last { value } else { 0 });
                }
                number = number * (last as u32 + 1) + place;
                let moved = tuple[last];
                for (index, value) in (0u32..).zip(&mut tuple) {
                    *value = choose(place == index, moved, *value);
                }
            }
            *cell = number.into();
        }
    }

    /// Long tuples are first transposed, so that each has a lane of the columns.
    #[inline(always)]
    fn number_long<const T: usize>(self, values: &[u32], cells: &mut [u64]) {
        let mut columns = [[0; LANES]; T];
        for (tuples, cells) in values
            .as_chunks::<T>()
            .0
            .chunks(LANES)
            .zip(cells.as_chunks_mut().0)
        {
            for (lane, tuple) in tuples.iter().take(LANES).enumerate() {
                for (column, value) in columns.iter_mut().zip(tuple) {
                    column[lane] = value << self.r;
                }
            }
            number_lanes(&mut columns, cells);
        }
    }
}

/// `if`, by a mask: the compiler does not vectorize a choice between two loads.
#[inline(always)]
fn choose(condition: bool, then: u32, otherwise: u32) -> u32 {
    otherwise ^ (otherwise ^ then) & u32::from(condition).wrapping_neg()
}

/// Numbers the ordering in each lane.
#[inline(always)]
fn number_lanes(mut columns: &mut [[u32; LANES]], cells: &mut [u64; LANES]) {
    *cells = [0; LANES];
    while columns.len() > 1 {
        let mut largest = columns[0];
        let mut place = [0; LANES];
        for (index, column) in (1u32..).zip(&columns[1..]) {
            for lane in 0..LANES {
                place[lane] = if column[lane] > largest[lane] {
                    index
                } else {
                    place[lane]
                };
                largest[lane] = largest[lane].max(column[lane]);
            }
        }
        let radix = columns.len() as u64;
        for lane in 0..LANES {
            cells[lane] = cells[lane] * radix + u64::from(place[lane]);
        }
        let last = *columns.split_off_last_mut().expect("there are two columns");
        for (index, column) in (0u32..).zip(&mut *columns) {
            for lane in 0..LANES {
                column[lane] = choose(place[lane] == index, last[lane], column[lane]);
            }
        }
    }
}
