//! The string of bits that a test on bits sees: the same field of each value, end to end.

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(test)]
pub(super) mod specimens;
pub(super) mod spectrum;
pub(super) mod weights;

use super::reader::{Reader, Stop};
use crate::backend::Backend;

/// The `s` bits of a value that follow its top `r`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    r: u32,
    s: u32,
}

impl Field {
    pub(super) fn new(r: u32, s: u32) -> Self {
        assert!((1..=30).contains(&s) && r + s <= 32, "r = {r}, s = {s}");
        Self { r, s }
    }

    #[inline(always)]
    pub(super) fn of(self, value: u32) -> u32 {
        value << self.r >> (32 - self.s)
    }

    /// The field's place in a value.
    pub(super) fn mask(self) -> u32 {
        u32::MAX << (32 - self.s) >> self.r
    }
}

/// Values packed at a time. Their fields fill whole bytes.
const CHUNK: usize = 64;
/// Bytes past the end: room for a last chunk and its vector store, and zeros for reads to end in.
const SLACK: usize = 4 * CHUNK + 64;
/// Bits in a batch: 8 KiB stays in the first-level cache beside the reader's block.
const BATCH_BITS: usize = 1 << 16;
/// Every batch but the last has a multiple of this many groups, to fill the lanes of a vector.
const BATCH_MULTIPLE: usize = 32;

/// The fields of the values last drawn. Earlier bits are more significant, and zeros follow the end.
pub(super) struct BitString {
    field: Field,
    #[cfg(target_arch = "x86_64")]
    vector_packer: Option<avx512::Packer>,
    bytes: Vec<u8>,
    len: usize,
}

impl BitString {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(super) fn new(field: Field, backend: Backend) -> Self {
        Self {
            field,
            #[cfg(target_arch = "x86_64")]
            vector_packer: avx512::Packer::new(field, backend),
            bytes: Vec::new(),
            len: 0,
        }
    }

    /// Replaces the string with the fields of the next `count` values.
    pub(super) fn draw(&mut self, reader: &mut Reader<'_>, count: usize) -> Result<(), Stop> {
        let s = self.field.s as usize;
        self.len = count * s;
        let end = self.len.div_ceil(8);
        self.bytes.resize(self.bytes.len().max(end + SLACK), 0);
        let mut done = 0;
        while done < count {
            // Taking only what the reader has ready spares it a copy.
            let ready = reader.peek()?.len() / CHUNK * CHUNK;
            let values = reader.take(ready.max(CHUNK).min(count - done))?;
            let (chunks, rest) = values.as_chunks();
            self.pack(chunks, done * s / 8);
            done += values.len();
            if !rest.is_empty() {
                let mut last = [0; CHUNK];
                last[..rest.len()].copy_from_slice(rest);
                self.pack(&[last], (done - rest.len()) * s / 8);
            }
        }
        self.bytes[end..][..16].fill(0);
        Ok(())
    }

    /// Draws `groups` groups of `size` values in batches, and shows `visit` the string of each
    /// batch and its number of groups.
    #[inline(always)]
    pub(super) fn for_each_batch(
        &mut self,
        reader: &mut Reader<'_>,
        groups: u64,
        size: usize,
        mut visit: impl FnMut(&Self, usize),
    ) -> Result<(), Stop> {
        let fitting = BATCH_BITS.div_ceil(size * self.field.s as usize);
        let per_batch = fitting.next_multiple_of(BATCH_MULTIPLE);
        for first in (0..groups).step_by(per_batch) {
            let now = (groups - first).min(per_batch as u64) as usize;
            self.draw(reader, now * size)?;
            visit(self, now);
        }
        Ok(())
    }

    fn pack(&mut self, chunks: &[[u32; CHUNK]], first_byte: usize) {
        let out = &mut self.bytes[first_byte..];
        #[cfg(target_arch = "x86_64")]
        if let Some(packer) = &self.vector_packer {
            return packer.pack(chunks, out);
        }
        match self.field.s {
            ..=7 => pack_words::<8>(self.field, chunks.as_flattened(), out),
            8..=14 => pack_words::<4>(self.field, chunks.as_flattened(), out),
            15..=28 => pack_words::<2>(self.field, chunks.as_flattened(), out),
            _ => pack_words::<1>(self.field, chunks.as_flattened(), out),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The bytes that hold the string.
    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.div_ceil(8)]
    }

    /// The words that hold the string.
    #[inline(always)]
    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let words = &self.bytes.as_chunks().0[..self.len.div_ceil(64)];
        words.iter().map(|&word| u64::from_be_bytes(word))
    }

    /// The bits from `start` on, of which at least the first 57 are there.
    #[inline(always)]
    pub(super) fn window(&self, start: usize) -> u64 {
        let bytes = &self.bytes[start / 8..start / 8 + 8];
        u64::from_be_bytes(bytes.try_into().expect("eight bytes")) << (start % 8)
    }

    /// The 64 bits from `start` on.
    #[inline(always)]
    pub(super) fn word(&self, start: usize) -> u64 {
        self.window(start) | u64::from(self.bytes[start / 8 + 8]) << (start % 8) >> 8
    }
}

/// Packs `FIELDS` fields at a time, which must fit in a word beside an unfinished byte.
fn pack_words<const FIELDS: usize>(field: Field, values: &[u32], out: &mut [u8]) {
    let width = FIELDS * field.s as usize;
    let (mut recent, mut written) = (0u64, 0);
    for group in values.as_chunks::<FIELDS>().0 {
        let append = |joined: u64, &value| joined << field.s | u64::from(field.of(value));
        recent = recent << width | group.iter().fold(0, append);
        let unstored = recent << (64 - width - written % 8);
        out[written / 8..written / 8 + 8].copy_from_slice(&unstored.to_be_bytes());
        written += width;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::battery::testu01::comparison::sound;
    use crate::generator::{Stream, StreamError};

    struct Sound(u64);

    impl Stream for Sound {
        fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
            out.fill_with(|| sound(&mut self.0));
            Ok(())
        }

        fn position(&self) -> u64 {
            self.0
        }
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(200))]

        #[test]
        fn the_string_is_the_fields_in_order_and_then_zeros(
            (r, s) in (1..=30u32).prop_flat_map(|s| (0..=32 - s, Just(s))),
            counts in [1..5000usize, 1..200usize],
        ) {
            for backend in Backend::under_test() {
                let (mut stream, mut state) = (Sound(0), 0);
                let mut reader = Reader::new(&mut stream);
                let mut bits = BitString::new(Field::new(r, s), backend);
                for count in counts {
                    bits.draw(&mut reader, count).unwrap();
                    let mut expected = Vec::new();
                    for value in (0..count).map(|_| sound(&mut state)) {
                        expected.extend((r..r + s).map(|place| u64::from(value << place >> 31)));
                    }
                    prop_assert_eq!(bits.len(), expected.len());
                    expected.extend([0; 64]);
                    for (start, word) in expected.windows(64).enumerate().rev().step_by(61) {
                        let word = word.iter().fold(0, |word, bit| word << 1 | bit);
                        prop_assert_eq!(bits.word(start), word, "{} at {}", backend, start);
                    }
                }
            }
        }
    }
}
