//! Little-endian bytes as a stream of values.

use std::io::{self, Read};
use std::ops::Range;

use super::wire::{Trouble, Wire};
use crate::generator::format::Values;
use crate::generator::stream::{after_fill, after_skip, skip_by_reading, unreadable};
use crate::generator::{Stream, StreamError, Width};

const BUFFER: usize = 1 << 16;

pub(super) struct OutsideStream {
    name: String,
    width: Width,
    values: Values<Wire>,
    trouble: Trouble,
    /// Why a decoder failed. It cannot go on, and must not seem to have come to its end.
    fault: Option<String>,
    buffer: Box<[u8]>,
    unread: Range<usize>,
    position: u64,
}

impl OutsideStream {
    pub(super) fn new(name: String, width: Width, values: Values<Wire>, trouble: Trouble) -> Self {
        Self {
            name,
            width,
            values,
            trouble,
            fault: None,
            buffer: vec![0; BUFFER].into(),
            unread: 0..0,
            position: 0,
        }
    }

    /// Adds to the unread bytes, of which there are few.
    fn read_more(&mut self) -> Result<(), StreamError> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        let room = &mut self.buffer[self.unread.end..];
        let outcome = match (&mut self.values, &self.fault) {
            (Values::Plain(input), _) => input.read(room),
            (Values::Decoded(_), Some(fault)) => Err(io::Error::other(fault.clone())),
            (Values::Decoded(input), None) => {
                (input.read(room)).inspect_err(|error| self.fault = Some(error.to_string()))
            }
        };
        match outcome {
            Ok(0) => Err(StreamError::Ended {
                name: self.name.clone(),
                bytes: self.position * 4 + self.unread.len() as u64,
            }),
            Ok(count) => {
                self.unread.end += count;
                Ok(())
            }
            Err(error) => {
                Err((self.trouble.take()).unwrap_or_else(|| unreadable(&self.name, error)))
            }
        }
    }
}

impl Stream for OutsideStream {
    fn fill(&mut self, mut out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position, out)?;
        while !out.is_empty() {
            if self.unread.len() < 4 {
                self.read_more()?;
            }
            let (values, _) = self.buffer[self.unread.clone()].as_chunks();
            let (now, later) = out.split_at_mut(values.len().min(out.len()));
            for (value, &bytes) in now.iter_mut().zip(values) {
                *value = u32::from_le_bytes(bytes);
            }
            self.unread.start += now.len() * 4;
            self.position += now.len() as u64;
            out = later;
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        let target = after_skip(self.position, count)?;
        if let Values::Plain(input) = &mut self.values
            && input.inner().can_seek()
            && count > (self.unread.len() / 4) as u64
        {
            let reached = input.forget().seek(target, self.position);
            self.position = reached.map_err(|error| unreadable(&self.name, error))?;
            self.unread = 0..0;
        }
        skip_by_reading(self, target - self.position)
    }

    fn width(&self) -> Width {
        self.width
    }
}
