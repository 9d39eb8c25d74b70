//! Exit statuses, and which error gives which.

use std::fmt::Display;

use crate::experiment::ExperimentError;
use crate::generator::StreamError;
use crate::runner::RunError;
use crate::runner::slurm::SlurmError;
use crate::store::StoreError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Done,
    Unfinished,
    BadInput,
    Rejected,
    /// A worker's status, which only the runner sees.
    Worker(u8),
}

impl Exit {
    pub(super) const OF_COMMANDS: [Self; 4] =
        [Self::Done, Self::Unfinished, Self::BadInput, Self::Rejected];

    pub(super) fn status(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Unfinished => 1,
            Self::BadInput => 2,
            Self::Rejected => 3,
            Self::Worker(status) => status,
        }
    }
}

/// An error that ends the command, to be printed once.
#[derive(Debug)]
pub(super) struct Failure {
    pub(super) exit: Exit,
    message: String,
}

impl Failure {
    pub(super) fn input(cause: impl Display) -> Self {
        Self {
            exit: Exit::BadInput,
            message: cause.to_string(),
        }
    }

    pub(super) fn work(cause: impl Display) -> Self {
        Self {
            exit: Exit::Unfinished,
            message: cause.to_string(),
        }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<ExperimentError> for Failure {
    fn from(error: ExperimentError) -> Self {
        Self::input(error)
    }
}

impl From<StreamError> for Failure {
    fn from(error: StreamError) -> Self {
        Self::work(error)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Newer { .. } | StoreError::Absent(_) => Self::input(error),
            StoreError::Damaged { .. } => {
                Self::work(format!("{error}; run the experiment again to renew it"))
            }
            _ => Self::work(error),
        }
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Store(error) => error.into(),
            RunError::Slurm(SlurmError::BadTime(_)) => Self::input(error),
            _ => Self::work(error),
        }
    }
}
