//! Streams that change each word, or each 64-bit value, of another.

use crate::backend::Backend;
use crate::generator::paired::{Paired, Pairs};
use crate::generator::stream::read;
use crate::generator::{BoxedStream, Stream, StreamError, Width};

pub(super) struct Mapped<F> {
    backend: Backend,
    inner: BoxedStream,
    width: Width,
    map: F,
}

impl<F: Fn(u32) -> u32 + Send + 'static> Mapped<F> {
    pub(super) fn boxed(backend: Backend, inner: BoxedStream, width: Width, map: F) -> BoxedStream {
        Box::new(Self {
            backend,
            inner,
            width,
            map,
        })
    }
}

impl<F: Fn(u32) -> u32> Stream for Mapped<F> {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let (given, outcome) = read(&mut *self.inner, out);
        map_all(self.backend, &mut out[..given], &self.map);
        outcome
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        self.inner.skip(count)
    }

    fn width(&self) -> Width {
        self.width
    }
}

/// `map` takes and gives the low half and the high half of a 64-bit value.
pub(super) struct MappedWhole<F> {
    backend: Backend,
    inner: BoxedStream,
    map: F,
}

impl<F: Fn([u32; 2]) -> [u32; 2] + Send + 'static> MappedWhole<F> {
    /// `inner` stands at its start.
    pub(super) fn boxed(backend: Backend, inner: BoxedStream, map: F) -> BoxedStream {
        let pairs = Self {
            backend,
            inner,
            map,
        };
        Paired::boxed(pairs, Width::Bits64)
    }
}

impl<F: Fn([u32; 2]) -> [u32; 2] + Send + 'static> Pairs for MappedWhole<F> {
    fn fill(&mut self, out: &mut [[u32; 2]]) -> (usize, Result<(), StreamError>) {
        let (given, outcome) = read(&mut *self.inner, out.as_flattened_mut());
        map_all(self.backend, &mut out[..given / 2], &self.map);
        (given / 2, outcome)
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        self.inner.skip(2 * count)
    }
}

fn map_all<T: Copy>(backend: Backend, items: &mut [T], map: &impl Fn(T) -> T) {
    backend.vectorize(
        #[inline(always)]
        || {
            for item in items {
                *item = map(*item);
            }
        },
    );
}
