//! The driver: feeds some tests with some foldings of one stream.

use std::fmt;

use super::batch::{Batch, Batcher};
use super::folding::Folding;
use super::kind::{GRAIN_BYTES, Grain, State, TestKind};
use crate::backend::Backend;
use crate::battery::statistic::{self, Evidence};
use crate::generator::{Stream, StreamError, Width, name_bits};

/// The shortest run, in bytes of the generator's stream. Every length is a multiple of it.
pub(crate) const MIN_BYTES: u64 = 1 << 16;

/// The most that one thread reads before it settles, which bounds its memory.
pub(super) const MAX_SEGMENT_BYTES: u64 = 1 << 33;

/// The result of one test on one folding of all that a run has read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistic {
    /// The bits of each value that were tested: `all`, `low8` or `low1`, or such as `low1/64`
    /// where values are not taken as 32 bits wide.
    pub fold: String,
    /// The name under which `docs/longrun.md` or `docs/longrun-full.md` describes it.
    pub name: String,
    /// Near 0 if the counts are too far from their expectations, near 1 if too close.
    pub p_value: f64,
    /// The lesser of `p_value` and `1 - p_value`, without the rounding of that subtraction.
    pub q: f64,
    /// The bits that it rests on, among 64 of the generator's stream that start at a value.
    pub(crate) bits: u64,
    /// What was seen, as a clause for people. It may be empty.
    pub(crate) detail: String,
}

impl Statistic {
    /// In the form that stores and reports have, with its evidence if given the values' width.
    pub(in crate::battery) fn stored(
        &self,
        explained_width: Option<Width>,
    ) -> statistic::Statistic {
        let evidence = |width| Evidence {
            bits: name_bits(self.bits, width),
            detail: self.detail.clone(),
        };
        statistic::Statistic {
            evidence: explained_width.map(evidence).map(Box::new),
            ..statistic::Statistic::folded(&self.fold, &self.name, Some((self.p_value, self.q)))
        }
    }
}

/// The step in which a run grows: enough for a whole grain of each folding.
///
/// It is [`MIN_BYTES`], or twice that if a folding keeps one bit in 64.
pub(crate) fn step_bytes(foldings: &[Folding]) -> u64 {
    let for_a_grain = |folding: &Folding| GRAIN_BYTES as u64 * folding.shrinkage();
    foldings.iter().map(for_a_grain).fold(MIN_BYTES, u64::max)
}

/// One test on one folding.
#[derive(Clone)]
pub(super) struct Accumulator {
    pub(super) test: TestKind,
    pub(super) folding: Folding,
    pub(super) state: Box<dyn State>,
}

impl Accumulator {
    fn statistics(&self) -> impl Iterator<Item = Statistic> {
        let results = self.state.statistics().into_iter();
        results.map(|finding| Statistic {
            fold: self.folding.to_string(),
            name: format!("{}-{}", self.test.name, finding.name),
            p_value: finding.tails.upper,
            q: finding.tails.lesser(),
            bits: self.folding.unfold(finding.bits),
            detail: finding.detail,
        })
    }
}

/// Some tests on some foldings of one stream.
#[derive(Clone)]
pub(crate) struct Run {
    pub(super) tests: Vec<TestKind>,
    pub(super) foldings: Vec<Folding>,
    pub(super) backend: Backend,
    pub(super) bytes: u64,
    /// Each test on the first folding, then each on the next.
    pub(super) accumulators: Vec<Accumulator>,
}

impl Run {
    /// A run that has read nothing. No test or folding may be listed twice.
    ///
    /// A lone folding takes the place of the whole stream, so that no test is left out.
    pub(crate) fn new(tests: &[TestKind], foldings: &[Folding], backend: Backend) -> Self {
        let accumulator = |folding, test: TestKind| Accumulator {
            test,
            folding,
            state: (test.new)(folding),
        };
        let accumulators = foldings.iter().flat_map(|&folding| {
            let whole = Folding::low(folding.width(), folding.width());
            let takers = tests.iter().filter(move |test| {
                (test.takes)(folding) || foldings.len() == 1 && (test.takes)(whole)
            });
            takers.map(move |&test| accumulator(folding, test))
        });
        Self {
            tests: tests.to_vec(),
            foldings: foldings.to_vec(),
            backend,
            bytes: 0,
            accumulators: accumulators.collect(),
        }
    }

