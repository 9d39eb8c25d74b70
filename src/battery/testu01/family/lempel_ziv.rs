//! `scomp_LempelZiv`: the number of phrases in the Lempel-Ziv parsing (1978) of 2^`k` bits.
//!
//! Each phrase is the shortest that has not come before; an unfinished last one counts if it is
//! the start of a longer phrase. Their number is taken as normal, with a mean and deviation that
//! TestU01's authors got by simulation. Needs a `k` for which `moments` has them.
//!
//! Fast because the dictionary is a bitmap indexed by the phrase itself, so that no step waits for
//! a pointer. A random stream seldom has phrases of `k` bits or more. Up to 56 bits they go in small
//! bitmaps that a hash finds, and beyond that in a tree.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::super::bits::DrawBits;
#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::{BitString, Field};

#[derive(Debug)]
pub(crate) struct LempelZiv {
    pub reps: u64,
    pub k: u32,
    pub r: u32,
    pub s: u32,
}

/// The library's mean and deviation, solved from its statistics on the strings 000… and 0101….
fn moments(k: u32) -> (f64, f64) {
    match k {
        #[cfg(test)]
        10 => (176.0, 1.03),
        #[cfg(test)]
        16 => (6041.5, 3.36),
        25 => (1_762_965.0, 33.5),
        27 => (6_422_497.0, 58.194),
        _ => panic!("no moments for k = {k}"),
    }
}

/// The extensions by 1 to so many bits fill a word.
const STRIDE: usize = 5;
/// The bits of a phrase that one window of the string is sure to hold, after a leading 1.
const WINDOW: usize = 56;

struct Dictionary {
    /// The length of the string, which ends within a value.
    end: usize,
    /// The length of the longest phrases in the bitmap.
    depth: usize,
    /// Has a bit for each phrase, numbered by a 1 followed by the phrase.
    bitmap: Vec<u64>,
    /// For a phrase of length `depth`, or a multiple of `STRIDE` more, a bitmap of what extends it
    /// by up to `STRIDE` bits.
    extensions: FxHashMap<u64, u64>,
    /// The node of each of the longest such phrases that has been extended.
    roots: FxHashMap<u64, u32>,
    nodes: Vec<Node>,
}

/// A stretch of the tree with no fork. Every bit of it ends a phrase.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Where in the string its bits are.
    start: u32,
    len: u32,
    /// By their first bit; 0, which is no node's child, where there is none.
    children: [u32; 2],
}

impl Node {
    fn leaf(place: Range<usize>) -> Self {
        Self {
            start: place.start as u32,
            len: place.len() as u32,
            children: [0; 2],
        }
    }

    /// How many of its bits equal those at `place`.
    fn common_length(self, bits: &BitString, place: Range<usize>) -> usize {
        let most = place.len().min(self.len as usize);
        for done in (0..most).step_by(64) {
            let differences = bits.word(self.start as usize + done) ^ bits.word(place.start + done);
            if differences != 0 {
                return most.min(done + differences.leading_zeros() as usize);
            }
        }
        most
    }
}

impl Dictionary {
    fn new(k: u32) -> Self {
        Self {
            end: 1 << k,
            depth: k as usize - 1,
            bitmap: vec![0; (1 << k) / 64],
            extensions: FxHashMap::default(),
            roots: FxHashMap::default(),
            nodes: Vec::new(),
        }
    }

    /// Keeps the memory, which a bad stream takes long to grow.
    fn clear(&mut self) {
        self.bitmap.fill(0);
        self.extensions.clear();
        self.roots.clear();
        self.nodes.clear();
    }

    /// Adds the phrase that begins at `start`, and gives its end, or `None` for a last one that
    /// does not count. It is likely to be longer than `guess`.
    #[inline(always)]
    fn add_phrase(&mut self, bits: &BitString, start: usize, guess: usize) -> Option<usize> {
        let marked = 1 << 63 | bits.window(start) >> 1;
        let number = |length: usize| (marked >> (63 - length)) as usize;
        let left = self.end - start;
        let longest = self.depth.min(left);
        // Every start of a phrase is a phrase.
        let guess = guess.min(longest);
        let is_known = self.bitmap[number(guess) / 64] >> (number(guess) % 64) & 1 == 1;
        for length in if is_known { guess + 1 } else { 1 }..longest + 1 {
            let (word, bit) = (
                &mut self.bitmap[number(length) / 64],
                1 << (number(length) % 64),
            );
            if *word & bit == 0 {
                *word |= bit;
                return Some(start + length);
            }
        }
        if left < self.depth {
            let extensions = 2 * number(left);
            return (self.bitmap[extensions / 64] >> (extensions % 64) & 0b11 != 0)
                .then_some(self.end);
        }
        self.add_longer_phrase(bits, start, marked)
    }

    /// As [`add_phrase`](Self::add_phrase), where the first `depth` bits are known.
    fn add_longer_phrase(&mut self, bits: &BitString, start: usize, marked: u64) -> Option<usize> {
        let (left, mut known) = (self.end - start, self.depth);
        while known + STRIDE <= WINDOW {
            let bitmap = self.extensions.entry(marked >> (63 - known)).or_default();
            let following = 1 << 63 | marked << (known + 1) >> 1;
            let number = |length: usize| following >> (63 - length);
            if left < known + STRIDE || *bitmap >> number(STRIDE) & 1 == 0 {
                let mut lengths = 1..=STRIDE.min(left - known);
                let Some(length) = lengths.find(|&length| *bitmap >> number(length) & 1 == 0)
                else {
                    return (*bitmap >> (2 * number(left - known)) & 0b11 != 0).then_some(self.end);
                };
                *bitmap |= 1 << number(length);
                return Some(start + known + length);
            }
            known += STRIDE;
        }
        self.add_to_tree(bits, start, known)
    }

