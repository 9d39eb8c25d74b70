//! The bytes that PractRand reads: the stream itself, or its lowest bits packed together.

use crate::battery::longrun::Fold;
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
}

impl<'a> Feed<'a> {
    pub(super) fn new(stream: &'a mut dyn Stream, fold: Fold) -> Self {
        Self {
            stream,
            lowest_bit_only: fold == Fold::Low1,
            words: vec![0; CHUNK_BYTES as usize / 4],
        }
    }

    /// log2 of the stream's bytes for each byte that PractRand reads.
    pub(super) fn shrinkage_log2(&self) -> u32 {
        if self.lowest_bit_only { 5 } else { 0 }
    }

    /// What the next [`CHUNK_BYTES`] of the stream give.
    pub(super) fn next_chunk(&mut self) -> Result<&[u8], StreamError> {
        self.stream.fill(&mut self.words)?;
        let count = self.words.len() >> self.shrinkage_log2();
        if self.lowest_bit_only {
            for index in 0..count {
                let values = self.words[32 * index..][..32].iter().enumerate();
                self.words[index] = values.fold(0, |word, (bit, value)| word | (value & 1) << bit);
            }
        }
        Ok(bytemuck::cast_slice(&self.words[..count]))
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
