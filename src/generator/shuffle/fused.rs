//! Shuffles of LCGs, with no queues and no merging.
//!
//! The word is made of a few blocks. If letter i of a block is the k-th `a` in it, value i is k
//! steps of generator `a` from its state s at the start of the block: the top of A_i s + C_i. A
//! table of A_i and C_i for each block gives the values independently, and already in order.

#[cfg(target_arch = "x86_64")]
use super::avx512::Estimated;
use super::powers_of_two::PowersOfTwo;
use crate::backend::Backend;
use crate::generator::lcg::Lcg;
use crate::generator::stream::{after_fill, after_skip};
use crate::generator::{BoxedStream, Stream, StreamError};
use crate::word::{Cursor, Word};

/// AVX2 picks among eight lanes.
pub(super) const MAX_LETTERS: usize = 8;

/// The values in a row of a table.
pub(super) const ROW: usize = 16;

/// At 20 or 24 bytes a letter, the table of a block fits the level 1 cache beside the output.
const BLOCK_SIZE: usize = 1024;

/// A word with more kinds of block or of passage than this has them rebuilt as they come.
const MOST_KINDS: usize = if cfg!(test) { 3 } else { 32 };

/// A passage is a long block, whose short ones are listed once: a walk through the word for each
/// would take a tenth of the time.
const PASSAGE_SIZE: usize = if cfg!(test) { 3 } else { 32 } * BLOCK_SIZE;

/// The LCGs of a shuffle, with their states at the start of a block.
pub(super) trait Components: Send + 'static {
    /// The A and C of each value of a block.
    type Table: Send;
    /// What a whole block does to each state.
    type Strides: Send;

    fn tabulate(&self, letters: &[u8]) -> (Self::Table, Self::Strides);

    /// Sets each state to that many steps from its seed.
    fn seek(&mut self, parikh: &[u64]);

    fn advance(&mut self, strides: &Self::Strides);

    /// Writes the values of as many rows as `out` has.
    fn evaluate(&self, table: &Self::Table, first_row: usize, out: &mut [[u32; ROW]]);
}

