//! Shuffles of LCGs whose moduli are all powers of two, with no queues and no merging.
//!
//! The word is made of a few blocks. If letter i of a block is the k-th `a` in it, value i is k
//! steps of generator `a` from its state s at the start of the block: the top of A_i s + C_i. A
//! table of A_i and C_i for each block leaves one multiplication a value, already in order.

use super::table::{self, MAX_LETTERS, ROW, Row};
use crate::backend::Backend;
use crate::generator::lcg::{Lcg, Wrapping};
use crate::generator::stream::{after_fill, after_skip};
use crate::generator::{Stream, StreamError};
use crate::word::{Cursor, Word};

/// At 20 bytes a letter, the table of a block fits the level 1 cache beside the output.
const BLOCK_SIZE: usize = 1024;

/// A word with more kinds of block than this has its tables rebuilt as they come.
const MAX_BLOCKS: usize = 32;

/// Blocks taken from the word at a time. The processor foresees the branches of a walk through the
/// word only if no other work comes between them.
const BLOCKS_AT_ONCE: usize = 64;

pub(in crate::generator) struct FusedShuffle {
    backend: Backend,
    cursor: Cursor,
    /// Each generator and its seed, scaled to the modulus 2^64.
    components: Vec<(Wrapping, u64)>,
    blocks: Vec<Block>,
    tables: Vec<Table>,
    /// The states at the start of the current block.
    states: [u64; MAX_LETTERS],
    /// The current block, and how many of its values have been given.
    current: usize,
    given: usize,
    /// The blocks that follow it, last first.
    coming: Vec<usize>,
    position: u64,
}

struct Block {
    id: usize,
    length: usize,
    table: usize,
    /// What the whole block does to each state.
    strides: Vec<Wrapping>,
}

/// It serves every block that is a prefix of `letters`: for Fibonacci or Tribonacci, all of them.
struct Table {
    letters: Vec<u8>,
    rows: Vec<Row>,
}

impl FusedShuffle {
    /// `None` unless every modulus is a power of two, and the alphabet fits a register.
    pub(in crate::generator) fn new(
        backend: Backend,
        word: &Word,
        seeded: &[(Lcg, u64)],
    ) -> Option<Self> {
        if seeded.len() > MAX_LETTERS {
            return None;
        }
        let scaled = seeded.iter().map(|&(lcg, seed)| lcg.as_wrapping(seed));
        let mut shuffle = Self {
            backend,
            components: scaled.collect::<Option<_>>()?,
            cursor: word.cursor_with_blocks(BLOCK_SIZE).ok()?,
            blocks: Vec::new(),
            tables: Vec::new(),
            states: [0; _],
            current: 0,
            given: 0,
            coming: Vec::new(),
            position: 0,
        };
        shuffle.skip(0).ok()?;
        Some(shuffle)
    }

    /// Moves to the next block, and if none is in hand takes up to `most` from the word.
    fn next_block(&mut self, most: usize) {
        if self.coming.is_empty() {
            if self.blocks.len() == MAX_BLOCKS {
                self.blocks.clear();
                self.tables.clear();
            }
            while self.coming.len() < most && self.blocks.len() < MAX_BLOCKS {
                let block = self.take_block();
                self.coming.push(block);
            }
            self.coming.reverse();
        }
        self.current = self.coming.pop().expect("one was taken");
    }

    /// Where the word's next block is in `blocks`.
    #[inline(always)]
    fn take_block(&mut self) -> usize {
        let (id, letters) = self.cursor.take_block();
        if let Some(known) = self.blocks.iter().position(|block| block.id == id) {
            return known;
        }
        let mut strides = vec![Wrapping::IDENTITY; self.components.len()];
        let mut rows = vec![Row::default(); letters.len().div_ceil(ROW)];
        for (index, &letter) in letters.iter().enumerate() {
            let stride = &mut strides[usize::from(letter)];
            *stride = stride.then(self.components[usize::from(letter)].0);
            rows[index / ROW].set(self.backend, index % ROW, letter, *stride);
        }
        let new = Table {
            letters: letters.to_vec(),
            rows,
        };
        let agrees = |old: &Table| old.letters.iter().zip(letters).all(|(a, b)| a == b);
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
    fn fill_from_block(&mut self, out: &mut [u32]) -> usize {
        let block = &self.blocks[self.current];
        let rows = &self.tables[block.table].rows;
        let (rows, place) = (&rows[self.given / ROW..], self.given % ROW);
        let evaluate = |out: &mut [[u32; ROW]]| {
            table::evaluate(self.backend, rows, &self.states, self.components.len(), out);
        };
        let mut count = (block.length - self.given).min(out.len());
        if place > 0 || out.len() < ROW {
            let mut values = [[0; ROW]];
            evaluate(&mut values);
            count = count.min(ROW - place);
            out[..count].copy_from_slice(&values[0][place..][..count]);
        } else {
            // The last row may run past the block, into values that the next block overwrites.
            let whole_rows = count.div_ceil(ROW).min(out.len() / ROW);
            evaluate(&mut out.as_chunks_mut().0[..whole_rows]);
            count = count.min(whole_rows * ROW);
        }
        self.given += count;
        count
    }
}

impl Stream for FusedShuffle {
    fn fill(&mut self, mut out: &mut [u32]) -> Result<(), StreamError> {
        self.position = after_fill(self.position, out)?;
        while !out.is_empty() {
            let block = &self.blocks[self.current];
            if self.given == block.length {
                for (state, stride) in self.states.iter_mut().zip(&block.strides) {
                    *state = stride.apply(*state);
                }
                // The word ends with the positions.
                let left = (u64::MAX - self.position) / BLOCK_SIZE as u64;
                self.next_block(left.clamp(1, BLOCKS_AT_ONCE as u64) as usize);
                self.given = 0;
            }
            let count = self.fill_from_block(out);
            out = &mut out[count..];
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        self.position = after_skip(self.position, count)?;
        let parikh = self
            .cursor
            .seek_block(self.position)
            .map_err(|_| StreamError::TooFar)?;
        self.given = (self.position - self.cursor.position()) as usize;
        for ((state, (map, seed)), steps) in
            self.states.iter_mut().zip(&self.components).zip(parikh)
        {
            *state = map.power(steps).apply(*seed);
        }
        self.coming.clear();
        self.next_block(1);
        Ok(())
    }
}
