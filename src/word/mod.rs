//! Infinite words: letters in blocks, seeking and Parikh vectors.
//!
//! ```
//! use wordcrush::word::Word;
//!
//! let mut cursor = "fib".parse::<Word>()?.cursor();
//! let mut letters = [0; 8];
//! cursor.fill(&mut letters)?;
//! assert_eq!(letters, [0, 1, 0, 0, 1, 0, 1, 0]);
//! assert_eq!(cursor.seek(1_000_000_000)?, [618_033_989, 381_966_011]);
//! # Ok::<(), wordcrush::word::WordError>(())
//! ```

mod arnoux_rauzy;
mod cursor;
mod error;
mod grammar;
mod morphism;
mod polynomial;
mod sturmian;
mod syntax;
mod welldoc;

#[cfg(test)]
pub(crate) mod tests;

pub use cursor::Cursor;
pub use error::WordError;
pub use syntax::catalog;
pub use welldoc::{FactorCensus, WelldocError};

use arnoux_rauzy::Directive;
use grammar::{Grammar, Symbol};
use morphism::Morphism;
use polynomial::PolynomialWalk;
use sturmian::Rotation;

/// Every word and stream is defined at the positions below this one, 2^63.
pub const POSITION_LIMIT: u64 = 1 << 63;

/// The longest block that leaves room in the level 1 cache for its copy.
pub(crate) const DEFAULT_BLOCK_SIZE: usize = 16_384;

/// Letters are written as digits.
pub(crate) const MAX_ALPHABET: usize = 10;

const MAX_BLOCK_SIZE: usize = 1 << 24;

/// An infinite word over the letters 0, 1, …, written as in [`catalog`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Word(Definition);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Definition {
    FixedPoint(Morphism),
    ArnouxRauzy(Directive),
    Sturmian(Rotation),
    Image(Morphism, Box<Word>),
}

/// A word in terms of the symbols of a grammar.
#[derive(Clone, Debug)]
enum Outline {
    /// One symbol has the first 2^63 letters, or more.
    Whole(Symbol),
    /// A symbol for each letter that the walk gives.
    Piecewise(Box<PolynomialWalk>, Vec<Symbol>),
}

impl Word {
    /// The number of letters, which is the number of generators that the word shuffles.
    pub fn alphabet_size(&self) -> usize {
        match &self.0 {
            Definition::FixedPoint(morphism) => morphism.domain_size(),
            Definition::ArnouxRauzy(directive) => directive.alphabet_size(),
            Definition::Sturmian(_) => 2,
            Definition::Image(morphism, _) => morphism.range_size(),
        }
    }

    /// A cursor at the first letter.
    pub fn cursor(&self) -> Cursor {
        Cursor::new(self, DEFAULT_BLOCK_SIZE)
    }

    /// A cursor whose precomputed blocks have at most `block_size` letters.
    ///
    /// With 1, it walks the tree of the morphism down to every letter.
    pub fn cursor_with_blocks(&self, block_size: usize) -> Result<Cursor, WordError> {
        if (1..=MAX_BLOCK_SIZE).contains(&block_size) {
            Ok(Cursor::new(self, block_size))
        } else {
            Err(WordError::BlockSize(block_size))
        }
    }

    /// The word with `letters[a]` in the place of each `a`.
    fn derive(&self, grammar: &mut Grammar, letters: Vec<Symbol>) -> Outline {
        Outline::Whole(match &self.0 {
            Definition::FixedPoint(morphism) => match PolynomialWalk::new(morphism) {
                Some(walk) => return Outline::Piecewise(Box::new(walk), letters),
                None => morphism.derive_fixed_point(grammar, letters),
            },
            Definition::ArnouxRauzy(directive) => directive.derive(grammar, letters),
            Definition::Sturmian(rotation) => rotation.derive(grammar, letters[0], letters[1]),
            Definition::Image(morphism, word) => {
                let images = morphism.substitute(grammar, &letters);
                return word.derive(grammar, images);
            }
        })
    }
}
