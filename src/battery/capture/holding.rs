//! Keeps the first words of a stream as they pass.

use crate::generator::{Stream, StreamError, Width};

pub(crate) struct Holding {
    inner: Box<dyn Stream>,
    words: Vec<u32>,
}

impl Holding {
    pub(crate) fn new(inner: Box<dyn Stream>) -> Self {
        let words = Vec::new();
        Self { inner, words }
    }

    /// All that were read, up to [`MOST_BYTES`](super::MOST_BYTES).
    pub(crate) fn words(&self) -> &[u32] {
        &self.words
    }
}

impl Stream for Holding {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let before = self.position();
        let outcome = self.inner.fill(out);
        let given = (self.position() - before) as usize;
        let room = super::MOST_BYTES as usize / 4 - self.words.len();
        self.words.extend_from_slice(&out[..given.min(room)]);
        outcome
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }

    fn width(&self) -> Width {
        self.inner.width()
    }
}
