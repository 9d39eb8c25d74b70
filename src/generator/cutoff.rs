//! Ends reading at a deadline or on request, even while a source keeps us waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Access, BoxedStream, Generator, Seeding, Stream, StreamError, Watch, Width, stream};
use crate::backend::Backend;

/// A skip is made in pieces, with a look at the clock between. They double while they take less
/// than this, so a stream that jumps needs few.
const SKIP_PIECE: Duration = Duration::from_millis(20);

/// When to stop reading. The default is never, and clones are cancelled together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cutoff {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
}

/// Why a [`Cutoff`] ended a stream. It travels as [`StreamError::Other`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum Halt {
    #[error("it was cut off")]
    Due,
    #[error(
        "{name} stalled: it gave {bytes} bytes, then nothing for {:.0} s, and the time is up",
        silence.as_secs_f64()
    )]
    Silent {
        name: String,
        bytes: u64,
        silence: Duration,
    },
}

impl Halt {
    pub(crate) fn of(error: &StreamError) -> Option<&Self> {
        std::error::Error::source(error)?.downcast_ref()
    }
}

impl Cutoff {
    /// A source that is awaited at the deadline has this long to show that it is slow and not stalled.
    pub(crate) const GRACE: Duration = Duration::from_secs(2);

    /// Setting `cancelled` ends reading too.
    pub(crate) fn new(deadline: Option<Instant>, cancelled: Arc<AtomicBool>) -> Self {
        Self {
            deadline,
            cancelled,
        }
    }

    pub(super) fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn time_left(&self) -> Duration {
        let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, until)
    }

    /// Fails with [`Halt::Due`] once reading should end.
    pub(crate) fn check(&self) -> Result<(), StreamError> {
        if self.is_cancelled() || self.time_left().is_zero() {
            return Err(StreamError::other(Halt::Due));
        }
        Ok(())
    }

    /// Whether a wait for a silent source should end.
    pub(super) fn ends_waiting(&self) -> bool {
        let is_long_past = |deadline: Instant| deadline.elapsed() >= Self::GRACE;
        self.is_cancelled() || self.deadline.is_some_and(is_long_past)
    }
}

impl Generator {
    /// As [`open`](Self::open), but both opening and reading fail with a [`Halt`] at the cutoff,
    /// and what the sources notice in their data goes to the hints.
    pub(crate) fn open_until(
        &self,
        watch: &Watch,
        seeding: Seeding,
        position: u64,
    ) -> Result<BoxedStream, StreamError> {
        stream::after_skip(0, position)?;
        let mut inner = self.at_start(Backend::chosen(), seeding, watch)?;
        let is_instant = self.access() == Access::Jump && !self.is_outside();
        let mut piece = if is_instant { position } else { 1 << 16 };
        let cutoff = watch.cutoff.clone();
        while inner.position() < position {
            cutoff.check()?;
            let started = Instant::now();
            inner.skip(piece.min(position - inner.position()))?;
            if started.elapsed() < SKIP_PIECE {
                piece = piece.saturating_mul(2);
            }
        }
        Ok(Box::new(Watched { inner, cutoff }))
    }
}

struct Watched {
    inner: BoxedStream,
    cutoff: Cutoff,
}

impl Stream for Watched {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        self.cutoff.check()?;
        self.inner.fill(out)
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }

    fn width(&self) -> Width {
        self.inner.width()
    }
}
