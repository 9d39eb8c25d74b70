//! The interface between generators and batteries.

use std::error::Error;
use std::io;
use std::process::ExitStatus;
use std::time::Duration;

use super::{ParseError, SeedError, Width};
use crate::word::POSITION_LIMIT;

/// The environment variable that holds how many seconds a pipe or a command may stay silent
/// before it counts as stalled. The default is 60, and 0 means no limit.
pub const STALL_VARIABLE: &str = "WORDCRUSH_STALL_SECONDS";

/// How many words a stream reads from another at a time, where the two differ in length.
pub(super) const BATCH: usize = 2048;

/// An open sequence of values, read as 32-bit words.
///
/// Positions and counts are in words, whatever the [`width`](Self::width) of the values.
pub trait Stream {
    /// Overwrites `out` with the next words.
    ///
    /// # Errors
    /// The words that it could still give are then at the front of `out`, and
    /// [`position`](Self::position) has advanced by their number. A built-in generator fails only
    /// at position 2^63, and an outside source when it ends or breaks. Any other stream reports a
    /// failure of its own with [`StreamError::other`].
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError>;

    /// How many words come before the next one.
    fn position(&self) -> u64;

    /// Equal to reading `count` words and dropping them, and faster where the stream can jump.
    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        skip_by_reading(self, count)
    }

    /// How many bits the values in the words have. It never changes, and is 32 by default.
    fn width(&self) -> Width {
        Width::Bits32
    }
}

/// Fills `out`, and says how many words came, which is fewer only with an error.
pub(super) fn read(stream: &mut dyn Stream, out: &mut [u32]) -> (usize, Result<(), StreamError>) {
    let before = stream.position();
    let outcome = stream.fill(out);
    ((stream.position() - before) as usize, outcome)
}

pub(super) fn skip_by_reading<S: Stream + ?Sized>(
    stream: &mut S,
    mut count: u64,
) -> Result<(), StreamError> {
    after_skip(stream.position(), count)?;
    let mut dropped = [0; 4096];
    while count > 0 {
        let step = count.min(dropped.len() as u64);
        stream.fill(&mut dropped[..step as usize])?;
        count -= step;
    }
    Ok(())
}

/// The position after skipping `count` words, if there is a word at it.
pub(super) fn after_skip(position: u64, count: u64) -> Result<u64, StreamError> {
    let end = position.checked_add(count);
    end.filter(|&end| end < POSITION_LIMIT)
        .ok_or(StreamError::TooFar)
}

/// The position after filling `out`, if there are words for all of it.
pub(super) fn after_fill(position: u64, out: &[u32]) -> Result<u64, StreamError> {
    let end = position.checked_add(out.len() as u64);
    end.filter(|&end| end <= POSITION_LIMIT)
        .ok_or(StreamError::TooFar)
}

/// Why a stream could not be opened or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// An outside source has no more data.
    #[error("{name} ended after {bytes} bytes")]
    Ended {
        /// The source, as the user wrote it.
        name: String,
        /// All that it gave.
        bytes: u64,
    },
    /// A command exited with an error, or was killed.
    #[error("{name} failed after {bytes} bytes ({status}){}", quoted(last_words))]
    #[non_exhaustive]
    Crashed {
        /// The command.
        name: String,
        /// All that it gave.
        bytes: u64,
        /// How it ended.
        status: ExitStatus,
        /// The end of its standard error.
        last_words: String,
    },
    /// A pipe or a command was silent for too long.
    #[error(
        "{name} stalled: it gave {bytes} bytes, then nothing for {limit:?} (set {STALL_VARIABLE} to wait longer){}",
        quoted(last_words)
    )]
    #[non_exhaustive]
    Stalled {
        /// The source.
        name: String,
        /// All that it gave.
        bytes: u64,
        /// How long it was silent.
        limit: Duration,
        /// The end of a command's standard error.
        last_words: String,
    },
    /// An outside source starts with text.
    #[error(
        "{name} gives text, starting {sample:?}, in place of raw little-endian binary values; {remedy}"
    )]
    #[non_exhaustive]
    Text {
        /// The source.
        name: String,
        /// How it starts.
        sample: String,
        /// What to write or do instead.
        remedy: String,
    },
    /// An outside source is a terminal.
    #[error("{name} is a terminal; pipe the generator's raw values into it")]
    #[non_exhaustive]
    Terminal {
        /// The source.
        name: String,
    },
    /// The system could not open, start or read an outside source.
    #[error("cannot {action} {name}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The source.
        name: String,
        /// What was tried.
        action: &'static str,
        /// What the system said.
        cause: io::Error,
    },
    /// A file or a plugin has values of a width that does not fit where it stands.
    #[error(transparent)]
    Unfit(ParseError),
    /// The stall limit in the environment is not a number of seconds.
    #[error("{STALL_VARIABLE} must be a number of seconds, or 0 for no limit, not {0:?}")]
    StallSetting(String),
    /// An outside source was offered where reading must not fail.
    #[error("{name} reads an outside source, which can fail; open it as a stream instead")]
    #[non_exhaustive]
    NotBuiltIn {
        /// The generator.
        name: String,
    },
    /// A position is out of range.
    #[error("a stream is defined at positions below 2^63 only")]
    TooFar,
    /// An instance cannot start from its seed.
    #[error(transparent)]
    Seed(#[from] SeedError),
    /// The error of a stream from outside this crate. It is this error's [`source`](Error::source).
    #[error("the stream failed: {0}")]
    Other(#[source] Box<dyn Error + Send + Sync>),
}

impl StreamError {
    /// Wraps any error, or a message, so that a [`Stream`] of your own can return it.
    ///
    /// ```
    /// use std::error::Error;
    /// use std::io;
    /// use wordcrush::generator::StreamError;
    ///
    /// let error = StreamError::other(io::Error::from(io::ErrorKind::TimedOut));
    /// let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    /// assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::TimedOut));
    /// ```
    pub fn other(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }
}

pub(super) fn unreadable(name: &str, cause: io::Error) -> StreamError {
    StreamError::Io {
        name: name.to_owned(),
        action: "read",
        cause,
    }
}

fn quoted(last_words: &str) -> String {
    match last_words {
        "" => String::new(),
        _ => format!("; its standard error ends: {last_words}"),
    }
}
