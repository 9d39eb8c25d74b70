//! Hamming weights of successive blocks of bits, and their distribution.

use super::{BitString, Field};
use crate::backend::Backend;
use crate::battery::testu01::reader::{Reader, Stop};

/// The probability of each weight of `l` random bits.
pub(crate) fn distribution(l: usize) -> Vec<f64> {
    // From the mode outwards, since 2^-l itself underflows.
    let mut terms = vec![1.0; l + 1];
    for weight in (0..l / 2).rev() {
        terms[weight] = terms[weight + 1] * (weight + 1) as f64 / (l - weight) as f64;
        terms[l - weight] = terms[weight];
    }
    let total: f64 = terms.iter().sum();
    terms.iter().map(|term| term / total).collect()
}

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
        assert!(l.is_multiple_of(field.s));
        let mut weights = Vec::new();
        if l == field.s {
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
        BitString::new(field, backend).for_each_batch(
            reader,
            count,
            (l / field.s) as usize,
            #[inline(always)]
            |bits, blocks| {
                weights.resize(blocks, 0);
                weigh(bits, l as usize, &mut weights);
                visit(&weights);
            },
        )
    }
}

#[inline(always)]
fn weigh(bits: &BitString, l: usize, weights: &mut [u32]) {
    if l <= 57 {
        for (block, weight) in weights.iter_mut().enumerate() {
            *weight = (bits.window(block * l) >> (64 - l)).count_ones();
        }
        return;
    }
    // Differences of the running total, in which whole words need neither a shift nor a mask.
    let words = bits.bytes.as_chunks::<8>().0;
    let (mut next_word, mut in_words, mut before) = (0, 0, 0);
    for (block, weight) in weights.iter_mut().enumerate() {
        let end = (block + 1) * l;
        while next_word < end / 64 {
            in_words += u64::from_ne_bytes(words[next_word]).count_ones();
            next_word += 1;
        }
        let ragged = u64::from_be_bytes(words[next_word]) & !(u64::MAX >> (end % 64));
        let total = in_words + ragged.count_ones();
        *weight = total - before;
        before = total;
    }
}
