//! What can be wrong with a generator as it is written.

use crate::text::{NumberError, UnknownName};
use crate::word::WordError;

/// Why a text, or a combination of generators, is not a generator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// There is no generator or filter of that name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// An argument is not a number.
    #[error(transparent)]
    Number(#[from] NumberError),
    /// The steering word is wrong.
    #[error(transparent)]
    Word(#[from] WordError),
    /// The text has the wrong shape, joins widths that do not fit, or passes a limit.
    #[error("{0}")]
    Syntax(String),
    /// A shuffle needs one component for each letter.
    #[error(
        "the word `{word}` has {needed} letters, so it shuffles {needed} generators, not {given}"
    )]
    ComponentCount {
        /// The steering word.
        word: String,
        /// The size of its alphabet.
        needed: usize,
        /// The number of components.
        given: usize,
    },
    /// A filter of 64-bit values was put on values of 32 bits or fewer.
    #[error(
        "the filter `{filter}` needs a 64-bit source, and `{generator}` gives narrower values; a 64-bit source is named as in `stdin64` or `file64(…)`, and a shuffle keeps 64-bit values inside `whole(…)`"
    )]
    NotWide {
        /// The filter.
        filter: String,
        /// What it was put on.
        generator: String,
    },
}
