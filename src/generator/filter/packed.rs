//! The top bits of successive words as one string of bits, cut every 32, first bit highest.

use crate::generator::stream::{BATCH, after_fill, after_skip, read};
use crate::generator::{BoxedStream, Stream, StreamError};

pub(super) struct Packed {
    inner: BoxedStream,
    /// How many bits it keeps of a word at an even position, and of one at an odd position.
    kept: [u32; 2],
    /// Its lowest `held_bits` bits have been read and not yet given.
    held: u64,
    held_bits: u32,
    position: u64,
}

impl Packed {
    /// `inner` stands at its start.
    pub(super) fn boxed(inner: BoxedStream, kept: [u32; 2]) -> BoxedStream {
        Box::new(Self {
            inner,
            kept,
            held: 0,
            held_bits: 0,
            position: 0,
        })
    }

    fn kept_at(&self, position: u64) -> u32 {
        self.kept[position as usize % 2]
    }
}

impl Stream for Packed {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position, out)?;
        let (mut batch, mut filled) = ([0; BATCH], 0);
        let most_kept = self.kept[0].max(self.kept[1]) as usize;
        while filled < out.len() {
            let missing_bits = (out.len() - filled).min(BATCH) * 32 - self.held_bits as usize;
            let wanted = missing_bits.div_ceil(most_kept).min(BATCH);
            let first = self.inner.position();
            let (mut bits, mut next_bits) = (self.kept_at(first), self.kept_at(first + 1));
            let (given, outcome) = read(&mut *self.inner, &mut batch[..wanted]);
            let (mut held, mut held_bits, filled_before) = (self.held, self.held_bits, filled);
            for value in &batch[..given] {
                held = held << bits | u64::from(value >> (32 - bits));
                held_bits += bits;
                if held_bits >= 32 {
                    held_bits -= 32;
                    out[filled] = (held >> held_bits) as u32;
                    filled += 1;
                }
                (bits, next_bits) = (next_bits, bits);
            }
            (self.held, self.held_bits) = (held, held_bits);
            self.position += (filled - filled_before) as u64;
            outcome?;
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        if count == 0 {
            return Ok(());
        }
        let position = after_skip(self.position, count)?;
        let [even, odd] = self.kept;
        let (bits, of_a_pair) = (u128::from(position) * 32, u128::from(even + odd));
        let (words, used_bits) = match (2 * (bits / of_a_pair), (bits % of_a_pair) as u32) {
            (words, used) if used < even => (words, used),
            (words, used) => (words + 1, used - even),
        };
        let words = u64::try_from(words).map_err(|_| StreamError::TooFar)?;
        self.inner.skip(words - self.inner.position())?;
        self.held_bits = 0;
        if used_bits > 0 {
            let (mut straddling, kept) = ([0], self.kept_at(words));
            self.inner.fill(&mut straddling)?;
            self.held = u64::from(straddling[0] >> (32 - kept));
            self.held_bits = kept - used_bits;
        }
        self.position = position;
        Ok(())
    }
}
