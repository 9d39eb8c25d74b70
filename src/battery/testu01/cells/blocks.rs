//! Draws points, and numbers their cells a block at a time.

use crate::battery::testu01::reader::{Reader, Stop};
use crate::simd::MOST_LANES;

/// The most points that are numbered together.
pub(super) const LANES: usize = 2 * MOST_LANES;

/// Draws `n` points of `t` values each. `number` gets each block of values, and room for its cells
/// in whole batches of [`LANES`]; `visit` then gets the cells.
#[inline(always)]
pub(super) fn for_each_block_of_cells(
    reader: &mut Reader<'_>,
    (n, t): (u64, usize),
    visit: &mut dyn FnMut(&[u64]),
    mut number: impl FnMut(&[u32], &mut [u64]),
) -> Result<(), Stop> {
    let mut cells = Vec::new();
    reader.for_each_block(n, t, |values| {
        let count = values.len() / t;
        cells.resize(count.next_multiple_of(LANES), 0);
        number(values, &mut cells);
        visit(&cells[..count]);
    })
}
