//! Reading a word: a walk through its grammar that copies whole blocks.

use std::ops::Range;

use super::grammar::{Grammar, Symbol};
use super::{POSITION_LIMIT, Word, WordError};

/// A position in a word. It holds O(log n) bytes beside its precomputed blocks.
#[derive(Clone, Debug)]
pub struct Cursor {
    grammar: Grammar,
    root: Symbol,
    block_size: u64,
    /// The letters of the symbols that fit in a block, each written out on first use.
    blocks: Vec<u8>,
    block_starts: Vec<Option<u32>>,
    /// The symbols that have parts left to read, outermost first, each with the next such part.
    path: Vec<(Symbol, u32)>,
    /// What is left of the current block.
    unread: Range<usize>,
    position: u64,
}

impl Cursor {
    pub(super) fn new(word: &Word, block_size: usize) -> Self {
        let (mut grammar, letters) = Grammar::new(word.alphabet_size());
        let root = word.derive(&mut grammar, letters);
        Self {
            block_starts: vec![None; grammar.symbol_count()],
            grammar,
            root,
            block_size: block_size as u64,
            blocks: Vec::new(),
            path: vec![(root, 0)],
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
            now.copy_from_slice(&self.blocks[self.unread.start..][..now.len()]);
            self.unread.start += now.len();
            letters = later;
        }
        Ok(())
    }

    /// Moves to `position`, and gives the Parikh vector of the prefix before it: how often each
    /// letter occurs there.
    pub fn seek(&mut self, position: u64) -> Result<Vec<u64>, WordError> {
        if position >= POSITION_LIMIT {
            return Err(WordError::TooFar);
        }
        let mut parikh = vec![0; self.grammar.parikh(self.root).len()];
        let (mut symbol, mut offset) = (self.root, position);
        self.path.clear();
        while self.grammar.length(symbol) > self.block_size {
            let mut index = 0;
            for &part in self.grammar.parts(symbol) {
                if offset < self.grammar.length(part) {
                    break;
                }
                offset -= self.grammar.length(part);
                for (total, count) in parikh.iter_mut().zip(self.grammar.parikh(part)) {
                    *total += count;
                }
                index += 1;
            }
            symbol = self.enter(symbol, index);
        }
        let block = self.block(symbol);
        self.unread = block.start + offset as usize..block.end;
        for &letter in &self.blocks[block.start..self.unread.start] {
            parikh[usize::from(letter)] += 1;
        }
        self.position = position;
        Ok(parikh)
    }

    /// The most bytes that the path through the tree has needed so far, rounded up as allocated.
    pub fn state_bytes(&self) -> usize {
        self.path.capacity() * size_of::<(Symbol, u32)>()
    }

    /// The bytes of the precomputed blocks and of the tables for seeking.
    pub fn table_bytes(&self) -> usize {
        self.blocks.len() + size_of_val(&self.block_starts[..]) + self.grammar.bytes()
    }

    fn next_block(&mut self) {
        let (parent, index) = self.path.pop().expect("the root is longer than 2^63");
        let mut symbol = self.enter(parent, index);
        while self.grammar.length(symbol) > self.block_size {
            symbol = self.enter(symbol, 0);
        }
        self.unread = self.block(symbol);
    }

    /// Goes down to a part of `symbol`, and notes where to go on after it.
    fn enter(&mut self, symbol: Symbol, index: u32) -> Symbol {
        let parts = self.grammar.parts(symbol);
        if index as usize + 1 < parts.len() {
            self.path.push((symbol, index + 1));
        }
        parts[index as usize]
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
    fn write_out(&mut self, symbol: Symbol) -> usize {
        let start = self.blocks.len();
        if let Some(earlier) = self.block_starts[symbol.index()] {
            let length = self.grammar.length(symbol) as usize;
            let earlier = earlier as usize;
            self.blocks.extend_from_within(earlier..earlier + length);
            return start;
        }
        self.blocks.extend(self.grammar.letter(symbol));
        for index in 0..self.grammar.parts(symbol).len() {
            self.write_out(self.grammar.parts(symbol)[index]);
        }
        self.block_starts[symbol.index()] = u32::try_from(start).ok();
        start
    }
}
