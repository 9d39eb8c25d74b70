//! Morphisms and their fixed points.

use super::WordError;
use super::grammar::{Grammar, Symbol};

/// The image of each letter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Morphism(pub(super) Vec<Vec<u8>>);

impl Morphism {
    pub(super) fn domain_size(&self) -> usize {
        self.0.len()
    }

    pub(super) fn range_size(&self) -> usize {
        let largest = self.0.iter().flatten().max();
        largest.map_or(0, |&letter| usize::from(letter) + 1)
    }

    /// Checks that the fixed point that starts with 0 is infinite and has every letter.
    pub(super) fn check_fixed_point(&self) -> Result<(), WordError> {
        let refuse = |reason| Err(WordError::NotProlongable(reason));
        if self.range_size() > self.domain_size() {
            let letter = self.range_size() - 1;
            return Err(WordError::Syntax(format!(
                "the morphism uses the letter {letter} and gives it no image"
            )));
        }
        let tail = match &self.0[0][..] {
            [0] => return refuse("the image of 0 must have two letters or more"),
            [0, tail @ ..] => tail,
            _ => return refuse("the image of 0 must start with 0"),
        };
        // A letter that is not erased within as many steps as there are letters never is.
        let steps = 0..self.domain_size();
        let alive = steps.fold(set_of(tail), |letters, _| self.letters_in_image(letters));
        if alive == 0 {
            return refuse("it erases all that follows the first letter, so the word is finite");
        }
        match self.descendants(0).trailing_ones() as u8 {
            letter if usize::from(letter) < self.domain_size() => {
                Err(WordError::UnusedLetter(letter))
            }
            _ => Ok(()),
        }
    }

    /// The letters that occur in some φ^n(letter), with n ≥ 0, as a bit mask.
    pub(super) fn descendants(&self, letter: u8) -> u16 {
        let steps = 0..self.domain_size();
        steps.fold(1 << letter, |letters, _| {
            letters | self.letters_in_image(letters)
        })
    }

    fn letters_in_image(&self, letters: u16) -> u16 {
        let chosen = (0..self.domain_size()).filter(|letter| letters >> letter & 1 == 1);
        chosen.fold(0, |set, letter| set | set_of(&self.0[letter]))
    }

    /// The image of each letter, with `letters[a]` in the place of each `a`.
    pub(super) fn substitute(&self, grammar: &mut Grammar, letters: &[Symbol]) -> Vec<Symbol> {
        let symbol = |&letter: &u8| letters[usize::from(letter)];
        let images = self.0.iter();
        images
            .map(|image| grammar.concat(image.iter().map(symbol)))
            .collect()
    }

    /// φ^n(0), for the first n that makes it long enough. The growth must be exponential.
    pub(super) fn derive_fixed_point(
        &self,
        grammar: &mut Grammar,
        mut images: Vec<Symbol>,
    ) -> Symbol {
        while !grammar.is_long_enough(images[0]) {
            images = self.substitute(grammar, &images);
        }
        images[0]
    }
}

pub(super) fn set_of(letters: &[u8]) -> u16 {
    letters.iter().fold(0, |set, letter| set | 1 << letter)
}
