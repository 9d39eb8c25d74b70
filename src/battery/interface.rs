//! The trait behind which every battery stands, and what the harness offers it in return.

use std::fmt::{Debug, Display};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::assessment::{Assessment, Shape};
use super::effort::Effort;
use super::program::{self, Tools};
use super::record::{Draft, Records};
use super::scope::{Extent, Scope};
use super::subject::{Source, Subject};
use crate::generator::{Stream, StreamError};

/// A battery with all its settings, as a plan holds it.
///
/// All but [`run`](Self::run) depends on its arguments and its settings alone, and not on the
/// machine, so that a stored plan gives the same report anywhere.
pub(crate) trait Battery: Stored + Debug + Send + Sync {
    /// That of its [`Kind`](super::kind::Kind).
    fn name(&self) -> &'static str;

    fn shape(&self) -> Shape;

    /// Heads its column in a table.
    fn label(&self) -> String {
        self.name().into()
    }

    /// The label, with the settings that tell it from another of its name.
    fn heading(&self) -> String;

    /// What the user is told before it starts on `subjects`.
    fn preview(&self, subjects: &[Subject<'_>], tools: &Tools) -> Preview;

    /// That of a numbered test.
    fn test_name(&self, _number: usize) -> Option<&'static str> {
        None
    }

    /// What to know of a pass, if it says less than one might think.
    fn weakness(&self) -> Option<&'static str> {
        None
    }

    /// A way for `run` to get a first result of its kind sooner.
    fn shortcut(&self) -> Option<Shortcut> {
        None
    }

    /// Whether its tests are our own kernels, whose speed depends on the back end.
    fn is_vectorized(&self) -> bool {
        false
    }

    /// The command line that computes it again.
    fn command(&self, subject: Subject<'_>) -> String;

    /// If the plan's machine lacked its program: a sentence that says so, with the remedy.
    fn absence(&self) -> Option<String> {
        None
    }

    /// A row to which it does not apply has no line for it.
    fn applies_to(&self, _source: &Source) -> bool {
        true
    }

    /// How far a file that has to be decoded is read beforehand, in words, to learn its length.
    fn most_length_wanted(&self) -> u64 {
        0
    }

    /// Refuses a subject on which it could give no sound result.
    fn check(&self, _subject: Subject<'_>) -> Result<(), String> {
        Ok(())
    }

    /// A warning, if a unit would lose all its work to a time limit of so many seconds.
    fn check_time_limit(&self, _seconds: f64) -> Option<String> {
        None
    }

    fn scope(&self, subject: Subject<'_>) -> Scope;

    /// Whether this build would give the results that the plan's did.
    fn is_current(&self) -> bool {
        true
    }

    /// Which units are ready, given the records so far, and what they cost.
    fn progress(&self, subject: Subject<'_>, records: &Records) -> Progress;

    /// Does one unit, in a worker process, and saves each result as it comes.
    fn run(&self, unit: &Unit, bench: &dyn Workbench) -> Result<(), WorkError>;

    /// What the records add up to.
    fn assess<'a>(&'a self, subject: Subject<'_>, records: &'a Records) -> Assessment<'a>;
}

/// A battery's settings, as they stand in a stored plan.
pub(crate) trait Stored {
    fn settings(&self) -> serde_json::Value;
}

impl<T: Serialize> Stored for T {
    fn settings(&self) -> serde_json::Value {
        serde_json::to_value(self).expect("settings are plain values")
    }
}

pub(crate) struct Preview {
    pub(crate) line: String,
    pub(crate) warnings: Vec<String>,
}

impl From<String> for Preview {
    fn from(line: String) -> Self {
        Self {
            line,
            warnings: Vec::new(),
        }
    }
}

pub(crate) struct Shortcut {
    pub(crate) flags: &'static str,
    /// What the flags do, as a clause after "which".
    pub(crate) effect: &'static str,
    /// The share of the battery's own time that is left.
    pub(crate) share_of_time: f64,
    /// The share of the values that are still drawn.
    pub(crate) share_of_values: f64,
}

/// What one worker process does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Unit {
    /// Numbered tests in turn, the first at `position`. Just one, if the stream can jump.
    Tests { numbers: Vec<usize>, position: u64 },
    /// All of the battery.
    Whole,
    /// Takes the work further, and may end before it is done, so that cores are shared out anew.
    Turn,
}

/// A unit that can be started.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) unit: Unit,
    /// With one thread.
    pub(crate) memory_mib: u64,
    pub(crate) threads: Threads,
}

