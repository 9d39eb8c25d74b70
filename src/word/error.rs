//! What can be wrong with a word.

use crate::text::{NumberError, UnknownName};

/// Why a word cannot be built or read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WordError {
    /// There is no word of that name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// An argument is not a number.
    #[error(transparent)]
    Number(#[from] NumberError),
    /// The text has the wrong shape, or passes a limit.
    #[error("{0}")]
    Syntax(String),
    /// Iterating the morphism on 0 gives no infinite word.
    #[error("the morphism is not prolongable on 0: {0}")]
    NotProlongable(&'static str),
    /// A letter of the alphabet would never be read.
    #[error("the letter {0} never occurs in the word")]
    UnusedLetter(u8),
    /// An Arnoux-Rauzy word needs every letter infinitely often in its directive sequence.
    #[error("the directive sequence leaves out the letter {0}: each must recur for ever")]
    DirectiveOmits(u8),
    /// A position is out of range.
    #[error("a word is defined at positions below 2^63 only")]
    TooFar,
    /// The limit on the block size is out of range.
    #[error("the block size must be from 1 to 2^24 letters, not {0}")]
    BlockSize(usize),
}
