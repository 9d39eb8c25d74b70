//! Splits one run over threads.
//!
//! Each thread takes one stretch. It first replays as much of the stream before its stretch as
//! the tests remember, so it counts exactly what a single thread would have counted there.

use std::ops::Range;
use std::panic::resume_unwind;
use std::thread;

use super::fold::Bits;
use super::track::Track;
use super::{Fold, LongRun, MIN_BYTES, STRETCH_BYTES};
use crate::backend::Backend;
use crate::generator::{Stream, StreamError};

/// Gives the stream at a value of the run.
type Open<'a> = dyn Fn(u64) -> Result<Box<dyn Stream + Send>, StreamError> + Sync + 'a;

impl LongRun {
    /// As [`advance`](Self::advance), on up to `threads` threads, with the same result.
    ///
    /// `open(n)` gives the stream at value `n` of the run, and should be cheap. Each thread but
    /// the first rereads 2^25 bytes, so none is given less than that to test.
    ///
    /// # Errors
    /// If a stream fails, the run keeps an unbroken part of what came before:
    /// [`bytes`](Self::bytes) says how much.
    pub fn advance_parallel(
        &mut self,
        open: &Open<'_>,
        to_bytes: u64,
        threads: usize,
    ) -> Result<(), StreamError> {
        while to_bytes.saturating_sub(self.bytes) >= MIN_BYTES {
            let left = to_bytes - self.bytes;
            let threads = (left / Track::memory_bytes(Bits::Low1))
                .min(threads as u64)
                .max(1);
            let units = left.min(threads.saturating_mul(STRETCH_BYTES)) / MIN_BYTES;
            let boundary = |index: u64| {
                self.bytes + (index * (units / threads) + index.min(units % threads)) * MIN_BYTES
            };
            let boundaries: Vec<_> = (1..=threads).map(boundary).collect();
            let outcome = self.read_stretches(open, &boundaries);
            self.settle();
            outcome?;
        }
        Ok(())
    }

    /// Reads up to the first of `ends` here, and up to each other on a thread of its own.
    fn read_stretches(&mut self, open: &Open<'_>, ends: &[u64]) -> Result<(), StreamError> {
        let (fold, backend) = (self.fold, self.backend);
        thread::scope(|scope| {
            let spawn = |pair: &[u64]| {
                let stretch = pair[0]..pair[1];
                scope.spawn(move || Self::of_stretch(fold, backend, open, stretch))
            };
            let workers: Vec<_> = ends.windows(2).map(spawn).collect();
            self.read(&mut *open(self.bytes / 4)?, ends[0])?;
            for worker in workers {
                let next = worker.join().unwrap_or_else(|panic| resume_unwind(panic))?;
                self.bytes = next.bytes;
                for (track, next) in self.tracks.iter_mut().zip(next.tracks) {
                    track.append(next);
                }
            }
            Ok(())
        })
    }

    /// The unsettled counts of `stretch` alone.
    fn of_stretch(
        fold: Fold,
        backend: Backend,
        open: &Open<'_>,
        stretch: Range<u64>,
    ) -> Result<Self, StreamError> {
        let mut run = Self {
            fold,
            backend,
            bytes: stretch.start - Track::memory_bytes(Bits::Low1),
            tracks: Vec::new(),
        };
        let stream = &mut *open(run.bytes / 4)?;
        // A wider folding remembers less of the generator's stream, so it joins the replay later.
        for &bits in fold.bits().iter().rev() {
            run.read(stream, stretch.start - Track::memory_bytes(bits))?;
            run.tracks.insert(0, Track::new(bits));
        }
        run.read(stream, stretch.start)?;
        for track in &mut run.tracks {
            track.restart_at(stretch.start);
        }
        run.read(stream, stretch.end)?;
        Ok(run)
    }
}
