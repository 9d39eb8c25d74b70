//! A stream of whole values from something that cannot give a part of one.

use super::stream::{after_fill, after_skip};
use super::{BoxedStream, Stream, StreamError, Width};

/// Gives words two at a time, as a 64-bit value has them.
pub(super) trait Pairs: Send + 'static {
    /// Fills `out`, and says how many pairs came, which is fewer only with an error.
    fn fill(&mut self, out: &mut [[u32; 2]]) -> (usize, Result<(), StreamError>);

    fn skip(&mut self, count: u64) -> Result<(), StreamError>;
}

/// Keeps the second word of a pair while only the first has been asked for.
pub(super) struct Paired<P> {
    pairs: P,
    width: Width,
    spare: Option<u32>,
    position: u64,
}

impl<P: Pairs> Paired<P> {
    pub(super) fn boxed(pairs: P, width: Width) -> BoxedStream {
        Box::new(Self {
            pairs,
            width,
            spare: None,
            position: 0,
        })
    }

    fn split_next(&mut self) -> Result<u32, StreamError> {
        let mut pair = [[0; 2]];
        self.pairs.fill(&mut pair).1?;
        self.spare = Some(pair[0][1]);
        self.position += 1;
        Ok(pair[0][0])
    }
}

impl<P: Pairs> Stream for Paired<P> {
    fn fill(&mut self, mut out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position, out)?;
        if let Some(second) = self.spare.take_if(|_| !out.is_empty()) {
            out[0] = second;
            out = &mut out[1..];
            self.position += 1;
        }
        let (whole, odd) = out.as_chunks_mut();
        let (given, outcome) = self.pairs.fill(whole);
        self.position += 2 * given as u64;
        outcome?;
        if let [last] = odd {
            *last = self.split_next()?;
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        let target = after_skip(self.position, count)?;
        if self.spare.take_if(|_| count > 0).is_some() {
            self.position += 1;
        }
        let pairs = (target - self.position) / 2;
        self.pairs.skip(pairs)?;
        self.position += 2 * pairs;
        if self.position < target {
            self.split_next()?;
        }
        Ok(())
    }

    fn width(&self) -> Width {
        self.width
    }
}