    fn add_to_tree(&mut self, bits: &BitString, start: usize, known: usize) -> Option<usize> {
        let root = self.roots.entry(bits.window(start) >> (64 - known));
        let nodes = &mut self.nodes;
        let mut index = *root.or_insert_with(|| push(nodes, Node::default())) as usize;
        let mut place = start + known;
        loop {
            let node = nodes[index];
            let common = node.common_length(bits, place..self.end);
            let (after, is_whole) = (place + common, common == node.len as usize);
            let is_leaf = is_whole && node.children == [0; 2];
            if after == self.end {
                return (!is_leaf).then_some(self.end);
            }
            if is_leaf {
                nodes[index] = Node::leaf(place..after + 1);
                return Some(after + 1);
            }
            let bit = (bits.window(after) >> 63) as usize;
            if !is_whole {
                let rest = Node {
                    start: node.start + common as u32,
                    len: node.len - common as u32,
                    ..node
                };
                nodes[index] = Node::leaf(place..after);
                nodes[index].children[1 - bit] = push(nodes, rest);
            }
            if nodes[index].children[bit] == 0 {
                nodes[index].children[bit] = push(nodes, Node::leaf(after..after + 1));
                return Some(after + 1);
            }
            (index, place) = (node.children[bit] as usize, after);
        }
    }
}

fn push(nodes: &mut Vec<Node>, node: Node) -> u32 {
    nodes.push(node);
    nodes.len() as u32 - 1
}

#[inline(always)]
fn count_phrases(bits: &BitString, dictionary: &mut Dictionary) -> u32 {
    dictionary.clear();
    let (mut phrases, mut parsed) = (0, 0);
    while parsed < dictionary.end {
        let guess = (phrases / 4 + 1_u32).ilog2() as usize;
        let Some(end) = dictionary.add_phrase(bits, parsed, guess) else {
            break;
        };
        parsed = end;
        phrases += 1;
    }
    phrases
}

impl LempelZiv {
    fn values_per_string(&self) -> u64 {
        (1u64 << self.k).div_ceil(self.s.into())
    }
}

impl Family for LempelZiv {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.values_per_string())
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let (mean, deviation) = moments(self.k);
        let mut bits = BitString::new(Field::new(self.r, self.s), backend);
        let (mut dictionary, mut statistics) = (Dictionary::new(self.k), Vec::new());
        for _ in 0..self.reps {
            bits.draw(reader, self.values_per_string() as usize)?;
            let phrases = backend.vectorize(
                #[inline(always)]
                || count_phrases(&bits, &mut dictionary),
            );
            statistics.push((f64::from(phrases) - mean) / deviation);
        }
        Ok(vec![fit::normal_p_value(&statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, k, r, s } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::basic(reps, sys::gofw_Sum, |result| {
                sys::scomp_LempelZiv(generator, result, reps as _, k as _, r as _, s as _)
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::{
        Specimen, assert_equals_stock, assert_equals_stock_on, sound,
    };
    use super::*;

    #[test]
    fn equals_stock() {
        // Many short strings meet every way in which the last phrase can end.
        for (reps, k, r, s) in [
            (300, 10, 0, 30),
            (300, 10, 15, 15),
            (2, 10, 0, 30),
            (3, 16, 15, 15),
        ] {
            assert_equals_stock(&LempelZiv { reps, k, r, s });
        }
    }

    /// A short period and rare flips give phrases in all three parts of the dictionary, which fork
    /// and end anywhere.
    #[test]
    fn equals_a_set_of_phrases() {
        const K: u32 = 14;
        let (mut state, mut dictionary) = (0, Dictionary::new(K));
        for round in 0..300 {
            let period = Vec::from_iter((0..1 + round % 7).map(|_| sound(&mut state)));
            let flip = |_| u32::from(sound(&mut state) < u32::MAX >> (3 + round % 8));
            let flips = (0..1 << K).map(flip);
            let string = Vec::from_iter(
                flips
                    .zip(period.iter().cycle())
                    .map(|(flip, bit)| (flip ^ bit) & 1),
            );
            let (mut phrases, mut start) = (std::collections::HashSet::new(), 0);
            for end in 1..=string.len() {
                if phrases.insert(&string[start..end]) {
                    start = end;
                }
            }
            let last = &string[start..];
            let extends = |phrase: &&[u32]| phrase.len() > last.len() && phrase.starts_with(last);
            let wanted =
                phrases.len() + usize::from(!last.is_empty() && phrases.iter().any(extends));

            let mut bits = BitString::new(Field::new(31, 1), Backend::PORTABLE);
            bits.clear_for(string.len());
            bits.push(&string);
            assert_eq!(
                count_phrases(&bits, &mut dictionary) as usize,
                wanted,
                "{round}"
            );
        }
    }

    #[test]
    fn equals_stock_when_the_last_phrase_is_long() {
        // Sound strings of 35 values that end in zeros, and so in the deepest part of the dictionary.
        let specimen = Specimen {
            name: "ends in zeros",
            next: |state| sound(state) * u32::from((*state - 2) % 35 < 32),
        };
        assert_equals_stock_on(
            &LempelZiv {
                reps: 10,
                k: 10,
                r: 0,
                s: 30,
            },
            &[specimen],
        );
    }
}
