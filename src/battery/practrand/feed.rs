//! The bytes that PractRand reads: the stream itself, or its lowest bits packed together.

use super::FIRST_LOG2;
use crate::backend::Backend;
use crate::battery::fold::Fold;
use crate::battery::statistic::Milestone;
use crate::generator::{Stream, StreamError, Width};
use crate::kernel::lowest_bits;
use crate::text::Length;

/// For a run to the usual first length or further.
const CHUNK_BYTES: u64 = 1 << 16;

/// PractRand tests blocks of 1 KiB.
pub(super) const BLOCK_LOG2: u32 = 10;

/// Which bits PractRand is given, and how wide it takes the values to be.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    pub(super) width: Width,
    /// PractRand is given the lowest bits alone, and is to fold no further.
    pub(super) lowest_bit_only: bool,
}

impl Folding {
    pub(super) fn new(fold: Fold, width: Width) -> Self {
        Self {
            width,
            lowest_bit_only: fold == Fold::Low1,
        }
    }

    /// log2 of the stream's bytes for each byte that PractRand reads.
    pub(super) fn shrinkage_log2(self) -> u32 {
        if self.lowest_bit_only {
            self.width.bits().ilog2()
        } else {
            0
        }
    }

    /// Puts a milestone on the bytes that PractRand read in terms of the generator's stream.
    pub(super) fn restate(self, mut milestone: Milestone) -> Milestone {
        milestone.log2_bytes += self.shrinkage_log2();
        if self.lowest_bit_only {
            for statistic in &mut milestone.statistics {
                statistic.fold = self.width.qualify(Fold::Low1);
            }
        }
        milestone
    }
}

pub(super) struct Feed<'a> {
    /// Read from the stream already, and not yet given.
    held: &'a [u32],
    stream: &'a mut dyn Stream,
    pub(super) folding: Folding,
    words: Vec<u32>,
    packed: Vec<u8>,
    backend: Backend,
}

impl<'a> Feed<'a> {
    /// Gives `held` and then `stream`, in chunks of which `target` is a whole number.
    pub(super) fn new(
        held: &'a [u32],
        stream: &'a mut dyn Stream,
        folding: Folding,
        target: Length,
    ) -> Self {
        let chunk_bytes = if target.log2() < FIRST_LOG2 {
            1 << (BLOCK_LOG2 + folding.shrinkage_log2())
        } else {
            CHUNK_BYTES as usize
        };
        Self {
            held,
            stream,
            folding,
            words: vec![0; chunk_bytes / 4],
            packed: vec![0; chunk_bytes / folding.width.bits() as usize],
            backend: Backend::chosen(),
        }
    }

    /// In bytes of the stream.
    pub(super) fn chunk_bytes(&self) -> u64 {
        4 * self.words.len() as u64
    }

    /// What the next chunk of the stream gives.
    pub(super) fn next_chunk(&mut self) -> Result<&[u8], StreamError> {
        let (now, later) = self.held.split_at(self.held.len().min(self.words.len()));
        let (front, rest) = self.words.split_at_mut(now.len());
        front.copy_from_slice(now);
        self.held = later;
        if !rest.is_empty() {
            self.stream.fill(rest)?;
        }
        if !self.folding.lowest_bit_only {
            return Ok(bytemuck::cast_slice(&self.words));
        }
        match self.folding.width {
            Width::Bits8 => pack_narrow::<4>(&self.words, &mut self.packed),
            Width::Bits16 => pack_narrow::<2>(&self.words, &mut self.packed),
            Width::Bits32 => lowest_bits::pack(&self.words, &mut self.packed, self.backend),
            Width::Bits64 => {
                let values = self.words.len() / 2;
                // The low half of each value comes first.
                for index in 0..values {
                    self.words[index] = self.words[2 * index];
                }
                lowest_bits::pack(&self.words[..values], &mut self.packed, self.backend);
            }
        }
        Ok(&self.packed)
    }
}

/// Bit `j` of `out[i]` becomes the lowest bit of value `8 * i + j`, where a word holds `N` values.
fn pack_narrow<const N: usize>(words: &[u32], out: &mut [u8]) {
    for (byte, words) in out.iter_mut().zip(words.chunks_exact(8 / N)) {
        let bits = (0..8).map(|j| (words[j / N] >> (j % N * 32 / N) & 1) << j);
        *byte = bits.sum::<u32>() as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator::{Generator, Seeding};

    #[test]
    fn chunks_hold_the_values_or_their_lowest_bits_in_order() {
        let generator: Generator = "pcg64".parse().unwrap();
        let open = || generator.open(Seeding::equal(1), 0).unwrap();
        let mut values = vec![0u32; 2 * CHUNK_BYTES as usize / 4];
        open().fill(&mut values).unwrap();

        for (width, step) in [
            (Width::Bits8, 1),
            (Width::Bits16, 2),
            (Width::Bits32, 4),
            (Width::Bits64, 8),
        ] {
            let two_chunks = |fold| {
                let mut stream = open();
                stream.skip(100).unwrap();
                let folding = Folding::new(fold, width);
                let mut feed = Feed::new(&values[..100], &mut *stream, folding, Length::PAPER);
                [(); 2]
                    .map(|()| feed.next_chunk().unwrap().to_vec())
                    .concat()
            };
            let whole = values.iter().flat_map(|value| value.to_ne_bytes());
            assert!(whole.eq(two_chunks(Fold::Standard)));
            let unpacked = two_chunks(Fold::Low1)
                .into_iter()
                .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1));
            let bytes = values.iter().flat_map(|value| value.to_le_bytes());
            assert!(unpacked.eq(bytes.step_by(step).map(|byte| byte & 1)));
        }
    }
}
