//! Groups of successive values set side by side, so that each lane of a vector works on a group.

use super::super::reader::{Reader, Stop};
use crate::backend::Backend;
use crate::simd::{MOST_LANES, Simd, with_simd};

/// The groups in a batch.
pub(crate) const LANES: usize = 2 * MOST_LANES;

/// Draws `groups` groups of `size` values. `reduce` gets them a batch at a time, with value `i` of
/// each group in row `i`, and `visit` gets what it makes of each group, a block at a time.
#[inline(always)]
pub(crate) fn reduce_groups<T: Copy>(
    reader: &mut Reader<'_>,
    backend: Backend,
    (groups, size): (u64, usize),
    reduce: impl Fn(&[[u32; LANES]]) -> [T; LANES],
    mut visit: impl FnMut(&mut [T]),
) -> Result<(), Stop> {
    let (mut rows, mut results) = (Vec::new(), Vec::new());
    reader.for_each_block(groups, size, |values| {
        let count = values.len() / size;
        rows.resize(count.div_ceil(LANES) * size, [0; LANES]);
        with_simd!(backend, |simd| simd.for_each_batch(
            values,
            size,
            #[inline(always)]
            |first, groups| {
                let rows = &mut rows[first / LANES * size..][..size];
                simd.for_each_column(
                    groups,
                    #[inline(always)]
                    |index, column| simd.store(column, &mut rows[index][first % LANES..]),
                );
            },
        ));
        backend.vectorize(
            #[inline(always)]
            || {
                results.clear();
                for batch in rows.chunks(size) {
                    results.push(reduce(batch));
                }
                visit(&mut results.as_flattened_mut()[..count]);
            },
        )
    })
}