/// `None` unless the alphabet fits a register, and the back end has a kernel for these moduli.
pub(in crate::generator) fn fuse(
    backend: Backend,
    word: &Word,
    seeded: &[(Lcg, u64)],
) -> Option<BoxedStream> {
    if seeded.len() > MAX_LETTERS {
        return None;
    }
    if let Some(components) = PowersOfTwo::new(backend, seeded) {
        return FusedShuffle::boxed(backend, word, components);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(components) = Estimated::new(backend, seeded) {
        return FusedShuffle::boxed(backend, word, components);
    }
    None
}

struct FusedShuffle<C: Components> {
    backend: Backend,
    passage_cursor: Cursor,
    block_cursor: Cursor,
    components: C,
    passages: Vec<Passage>,
    blocks: Vec<Block<C>>,
    tables: Vec<Table<C>>,
    /// The current block, and how many of its values have been given.
    current: usize,
    given: usize,
    /// The rest of its passage, last first.
    coming: Vec<usize>,
    position: u64,
}

struct Passage {
    id: usize,
    /// Last first.
    blocks: Vec<usize>,
}

struct Block<C: Components> {
    id: usize,
    length: usize,
    table: usize,
    strides: C::Strides,
}

/// It serves every block that is a prefix of `letters`: for Fibonacci or Tribonacci, all of them.
struct Table<C: Components> {
    letters: Vec<u8>,
    rows: C::Table,
}

impl<C: Components> FusedShuffle<C> {
    fn boxed(backend: Backend, word: &Word, components: C) -> Option<BoxedStream> {
        let mut shuffle = Self {
            backend,
            components,
            passage_cursor: word.cursor_with_blocks(PASSAGE_SIZE).ok()?,
            block_cursor: word.cursor_with_blocks(BLOCK_SIZE).ok()?,
            passages: Vec::new(),
            blocks: Vec::new(),
            tables: Vec::new(),
            current: 0,
            given: 0,
            coming: Vec::new(),
            position: 0,
        };
        shuffle.skip(0).ok()?;
        Some(Box::new(shuffle))
    }

    /// Moves from anywhere in a block to the start of the next.
    #[inline(always)]
    fn next_block(&mut self) -> Result<(), StreamError> {
        self.components.advance(&self.blocks[self.current].strides);
        match self.coming.pop() {
            Some(block) => self.current = block,
            None => self.next_passage()?,
        }
        Ok(())
    }

    /// Makes the first block of the next passage the current one.
    fn next_passage(&mut self) -> Result<(), StreamError> {
        let start = self.passage_cursor.position();
        let (id, _) = self.passage_cursor.take_block();
        if let Some(known) = self.passages.iter().find(|passage| passage.id == id) {
            self.coming.clone_from(&known.blocks);
        } else {
            if self.blocks.len() >= MOST_KINDS {
                self.blocks.clear();
                self.tables.clear();
            }
            if self.blocks.is_empty() || self.passages.len() == MOST_KINDS {
                self.passages.clear();
            }
            (self.block_cursor.seek_block(start)).map_err(|_| StreamError::TooFar)?;
            let mut blocks = Vec::new();
            while self.block_cursor.position() < self.passage_cursor.position() {
                blocks.push(self.take_block());
            }
            blocks.reverse();
            self.coming.clone_from(&blocks);
            self.passages.push(Passage { id, blocks });
        }
        self.current = self.coming.pop().expect("no passage is empty");
        Ok(())
    }

    /// Where the word's next block is in `blocks`.
    fn take_block(&mut self) -> usize {
        let (id, letters) = self.block_cursor.take_block();
        if let Some(known) = self.blocks.iter().position(|block| block.id == id) {
            return known;
        }
        let (rows, strides) = self.components.tabulate(letters);
        let new = Table {
            letters: letters.to_vec(),
            rows,
        };
        let agrees = |old: &Table<C>| old.letters.iter().zip(letters).all(|(a, b)| a == b);
        let table = self
            .tables
            .iter()
            .position(agrees)
            .unwrap_or(self.tables.len());
        match self.tables.get_mut(table) {
            Some(old) if old.letters.len() < letters.len() => *old = new,
            Some(_) => {}
            None => self.tables.push(new),
        }
        self.blocks.push(Block {
            id,
            length: letters.len(),
            table,
            strides,
        });
        self.blocks.len() - 1
    }

    /// Gives some values of the current block, and says how many.
    #[inline(always)]
    fn fill_from_block(&mut self, out: &mut [u32]) -> usize {
        let block = &self.blocks[self.current];
        let rows = &self.tables[block.table].rows;
        let (first_row, place) = (self.given / ROW, self.given % ROW);
        let mut count = (block.length - self.given).min(out.len());
        if place > 0 || out.len() < ROW {
            let mut values = [[0; ROW]];
            self.components.evaluate(rows, first_row, &mut values);
            count = count.min(ROW - place);
            out[..count].copy_from_slice(&values[0][place..][..count]);
        } else {
            // The last row may run past the block, into values that the next block overwrites.
            let whole_rows = count.div_ceil(ROW).min(out.len() / ROW);
            let out = &mut out.as_chunks_mut().0[..whole_rows];
            self.components.evaluate(rows, first_row, out);
            count = count.min(whole_rows * ROW);
        }
        self.given += count;
        count
    }
}

impl<C: Components> Stream for FusedShuffle<C> {
    fn fill(&mut self, mut out: &mut [u32]) -> Result<(), StreamError> {
        self.position = after_fill(self.position, out)?;
        self.backend.vectorize(
            #[inline(always)]
            move || {
                while !out.is_empty() {
                    if self.given == self.blocks[self.current].length {
                        self.next_block()?;
                        self.given = 0;
                    }
                    let count = self.fill_from_block(out);
                    out = &mut out[count..];
                }
                Ok(())
            },
        )
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        self.position = after_skip(self.position, count)?;
        let parikh = self
            .passage_cursor
            .seek_block(self.position)
            .map_err(|_| StreamError::TooFar)?;
        self.given = (self.position - self.passage_cursor.position()) as usize;
        self.components.seek(&parikh);
        self.next_passage()?;
        while let Some(rest) = self.given.checked_sub(self.blocks[self.current].length) {
            self.given = rest;
            self.next_block()?;
        }
        Ok(())
    }
}
