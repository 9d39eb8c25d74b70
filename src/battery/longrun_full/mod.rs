//! Every built-in test of long streams, on foldings that follow the source's width.
//!
//! It has the tests of [`longrun`](super::longrun) and more, most of which read a sample of each
//! doubling. The statistics depend on the stream and its length alone: not on the back end, the
//! threads or the clock. `docs/longrun-full.md` gives the null distributions.

pub(crate) mod check;
mod looks;
mod plan;
#[cfg(test)]
mod recorded;
mod version;

pub use super::streaming::Statistic;
pub(super) use plan::KINDS;
pub use version::VERSION;

use super::fold::Fold;
use super::streaming::{self, Folding, Open, Run, kinds};
use crate::backend::Backend;
use crate::generator::{Stream, StreamError, Width};

pub(crate) const NAME: &str = "longrun-full";
pub(crate) const TEST_COUNT: usize = kinds::FULL.len();

/// A statistic rejects if its [`q`](Statistic::q) is under this.
///
/// Even with a look at every doubling up to 2^63 bytes, and three between, a sound generator is
/// then rejected with a chance below 10^-4.
pub const THRESHOLD: f64 = 1e-9;

/// Widest first.
fn foldings(fold: Fold, width: Width) -> Vec<Folding> {
    let kept: &[u32] = match (fold, width) {
        (Fold::Low1, _) => &[1],
        (Fold::Standard, Width::Bits8) => &[8, 1],
        (Fold::Standard, Width::Bits16) => &[16, 4, 1],
        (Fold::Standard, Width::Bits32) => &[32, 8, 1],
        (Fold::Standard, Width::Bits64) => &[64, 8, 1],
    };
    Vec::from_iter(kept.iter().map(|&kept| Folding::low(kept, width.bits())))
}

/// That of a [`LongRunFull`] on values of `width`.
pub(crate) fn step_bytes(width: Width) -> u64 {
    streaming::step_bytes(&foldings(Fold::Standard, width))
}

/// A run of the battery on one stream.
///
/// ```
/// use wordcrush::backend::Backend;
/// use wordcrush::battery::longrun_full::{LongRunFull, THRESHOLD};
/// use wordcrush::generator::{Generator, Seeding};
///
/// let randu: Generator = "lcg(2^31,65539,0)".parse()?;
/// let mut run = LongRunFull::new(randu.width(), Backend::chosen());
/// run.advance(&mut *randu.open(Seeding::equal(1), 0)?, 1 << 20)?;
/// assert!(run.statistics().iter().any(|statistic| statistic.q < THRESHOLD));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LongRunFull {
    run: Run,
}

impl LongRunFull {
    /// A run that has read nothing, for a stream that starts at a whole value of `width`.
    pub fn new(width: Width, backend: Backend) -> Self {
        let run = Run::new(kinds::FULL, &foldings(Fold::Standard, width), backend);
        Self { run }
    }

    /// How many bytes of the generator's stream have been tested.
    pub fn bytes(&self) -> u64 {
        self.run.bytes()
    }

    /// The shortest run, and the unit in which it grows: 2^16 bytes, or 2^17 for 64-bit values.
    pub fn step_bytes(&self) -> u64 {
        self.run.step_bytes()
    }

    /// Tests `stream`, which stands at word `bytes() / 4` of the run, up to `to_bytes`.
    ///
    /// `to_bytes` is rounded down to a whole [step](Self::step_bytes), and nothing past it is read.
    ///
    /// # Errors
    /// If the stream fails, the run keeps each whole step that came before.
    pub fn advance(&mut self, stream: &mut dyn Stream, to_bytes: u64) -> Result<(), StreamError> {
        self.run.advance(stream, to_bytes)
    }

    /// As [`advance`](Self::advance), on up to `threads` threads, with the same result.
    ///
    /// `open(n)` gives the stream at 32-bit word `n` of the run, and should be cheap. Each thread
    /// but the first rereads some tens of megabytes, and none is given less than that to test.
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
        self.run.advance_parallel(open, to_bytes, threads)
    }

    /// Every statistic that has enough data for its null distribution to hold.
    pub fn statistics(&self) -> Vec<Statistic> {
        self.run.all_statistics()
    }
}
