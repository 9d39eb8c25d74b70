//! Reading a word: a walk through its grammar that copies whole blocks.

use std::ops::Range;

use super::grammar::{Grammar, Symbol};
use super::polynomial::{PolynomialWalk, add_multiple};
use super::{Outline, POSITION_LIMIT, Word, WordError};
use crate::backend::Backend;

/// A position in a word. It holds O(log n) bytes beside its precomputed blocks.
#[derive(Clone, Debug)]
pub struct Cursor {
    backend: Backend,
    grammar: Grammar,
    outline: Outline,
    block_size: u64,
    /// The letters of the symbols that fit in a block, each written out on first use.
    blocks: Vec<u8>,
    block_starts: Vec<Option<u32>>,
    /// The parts left to read of each symbol that has any, outermost first.
    path: Vec<Range<u32>>,
    deepest: usize,
    /// What is left of the current block.
    unread: Range<usize>,
    position: u64,
}

impl Cursor {
    pub(super) fn new(word: &Word, block_size: usize) -> Self {
        let (mut grammar, letters) = Grammar::new(word.alphabet_size());
        let outline = word.derive(&mut grammar, letters);
        Self {
            block_starts: vec![None; grammar.symbol_count()],
            backend: Backend::chosen(),
            grammar,
            outline,
            block_size: block_size as u64,
            blocks: Vec::new(),
            path: Vec::new(),
            deepest: 0,
            unread: 0..0,
            position: 0,
        }
    }

    /// How many letters come before the next one.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Overwrites `letters` with the next letters.
    pub fn fill(&mut self, mut letters: &mut [u8]) -> Result<(), WordError> {
        if letters.len() as u64 > POSITION_LIMIT - self.position {
            return Err(WordError::TooFar);
        }
        self.position += letters.len() as u64;
        while !letters.is_empty() {
            if self.unread.is_empty() {
                self.next_block();
            }
            let (now, later) = letters.split_at_mut(self.unread.len().min(letters.len()));
            match now {
                // A call to copy one byte would take longer than finding it did.
                [only] => *only = self.blocks[self.unread.start],
                _ => copy(
                    self.backend,
                    &self.blocks[self.unread.start..][..now.len()],
                    now,
                ),
            }
            self.unread.start += now.len();
            letters = later;
        }
        Ok(())
    }

    /// Moves to `position`, and gives the Parikh vector of the prefix before it: how often each
    /// letter occurs there.
    pub fn seek(&mut self, position: u64) -> Result<Vec<u64>, WordError> {
        let mut parikh = self.seek_block(position)?;
        let offset = (position - self.position) as usize;
        for &letter in &self.blocks[self.unread.clone()][..offset] {
            parikh[usize::from(letter)] += 1;
        }
        self.unread.start += offset;
        self.position = position;
        Ok(parikh)
    }

    /// As [`seek`](Self::seek), to the start of the block that holds `position`.
    pub(crate) fn seek_block(&mut self, position: u64) -> Result<Vec<u64>, WordError> {
        if position >= POSITION_LIMIT {
            return Err(WordError::TooFar);
        }
        let mut parikh = vec![0; self.grammar.alphabet_size()];
        if let Outline::Piecewise(walk, symbols) = &mut self.outline {
            let widths: Vec<_> = symbols
                .iter()
                .map(|&symbol| self.grammar.length(symbol))
                .collect();
            for (times, &symbol) in walk.seek(position, &widths).into_iter().zip(&*symbols) {
                add_multiple(&mut parikh, times, self.grammar.parikh(symbol));
            }
        }
        let (mut symbol, mut offset) = (self.next_root(), position - parikh.iter().sum::<u64>());
        self.path.clear();
        while self.grammar.length(symbol) > self.block_size {
            let mut parts = self.grammar.parts(symbol);
            loop {
                let part = self.grammar.part(parts.start);
                if offset < self.grammar.length(part) {
                    break;
                }
                offset -= self.grammar.length(part);
                add_multiple(&mut parikh, 1, self.grammar.parikh(part));
                parts.start += 1;
            }
            symbol = self.enter(parts);
        }
        self.unread = self.block(symbol);
        self.position = position - offset;
        Ok(parikh)
    }

