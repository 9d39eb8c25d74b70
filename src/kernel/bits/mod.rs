//! A string of bits: the same field of each value, end to end.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;

use crate::backend::Backend;

/// The `s` bits of a value that follow its top `r`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    r: u32,
    s: u32,
}

impl Field {
    pub(crate) fn new(r: u32, s: u32) -> Self {
        assert!((1..=30).contains(&s) && r + s <= 32, "r = {r}, s = {s}");
        Self { r, s }
    }

    #[inline(always)]
    pub(crate) fn of(self, value: u32) -> u32 {
        value << self.r >> (32 - self.s)
    }

    /// `s`, the number of its bits.
    #[inline(always)]
    pub(crate) fn width(self) -> u32 {
        self.s
    }

    /// The field's place in a value.
    pub(crate) fn mask(self) -> u32 {
        u32::MAX << (32 - self.s) >> self.r
    }
}

/// Values packed at a time. Their fields fill whole bytes.
pub(crate) const CHUNK: usize = 64;
/// Bytes past the end: room for a last chunk and its vector store, and zeros for reads to end in.
const SLACK: usize = 4 * CHUNK + 64;
/// How many of those are zeros.
const ZEROS: usize = 16;

enum Packer {
    #[cfg(target_arch = "x86_64")]
    Avx512(Box<avx512::Packer>),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Packer),
    Words,
}

impl Packer {
    /// The fastest that takes `field`.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    fn new(field: Field, backend: Backend) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(packer) = avx512::Packer::new(field, backend) {
            return Self::Avx512(Box::new(packer));
        } else if let Some(packer) = avx2::Packer::new(field, backend) {
            return Self::Avx2(packer);
        }
        Self::Words
    }
}

/// The fields of some values. Earlier bits are more significant, and zeros follow the end.
pub(crate) struct BitString {
    field: Field,
    packer: Packer,
    bytes: Vec<u8>,
    len: usize,
}

impl BitString {
    pub(crate) fn new(field: Field, backend: Backend) -> Self {
        Self {
            field,
            packer: Packer::new(field, backend),
            bytes: vec![0; SLACK],
            len: 0,
        }
    }

    pub(crate) fn field(&self) -> Field {
        self.field
    }

    /// Empties the string, and makes room for the fields of `count` values.
    #[inline]
    pub(crate) fn clear_for(&mut self, count: usize) {
        let end = (count * self.field.s as usize).div_ceil(8);
        self.bytes.resize(self.bytes.len().max(end + SLACK), 0);
        self.len = 0;
        self.bytes[..ZEROS].fill(0);
    }

    /// Appends the fields of `values`, for which there must be room. Only the last call before
    /// the string is cleared may give other than a multiple of [`CHUNK`].
    #[inline]
    pub(crate) fn push(&mut self, values: &[u32]) {
        assert!(self.len.is_multiple_of(8), "the string ends inside a byte");
        let s = self.field.s as usize;
        let (chunks, rest) = values.as_chunks();
        self.pack(chunks, self.len / 8);
        self.len += values.len() * s;
        if !rest.is_empty() {
            let mut last = [0; CHUNK];
            last[..rest.len()].copy_from_slice(rest);
            self.pack(&[last], (self.len - rest.len() * s) / 8);
        }
        self.bytes[self.len.div_ceil(8)..][..ZEROS].fill(0);
    }

    fn pack(&mut self, chunks: &[[u32; CHUNK]], first_byte: usize) {
        let out = &mut self.bytes[first_byte..];
        let values = chunks.as_flattened();
        match (&self.packer, self.field.s) {
            #[cfg(target_arch = "x86_64")]
            (Packer::Avx512(packer), _) => packer.pack(chunks, out),
            #[cfg(target_arch = "x86_64")]
            (Packer::Avx2(packer), _) => packer.pack(chunks, out),
            (Packer::Words, ..=7) => pack_words::<8>(self.field, values, out),
            (Packer::Words, 8..=14) => pack_words::<4>(self.field, values, out),
            (Packer::Words, 15..=28) => pack_words::<2>(self.field, values, out),
            (Packer::Words, 29..) => pack_words::<1>(self.field, values, out),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The bytes that hold the string.
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.div_ceil(8)]
    }

    /// The words that hold the string.
    #[inline(always)]
    pub(crate) fn words(&self) -> impl Iterator<Item = u64> {
        let words = &self.bytes.as_chunks().0[..self.len.div_ceil(64)];
        words.iter().map(|&word| u64::from_be_bytes(word))
    }

    /// The bits from `start` on, of which at least the first 57 are there.
    #[inline(always)]
    pub(crate) fn window(&self, start: usize) -> u64 {
        let bytes = &self.bytes[start / 8..start / 8 + 8];
        u64::from_be_bytes(bytes.try_into().expect("eight bytes")) << (start % 8)
    }

    /// The 64 bits from `start` on.
    #[inline(always)]
    pub(crate) fn word(&self, start: usize) -> u64 {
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
