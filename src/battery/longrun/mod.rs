//! A battery for long streams that needs no install, resumes, and splits over cores.
//!
//! Three tests run on each folding of the stream: short-range and long-range dependence among
//! Hamming weights, and the gaps between repeats of 16-bit values. They keep integer counts
//! alone, so the statistics do not depend on the back end, the threads or interruptions.
//! `docs/longrun.md` derives the null distributions.

mod checkpoint;
mod fold;
mod gaps;
mod long_range;
#[cfg(test)]
mod oracle;
mod parallel;
mod short_range;
mod tails;
mod tally;
mod track;

pub use checkpoint::CheckpointError;
pub use fold::Fold;

use crate::backend::Backend;
use crate::generator::{Stream, StreamError};
use fold::{Batch, Folder};
use track::Track;

/// Changes whenever a statistic does.
pub const VERSION: &str = "1";

/// The shortest run, and the unit in which a run grows, in bytes of the generator's stream.
pub const MIN_BYTES: u64 = 1 << 16;

/// The unit in which the tests take a folded stream: the lowest bits of [`MIN_BYTES`].
type Grain = [u8; GRAIN_BYTES];
const GRAIN_BYTES: usize = MIN_BYTES as usize / 32;

/// The most that one thread reads before it settles, which bounds its memory.
const STRETCH_BYTES: u64 = 1 << 33;

/// The result of one test on one folding of all that a run has read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistic {
    /// The bits of each value that were tested: `all`, `low8` or `low1`.
    pub fold: String,
    /// The name under which `docs/longrun.md` describes it.
    pub name: String,
    /// Near 0 if the counts are too far from their expectations, near 1 if too close.
    pub p_value: f64,
    /// The lesser of `p_value` and `1 - p_value`, without the rounding of that subtraction.
    pub q: f64,
}

/// A run of the battery on one stream.
///
/// ```
/// use wordcrush::backend::Backend;
/// use wordcrush::battery::longrun::{Fold, LongRun};
/// use wordcrush::generator::{Generator, Seeding};
///
/// let randu: Generator = "lcg(2^31,65539,0)".parse()?;
/// let mut run = LongRun::new(Fold::Standard, Backend::chosen());
/// run.advance(&mut *randu.open(Seeding::equal(1), 0)?, 1 << 20)?;
/// assert!(run.statistics().iter().any(|statistic| statistic.q < 1e-5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct LongRun {
    fold: Fold,
    backend: Backend,
    bytes: u64,
    tracks: Vec<Track>,
}

impl LongRun {
    /// A run that has read nothing.
    pub fn new(fold: Fold, backend: Backend) -> Self {
        Self {
            fold,
            backend,
            bytes: 0,
            tracks: fold.bits().iter().map(|&bits| Track::new(bits)).collect(),
        }
    }

    /// The foldings that this run tests.
    pub fn fold(&self) -> Fold {
        self.fold
    }

    /// How many bytes of the generator's stream have been tested.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Tests `stream`, which stands at value `bytes() / 4` of the run, up to `to_bytes`.
    ///
    /// `to_bytes` is rounded down to a multiple of [`MIN_BYTES`], and nothing past it is read.
    ///
    /// # Errors
    /// If the stream fails, the run keeps each whole [`MIN_BYTES`] that came before.
    pub fn advance(&mut self, stream: &mut dyn Stream, to_bytes: u64) -> Result<(), StreamError> {
        while to_bytes.saturating_sub(self.bytes) >= MIN_BYTES {
            let outcome = self.read(stream, to_bytes.min(self.bytes + STRETCH_BYTES));
            self.settle();
            outcome?;
        }
        Ok(())
    }

    /// Feeds the tracks up to `to_bytes`, and leaves them unsettled.
    fn read(&mut self, stream: &mut dyn Stream, to_bytes: u64) -> Result<(), StreamError> {
        let mut folder = Folder::new(self.backend);
        let batches = self.tracks.iter().map(|track| Batch::new(track.bits()));
        let mut batches: Vec<_> = batches.collect();
        let outcome = (self.bytes / MIN_BYTES..to_bytes / MIN_BYTES).try_for_each(|_| {
            folder.read_unit(stream, &mut batches)?;
            self.bytes += MIN_BYTES;
            for (track, batch) in self.tracks.iter_mut().zip(&mut batches) {
                if batch.is_full() {
                    track.record(batch.take(), self.backend);
                }
            }
            Ok(())
        });
        for (track, batch) in self.tracks.iter_mut().zip(&mut batches) {
            track.record(batch.take(), self.backend);
        }
        outcome
    }

    fn settle(&mut self) {
        self.tracks.iter_mut().for_each(Track::settle);
    }

    /// Every statistic that has enough data for its null distribution to hold.
    pub fn statistics(&self) -> Vec<Statistic> {
        self.tracks.iter().flat_map(Track::statistics).collect()
    }
}

impl std::fmt::Debug for LongRun {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("LongRun")
            .field("fold", &self.fold)
            .field("bytes", &self.bytes)
            .finish_non_exhaustive()
    }
}
