//! Batteries of statistical tests.
//!
//! [`testu01`], [`longrun`] and [`longrun_full`] test any [`Stream`](crate::generator::Stream) in
//! this process. The `wordcrush` command has more batteries, and drives them all through one trait
//! of its own.

mod assessment;
pub(crate) mod capture;
mod dieharder;
mod effort;
mod finite;
mod fold;
mod interface;
mod kind;
mod limits;
pub mod longrun;
pub mod longrun_full;
mod pipe;
pub(crate) mod practrand;
mod program;
mod record;
pub(crate) mod registry;
mod scope;
mod settings;
mod statistic;
mod streaming;
mod subject;
mod suite;
pub mod testu01;
pub(crate) mod timing;
mod verdict;

pub(crate) use assessment::{
    Assessment, LengthVerdict, Reach, RetestOutcome, Score, Shape, Tally, TestRun, WIDE_SUSPECT,
};
pub(crate) use effort::{Effort, FAST_VALUE_SECONDS};
pub(crate) use interface::{
    Battery, Candidate, Progress, Shortcut, Threads, Unit, WorkError, Workbench,
};
pub(crate) use kind::{Diagnosis, Kind};
pub(crate) use limits::{Limits, PAPERS_THRESHOLD, odd_skip_warning};
pub(crate) use program::Tools;
pub(crate) use record::{Draft, Outcome, Provenance, Record, Records, Series, Work};
pub(crate) use registry::Planned;
pub(crate) use scope::{Extent, Scope};
pub(crate) use settings::{AnyKey, Form, Settings};
pub(crate) use statistic::{Milestone, Statistic};
pub(crate) use subject::{Source, Subject};
pub(crate) use suite::Rules;
pub(crate) use verdict::{Thresholds, Verdict};
