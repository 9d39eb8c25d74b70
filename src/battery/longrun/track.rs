//! The three tests on one folding of the stream.

use super::checkpoint::{CheckpointError, Reader, Writer};
use super::fold::Bits;
use super::gaps::{self, Gaps};
use super::long_range::LongRange;
use super::short_range::ShortRange;
use super::tails::{Squares, Tails};
use super::{Grain, Statistic};
use crate::backend::Backend;

#[derive(Clone)]
pub(super) struct Track {
    bits: Bits,
    short_range: ShortRange,
    long_range: LongRange,
    gaps: Gaps,
}

impl Track {
    pub(super) fn new(bits: Bits) -> Self {
        Self {
            bits,
            short_range: ShortRange::new(),
            long_range: LongRange::new(),
            gaps: Gaps::new(),
        }
    }

    pub(super) fn bits(&self) -> Bits {
        self.bits
    }

    /// How far back in the generator's stream [`record`](Self::record) can see, in bytes.
    pub(super) fn memory_bytes(bits: Bits) -> u64 {
        2 * u64::from(gaps::HORIZON) * bits.shrinkage()
    }

    /// Does all the counting that needs no more than [`memory_bytes`](Self::memory_bytes).
    pub(super) fn record(&mut self, grains: &[Grain], backend: Backend) {
        backend.vectorize(
            #[inline(always)]
            || {
                self.short_range.record(grains);
                self.long_range.record(grains);
                self.gaps.record(grains);
            },
        );
    }

    /// Does the rest. Only a track that holds the run from its start may be settled.
    pub(super) fn settle(&mut self) {
        self.long_range.settle();
    }

    /// Keeps the memory of the stream, which now stands at `bytes`, and drops the counts.
    pub(super) fn restart_at(&mut self, bytes: u64) {
        self.short_range.restart();
        self.long_range.restart();
        self.gaps.restart_at(bytes / self.bits.shrinkage());
    }

    /// Adds a track that was restarted where this one ends.
    pub(super) fn append(&mut self, next: Self) {
        self.short_range.append(next.short_range);
        self.long_range.append(next.long_range);
        self.gaps.append(next.gaps);
    }

    pub(super) fn statistics(&self) -> impl Iterator<Item = Statistic> {
        let extreme = |groups: &[Squares]| Tails::most_extreme(groups.iter().map(|g| g.tails()));
        let (short, long) = (self.short_range.groups(), self.long_range.groups());
        let pooled = self.long_range.pooled(&long);
        let results = [
            ("short-extreme", extreme(&short)),
            ("long-pooled", pooled.map(Squares::tails)),
            ("long-extreme", extreme(&long)),
            ("gap-fine", self.gaps.fine()),
            ("gap-coarse", self.gaps.coarse()),
        ];
        results.into_iter().filter_map(|(name, tails)| {
            tails.map(|tails| Statistic {
                fold: self.bits.name().to_owned(),
                name: name.to_owned(),
                p_value: tails.upper,
                q: tails.lesser(),
            })
        })
    }

    pub(super) fn save(&self, out: &mut Writer) {
        self.short_range.save(out);
        self.long_range.save(out);
        self.gaps.save(out);
    }

    /// Reads a track that has seen `bytes` of the generator's stream.
    pub(super) fn load(
        bits: Bits,
        bytes: u64,
        input: &mut Reader,
    ) -> Result<Self, CheckpointError> {
        let folded = bytes / bits.shrinkage();
        Ok(Self {
            bits,
            short_range: ShortRange::load(folded, input)?,
            long_range: LongRange::load(folded, input)?,
            gaps: Gaps::load(folded, input)?,
        })
    }
}
