//! The counts of failed and suspect statistics in a list of tests.

use crate::battery::record::{Record, TestOutcome};
use crate::battery::statistic::Statistic;
use crate::battery::verdict::{Thresholds, Verdict};

/// TestU01's own bound for a suspect, which the paper may have used.
pub(crate) const WIDE_SUSPECT: f64 = 1e-3;

/// The code that runs a list of tests.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    /// Whose tests they are, such as `TestU01`.
    pub(crate) origin: &'static str,
    /// Their name for the list, such as `BigCrush`.
    pub(crate) title: &'static str,
    pub(crate) name: String,
    pub(crate) version: String,
}

/// A numbered test and its record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TestRun<'a> {
    pub(crate) number: usize,
    pub(crate) record: &'a Record,
    pub(crate) outcome: &'a TestOutcome,
}

/// A list of tests, as far as it is stored.
#[derive(Debug, Default)]
pub(crate) struct Chain<'a> {
    pub(crate) results: Vec<TestRun<'a>>,
    /// How many tests have no result.
    pub(crate) missing: usize,
    /// `None` if none were asked for.
    pub(crate) retests: Option<Vec<Retest<'a>>>,
}

/// A test with a suspect statistic, run again on fresh segments past the battery's end.
#[derive(Debug)]
pub(crate) struct Retest<'a> {
    pub(crate) rounds: Vec<TestRun<'a>>,
    pub(crate) outcome: Option<RetestOutcome>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RetestOutcome {
    Cleared,
    Failed,
}

impl<'a> Chain<'a> {
    pub(crate) fn retests(&self) -> impl Iterator<Item = &Retest<'a>> {
        self.retests.iter().flatten()
    }

    /// How the retests of test `number` ended, if they have.
    pub(crate) fn retest_of(&self, number: usize) -> Option<RetestOutcome> {
        let is_its = |retest: &&Retest<'_>| {
            retest
                .rounds
                .first()
                .is_some_and(|round| round.number == number)
        };
        self.retests().find(is_its)?.outcome
    }

    pub(crate) fn count_retests(&self, outcome: RetestOutcome) -> usize {
        let matches = |retest: &&Retest<'_>| retest.outcome == Some(outcome);
        self.retests().filter(matches).count()
    }
}

/// A statistic that did not pass.
pub(crate) struct Flagged<'a> {
    pub(crate) test: usize,
    pub(crate) statistic: &'a Statistic,
    pub(crate) verdict: Verdict,
}

pub(crate) struct Tally<'a> {
    pub(crate) engine: Engine,
    pub(crate) thresholds: Thresholds,
    pub(crate) chain: Chain<'a>,
    /// The tests with a result that this build would not reuse, and the version that it has.
    pub(crate) corrected: Option<(Vec<usize>, String)>,
    /// Whether its suspects could be run again on fresh segments.
    pub(crate) can_retest: bool,
    /// How many each test is given, where the user chooses that.
    pub(crate) bits: Option<u64>,
    /// Those with a p-value.
    pub(crate) statistics: usize,
    pub(crate) wide_suspects: usize,
    pub(crate) flagged: Vec<Flagged<'a>>,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(engine: Engine, thresholds: Thresholds, chain: Chain<'a>) -> Self {
        let (mut statistics, mut wide_suspects, mut flagged) = (0, 0, Vec::new());
        for run in &chain.results {
            // A test that overran has failed once, however many statistics it would have had.
            let counted = if run.outcome.overran { 1 } else { usize::MAX };
            for (statistic, verdict) in run.outcome.verdicts(thresholds).take(counted) {
                let is_wide_suspect = |q| (thresholds.failed..WIDE_SUSPECT).contains(&q);
                statistics += usize::from(statistic.tails.is_some());
                wide_suspects += usize::from(statistic.q().is_some_and(is_wide_suspect));
                if verdict != Verdict::Passed {
                    flagged.push(Flagged {
                        test: run.number,
                        statistic,
                        verdict,
                    });
                }
            }
        }
        Self {
            engine,
            thresholds,
            chain,
            corrected: None,
            can_retest: false,
            bits: None,
            statistics,
            wide_suspects,
            flagged,
        }
    }

    /// Counts are given only for a whole battery: a 0 among half the tests would look like a pass.
    pub(crate) fn whole(&self) -> Option<&Self> {
        (self.chain.missing == 0).then_some(self)
    }

    /// The statistics that could fail: those with a p-value, and one for each test that overran.
    pub(crate) fn judged(&self) -> usize {
        self.statistics + self.count(Verdict::Overran)
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = &Flagged<'a>> {
        let is_failure = |flagged: &&Flagged<'_>| flagged.verdict.is_failure();
        self.flagged.iter().filter(is_failure)
    }

    pub(crate) fn failed(&self) -> usize {
        self.failures().count()
    }

    pub(crate) fn count(&self, verdict: Verdict) -> usize {
        let matches = |flagged: &&Flagged<'_>| flagged.verdict == verdict;
        self.flagged.iter().filter(matches).count()
    }

    /// The statistics with no p-value that leave their test without a verdict. A test that has
    /// failed by another statistic has one: ClosePairs omits mNP2S when it finds no close pair at all.
    pub(crate) fn unsettled(&self) -> impl Iterator<Item = &Flagged<'a>> {
        let has_failed = |test| self.failures().any(|other| other.test == test);
        self.flagged.iter().filter(move |flagged| {
            flagged.verdict == Verdict::Undefined && !has_failed(flagged.test)
        })
    }
}
