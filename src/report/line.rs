//! One battery on one row: a line of the long table from which every report derives.

use crate::battery::{Assessment, Battery, LengthVerdict, Reach, Score, Shape, Subject, Tally};
use crate::experiment::Track;
use crate::store::Survey;
use crate::text::counted;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Complete,
    Partial,
    Error,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Partial => "partial",
            Self::Error => "error",
        }
    }
}

pub(crate) struct Line<'a> {
    pub(super) battery: &'a dyn Battery,
    /// The battery's, in the plan.
    pub(super) index: usize,
    pub(super) subject: Subject<'a>,
    pub(crate) score: Score<'a>,
    pub(super) caveats: Vec<String>,
    pub(super) status: Status,
    pub(super) is_finished: bool,
    /// The plan has another battery of its shape, so what is said of it must name it.
    pub(super) has_peers: bool,
    /// The seed of an earlier row that has the very same results.
    pub(super) repeats: Option<u64>,
    failure: Option<&'a str>,
}

impl<'a> Line<'a> {
    pub(crate) fn new(survey: &'a Survey<'a>, track: Track) -> Self {
        let (state, battery) = (survey.state(track), survey.plan.battery(track));
        let Assessment { score, mut caveats } = survey.assess(track);
        for hint in score.records().into_iter().flat_map(|record| &record.hints) {
            if !caveats.contains(hint) {
                caveats.push(hint.clone());
            }
        }
        let lacks_a_p_value = match &score {
            Score::Tests(tally) => tally.unsettled().next().is_some(),
            Score::Length(reach) => matches!(reach.verdict(), LengthVerdict::Undefined),
            Score::Time { .. } => false,
        };
        let status = if state.failure.is_some() || lacks_a_p_value {
            Status::Error
        } else if state.progress.is_finished {
            Status::Complete
        } else {
            Status::Partial
        };
        let batteries = survey.plan.protocol.batteries.iter();
        Self {
            battery,
            index: track.battery,
            subject: survey.plan.subject(track),
            has_peers: batteries
                .filter(|other| other.shape() == score.shape())
                .count()
                > 1,
            score,
            caveats,
            status,
            is_finished: state.progress.is_finished,
            repeats: None,
            failure: state.failure.as_deref(),
        }
    }

    pub(crate) fn tally(&self) -> Option<&Tally<'a>> {
        match &self.score {
            Score::Tests(tally) => Some(tally),
            Score::Length(_) | Score::Time { .. } => None,
        }
    }

    pub(super) fn reach(&self) -> Option<&Reach<'a>> {
        match &self.score {
            Score::Length(reach) => Some(reach),
            Score::Tests(_) | Score::Time { .. } => None,
        }
    }

    /// How many values were timed, and the CPU seconds that 10^10 would take.
    pub(super) fn time(&self) -> Option<(u64, f64)> {
        match self.score {
            Score::Time { values, record } => {
                record.map(|record| (values, record.cpu_seconds * 1e10 / values as f64))
            }
            Score::Tests(_) | Score::Length(_) => None,
        }
    }

    pub(super) fn gives_verdict(&self) -> bool {
        self.score.shape() != Shape::Time
    }

    /// That of the code which gave its results. An outside program may tell it only as it runs.
    pub(super) fn version(&self) -> Option<&str> {
        match &self.score {
            Score::Tests(tally) => Some(&tally.engine.version),
            Score::Length(reach) => reach.version(),
            Score::Time { record, .. } => record.map(|record| record.made_by.program.as_str()),
        }
    }

    /// The battery's name, and its version once that is known.
    pub(super) fn name_and_version(&self) -> String {
        let name = self.battery.name();
        self.version()
            .map_or(name.into(), |version| format!("{name} {version}"))
    }

    /// The battery's label, with the length that each test was given if that is the user's choice.
    pub(super) fn label_with_length(&self) -> String {
        let label = self.battery.label();
        match self.tally().and_then(|tally| tally.bits) {
            Some(bits) => format!("{label} on {} bytes", bits / 8),
            None => label,
        }
    }

    /// `text`, with the battery's name if the row has others that it could be said of.
    pub(super) fn attribute(&self, text: String) -> String {
        if self.has_peers {
            format!("{}: {text}", self.battery.name())
        } else {
            text
        }
    }

    /// Why the latest attempt failed.
    pub(super) fn failure(&self) -> Option<String> {
        self.failure.map(|cause| self.attribute(cause.into()))
    }

    /// What is left to do, or has no p-value.
    pub(super) fn gaps(&self) -> Vec<String> {
        let name = self.battery.name();
        let not_run = || self.battery.absence().unwrap_or(format!("{name} not run"));
        match &self.score {
            Score::Tests(tally) => {
                let left = match (tally.chain.results.len(), tally.chain.missing) {
                    _ if self.is_finished => None,
                    (_, 0) => Some(self.attribute("retests are unfinished".into())),
                    (0, _) => Some(not_run()),
                    (done, missing) => Some(format!(
                        "{name}: {done} of {} tests done, {} failed so far",
                        done + missing,
                        counted(tally.failed(), "statistic")
                    )),
                };
                let unsettled = tally.unsettled().map(|flagged| {
                    self.attribute(format!(
                        "test {} ({}) gave no valid p-value",
                        flagged.test, flagged.statistic.name
                    ))
                });
                left.into_iter().chain(unsettled).collect()
            }
            Score::Length(reach) => {
                let lasts = (reach.milestones().last(), reach.unconfirmed().last());
                Vec::from_iter(match (reach.verdict(), lasts) {
                    (LengthVerdict::Undefined, _) => Some(format!(
                        "{name} gave no valid p-value, so there is no verdict"
                    )),
                    _ if self.is_finished => None,
                    (_, (Some(last), _)) => {
                        Some(format!("{name} has reached 2^{} bytes", last.log2_bytes))
                    }
                    (_, (None, Some(last))) => Some(format!(
                        "{} {} reported lengths up to 2^{} bytes, which may lie past the end of the source and give no verdict; run it again",
                        reach.title,
                        reach.version().unwrap_or_default(),
                        last.log2_bytes
                    )),
                    (_, (None, None)) => Some(not_run()),
                })
            }
            Score::Time { record, .. } => Vec::from_iter(record.is_none().then(not_run)),
        }
    }
}
