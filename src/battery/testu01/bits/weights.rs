//! Hamming weights of successive blocks of bits.

use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::bits::Field;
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
        assert!(size <= 2048, "the reader's blocks would not be even");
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
                    &mut weights
                ));
                visit(&weights[..blocks]);
            },
        )
    }
}

/// A block has a lane.
#[inline(always)]
fn weigh(simd: impl Simd, values: &[u32], size: usize, field: Field, weights: &mut [u32]) {
    let mask = simd.splat(field.mask());
    simd.for_each_batch(
        values,
        size,
        #[inline(always)]
        |first, blocks| {
            let mut sums = simd.splat(0);
            simd.for_each_column(
                blocks,
                #[inline(always)]
                |_, column| sums = simd.add(sums, simd.count_ones(simd.and(column, mask))),
            );
            simd.store(sums, &mut weights[first..]);
        },
    );
}
