//! Shuffles: the next value comes from the component that the next letter of a word names.
//!
//! A shuffle works a stretch at a time: it counts the letters, has each component fill a queue
//! with exactly that many values, and merges the queues. So any stream can be a component, and
//! none is read further than the word asks.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod fused;
mod merge;
mod powers_of_two;
mod steering;

pub(super) use fused::fuse;
pub(super) use steering::Steering;

use super::stream::{after_fill, after_skip};
use super::{BoxedStream, Stream, StreamError, Width, narrow};
use crate::backend::Backend;
use crate::word::{MAX_ALPHABET, Word};

/// The letters, the queues and the output of a stretch together stay in the level 1 cache.
const STRETCH: usize = 2048;

pub(super) struct Shuffle {
    backend: Backend,
    steering: Steering,
    components: Vec<BoxedStream>,
    /// 32 or 64 bits: narrow values are merged one to a word.
    width: Width,
    letters: Box<[u8; STRETCH]>,
    /// The components' queues, one after another, and the room that merging asks for.
    queues: Box<[u32; 2 * STRETCH + merge::OVERREAD]>,
}

impl Shuffle {
    /// A shuffle that gives values of `width`: a letter takes that many bits of its component.
    pub(super) fn boxed(
        backend: Backend,
        word: &Word,
        components: Vec<BoxedStream>,
        width: Width,
    ) -> BoxedStream {
        let shuffle = Self {
            backend,
            steering: Steering::new(word, width, 2 * STRETCH),
            components: components.into_iter().map(narrow::spread).collect(),
            width: if width.is_narrow() {
                Width::Bits32
            } else {
                width
            },
            letters: Box::new([0; _]),
            queues: Box::new([0; _]),
        };
        narrow::gather(backend, Box::new(shuffle), width)
    }

    fn fill_stretch(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let letters = &mut self.letters[..out.len()];
        self.steering.fill(letters)?;
        let mut heads = [0; MAX_ALPHABET];
        let heads = &mut heads[..self.components.len()];
        let (mut queued, mut good, mut outcome) = (0, out.len(), Ok(()));
        for (letter, component) in (0..).zip(&mut self.components) {
            let wanted = merge::count(self.backend, letters, letter);
            let before = component.position();
            if let Err(error) = component.fill(&mut self.queues[queued..][..wanted]) {
                let given = (component.position() - before) as usize;
                let mut uses = (0..good).filter(|&index| letters[index] == letter);
                if let Some(first_missing) = uses.nth(given) {
                    (good, outcome) = (first_missing, Err(error));
                }
            }
            heads[usize::from(letter)] = queued;
            queued += wanted;
        }
        merge::merge(
            self.backend,
            &letters[..good],
            &self.queues[..],
            heads,
            &mut out[..good],
        );
        if outcome.is_err() {
            self.steering
                .seek(self.position() - (out.len() - good) as u64)?;
        }
        outcome
    }
}

impl Stream for Shuffle {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position(), out)?;
        out.chunks_mut(STRETCH)
            .try_for_each(|stretch| self.fill_stretch(stretch))
    }

    fn position(&self) -> u64 {
        self.steering.position()
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        let parikh = self.steering.seek(after_skip(self.position(), count)?)?;
        for (component, target) in self.components.iter_mut().zip(parikh) {
            component.skip(target.saturating_sub(component.position()))?;
        }
        Ok(())
    }

    fn width(&self) -> Width {
        self.width
    }
}
