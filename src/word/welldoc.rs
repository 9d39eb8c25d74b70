//! A census of the WELLDOC property in a prefix.
//!
//! A word on d letters has well distributed occurrences if, for every m and every factor, the
//! Parikh vectors of the prefixes before that factor's occurrences fill all m^d classes modulo m.
//! A census shows which classes a prefix fills. A class that it misses may still come later, so
//! a census can prove the property for one factor and one m, but never refute it.

use std::collections::HashMap;

use super::Word;

const MAX_FACTOR_LENGTH: usize = 4096;
/// The most pairs of a factor and a class: 128 MiB of bits.
const MAX_CELLS: u64 = 1 << 30;
/// The most letters in all the factors together.
const MAX_FACTOR_LETTERS: usize = 1 << 26;

/// Why a census cannot be taken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WelldocError {
    /// The modulus is zero.
    #[error("the modulus must be 1 or more")]
    Modulus,
    /// The length of the factors is out of range.
    #[error("the factor length must be from 1 to {MAX_FACTOR_LENGTH}")]
    FactorLength,
    /// The prefix holds no factor, or is longer than the word is defined.
    #[error("the prefix must be at least as long as a factor, and no longer than 2^63")]
    PrefixLength,
    /// The census would take too much memory.
    #[error(
        "there are too many factors and classes to keep (2^30 pairs at most); lower the modulus or the factor length"
    )]
    TooLarge,
}

/// The classes of Parikh vectors that come before one factor.
#[derive(Clone, Debug)]
pub struct FactorCensus {
    letters: Vec<u8>,
    /// A bit for each class. Its index has the Parikh vector as digits, letter 0 the highest.
    seen: Vec<u64>,
    seen_count: u64,
    modulus: u64,
    alphabet_size: u32,
}

impl FactorCensus {
    /// The factor.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// How many classes came before it.
    pub fn residues_seen(&self) -> u64 {
        self.seen_count
    }

    /// How many classes there are: m^d.
    pub fn residues_total(&self) -> u64 {
        self.modulus.pow(self.alphabet_size)
    }

    /// The Parikh vectors modulo m that did not come before it, in lexicographic order.
    pub fn unseen(&self) -> impl Iterator<Item = Vec<u64>> + '_ {
        let classes = 0..self.residues_total();
        let unseen =
            classes.filter(|class| self.seen[*class as usize / 64] >> (class % 64) & 1 == 0);
        unseen.map(|class| {
            let places = (0..self.alphabet_size).rev();
            places
                .map(|place| class / self.modulus.pow(place) % self.modulus)
                .collect()
        })
    }

    fn record(&mut self, class: u64) {
        let (cell, bit) = (&mut self.seen[class as usize / 64], 1 << (class % 64));
        self.seen_count += u64::from(*cell & bit == 0);
        *cell |= bit;
    }
}

/// The factors met so far. Each knows which one follows it on each letter, so that reading a
/// letter costs the same at any factor length.
struct Factors {
    census: Vec<FactorCensus>,
    indices: HashMap<Vec<u8>, usize>,
    successors: Vec<Option<usize>>,
    modulus: u64,
    alphabet_size: usize,
    classes: u64,
}

impl Factors {
    fn index_of(&mut self, letters: Vec<u8>) -> Result<usize, WelldocError> {
        if let Some(&index) = self.indices.get(&letters) {
            return Ok(index);
        }
        let index = self.census.len();
        let cells = self.classes.max(1024).saturating_mul(index as u64 + 1);
        if cells > MAX_CELLS || index * letters.len() > MAX_FACTOR_LETTERS {
            return Err(WelldocError::TooLarge);
        }
        self.indices.insert(letters.clone(), index);
        self.successors
            .resize((index + 1) * self.alphabet_size, None);
        self.census.push(FactorCensus {
            letters,
            seen: vec![0; self.classes.div_ceil(64) as usize],
            seen_count: 0,
            modulus: self.modulus,
            alphabet_size: self.alphabet_size as u32,
        });
        Ok(index)
    }

    fn successor(&mut self, factor: usize, letter: u8) -> Result<usize, WelldocError> {
        let slot = factor * self.alphabet_size + usize::from(letter);
        if let Some(known) = self.successors[slot] {
            return Ok(known);
        }
        let next = self.index_of([&self.census[factor].letters[1..], &[letter]].concat())?;
        self.successors[slot] = Some(next);
        Ok(next)
    }
}

