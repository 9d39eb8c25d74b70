//! How far a long stream has got before a rejection.

use crate::battery::limits::Limits;
use crate::battery::record::{Record, Series};
use crate::battery::statistic::{Milestone, Statistic};
use crate::generator::Width;

pub(crate) struct Reach<'a> {
    pub(crate) limits: Limits,
    /// Of the values as they were folded.
    pub(crate) width: Width,
    /// The name of the foldings: that in the limits, unless the program's options have changed them.
    pub(crate) folding: String,
    /// The program's name for itself, such as `PractRand`.
    pub(crate) title: &'static str,
    pub(crate) is_built_in: bool,
    /// Whether a statistic that fails or comes near has evidence.
    pub(crate) explains: bool,
    /// The tests that count, if not all do.
    pub(crate) counted_tests: Option<&'static str>,
    /// Of an outside program.
    pub(crate) sha256: Option<&'a str>,
    pub(crate) records: Vec<&'a Record>,
    pub(crate) series: Option<Series>,
}

#[derive(Clone, Copy)]
pub(crate) enum LengthVerdict {
    Unfinished,
    Rejected(u32),
    Clean(u32),
    /// It reached the end, but with a p-value missing or with none at all.
    Undefined,
}

impl Reach<'_> {
    /// Those that the verdict rests on.
    pub(crate) fn milestones(&self) -> &[Milestone] {
        self.judged(false)
    }

    /// Those that may lie past the end of the source.
    pub(crate) fn unconfirmed(&self) -> &[Milestone] {
        self.judged(true)
    }

    fn judged(&self, unconfirmed: bool) -> &[Milestone] {
        let series = self.series.as_ref();
        let series = series.filter(|series| series.unconfirmed == unconfirmed);
        series.map_or(&[], |series| self.limits.judged(&series.milestones))
    }

    pub(crate) fn version(&self) -> Option<&str> {
        self.series.as_ref().map(|series| series.version.as_str())
    }

    /// log2 of the first length with a rejection by the paper's rule, and its most extreme statistic.
    pub(crate) fn rejection(&self) -> Option<(u32, &Statistic)> {
        self.limits.rejection(self.milestones())
    }

    pub(crate) fn verdict(&self) -> LengthVerdict {
        let milestones = self.milestones();
        if let Some((log2, _)) = self.rejection() {
            return LengthVerdict::Rejected(log2);
        }
        let is_empty = |at: &Milestone| {
            at.unlisted == 0 && at.statistics.iter().all(|statistic| statistic.newer)
        };
        let has_gap = |at: &Milestone| {
            at.statistics
                .iter()
                .any(|statistic| !statistic.newer && statistic.tails.is_none())
        };
        match milestones
            .last()
            .filter(|_| self.limits.are_met(milestones))
        {
            None => LengthVerdict::Unfinished,
            Some(last) if is_empty(last) || milestones.iter().any(has_gap) => {
                LengthVerdict::Undefined
            }
            Some(last) => LengthVerdict::Clean(last.log2_bytes),
        }
    }

    /// The first length at which it fails, by our rule or the battery's own.
    pub(crate) fn first_failure_log2(&self) -> Option<u32> {
        let failures = self
            .rejection()
            .into_iter()
            .chain(self.first_called_failure());
        failures.map(|(log2, _)| log2).min()
    }

    pub(crate) fn clean_log2(&self) -> Option<u32> {
        match self.verdict() {
            LengthVerdict::Clean(log2) => Some(log2),
            LengthVerdict::Rejected(_) | LengthVerdict::Unfinished | LengthVerdict::Undefined => {
                None
            }
        }
    }

    /// The first failure that the battery itself declares, in any of its tests, unless it is excused.
    pub(crate) fn first_called_failure(&self) -> Option<(u32, &Statistic)> {
        self.milestones().iter().find_map(|at| {
            Some((
                at.log2_bytes,
                at.most_extreme(Statistic::is_upheld_failure)?,
            ))
        })
    }
}
