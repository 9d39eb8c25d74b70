//! What the decoders share: they give values or bits in batches, and are read as bytes.

use std::io::{self, Read};

use super::BoxedRead;
use crate::generator::Width;

/// About how many bytes a batch has.
pub(super) const BATCH_BYTES: usize = 1 << 14;

pub(super) trait Decoder: Send + Sized + 'static {
    /// Adds a batch to `out`, and returns false if the input has ended. What it adds before an
    /// error is still read.
    fn decode(&mut self, out: &mut Output) -> io::Result<bool>;

    /// Its values, of `width`, in little-endian order.
    fn into_reader(self, width: Width) -> BoxedRead {
        Box::new(Reader {
            decoder: self,
            out: Output {
                bytes: Vec::new(),
                value_bits: width.bits(),
                held: 0,
                held_bits: 0,
            },
            used: 0,
            outcome: Ok(true),
        })
    }
}

pub(super) struct Output {
    bytes: Vec<u8>,
    value_bits: u32,
    /// Its lowest `held_bits` bits start the next value.
    held: u64,
    held_bits: u32,
}

impl Output {
    pub(super) fn is_full(&self) -> bool {
        self.bytes.len() >= BATCH_BYTES
    }

    /// Adds the low bits of `value` as a whole value.
    #[inline]
    pub(super) fn push(&mut self, value: u64) {
        let length = self.bytes.len() + self.value_bits as usize / 8;
        self.bytes.extend_from_slice(&value.to_le_bytes());
        self.bytes.truncate(length);
    }

    /// Adds `count` bits to a string that is cut into values, first bit highest. Unless `count`
    /// divides the width, the two together must not pass 64.
    #[inline]
    pub(super) fn push_bits(&mut self, bits: u32, count: u32) {
        self.held = self.held << count | u64::from(bits);
        self.held_bits += count;
        if self.held_bits >= self.value_bits {
            self.held_bits -= self.value_bits;
            self.push(self.held >> self.held_bits);
        }
    }

    /// Adds whole values that are little-endian already.
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }
}

struct Reader<D> {
    decoder: D,
    out: Output,
    used: usize,
    /// Of the batch that is in `out`.
    outcome: io::Result<bool>,
}

impl<D: Decoder> Read for Reader<D> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.used == self.out.bytes.len() {
            if !std::mem::replace(&mut self.outcome, Ok(false))? {
                return Ok(0);
            }
            self.out.bytes.clear();
            (self.used, self.outcome) = (0, self.decoder.decode(&mut self.out));
        }
        let count = (&self.out.bytes[self.used..]).read(out)?;
        self.used += count;
        Ok(count)
    }
}

/// Reads whole items of one size.
pub(super) struct Items<R> {
    pub(super) input: R,
    size: usize,
    buffer: Vec<u8>,
    /// The start of the next item lies here in the buffer.
    partial: std::ops::Range<usize>,
    /// How many have been given.
    pub(super) count: u64,
}

impl<R: Read> Items<R> {
    pub(super) fn new(input: R, size: usize) -> Self {
        Self {
            input,
            size,
            buffer: vec![0; size * (BATCH_BYTES / 4)],
            partial: 0..0,
            count: 0,
        }
    }

    /// The bytes of 1 to `most` items, or of none at the end. Nothing past them is read.
    pub(super) fn next(&mut self, most: u64) -> io::Result<&mut [u8]> {
        self.buffer.copy_within(self.partial.clone(), 0);
        let room = most
            .saturating_mul(self.size as u64)
            .min(self.buffer.len() as u64);
        let mut length = self.partial.len();
        while length < self.size {
            match self.input.read(&mut self.buffer[length..room as usize])? {
                0 => break,
                more => length += more,
            }
        }
        self.partial = length / self.size * self.size..length;
        self.count += (length / self.size) as u64;
        Ok(&mut self.buffer[..self.partial.start])
    }
}