/// How many threads a unit can use, and the memory of each beyond the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threads {
    pub(crate) most: usize,
    pub(crate) mib_each: u64,
}

impl Threads {
    pub(crate) const ONE: Self = Self {
        most: 1,
        mib_each: 0,
    };

    pub(crate) fn any(mib_each: u64) -> Self {
        Self {
            most: usize::MAX,
            mib_each,
        }
    }

    /// For a unit that tests on one thread, and may leave the reading to another.
    pub(super) fn in_order(source: &Source) -> Self {
        Self {
            most: 1 + usize::from(source.is_worth_reading_ahead()),
            mib_each: 8,
        }
    }
}

/// How far a battery has got on one stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    /// The most pressing first.
    pub(crate) ready: Vec<Candidate>,
    pub(crate) is_finished: bool,
    /// The part of its scope that is stored.
    pub(crate) stored: Option<Extent>,
    /// How many pieces of work no later attempt will repeat, beside those in checkpoints.
    pub(crate) pieces_done: u64,
    pub(crate) done: Effort,
    /// If nothing is rejected.
    pub(crate) in_all: Effort,
    /// How many values past the warm-up it may read.
    pub(crate) reach: u64,
}

/// A battery's whole world while it runs: its stream, and its own records on that stream.
pub(crate) trait Workbench: Sync {
    fn subject(&self) -> Subject<'_>;

    /// How many may read the stream side by side.
    fn threads(&self) -> usize;

    fn tools(&self) -> &Tools;

    fn open(&self, position: u64) -> Result<Box<dyn Stream + Send>, StreamError>;

    /// As they were when the unit began.
    fn records(&self) -> &Records;

    fn checkpoints(&self) -> Records;

    /// Stores all of `drafts` or none. One that goes no further than what is stored is dropped.
    fn save(&self, drafts: Vec<Draft>) -> Result<(), WorkError>;

    fn save_checkpoints(&self, drafts: Vec<Draft>) -> Result<(), WorkError>;

    fn warn(&self, text: String);

    /// The program that was planned with this hash, if it still has it.
    fn program(&self, sha256: &str) -> Result<&Path, WorkError> {
        let path = self.tools().program(sha256).ok_or(WorkError::Unplanned)?;
        if program::hash(path).map_err(WorkError::Engine)? == sha256 {
            Ok(path)
        } else {
            Err(WorkError::Changed(path.display().to_string()))
        }
    }
}

/// Why a unit stopped short.
#[derive(Debug, thiserror::Error)]
pub(crate) enum WorkError {
    #[error("{0}")]
    Store(String),
    #[error(transparent)]
    Stream(#[from] StreamError),
    #[error("{ended}, but {needed}")]
    Short { ended: StreamError, needed: String },
    /// The battery's own code or program failed.
    #[error("{0}")]
    Engine(String),
    /// The result would be stored under another's key.
    #[error("{0} has changed since the run was planned; start the run again")]
    Changed(String),
    #[error("the job asks for work that its plan does not have")]
    Unplanned,
}

impl WorkError {
    /// Adds to the news that a source has ended how many `values` were wanted of it.
    pub(super) fn wanting(
        self,
        subject: Subject<'_>,
        who_needs: impl Display,
        values: u64,
    ) -> Self {
        let bytes = 4 * (u128::from(subject.skip) + u128::from(values));
        match self {
            Self::Stream(ended @ StreamError::Ended { .. }) => Self::Short {
                ended,
                needed: format!("{who_needs} {bytes} bytes"),
            },
            other => other,
        }
    }
}
