//! The bytes that PractRand reads: the stream itself, or its lowest bits packed together.

use crate::backend::Backend;
use crate::battery::longrun::Fold;
use crate::battery::lowest_bits;
use crate::battery::milestone::Milestone;
use crate::generator::{Stream, StreamError};
use crate::text::Length;

/// Every length that is judged is a whole number of chunks.
pub(super) const CHUNK_BYTES: u64 = 1 << 16;
const _: () = assert!(CHUNK_BYTES <= Length::MIN.bytes());

pub(super) struct Feed<'a> {
    stream: &'a mut dyn Stream,
    /// PractRand is given the lowest bits alone, and is to fold no further.
    pub(super) lowest_bit_only: bool,
    words: Vec<u32>,
    packed: Vec<u8>,
    backend: Backend,
}

impl<'a> Feed<'a> {
    pub(super) fn new(stream: &'a mut dyn Stream, fold: Fold) -> Self {
        Self {
            stream,
            lowest_bit_only: fold == Fold::Low1,
            words: vec![0; CHUNK_BYTES as usize / 4],
            packed: vec![0; CHUNK_BYTES as usize / 32],
            backend: Backend::chosen(),
        }
    }

    /// log2 of the stream's bytes for each byte that PractRand reads.
    pub(super) fn shrinkage_log2(&self) -> u32 {
        if self.lowest_bit_only { 5 } else { 0 }
    }

    /// What the next [`CHUNK_BYTES`] of the stream give.
    pub(super) fn next_chunk(&mut self) -> Result<&[u8], StreamError> {
        self.stream.fill(&mut self.words)?;
        if !self.lowest_bit_only {
            return Ok(bytemuck::cast_slice(&self.words));
        }
        lowest_bits::pack(&self.words, &mut self.packed, self.backend);
        Ok(&self.packed)
    }
}

/// Restates a milestone on packed lowest bits in terms of the generator's stream.
pub(super) fn as_lowest_bit(mut milestone: Milestone) -> Milestone {
    milestone.log2_bytes += 5;
    for statistic in &mut milestone.statistics {
        statistic.fold = "low1".into();
    }
    milestone
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator::{Generator, Seeding};

    #[test]
    fn chunks_hold_the_values_or_their_lowest_bits_in_order() {
        let generator: Generator = "chacha8".parse().unwrap();
        let open = || generator.open(Seeding::equal(1), 0).unwrap();
        let two_chunks = |fold| {
            let mut stream = open();
            let mut feed = Feed::new(&mut *stream, fold);
            [(); 2]
                .map(|()| feed.next_chunk().unwrap().to_vec())
                .concat()
        };
        let mut values = vec![0u32; 2 * CHUNK_BYTES as usize / 4];
        open().fill(&mut values).unwrap();

        let whole = values.iter().flat_map(|value| value.to_ne_bytes());
        assert!(whole.eq(two_chunks(Fold::Standard)));
        let unpacked = two_chunks(Fold::Low1)
            .into_iter()
            .flat_map(|byte| (0..8).map(move |bit| u32::from(byte >> bit & 1)));
        assert!(unpacked.eq(values.iter().map(|value| value & 1)));
    }
}
