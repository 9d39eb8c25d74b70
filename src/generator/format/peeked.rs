//! A reader whose next bytes can be looked at.

use std::io::{self, Read};

/// Enough for the signs by which formats are told apart, where a read gives that much.
const LEAST_READ: usize = 512;

pub(in crate::generator) struct Peeked<R> {
    inner: R,
    head: Vec<u8>,
    used: usize,
    /// What `inner` gave after the head, if that was its end or an error.
    ending: Option<io::Result<()>>,
}

impl<R: Read> Peeked<R> {
    pub(super) fn new(inner: R) -> Self {
        Self {
            inner,
            head: Vec::new(),
            used: 0,
            ending: None,
        }
    }

    /// The next `count` bytes or more, unless the input ends or fails sooner.
    pub(super) fn peek(&mut self, count: usize) -> &[u8] {
        self.head.drain(..std::mem::take(&mut self.used));
        let mut length = self.head.len();
        self.head.resize(length.max(count).max(LEAST_READ), 0);
        while length < count && self.ending.is_none() {
            match self.inner.read(&mut self.head[length..]) {
                Ok(more @ 1..) => length += more,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                ending => self.ending = Some(ending.map(drop)),
            }
        }
        self.head.truncate(length);
        &self.head
    }

    /// Whether the input ends cleanly after what [`peek`](Self::peek) has shown.
    pub(super) fn is_all_seen(&self) -> bool {
        matches!(self.ending, Some(Ok(())))
    }

    /// Fails now if the input fails after what [`peek`](Self::peek) has shown.
    pub(in crate::generator) fn check(&mut self) -> io::Result<()> {
        let failure = self.ending.take_if(|ending| ending.is_err());
        failure.unwrap_or(Ok(()))
    }

    pub(in crate::generator) fn inner(&self) -> &R {
        &self.inner
    }

    /// Forgets what was looked at, so that the input can be moved.
    pub(in crate::generator) fn forget(&mut self) -> &mut R {
        (self.used, self.ending) = (self.head.len(), None);
        &mut self.inner
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.used < self.head.len() {
            let count = (&self.head[self.used..]).read(out)?;
            self.used += count;
            return Ok(count);
        }
        match self.ending.take() {
            Some(ending) => ending.map(|()| 0),
            None => self.inner.read(out),
        }
    }
}
