//! Points of the unit cube as the numbers of their cells in a regular grid.

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::{LANES, Simd, with_simd};

/// The cube in `t` dimensions, with each axis cut into a power of two. A value gives one digit of
/// a cell's number, and the first digit is the most significant.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    r: u32,
    digit_bits: u32,
    t: usize,
}

impl Grid {
    pub(crate) fn new(r: u32, d: u64, t: u32) -> Self {
        let digit_bits = d.ilog2();
        assert!(d.is_power_of_two() && d >= 2 && r + digit_bits <= 32);
        assert!(t >= 2 && digit_bits * t <= 64);
        Self {
            r,
            digit_bits,
            t: t as usize,
        }
    }

    /// The length of a cell's number.
    pub(crate) fn bits(self) -> u32 {
        self.digit_bits * self.t as u32
    }

    /// The number of cells, d^t.
    pub(crate) fn k(self) -> u128 {
        1 << self.bits()
    }

    #[inline(always)]
    fn digit(self, value: u32) -> u32 {
        value << self.r >> (32 - self.digit_bits)
    }

    /// Draws `n` points of `t` values each, and shows their cells to `visit` in blocks.
    pub(crate) fn separate_cells(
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
                2 => self.number_short::<2>(values, &mut cells),
                3 => self.number_short::<3>(values, &mut cells),
                4 => self.number_long::<4>(simd, values, &mut cells),
                7 => self.number_long::<7>(simd, values, &mut cells),
                8 => self.number_long::<8>(simd, values, &mut cells),
                16 => self.number_long::<16>(simd, values, &mut cells),
                t => unreachable!("no battery has separate points in {t} dimensions"),
            });
            visit(&cells[..count]);
        })
    }

    #[inline(always)]
    fn number_short<const T: usize>(self, values: &[u32], cells: &mut [u64]) {
        for (cell, point) in cells.iter_mut().zip(values.as_chunks::<T>().0) {
            let digits = point.iter().map(|&value| u64::from(self.digit(value)));
            *cell = digits.fold(0, |number, digit| number << self.digit_bits | digit);
        }
    }

    /// A point has a lane. The first half of its digits fits in 32 bits, and so does the last.
    #[inline(always)]
    fn number_long<const T: usize>(self, simd: impl Simd, values: &[u32], cells: &mut [u64]) {
        let (cells, bits) = (cells.as_chunks_mut::<LANES>().0, self.digit_bits);
        simd.for_each_batch(
            values,
            T,
            #[inline(always)]
            |batch, points| {
                let [mut first, mut middle, mut last] = [simd.splat(0); 3];
                simd.for_each_column(
                    points,
                    T,
                    #[inline(always)]
                    |index, column| {
                        let digit = simd.shift_right(simd.shift_left(column, self.r), 32 - bits);
                        if index < T / 2 {
                            first = simd.xor(simd.shift_left(first, bits), digit);
                        } else if index < T - T / 2 {
                            middle = digit;
                        } else {
                            last = simd.xor(simd.shift_left(last, bits), digit);
                        }
                    },
                );
                let (first, middle, last) =
                    (simd.lanes(first), simd.lanes(middle), simd.lanes(last));
                cells[batch] = std::array::from_fn(|lane| {
                    let most =
                        u64::from(first[lane]) << (T as u32 % 2 * bits) | u64::from(middle[lane]);
                    most << (T as u32 / 2 * bits) | u64::from(last[lane])
                });
            },
        );
    }

    /// Draws `n` values, sets them in a circle, and shows to `visit` in blocks the cell of the
    /// point that starts at each.
    pub(crate) fn overlapping_cells(
        self,
        reader: &mut Reader<'_>,
        n: u64,
        backend: Backend,
        visit: &mut dyn FnMut(&[u64]),
    ) -> Result<(), Stop> {
        let first = reader.take(self.t - 1)?.to_vec();
        let mask = u64::MAX >> (64 - self.bits());
        let mut window = 0;
        let mut slide = |values: &[u32], cells: &mut Vec<u64>| {
            cells.resize(values.len(), 0);
            window = backend.vectorize(
                #[inline(always)]
                || self.slide(window, mask, values, cells),
            );
        };
        let mut cells = Vec::new();
        slide(&first, &mut cells);
        reader.for_each_block(n - first.len() as u64, 1, |values| {
            for values in values.chunks(1024) {
                slide(values, &mut cells);
                visit(&cells);
            }
        })?;
        slide(&first, &mut cells);
        visit(&cells);
        Ok(())
    }

    /// Shifts the digit of each value into `window`, and notes the cell that it completes.
    #[inline(always)]
    fn slide(self, mut window: u64, mask: u64, values: &[u32], cells: &mut [u64]) -> u64 {
        for (cell, &value) in cells.iter_mut().zip(values) {
            window = window << self.digit_bits | u64::from(self.digit(value));
            *cell = window & mask;
        }
        window
    }
}

/// Fills `coordinates` with the next values, less their top `r` bits.
pub(crate) fn draw_coordinates(
    reader: &mut Reader<'_>,
    r: u32,
    coordinates: &mut [u32],
) -> Result<(), Stop> {
    for block in coordinates.chunks_mut(4096) {
        let values = reader.take(block.len())?;
        for (coordinate, value) in block.iter_mut().zip(values) {
            *coordinate = value << r;
        }
    }
    Ok(())
}