    /// How many bytes of the generator's stream have been tested.
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The [step](step_bytes) in which it grows.
    pub(crate) fn step_bytes(&self) -> u64 {
        step_bytes(&self.foldings)
    }

    /// Tests `stream`, which stands at value `bytes() / 4` of the run, up to `to_bytes`.
    ///
    /// `to_bytes` is rounded down to a whole [step](Self::step_bytes), and nothing past it is
    /// read. If the stream fails, the run keeps each whole step that came before.
    pub(crate) fn advance(
        &mut self,
        stream: &mut dyn Stream,
        to_bytes: u64,
    ) -> Result<(), StreamError> {
        while to_bytes.saturating_sub(self.bytes) >= self.step_bytes() {
            let end = to_bytes.min(self.bytes + MAX_SEGMENT_BYTES);
            let outcome = self.feed(stream, end, |_| true);
            self.settle();
            outcome?;
        }
        Ok(())
    }

    /// Updates the `chosen` accumulators up to `to_bytes`, and leaves them unsettled.
    pub(super) fn feed(
        &mut self,
        stream: &mut dyn Stream,
        to_bytes: u64,
        chosen: impl Fn(&Accumulator) -> bool,
    ) -> Result<(), StreamError> {
        let (step, backend) = (self.step_bytes(), self.backend);
        let mut accumulators = Vec::from_iter(
            self.accumulators
                .iter_mut()
                .filter(|accumulator| chosen(accumulator)),
        );
        let mut groups = Vec::from_iter(accumulators.chunk_by_mut(|a, b| a.folding == b.folding));
        let mut batches = Vec::from_iter(groups.iter().map(|group| Batch::new(group[0].folding)));
        let update = |group: &mut [&mut Accumulator], grains: &[Grain]| {
            for accumulator in group {
                accumulator.state.update(grains, backend);
            }
        };
        let mut batcher = Batcher::new(step, backend);
        let outcome = (self.bytes / step..to_bytes / step).try_for_each(|_| {
            batcher.read_step(stream, &mut batches)?;
            self.bytes += step;
            for (group, batch) in groups.iter_mut().zip(&mut batches) {
                if batch.is_full() {
                    update(group, batch.take());
                }
            }
            Ok(())
        });
        for (group, batch) in groups.iter_mut().zip(&mut batches) {
            update(group, batch.take());
        }
        outcome
    }

    pub(super) fn settle(&mut self) {
        self.accumulators
            .iter_mut()
            .for_each(|accumulator| accumulator.state.settle());
    }

    /// The statistics that have enough data, folding by folding and then test by test.
    pub(crate) fn all_statistics(&self) -> Vec<Statistic> {
        self.accumulators
            .iter()
            .flat_map(Accumulator::statistics)
            .collect()
    }

    /// Those of one test, which must be in the run.
    pub(crate) fn statistics(&self, test: &str) -> Vec<Statistic> {
        let accumulators = self.accumulators_of(self.test(test));
        accumulators.flat_map(Accumulator::statistics).collect()
    }

    pub(super) fn test(&self, name: &str) -> TestKind {
        let found = self.tests.iter().find(|test| test.name == name);
        *found.unwrap_or_else(|| panic!("{self:?} has no test {name}"))
    }

    pub(super) fn accumulators_of(&self, test: TestKind) -> impl Iterator<Item = &Accumulator> {
        let accumulators = self.accumulators.iter();
        accumulators.filter(move |accumulator| accumulator.test.name == test.name)
    }

    /// Takes in other tests, which must stand at the same length on the same foldings.
    pub(crate) fn join(&mut self, other: Self) {
        let is_new = |test: &TestKind| self.tests.iter().all(|own| own.name != test.name);
        let aligned = (self.bytes, &self.foldings) == (other.bytes, &other.foldings);
        assert!(
            aligned && other.tests.iter().all(is_new),
            "{self:?} cannot join {other:?}"
        );
        self.tests.extend(other.tests);
        self.accumulators.extend(other.accumulators);
        let place = |accumulator: &Accumulator| {
            self.foldings
                .iter()
                .position(|&at| at == accumulator.folding)
        };
        self.accumulators.sort_by_key(place);
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("tests", &self.tests)
            .field("foldings", &self.foldings)
            .field("bytes", &self.bytes)
            .finish_non_exhaustive()
    }
}
