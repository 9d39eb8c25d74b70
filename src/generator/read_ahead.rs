//! Reads a stream on a thread of its own, so that its producer works while the tests compute.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread::{self, JoinHandle};

use super::stream::read;
use super::{BoxedStream, Cutoff, Stream, StreamError, Width};

/// How far to read ahead.
#[derive(Clone, Copy)]
pub(crate) struct Lead {
    block_words: usize,
    blocks: usize,
}

impl Lead {
    /// 64 MiB, for tests that read in bursts. A block is no more than a run's step, so that a slow
    /// source has no whole step held back.
    pub(crate) const LONG: Self = Self {
        block_words: 1 << 14,
        blocks: 1 << 10,
    };
    /// 4 MiB, which stays in the cache, in blocks large enough that the threads seldom wake each other.
    pub(crate) const SHORT: Self = Self {
        block_words: 1 << 17,
        blocks: 8,
    };
}

/// Some words, and the error that follows them if they are the last.
type Block = (Vec<u32>, Result<(), StreamError>);

/// The same words as the stream inside, and then the same error.
pub(crate) struct ReadAhead {
    blocks: Receiver<Block>,
    spent: Sender<Vec<u32>>,
    words: Vec<u32>,
    used: usize,
    after_words: Result<(), StreamError>,
    position: u64,
    width: Width,
    /// After `blocks`, whose end frees a thread that waits for room.
    _reader: Reader,
}

/// Waits for the thread when dropped, so that no command outlives the stream.
struct Reader {
    thread: Option<JoinHandle<()>>,
    cutoff: Cutoff,
}

impl ReadAhead {
    /// `cutoff` must be that of `stream`. It is cancelled when this is dropped.
    pub(crate) fn new(stream: BoxedStream, cutoff: Cutoff, lead: Lead) -> io::Result<Self> {
        let (filled, blocks) = mpsc::sync_channel(lead.blocks);
        let (spent, empty) = mpsc::channel();
        let (position, width) = (stream.position(), stream.width());
        let thread = thread::Builder::new().spawn(move || supply(stream, lead, &empty, &filled))?;
        Ok(Self {
            blocks,
            spent,
            words: Vec::new(),
            used: 0,
            after_words: Ok(()),
            position,
            width,
            _reader: Reader {
                thread: Some(thread),
                cutoff,
            },
        })
    }
}

fn supply(
    mut stream: BoxedStream,
    lead: Lead,
    empty: &Receiver<Vec<u32>>,
    filled: &SyncSender<Block>,
) {
    loop {
        let mut words = empty.try_recv().unwrap_or_default();
        words.resize(lead.block_words, 0);
        let (count, outcome) = read(&mut *stream, &mut words);
        words.truncate(count);
        let is_last = outcome.is_err();
        if filled.send((words, outcome)).is_err() || is_last {
            return;
        }
    }
}

impl Stream for ReadAhead {
    fn fill(&mut self, mut out: &mut [u32]) -> Result<(), StreamError> {
        while !out.is_empty() {
            if self.used == self.words.len() {
                std::mem::replace(&mut self.after_words, Ok(()))?;
                let (words, outcome) = self.blocks.recv().map_err(StreamError::other)?;
                _ = self.spent.send(std::mem::replace(&mut self.words, words));
                (self.used, self.after_words) = (0, outcome);
            }
            let count = out.len().min(self.words.len() - self.used);
            let (now, later) = out.split_at_mut(count);
            now.copy_from_slice(&self.words[self.used..][..count]);
            self.used += count;
            self.position += count as u64;
            out = later;
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn width(&self) -> Width {
        self.width
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.cutoff.cancel();
        _ = self.thread.take().map(JoinHandle::join);
    }
}
