//! What the user asked for, before it is checked against the machine.

use std::path::PathBuf;

use super::shorthand::Requests;
use crate::generator::{Generator, Seeding, StreamError};

/// Flags may change it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Experiment {
    pub(crate) title: String,
    /// Values dropped before any test.
    pub(crate) skip: u64,
    pub(crate) batteries: Requests,
    pub(crate) slurm: SlurmSettings,
    pub(crate) rows: Vec<RowSettings>,
    /// What the user should hear about how the file was read.
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RowSettings {
    pub(crate) group: String,
    pub(crate) generator: Generator,
    pub(crate) seeding: Seeding,
    /// In place of the experiment's.
    pub(crate) skip: Option<u64>,
}

/// Passed to `sbatch`; what is unset takes the cluster's default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SlurmSettings {
    pub(crate) partition: Option<String>,
    pub(crate) account: Option<String>,
    pub(crate) time: Option<String>,
    pub(crate) memory: Option<String>,
    pub(crate) cpus: Option<u64>,
    /// Shorter work is grouped into tasks of about this length.
    pub(crate) task_seconds: Option<u64>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExperimentError {
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: String },
    #[error("{}:{line}: {problem}", path.display())]
    AtLine {
        path: PathBuf,
        line: usize,
        problem: String,
    },
    /// The settings do not go together.
    #[error("{0}")]
    Impossible(String),
    #[error(transparent)]
    Source(#[from] StreamError),
}
