//! Packed bits put back into a word for each value, with sound random bits in the rest.
//!
//! Packing moves each value to another place in its word, and so hides the faults that lie in the
//! relations of whole values. Padding keeps those, and adds none.

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::generator::stream::{after_skip, read};
use crate::generator::{BoxedStream, Stream, StreamError};

/// No seed of the built-in ChaCha8 gives this key, so the padding is unrelated to any source.
const KEY: [u8; 32] = *b"wordcrush pads values with these";
/// Values that are unpacked at a time.
const BLOCK: usize = 4096;

pub(super) struct Padded {
    inner: BoxedStream,
    /// How many bits a value has, and how many lie below them in its word.
    bits: u32,
    shift: u32,
    padding: ChaCha8Rng,
    packed: Vec<u32>,
    /// Its lowest `held_bits` bits start the next value.
    held: u64,
    held_bits: u32,
    position: u64,
}

impl Padded {
    /// `inner` stands at its start.
    pub(super) fn boxed(inner: BoxedStream, bits: u32, shift: u32) -> BoxedStream {
        Box::new(Self {
            inner,
            bits,
            shift,
            padding: ChaCha8Rng::from_seed(KEY),
            packed: vec![0; BLOCK],
            held: 0,
            held_bits: 0,
            position: 0,
        })
    }

    fn fill_block(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let missing = (out.len() * self.bits as usize).saturating_sub(self.held_bits as usize);
        let (given, outcome) = read(&mut *self.inner, &mut self.packed[..missing.div_ceil(32)]);
        let mut packed = self.packed[..given].iter();
        let mask = u32::MAX >> (32 - self.bits) << self.shift;
        for word in out {
            if self.held_bits < self.bits {
                let Some(&more) = packed.next() else { break };
                (self.held, self.held_bits) =
                    (self.held << 32 | u64::from(more), self.held_bits + 32);
            }
            self.held_bits -= self.bits;
            let value = ((self.held >> self.held_bits) as u32) << self.shift;
            *word = value & mask | self.padding.next_u32() & !mask;
            self.position += 1;
        }
        outcome
    }
}

impl Stream for Padded {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        (out.chunks_mut(BLOCK)).try_for_each(|block| self.fill_block(block))
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        let target = after_skip(self.position, count)?;
        // Every 32 values end with a word.
        let rounds = target / 32;
        if 32 * rounds > self.position {
            let words = rounds * u64::from(self.bits) - self.inner.position();
            self.inner.skip(words)?;
            (self.position, self.held_bits) = (32 * rounds, 0);
            self.padding.set_word_pos(self.position.into());
        }
        self.fill_block(&mut [0; 32][..(target - self.position) as usize])
    }
}
