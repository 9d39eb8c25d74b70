//! A whole value of each of several streams in turn, to show what they have in common.

use super::stream::{after_fill, after_skip, read};
use super::{BoxedStream, Stream, StreamError, Width, narrow};
use crate::backend::Backend;

/// How many words are asked of a component at a time.
const QUEUE: usize = 512;

/// Whose turn each word is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turns {
    components: u64,
    words_per_turn: u64,
}

impl Turns {
    /// Values of under 32 bits count as a word each.
    pub(super) fn new(components: usize, width: Width) -> Self {
        Self {
            components: components as u64,
            words_per_turn: width.words_per_value(),
        }
    }

    fn round(self) -> u64 {
        self.components * self.words_per_turn
    }

    /// How many of the words before `position` are those of component `index`.
    pub(super) fn taken(self, index: usize, position: u64) -> u64 {
        let in_last_round = (position % self.round())
            .saturating_sub(index as u64 * self.words_per_turn)
            .min(self.words_per_turn);
        position / self.round() * self.words_per_turn + in_last_round
    }

    /// The position at which word `word` of component `index` stands.
    pub(super) fn place(self, index: usize, word: u64) -> u64 {
        let in_round = index as u64 * self.words_per_turn + word % self.words_per_turn;
        (word / self.words_per_turn)
            .saturating_mul(self.round())
            .saturating_add(in_round)
    }
}

pub(super) struct Interleaved {
    components: Vec<BoxedStream>,
    turns: Turns,
    position: u64,
}

impl Interleaved {
    /// The components stand at their starts, and all have values of `width`.
    pub(super) fn boxed(
        backend: Backend,
        components: Vec<BoxedStream>,
        width: Width,
    ) -> BoxedStream {
        let interleaved = Self {
            turns: Turns::new(components.len(), width),
            components: components.into_iter().map(narrow::spread).collect(),
            position: 0,
        };
        narrow::gather(backend, Box::new(interleaved), width)
    }

    /// No component gives more than [`QUEUE`] of `out`.
    fn fill_stretch(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let (turns, start) = (self.turns, self.position);
        let (mut end, mut outcome) = (start + out.len() as u64, Ok(()));
        let (mut queue, step) = ([0; QUEUE], turns.words_per_turn as usize);
        for (index, component) in self.components.iter_mut().enumerate() {
            let first = turns.taken(index, start);
            let wanted = (turns.taken(index, end) - first) as usize;
            let (given, own_outcome) = read(&mut **component, &mut queue[..wanted]);
            // The low halves of 64-bit values lie a round apart, and so do the high halves.
            for part in 0..step.min(given) {
                let offset = (turns.place(index, first + part as u64) - start) as usize;
                let places = out[offset..].iter_mut().step_by(turns.round() as usize);
                for (place, &word) in places.zip(queue[part..given].iter().step_by(step)) {
                    *place = word;
                }
            }
            if own_outcome.is_err() {
                (end, outcome) = (turns.place(index, first + given as u64), own_outcome);
            }
        }
        self.position = end;
        outcome
    }
}

impl Stream for Interleaved {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position, out)?;
        out.chunks_mut(QUEUE * self.components.len())
            .try_for_each(|stretch| self.fill_stretch(stretch))
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        let target = after_skip(self.position, count)?;
        for (index, component) in self.components.iter_mut().enumerate() {
            let taken = self.turns.taken(index, target);
            component.skip(taken.saturating_sub(component.position()))?;
        }
        self.position = target;
        Ok(())
    }

    fn width(&self) -> Width {
        match self.turns.words_per_turn {
            1 => Width::Bits32,
            _ => Width::Bits64,
        }
    }
}
