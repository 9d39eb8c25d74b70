//! A source that the calling program holds in memory, and so has a name but no syntax.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex};

use super::interleave::Interleaved;
use super::stream::{after_fill, unreadable};
use super::{BoxedStream, Definition, Generator, Source, Stream, StreamError, Width, format};
use crate::backend::Backend;

/// It can be opened once, by any of its clones.
#[derive(Clone)]
pub(super) struct Supplied {
    name: String,
    pub(super) width: Width,
    /// Behind a function, so that a generator stays fit to be a key.
    take: Arc<dyn Fn() -> Option<BoxedStream> + Send + Sync + RefUnwindSafe>,
}

impl Supplied {
    pub(super) fn start(&self) -> Result<BoxedStream, StreamError> {
        let spent = || StreamError::other(format!("{self} can be read only once"));
        (self.take)().ok_or_else(spent)
    }
}

impl Generator {
    /// A whole little-endian value of each of `inputs` in turn. There must be at least one.
    pub(crate) fn of_readers(name: &str, width: Width, inputs: Vec<Box<dyn Read + Send>>) -> Self {
        let streams = inputs.into_iter().map(|input| -> BoxedStream {
            Box::new(ReadStream {
                name: name.into(),
                width,
                input,
                bytes: 0,
            })
        });
        let mut streams = Vec::from_iter(streams);
        let stream = match streams.len() {
            1 => streams.remove(0),
            _ => Interleaved::boxed(Backend::chosen(), streams, width),
        };
        let stream = Mutex::new(Some(stream));
        Self(Definition::Source(Source::Supplied(Supplied {
            name: name.into(),
            width,
            take: Arc::new(move || stream.lock().ok()?.take()),
        })))
    }

    /// The values in the bytes of a `.npy` file, whose header is read at once.
    pub(crate) fn of_npy(name: &str, input: Box<dyn Read + Send>) -> Result<Self, StreamError> {
        let (values, width) = format::open_npy(input).map_err(|cause| unreadable(name, cause))?;
        Ok(Self::of_readers(name, width, vec![values]))
    }

    /// Whether a command line can name it.
    pub(crate) fn has_syntax(&self) -> bool {
        let mut sources = self.sources().into_iter();
        !sources.any(|source| matches!(source, Source::Supplied(_)))
    }
}

/// Reads straight into the caller's words.
struct ReadStream {
    name: String,
    width: Width,
    input: Box<dyn Read + Send>,
    bytes: u64,
}

impl Stream for ReadStream {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        after_fill(self.position(), out)?;
        let outcome = self.read_all(bytemuck::cast_slice_mut(out));
        out.iter_mut().for_each(|word| *word = u32::from_le(*word));
        outcome
    }

    fn position(&self) -> u64 {
        self.bytes / 4
    }

    fn width(&self) -> Width {
        self.width
    }
}

impl ReadStream {
    fn read_all(&mut self, mut out: &mut [u8]) -> Result<(), StreamError> {
        while !out.is_empty() {
            match self.input.read(out) {
                Ok(0) => {
                    return Err(StreamError::Ended {
                        name: self.name.clone(),
                        bytes: self.bytes,
                    });
                }
                Ok(count) => {
                    self.bytes += count as u64;
                    out = &mut out[count..];
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(&self.name, error)),
            }
        }
        Ok(())
    }
}

impl fmt::Display for Supplied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl fmt::Debug for Supplied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Supplied").field(&self.name).finish()
    }
}

impl PartialEq for Supplied {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.take, &other.take)
    }
}

impl Eq for Supplied {}

impl Hash for Supplied {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
