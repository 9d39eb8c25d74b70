//! A long prefix of a word as a small grammar.
//!
//! Each symbol stands for one finite word, such as φ^n(a): a letter, or earlier symbols one after
//! another. Lengths grow exponentially, so 2^63 letters take O(log 2^63) symbols, whatever the
//! kind of word. One cursor then serves them all.

use std::ops::Range;

use super::POSITION_LIMIT;

/// A finite word in a [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol(u32);

impl Symbol {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lengths and counts saturate. Those of a word that ends below 2^63 are exact.
#[derive(Clone, Debug)]
pub(super) struct Grammar {
    alphabet_size: usize,
    entries: Vec<Entry>,
    /// The Parikh vectors, one after another.
    counts: Vec<u64>,
    parts: Vec<Symbol>,
}

#[derive(Clone, Debug)]
struct Entry {
    length: u64,
    parts: Range<u32>,
}

impl Grammar {
    /// A grammar of the letters alone, and their symbols.
    pub(super) fn new(alphabet_size: usize) -> (Self, Vec<Symbol>) {
        let letters = 0..alphabet_size;
        let unit_vector = |a| (0..alphabet_size).map(move |b| u64::from(a == b));
        let grammar = Self {
            alphabet_size,
            entries: vec![
                Entry {
                    length: 1,
                    parts: 0..0
                };
                alphabet_size
            ],
            counts: letters.clone().flat_map(unit_vector).collect(),
            parts: Vec::new(),
        };
        (grammar, letters.map(|a| Symbol(a as u32)).collect())
    }

    /// The words one after another.
    pub(super) fn concat(&mut self, words: impl IntoIterator<Item = Symbol>) -> Symbol {
        let mut parts: Vec<Symbol> = words.into_iter().collect();
        parts.retain(|&part| self.length(part) > 0);
        if let [only] = parts[..] {
            return only;
        }
        let sum = |of: &dyn Fn(Symbol) -> u64| {
            let terms = parts.iter().map(|&part| of(part));
            terms.fold(0, u64::saturating_add)
        };
        let length = sum(&|part| self.length(part));
        for letter in 0..self.alphabet_size {
            let count = sum(&|part| self.parikh(part)[letter]);
            self.counts.push(count);
        }
        let first = self.parts.len() as u32;
        self.parts.extend(parts);
        self.entries.push(Entry {
            length,
            parts: first..self.parts.len() as u32,
        });
        Symbol(self.entries.len() as u32 - 1)
    }

    /// `word` written `exponent` times.
    pub(super) fn power(&mut self, word: Symbol, exponent: u128) -> Symbol {
        if exponent == 0 {
            return self.concat([]);
        }
        let half = self.power(word, exponent / 2);
        let odd = (exponent % 2 == 1).then_some(word);
        self.concat([half, half].into_iter().chain(odd))
    }

    pub(super) fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(super) fn length(&self, word: Symbol) -> u64 {
        self.entries[word.index()].length
    }

    /// Whether `word` reaches every position.
    pub(super) fn is_long_enough(&self, word: Symbol) -> bool {
        self.length(word) > POSITION_LIMIT
    }

    pub(super) fn parikh(&self, word: Symbol) -> &[u64] {
        &self.counts[word.index() * self.alphabet_size..][..self.alphabet_size]
    }

    /// Where its parts are: two or more that are not empty, or none for a letter or the empty word.
    #[inline]
    pub(super) fn parts(&self, word: Symbol) -> Range<u32> {
        self.entries[word.index()].parts.clone()
    }

    #[inline]
    pub(super) fn part(&self, place: u32) -> Symbol {
        self.parts[place as usize]
    }

    pub(super) fn letter(&self, word: Symbol) -> Option<u8> {
        (word.index() < self.alphabet_size).then_some(word.0 as u8)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.counts[..])
            + size_of_val(&self.parts[..])
    }
}
