//! The bytes of a file, a pipe or a command, with a limit on the wait for them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use super::child::Child;
use super::waiting::{self, Patience, Waited};
use crate::generator::stream::unreadable;
use crate::generator::{Halt, StreamError};

pub(super) enum Supply {
    /// A regular file, in which we may seek.
    File,
    Pipe,
    Command(Child),
}

/// Why a wire failed. It travels beside the error, which a decompressor would put in its own words.
#[derive(Clone, Default)]
pub(super) struct Trouble(Arc<Mutex<Option<StreamError>>>);

impl Trouble {
    pub(super) fn take(&self) -> Option<StreamError> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

pub(super) struct Wire {
    pub(super) name: String,
    /// Before `input`, so that a command is killed before it can complain of a broken pipe.
    pub(super) supply: Supply,
    pub(super) input: File,
    pub(super) patience: Patience,
    pub(super) trouble: Trouble,
    /// How many have come.
    pub(super) bytes: u64,
}

impl Wire {
    pub(super) fn can_seek(&self) -> bool {
        matches!(self.supply, Supply::File)
    }

    /// Goes to word `target`, or as near as the file is long but not before `least`.
    pub(super) fn seek(&mut self, target: u64, least: u64) -> io::Result<u64> {
        let reached = target.min(self.input.metadata()?.len() / 4).max(least);
        self.bytes = self.input.seek(SeekFrom::Start(reached * 4))?;
        Ok(reached)
    }

    fn receive(&mut self, out: &mut [u8]) -> Result<usize, StreamError> {
        self.patience.cutoff.check()?;
        loop {
            if !self.can_seek() {
                self.wait()?;
            }
            match self.input.read(out) {
                Ok(0) if !out.is_empty() => return self.check_exit().map(|()| 0),
                Ok(count) => {
                    self.bytes += count as u64;
                    return Ok(count);
                }
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock
                    ) => {}
                Err(error) => return Err(unreadable(&self.name, error)),
            }
        }
    }

    fn wait(&self) -> Result<(), StreamError> {
        let waited = waiting::wait_for_input(&self.input, &self.patience);
        match waited.map_err(|error| unreadable(&self.name, error))? {
            Waited::Ready => Ok(()),
            Waited::Stalled => Err(StreamError::Stalled {
                name: self.name.clone(),
                bytes: self.bytes,
                limit: self.patience.stall_limit.unwrap_or_default(),
                last_words: self.last_words(),
            }),
            Waited::CutOff(silence) => Err(StreamError::other(Halt::Silent {
                name: self.name.clone(),
                bytes: self.bytes,
                silence,
            })),
        }
    }

    fn last_words(&self) -> String {
        match &self.supply {
            Supply::Command(child) => child.last_words(),
            Supply::File | Supply::Pipe => String::new(),
        }
    }

    fn check_exit(&mut self) -> Result<(), StreamError> {
        let status = match &mut self.supply {
            Supply::Command(child) => child.exit_status(),
            Supply::File | Supply::Pipe => None,
        };
        match status.filter(|status| !status.success()) {
            Some(status) => Err(StreamError::Crashed {
                name: self.name.clone(),
                bytes: self.bytes,
                status,
                last_words: self.last_words(),
            }),
            None => Ok(()),
        }
    }
}

impl Read for Wire {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.receive(out).map_err(|error| {
            let passed_on = io::Error::other(error.to_string());
            *self
                .trouble
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner) = Some(error);
            passed_on
        })
    }
}