impl Word {
    /// For each factor of `factor_length` letters in the first `prefix_length`, in lexicographic
    /// order: which Parikh vectors modulo `modulus` come before it there.
    ///
    /// A class that is not seen may still come later in the word.
    ///
    /// ```
    /// let word: wordcrush::word::Word = "thue-morse".parse()?;
    /// let census = word.welldoc(2, 2, 10_000)?;
    /// assert_eq!(census[0].letters(), [0, 0]);
    /// assert_eq!((census[0].residues_seen(), census[0].residues_total()), (2, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn welldoc(
        &self,
        modulus: u64,
        factor_length: usize,
        prefix_length: u64,
    ) -> Result<Vec<FactorCensus>, WelldocError> {
        if modulus == 0 {
            return Err(WelldocError::Modulus);
        }
        if !(1..=MAX_FACTOR_LENGTH).contains(&factor_length) {
            return Err(WelldocError::FactorLength);
        }
        if !(factor_length as u64..=super::POSITION_LIMIT).contains(&prefix_length) {
            return Err(WelldocError::PrefixLength);
        }
        let alphabet_size = self.alphabet_size();
        let classes = modulus
            .checked_pow(alphabet_size as u32)
            .ok_or(WelldocError::TooLarge)?;
        let mut factors = Factors {
            census: Vec::new(),
            indices: HashMap::new(),
            successors: Vec::new(),
            modulus,
            alphabet_size,
            classes,
        };
        let mut cursor = self.cursor();
        let mut letters = vec![0; factor_length];
        cursor
            .fill(&mut letters)
            .map_err(|_| WelldocError::PrefixLength)?;
        let mut factor = factors.index_of(letters.clone())?;
        let weights: Vec<_> = (0..alphabet_size as u32)
            .rev()
            .map(|place| modulus.pow(place))
            .collect();
        let (mut residues, mut class) = (vec![0; alphabet_size], 0);
        factors.census[factor].record(class);
        while cursor.position() < prefix_length {
            letters.resize((prefix_length - cursor.position()).min(1 << 14) as usize, 0);
            cursor
                .fill(&mut letters)
                .map_err(|_| WelldocError::PrefixLength)?;
            for &letter in &letters {
                let passed = usize::from(factors.census[factor].letters[0]);
                residues[passed] += 1;
                class += weights[passed];
                if residues[passed] == modulus {
                    residues[passed] = 0;
                    class -= modulus * weights[passed];
                }
                factor = factors.successor(factor, letter)?;
                factors.census[factor].record(class);
            }
        }
        factors.census.sort_by(|a, b| a.letters.cmp(&b.letters));
        Ok(factors.census)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;
    use crate::word::tests::{prefix, word};

    fn fills_every_class(text: &str, modulus: u64, factor_length: usize) -> bool {
        let census = word(text).welldoc(modulus, factor_length, 200_000).unwrap();
        census
            .iter()
            .all(|factor| factor.residues_seen() == factor.residues_total())
    }

    #[test]
    fn the_words_of_the_theorems_fill_every_class() {
        for text in [
            "fib",
            "trib",
            "ar(0120)",
            "sturmian(3,(1,2),1/3)",
            "join(2,0,trib)",
            "image(001,01,fib)",
        ] {
            for (modulus, factor_length) in [(2, 1), (2, 9), (3, 4), (5, 3)] {
                assert!(
                    fills_every_class(text, modulus, factor_length),
                    "{text} modulo {modulus}"
                );
            }
        }
    }

    #[test]
    fn thue_morse_and_fib2_miss_classes_modulo_2() {
        assert!(!fills_every_class("fib2", 2, 2));
        let census = word("thue-morse").welldoc(2, 2, 200_000).unwrap();
        assert_eq!(census[0].unseen().collect::<Vec<_>>(), [[0, 0], [1, 1]]);
    }

    #[test]
    fn a_short_census_equals_counting_by_hand() {
        let (word, modulus) = (word("trib"), 4);
        let letters = prefix(&word, 300);
        let mut expected: BTreeMap<&[u8], BTreeSet<Vec<u64>>> = BTreeMap::new();
        for (start, factor) in letters.windows(5).enumerate() {
            let count = |a| letters[..start].iter().filter(|&&b| b == a).count() as u64 % modulus;
            expected
                .entry(factor)
                .or_default()
                .insert((0..3).map(count).collect());
        }
        let census = word.welldoc(modulus, 5, 300).unwrap();
        assert_eq!(census.len(), expected.len());
        for (factor, (letters, seen)) in census.iter().zip(expected) {
            assert_eq!(
                (factor.letters(), factor.residues_seen()),
                (letters, seen.len() as u64)
            );
            assert_eq!(
                factor
                    .unseen()
                    .filter(|vector| !seen.contains(vector))
                    .count(),
                64 - seen.len()
            );
        }
    }

    #[test]
    fn impossible_requests_are_refused() {
        let refusal = |m, length, prefix| word("trib").welldoc(m, length, prefix).unwrap_err();
        assert_eq!(refusal(0, 2, 100), WelldocError::Modulus);
        assert_eq!(refusal(2, 0, 100), WelldocError::FactorLength);
        assert_eq!(refusal(2, 5, 4), WelldocError::PrefixLength);
        assert_eq!(refusal(1 << 20, 2, 100), WelldocError::TooLarge);
        assert_eq!(refusal(1 << 40, 2, 100), WelldocError::TooLarge);
    }
}
