//! Characteristic Arnoux-Rauzy words, from their directive sequences.
//!
//! The iterated palindromic closure of Δ is the limit of ψ_Δ0 ∘ … ∘ ψ_Δn-1 (Δn), where the
//! morphism ψ_a puts an `a` before every other letter.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::WordError;
use super::grammar::{Grammar, Symbol};
use super::morphism::set_of;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Directive {
    /// `start`, then `period` for ever.
    Periodic { start: Vec<u8>, period: Vec<u8> },
    /// Letter n is ⌊x_n · letters / 2^64⌋, with x_n from SplitMix64.
    Drawn { letters: u8, seed: u64 },
}

impl Directive {
    pub(super) fn periodic(start: Vec<u8>, period: Vec<u8>) -> Result<Self, WordError> {
        let first_missing = set_of(&period).trailing_ones() as u8;
        let directive = Self::Periodic { start, period };
        if usize::from(first_missing) < directive.alphabet_size() {
            return Err(WordError::DirectiveOmits(first_missing));
        }
        Ok(directive)
    }

    pub(super) fn alphabet_size(&self) -> usize {
        match self {
            Self::Periodic { start, period } => {
                let largest = start.iter().chain(period).fold(1, |a, &b| a.max(b));
                usize::from(largest) + 1
            }
            Self::Drawn { letters, .. } => usize::from(*letters),
        }
    }

    /// The whole sequence, which never ends.
    pub(super) fn letters(&self) -> Box<dyn Iterator<Item = u8> + '_> {
        match self {
            Self::Periodic { start, period } => {
                Box::new(start.iter().chain(period.iter().cycle()).copied())
            }
            &Self::Drawn { letters, seed } => {
                let mut source = SplitMix64::seed_from_u64(seed);
                Box::new(std::iter::repeat_with(move || {
                    ((u128::from(source.next_u64()) * u128::from(letters)) >> 64) as u8
                }))
            }
        }
    }

    pub(super) fn derive(&self, grammar: &mut Grammar, mut images: Vec<Symbol>) -> Symbol {
        for letter in self.letters().map(usize::from) {
            let prefix = images[letter];
            if grammar.is_long_enough(prefix) {
                return prefix;
            }
            for (other, image) in images.iter_mut().enumerate() {
                if other != letter {
                    *image = grammar.concat([prefix, *image]);
                }
            }
        }
        unreachable!("a directive sequence is infinite")
    }
}
