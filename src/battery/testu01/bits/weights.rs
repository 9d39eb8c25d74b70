//! Hamming weights of successive blocks of bits.

use std::array::from_fn;

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::bits::Field;
use crate::kernel::memory::room;
use crate::simd::{MOST_LANES, Simd, with_simd};

/// Blocks of `l` bits, each the fields of a whole number of values.
pub(crate) struct Blocks {
    pub field: Field,
    pub l: u32,
    pub count: u64,
}

impl Blocks {
    /// Draws the blocks and shows `visit` their weights in batches, all but the last of even size.
    #[inline(always)]
    pub(crate) fn for_each_batch(
        self,
        reader: &mut Reader<'_>,
        backend: Backend,
        mut visit: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        let Self { field, l, count } = self;
        assert!(l.is_multiple_of(field.width()));
        let mut weights = Vec::new();
        if l == field.width() {
            return reader.for_each_block(
                count,
                1,
                #[inline(always)]
                |values| {
                    weights.resize(values.len(), 0);
                    for (weight, &value) in weights.iter_mut().zip(values) {
                        *weight = field.of(value).count_ones();
                    }
                    visit(&weights);
                },
            );
        }
        let size = (l / field.width()) as usize;
        let mut partial = Vec::new();
        reader.for_each_block(
            count,
            size,
            #[inline(always)]
            |values| {
                let blocks = values.len() / size;
                weights.resize(blocks.next_multiple_of(MOST_LANES), 0);
                with_simd!(backend, |simd| weigh(
                    simd,
                    values,
                    size,
                    field,
                    &mut partial,
                    &mut weights
                ));
                visit(&weights[..blocks]);
            },
        )
    }
}

/// A block has a lane. A long one is first reduced to a vector of partial weights, in `partial`.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    values: &[u32],
    size: usize,
    field: Field,
    partial: &mut Vec<u32>,
    weights: &mut [u32],
) {
    let mask = simd.splat(field.mask());
    if size < 3 * S::LANES {
        return add_columns(
            simd,
            values,
            size,
            weights,
            #[inline(always)]
            |column| simd.count_ones(simd.and(column, mask)),
        );
    }
    // The last vector of a block overlaps the one before, where its mask is clear.
    let overlap = size.next_multiple_of(S::LANES) - size;
    let last_mask: [u32; MOST_LANES] =
        from_fn(|lane| if lane < overlap { 0 } else { field.mask() });
    let last_mask = simd.load(&last_mask);
    // Fields are set side by side in a word, which is counted when it is full.
    let (s, per_word) = (field.width(), (32 / field.width()) as usize);
    let fields = |values: &[u32], mask| {
        simd.shift_right(
            simd.and(simd.load(values), mask),
            field.mask().trailing_zeros(),
        )
    };
    let partial = room(partial, values.len() / size * S::LANES);
    for (block, partial) in values
        .chunks_exact(size)
        .zip(partial.chunks_exact_mut(S::LANES))
    {
        let mut word = fields(&block[size - S::LANES..], last_mask);
        let (mut sums, mut free) = (simd.splat(0), per_word - 1);
        for values in block[..size + overlap - S::LANES].chunks_exact(S::LANES) {
            if free == 0 {
                sums = simd.add(sums, simd.count_ones(word));
                (word, free) = (simd.splat(0), per_word);
            }
            word = simd.xor(simd.shift_left(word, s), fields(values, mask));
            free -= 1;
        }
        simd.store(simd.add(sums, simd.count_ones(word)), partial);
    }
    add_columns(
        simd,
        partial,
        S::LANES,
        weights,
        #[inline(always)]
        |column| column,
    );
}

/// Adds up the `term` of each value, in each group of `size`.
#[inline(always)]
fn add_columns<S: Simd>(
    simd: S,
    values: &[u32],
    size: usize,
    sums: &mut [u32],
    term: impl Fn(S::Words) -> S::Words,
) {
    simd.for_each_batch(
        values,
        size,
        #[inline(always)]
        |first, groups| {
            let mut sum = simd.splat(0);
            simd.for_each_column(
                groups,
                #[inline(always)]
                |_, column| sum = simd.add(sum, term(column)),
            );
            simd.store(sum, &mut sums[first..]);
        },
    );
}
