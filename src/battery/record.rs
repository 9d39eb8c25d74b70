//! What a battery leaves behind for each piece of its work. These types are part of the store's format.

use std::collections::HashMap;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::statistic::{Milestone, Statistic, p_values_agree};
use super::verdict::{Thresholds, Verdict};

/// All that decides a result, beside the stream. Thresholds and the length to stop at are left
/// out, so changing them reruns nothing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Work {
    pub(crate) battery: String,
    /// The settings that change results, such as an engine or a folding.
    pub(crate) variant: String,
    /// Of the first value read.
    pub(crate) position: u64,
    /// Its number or name; empty for a battery that only runs whole.
    pub(crate) test: String,
    /// Of this very test, so that a correction reruns no other.
    pub(crate) version: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) work: Work,
    pub(crate) made_by: Provenance,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_mib: Option<u64>,
    /// For an outside source, the SHA-256 of the first values that the battery read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) opening: Option<String>,
    /// What those values suggest of a mistake in naming the source.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) hints: Vec<String>,
    pub(crate) outcome: Outcome,
}

/// The part of a record that its battery knows.
pub(crate) struct Draft {
    pub(crate) work: Work,
    pub(crate) cpu_seconds: f64,
    pub(crate) outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub(crate) program: String,
    pub(crate) processor: String,
    pub(crate) backend: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Test(TestOutcome),
    Series(Series),
    /// All that a test of a long stream needs to go on, even if its series is lost.
    Checkpoint {
        so_far: Series,
        /// In base64.
        state: String,
    },
    /// The record's CPU time is what so many values took.
    Time {
        values: u64,
    },
}

impl Outcome {
    pub(crate) fn series(&self) -> Option<&Series> {
        match self {
            Self::Series(series) | Self::Checkpoint { so_far: series, .. } => Some(series),
            Self::Test(_) | Self::Time { .. } => None,
        }
    }

    /// Of two outcomes of the same work, the greater is the one to keep.
    pub(crate) fn rank(&self) -> Option<(bool, u64, bool)> {
        let knows_the_end = |series: &Series| series.source_bytes.is_some();
        self.series()
            .map(|series| (!series.unconfirmed, series.bytes, knows_the_end(series)))
    }

    /// Whether two outcomes of the same work cannot both be right.
    pub(crate) fn contradicts(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Test(ours), Self::Test(theirs)) => ours.difference(theirs).is_some(),
            (Self::Test(_) | Self::Series(_) | Self::Checkpoint { .. } | Self::Time { .. }, _) => {
                std::mem::discriminant(self) != std::mem::discriminant(other)
            }
        }
    }
}

/// One test on one segment of a stream.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TestOutcome {
    pub(crate) position: u64,
    pub(crate) values_drawn: u64,
    /// It was stopped for drawing far more than a random stream needs, and has no p-values.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) overran: bool,
    pub(crate) statistics: Vec<Statistic>,
    /// What the engine printed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) report: Option<String>,
}

impl TestOutcome {
    pub(crate) fn verdicts(
        &self,
        thresholds: Thresholds,
    ) -> impl Iterator<Item = (&Statistic, Verdict)> {
        self.statistics.iter().map(move |statistic| {
            match thresholds.judge(statistic.q(), self.overran) {
                Verdict::Failed if statistic.is_excused() => (statistic, Verdict::Suspect),
                verdict => (statistic, verdict),
            }
        })
    }

    /// How this differs from `other`, beyond rounding.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let extent = |outcome: &Self| {
            format!(
                "{} statistics from {} values at {}",
                outcome.statistics.len(),
                outcome.values_drawn,
                outcome.position
            )
        };
        if extent(self) != extent(other) {
            return Some(format!("{} against {}", extent(self), extent(other)));
        }
        let mut pairs = self.statistics.iter().zip(&other.statistics);
        let (ours, theirs) = pairs.find(|(ours, theirs)| !p_values_agree(ours.p(), theirs.p()))?;
        Some(format!(
            "{}: p = {:?} against {:?}",
            ours.name,
            ours.p(),
            theirs.p()
        ))
    }
}

/// A long stream, as far as it has been tested.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Series {
    /// The engine's, in its own words.
    pub(crate) version: String,
    pub(crate) bytes: u64,
    pub(crate) milestones: Vec<Milestone>,
    /// Its lengths may lie past the end of the source, and give no verdict.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) unconfirmed: bool,
    /// All that the source had past the start, if a worker has met its clean end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) source_bytes: Option<u64>,
}

/// What one battery has stored on one stream, under any settings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records(HashMap<Work, Record>);

impl Records {
    pub(crate) fn get(&self, work: &Work) -> Option<&Record> {
        self.0.get(work)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Record> {
        self.0.values()
    }
}

impl FromIterator<Record> for Records {
    fn from_iter<I: IntoIterator<Item = Record>>(records: I) -> Self {
        let keyed = |record: Record| (record.work.clone(), record);
        Self(records.into_iter().map(keyed).collect())
    }
}

#[cfg(test)]
impl TestOutcome {
    pub(crate) fn with_p_values(p_values: &[f64]) -> Self {
        Self {
            position: 0,
            values_drawn: 10,
            overran: false,
            statistics: Vec::from_iter(p_values.iter().map(|&p| Statistic::new("Gap", Some(p)))),
            report: None,
        }
    }
}

#[cfg(test)]
impl Record {
    pub(crate) fn of(work: Work, outcome: Outcome) -> Self {
        Self {
            work,
            made_by: Provenance {
                program: String::new(),
                processor: String::new(),
                backend: String::new(),
            },
            cpu_seconds: 0.0,
            peak_mib: None,
            opening: None,
            hints: Vec::new(),
            outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::statistic::Bias;

    #[test]
    fn a_known_bias_is_never_a_failure_and_hides_no_other() {
        use Verdict::{Failed, Passed, Suspect};
        let verdicts = |bias| {
            let mut outcome = TestOutcome::with_p_values(&[0.0, 1e-12, 0.5, 1.0]);
            outcome.statistics.iter_mut().for_each(|s| s.bias = bias);
            Vec::from_iter(outcome.verdicts(Thresholds::default()).map(|(_, v)| v))
        };
        assert_eq!(verdicts(None), [Failed, Failed, Passed, Failed]);
        assert_eq!(
            verdicts(Some(Bias::NearOne)),
            [Failed, Failed, Passed, Suspect]
        );
        assert_eq!(
            verdicts(Some(Bias::BothEnds { least_p: 1e-20 })),
            [Failed, Suspect, Passed, Suspect]
        );
    }
}
