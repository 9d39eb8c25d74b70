//! Points of the unit cube as the numbers of their cells in a regular grid.

use super::blocks::for_each_block_of_cells;
use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::{Simd, with_simd};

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
        for_each_block_of_cells(reader, (n, self.t), visit, |values, cells| {
            with_simd!(backend, |simd| match self.t {
                2 => self.number_short::<2>(values, cells),
                3 => self.number_short::<3>(values, cells),
                4 => self.number_long::<_, 4>(simd, values, cells),
                7 => self.number_long::<_, 7>(simd, values, cells),
                8 => self.number_long::<_, 8>(simd, values, cells),
                16 => self.number_long::<_, 16>(simd, values, cells),
                t => unreachable!("no battery has separate points in {t} dimensions"),
            });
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
    fn number_long<S: Simd, const T: usize>(self, simd: S, values: &[u32], cells: &mut [u64]) {
        let bits = self.digit_bits;
        simd.for_each_batch(
            values,
            T,
            #[inline(always)]
            |start, points| {
                let [mut first, mut middle, mut last] = [simd.splat(0); 3];
                simd.for_each_column(
                    points,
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
                for (lane, cell) in cells[start..][..S::LANES].iter_mut().enumerate() {
                    let most =
                        u64::from(first[lane]) << (T as u32 % 2 * bits) | u64::from(middle[lane]);
                    *cell = most << (T as u32 / 2 * bits) | u64::from(last[lane]);
                }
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
        mut visit: impl FnMut(&mut Overlapping<'_>),
    ) -> Result<(), Stop> {
        let first = reader.take(self.t - 1)?.to_vec();
        let mut window = Overlapping::new(self, 0, &first).fold(0, |_, cell| cell);
        let mut slide = |values: &[u32]| {
            window = backend.vectorize(
                #[inline(always)]
                || {
                    let mut cells = Overlapping::new(self, window, values);
                    visit(&mut cells);
                    assert!(cells.values.len() == 0, "cells were passed over");
                    cells.window
                },
            );
        };
        reader.for_each_block(n - first.len() as u64, 1, &mut slide)?;
        slide(&first);
        Ok(())
    }
}

/// The cell that each value completes. Each waits for the one before, so they are found as they
/// are counted, while the counter waits for memory.
pub(crate) struct Overlapping<'a> {
    grid: Grid,
    /// The latest digits.
    window: u64,
    values: std::slice::Iter<'a, u32>,
}

impl<'a> Overlapping<'a> {
    #[inline(always)]
    fn new(grid: Grid, window: u64, values: &'a [u32]) -> Self {
        Self {
            grid,
            window,
            values: values.iter(),
        }
    }
}

impl Iterator for Overlapping<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        let digit = self.grid.digit(*self.values.next()?);
        self.window = self.window << self.grid.digit_bits | u64::from(digit);
        Some(self.window & u64::MAX >> (64 - self.grid.bits()))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.values.size_hint()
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
