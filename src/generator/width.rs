//! How many bits a generator's own values have.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

/// How many bits a generator's own values have.
///
/// At every width a [`Stream`](super::Stream) gives 32-bit words, whose little-endian bytes are
/// those of the values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Width {
    /// Four values to a word, the first in the lowest bits.
    Bits8,
    /// Two values to a word, the first in the low half.
    Bits16,
    /// Each word is a value.
    #[default]
    Bits32,
    /// Two words to a value, the low half first.
    Bits64,
}

impl Width {
    pub(super) const ALL: [Self; 4] = [Self::Bits8, Self::Bits16, Self::Bits32, Self::Bits64];

    pub(super) fn of_bits(bits: u64) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|own| u64::from(own.bits()) == bits)
    }

    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::Bits8 => 8,
            Self::Bits16 => 16,
            Self::Bits32 => 32,
            Self::Bits64 => 64,
        }
    }

    pub(super) fn is_narrow(self) -> bool {
        self.bits() < 32
    }

    /// How many values begin in a word that begins with one.
    pub(super) fn values_per_word(self) -> u64 {
        32u32.div_ceil(self.bits()).into()
    }

    /// How many words a value reaches into.
    pub(super) fn words_per_value(self) -> u64 {
        self.bits().div_ceil(32).into()
    }

    /// The first position from `position` on at which a whole value starts.
    pub(crate) fn align(self, position: u64) -> u64 {
        position.next_multiple_of(self.words_per_value())
    }

    /// The name of a folding of such values: `low1` of 32 bits, and `low1/64` of 64.
    pub(crate) fn qualify(self, folding: impl Display) -> String {
        match self {
            Self::Bits32 => folding.to_string(),
            Self::Bits8 | Self::Bits16 | Self::Bits64 => format!("{folding}/{}", self.bits()),
        }
    }
}
