//! Statistical tests: one test on one stream gives statistics.

pub mod longrun;
mod lowest_bits;
pub(crate) mod milestone;
pub(crate) mod practrand;
pub mod testu01;
