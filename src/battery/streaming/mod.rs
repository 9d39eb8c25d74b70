//! Tests that read a stream once, in bounded memory, and can report at any length.
//!
//! A battery is a list of such tests and a list of [`Folding`]s. A [`Run`] folds the stream,
//! feeds the tests, splits the work over threads, and saves each test apart from the others.
//! To add a test, implement [`kind::StreamingTest`] or [`sampled::SampleTest`] in a file of
//! [`kinds`].

mod batch;
mod bit_order;
mod checkpoint;
mod coding;
mod folding;
mod histogram;
mod kind;
pub(crate) mod kinds;
mod parallel;
pub(super) mod plan;
mod run;
mod sampled;
mod share;
#[cfg(test)]
pub(super) mod specimens;
#[cfg(test)]
mod tests;
mod trits;
mod turn;

pub use coding::CheckpointError;
pub(super) use coding::{Decoder, Encoder};
pub(crate) use folding::Folding;
pub(crate) use kind::TestKind;
pub(crate) use parallel::Open;
pub use run::Statistic;
pub(crate) use run::{MIN_BYTES, Run, step_bytes};
