//! Blocks of a stream, with an exact count of the values that a test has drawn.

use crate::generator::{Stream, StreamError};

/// Values fetched at a time: 16 KiB leaves half of a first-level cache to the test.
const BLOCK: usize = 4096;
/// Fetches start on a cache line, so that no vector store straddles two.
const LINE: usize = 16;
/// How many of the values last drawn stay in the buffer, to be put back.
const HISTORY: usize = 64;

/// Why a test cannot have the values it asks for.
#[derive(Debug)]
pub(super) enum Stop {
    /// It has drawn all that it may.
    Overran,
    Stream(StreamError),
}

/// Reads ahead of the tests; what one test leaves in the buffer goes to the next.
pub(super) struct Reader<'a> {
    stream: &'a mut dyn Stream,
    buffer: Vec<u32>,
    /// `buffer[start..end]` is fetched and not yet drawn.
    start: usize,
    end: usize,
    position: u64,
    /// The position that the current test may not pass.
    limit: u64,
    /// Held back until the values fetched before it are used up.
    failure: Option<StreamError>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(stream: &'a mut dyn Stream) -> Self {
        let position = stream.position();
        Self {
            stream,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            position,
            limit: u64::MAX,
            failure: None,
        }
    }

    /// The position in the stream of the next value to be drawn.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Lets `count` more values be drawn, and no more.
    pub(super) fn allow(&mut self, count: u64) {
        self.limit = self.position.saturating_add(count);
    }

    /// The next values, at least one, without drawing them. For tests that find out as they go
    /// how many they need.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<&[u32], Stop> {
        self.ensure(1)?;
        let allowed = (self.limit - self.position).min((self.end - self.start) as u64);
        Ok(&self.buffer[self.start..][..allowed as usize])
    }

    /// Draws the first `count` of the values that [`peek`](Self::peek) showed.
    #[inline]
    pub(super) fn consume(&mut self, count: usize) {
        assert!(
            count <= self.end - self.start,
            "drew values that were not fetched"
        );
        self.start += count;
        self.position += count as u64;
    }

    /// Leaves the last `count` values drawn, at most 64, to be drawn again.
    pub(super) fn put_back(&mut self, count: usize) {
        assert!(count <= HISTORY.min(self.start), "the values are gone");
        self.start -= count;
        self.position -= count as u64;
    }

    /// Draws exactly `count` values. A few thousand at a time is fastest.
    #[inline]
    pub(super) fn take(&mut self, count: usize) -> Result<&[u32], Stop> {
        self.ensure(count)?;
        self.consume(count);
        Ok(&self.buffer[self.start - count..self.start])
    }

    /// Draws `groups` groups of `size` values, and shows them to `visit` in blocks of whole groups.
    /// Each block but the last has an even number.
    #[inline(always)]
    pub(super) fn for_each_block(
        &mut self,
        groups: u64,
        size: usize,
        mut visit: impl FnMut(&[u32]),
    ) -> Result<(), Stop> {
        // Whole vectors of groups where they fit, so that only the last block has a ragged end.
        let fitting = (BLOCK / size).max(2);
        let per_block = (fitting & !((1 << fitting.ilog2().min(6)) - 1)) as u64;
        let mut left = groups;
        while left > 0 {
            let now = left.min(per_block);
            visit(self.take(now as usize * size)?);
            left -= now;
        }
        Ok(())
    }

    #[inline]
    fn ensure(&mut self, count: usize) -> Result<(), Stop> {
        if count as u64 > self.limit - self.position {
            return Err(Stop::Overran);
        }
        if self.end - self.start < count {
            self.fetch(count)?;
        }
        Ok(())
    }

    /// Makes the buffer hold at least `count` values.
    #[inline(never)]
    fn fetch(&mut self, count: usize) -> Result<(), Stop> {
        let kept = self.end - self.start;
        if self.failure.is_none() {
            // A caller that takes large blocks gets just those, and leaves little to be moved.
            let wanted = if count >= BLOCK / 2 { count } else { BLOCK };
            let fetched = (wanted - kept).next_multiple_of(LINE);
            let past = self.start.min(HISTORY);
            if self.buffer.len() < past + kept + LINE + fetched {
                self.buffer.resize(past + kept + LINE + fetched, 0);
            }
            let padding = self.buffer[past + kept..].as_ptr().align_offset(4 * LINE) % LINE;
            self.buffer
                .copy_within(self.start - past..self.end, padding);
            let start = padding + past;
            let before = self.stream.position();
            self.failure = self
                .stream
                .fill(&mut self.buffer[start + kept..][..fetched])
                .err();
            self.start = start;
            self.end = start + kept + (self.stream.position() - before) as usize;
        }
        match self.failure.take_if(|_| self.end - self.start < count) {
            Some(failure) => Err(Stop::Stream(failure)),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// 0, 1, 2, … up to `length`.
    struct Counter {
        position: u64,
        length: u64,
    }

    impl Stream for Counter {
        fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
            for value in out {
                if self.position == self.length {
                    return Err(StreamError::Ended {
                        name: "counter".into(),
                        bytes: 4 * self.length,
                    });
                }
                *value = self.position as u32;
                self.position += 1;
            }
            Ok(())
        }

        fn position(&self) -> u64 {
            self.position
        }
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(50))]

        #[test]
        fn every_value_comes_once_and_in_order(counts in prop::collection::vec(1..10_000usize, 1..20)) {
            let length = counts.iter().sum::<usize>() as u64;
            let mut stream = Counter { position: 0, length };
            let mut reader = Reader::new(&mut stream);
            for count in counts {
                let first = reader.position() as u32;
                prop_assert_eq!(reader.peek().unwrap()[0], first);
                prop_assert!(reader.take(count).unwrap().iter().copied().eq(first..first + count as u32));
            }
            prop_assert!(matches!(reader.peek(), Err(Stop::Stream(_))));
        }

        #[test]
        fn values_put_back_come_again(drawn in BLOCK - 40..BLOCK + 40, count in 0..=HISTORY) {
            let mut stream = Counter { position: 0, length: 10_000 };
            let mut reader = Reader::new(&mut stream);
            for _ in 0..drawn {
                reader.take(1).unwrap();
            }
            reader.put_back(count);
            let first = (drawn - count) as u32;
            prop_assert_eq!(reader.position(), u64::from(first));
            prop_assert!(reader.take(100).unwrap().iter().copied().eq(first..first + 100));
        }
    }

    #[test]
    fn a_test_draws_no_more_than_it_is_allowed() {
        let mut stream = Counter {
            position: 0,
            length: 10_000,
        };
        let mut reader = Reader::new(&mut stream);
        reader.allow(5);
        assert_eq!(reader.peek().unwrap(), [0, 1, 2, 3, 4]);
        reader.consume(5);
        assert!(matches!(reader.peek(), Err(Stop::Overran)));
        reader.allow(1);
        assert_eq!(reader.take(1).unwrap(), [5]);
    }
}
