//! Foldings: which bits of each value the tests see.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{GRAIN_BYTES, Grain, MIN_BYTES};
use crate::backend::Backend;
use crate::generator::{Stream, StreamError};
use crate::text::{UnknownName, choose};

/// The foldings that a run tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fold {
    /// The whole stream, the low 8 bits of each value, and the lowest bit.
    #[default]
    Standard,
    /// The lowest bit of each value alone.
    Low1,
}

impl Fold {
    pub(super) const ALL: [Self; 2] = [Self::Standard, Self::Low1];

    fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Low1 => "low1",
        }
    }

    /// Widest first.
    pub(super) fn bits(self) -> &'static [Bits] {
        match self {
            Self::Standard => &[Bits::All, Bits::Low8, Bits::Low1],
            Self::Low1 => &[Bits::Low1],
        }
    }
}

impl fmt::Display for Fold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Fold {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        choose("fold", name, &Self::ALL.map(|fold| (fold.name(), fold)))
    }
}

/// The bits kept of each value. They are packed into bytes, least significant first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bits {
    All,
    Low8,
    Low1,
}

impl Bits {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Low8 => "low8",
            Self::Low1 => "low1",
        }
    }

    /// The bytes of the generator's stream that give one folded byte.
    pub(super) fn shrinkage(self) -> u64 {
        match self {
            Self::All => 1,
            Self::Low8 => 4,
            Self::Low1 => 32,
        }
    }

    fn pack(self, values: &[u32], out: &mut [u8], backend: Backend) {
        match self {
            Self::All => {
                for (bytes, value) in out.as_chunks_mut().0.iter_mut().zip(values) {
                    *bytes = value.to_le_bytes();
                }
            }
            Self::Low8 => backend.vectorize(
                #[inline(always)]
                || {
                    for (byte, &value) in out.iter_mut().zip(values) {
                        *byte = value as u8;
                    }
                },
            ),
            Self::Low1 => crate::battery::lowest_bits::pack(values, out, backend),
        }
    }
}

/// Values are drawn in pieces that stay in the first-level cache.
const PIECE_VALUES: usize = 4096;
const UNIT_PIECES: usize = MIN_BYTES as usize / 4 / PIECE_VALUES;

/// Aligned, so that no vector load or store straddles two cache lines.
#[repr(align(64))]
struct Piece([u32; PIECE_VALUES]);

/// Folded grains that wait to be tested.
#[derive(Clone)]
pub(super) struct Batch {
    bits: Bits,
    grains: Vec<Grain>,
    filled: usize,
}

impl Batch {
    /// A test's tables are fetched into the cache once for this many grains.
    const GRAINS: usize = 64;

    pub(super) fn new(bits: Bits) -> Self {
        Self {
            bits,
            grains: vec![[0; GRAIN_BYTES]; Self::GRAINS],
            filled: 0,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.filled == Self::GRAINS
    }

    /// Empties the batch.
    pub(super) fn take(&mut self) -> &[Grain] {
        &self.grains[..std::mem::take(&mut self.filled)]
    }

    fn unit_bytes(&self) -> usize {
        (MIN_BYTES / self.bits.shrinkage()) as usize
    }
}

/// Draws from a stream and folds what it draws.
pub(super) struct Folder {
    backend: Backend,
    piece: Box<Piece>,
}

impl Folder {
    pub(super) fn new(backend: Backend) -> Self {
        let piece = Box::new(Piece([0; PIECE_VALUES]));
        Self { backend, piece }
    }

    /// Adds the next [`MIN_BYTES`] of `stream` to each batch, or on an error nothing.
    pub(super) fn read_unit(
        &mut self,
        stream: &mut dyn Stream,
        batches: &mut [Batch],
    ) -> Result<(), StreamError> {
        for index in 0..UNIT_PIECES {
            stream.fill(&mut self.piece.0)?;
            for batch in batches.iter_mut() {
                let length = batch.unit_bytes() / UNIT_PIECES;
                let free = batch.grains[batch.filled..].as_flattened_mut();
                let out = &mut free[index * length..][..length];
                batch.bits.pack(&self.piece.0, out, self.backend);
            }
        }
        for batch in batches {
            batch.filled += batch.unit_bytes() / GRAIN_BYTES;
        }
        Ok(())
    }
}