    /// Reads the block that starts here, below position 2^63. Equal numbers mean equal blocks.
    #[inline]
    pub(crate) fn take_block(&mut self) -> (usize, &[u8]) {
        if self.unread.is_empty() {
            self.next_block();
        }
        let block = std::mem::take(&mut self.unread);
        self.position += block.len() as u64;
        (
            block.start * self.block_size as usize + block.len(),
            &self.blocks[block],
        )
    }

    /// The most bytes that the path through the tree has needed so far.
    pub fn state_bytes(&self) -> usize {
        let walk = self.walk().map_or(0, PolynomialWalk::state_bytes);
        walk + self.deepest * size_of::<Range<u32>>()
    }

    /// The bytes of the precomputed blocks and of the tables for seeking.
    pub fn table_bytes(&self) -> usize {
        let walk = self.walk().map_or(0, PolynomialWalk::table_bytes);
        walk + self.blocks.len() + size_of_val(&self.block_starts[..]) + self.grammar.bytes()
    }

    fn walk(&self) -> Option<&PolynomialWalk> {
        match &self.outline {
            Outline::Whole(_) => None,
            Outline::Piecewise(walk, _) => Some(walk),
        }
    }

    #[cold]
    fn next_root(&mut self) -> Symbol {
        match &mut self.outline {
            Outline::Whole(root) => *root,
            Outline::Piecewise(walk, symbols) => symbols[usize::from(walk.next_letter())],
        }
    }

    #[inline(always)]
    fn next_block(&mut self) {
        let mut symbol = match self.path.pop() {
            Some(parts) => self.enter(parts),
            None => self.next_root(),
        };
        while self.grammar.length(symbol) > self.block_size {
            symbol = self.enter(self.grammar.parts(symbol));
        }
        self.unread = self.block(symbol);
    }

    /// Goes down to the first of `parts`, and notes the others.
    #[inline(always)]
    fn enter(&mut self, parts: Range<u32>) -> Symbol {
        if parts.start + 1 < parts.end {
            self.path.push(parts.start + 1..parts.end);
            self.deepest = self.deepest.max(self.path.len());
        }
        self.grammar.part(parts.start)
    }

    #[inline]
    fn block(&mut self, symbol: Symbol) -> Range<usize> {
        let start = match self.block_starts[symbol.index()] {
            Some(start) => start as usize,
            None => self.write_out(symbol),
        };
        start..start + self.grammar.length(symbol) as usize
    }

    /// Appends the letters of `symbol` to the blocks, and says where they start.
    #[cold]
    fn write_out(&mut self, symbol: Symbol) -> usize {
        let start = self.blocks.len();
        if let Some(earlier) = self.block_starts[symbol.index()] {
            let length = self.grammar.length(symbol) as usize;
            let earlier = earlier as usize;
            self.blocks.extend_from_within(earlier..earlier + length);
            return start;
        }
        self.blocks.extend(self.grammar.letter(symbol));
        for place in self.grammar.parts(symbol) {
            self.write_out(self.grammar.part(place));
        }
        self.block_starts[symbol.index()] = u32::try_from(start).ok();
        start
    }
}

/// Copies four whole cache lines of `to` at a time. For blocks of this size x86's `memcpy` would
/// use a string instruction, which is slow to start.
fn copy(backend: Backend, from: &[u8], to: &mut [u8]) {
    const RUN: usize = 256;
    if to.len() < RUN || !backend.has_avx2() {
        return to.copy_from_slice(from);
    }
    backend.vectorize(
        #[inline(always)]
        || {
            let (last, aligned) = (to.len() - RUN, to.as_ptr().addr().wrapping_neg() % 64);
            let (runs, _) = to[aligned..].as_chunks_mut::<RUN>();
            for (run, source) in runs.iter_mut().zip(from[aligned..].as_chunks().0) {
                *run = *source;
                // Keeps the compiler from turning the loop back into `memcpy`.
                std::hint::black_box(());
            }
            to[..64].copy_from_slice(&from[..64]);
            to[last..][..RUN].copy_from_slice(&from[last..][..RUN]);
        },
    );
}
