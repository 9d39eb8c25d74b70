//! Statistical tests: one test on one stream gives statistics.

pub mod longrun;
pub mod testu01;
