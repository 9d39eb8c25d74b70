//! Groups of successive values set side by side, so that each lane of a vector works on a group.

use super::super::reader::{Reader, Stop};
use crate::backend::Backend;

/// The groups in a batch.
pub(crate) const LANES: usize = 32;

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
    let length = LANES * size;
    let mut room = vec![0u32; 2 * length + 16];
    // On a cache line, so that no vector straddles two.
    let aligned = room.as_ptr().align_offset(64) % 16;
    let (front, back) = room[aligned..][..2 * length].split_at_mut(length);
    let mut results = Vec::new();
    reader.for_each_block(groups, size, |values| {
        backend.vectorize(
            #[inline(always)]
            || {
                results.clear();
                for batch in values.chunks(length) {
                    transpose(batch, front, back);
                    results.push(reduce(front.as_chunks().0));
                }
                visit(&mut results.as_flattened_mut()[..values.len() / size]);
            },
        )
    })
}

/// Leaves the groups of `batch` as the columns of `front`. A short batch is padded with anything.
///
/// Modulo one less than the length, a riffle doubles each index, and a transposition multiplies
/// it by `LANES`.
#[inline(always)]
fn transpose(batch: &[u32], front: &mut [u32], back: &mut [u32]) {
    const { assert!(LANES.ilog2() % 2 == 1) };
    if batch.len() == front.len() {
        riffle(batch, front);
    } else {
        back[..batch.len()].copy_from_slice(batch);
        riffle(back, front);
    }
    for _ in 0..LANES.ilog2() / 2 {
        riffle(front, back);
        riffle(back, front);
    }
}

/// Interleaves the two halves of `from`.
#[inline(always)]
fn riffle(from: &[u32], to: &mut [u32]) {
    let (first, second) = from.split_at(from.len() / 2);
    for ((pair, &first), &second) in to.as_chunks_mut().0.iter_mut().zip(first).zip(second) {
        *pair = [first, second];
    }
}
