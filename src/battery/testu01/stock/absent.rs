//! The stock engine in a build without TestU01.

use std::ffi::CStr;

use super::{BitTest, NotLinked, Outcome};
use crate::battery::testu01::Battery;
use crate::battery::testu01::reader::Reader;

/// It has no values, so nothing can ask it for a test.
#[derive(Clone, Copy)]
pub(crate) enum Stock {}

impl Stock {
    /// The error names `work`.
    pub(crate) fn needed_by(work: &'static str) -> Result<Self, NotLinked> {
        Err(NotLinked { work })
    }

    pub(in super::super) fn run(self, _: Battery, _: usize, _: &str, _: &mut Reader) -> Outcome {
        match self {}
    }

    pub(in super::super) fn run_on_bits(self, _: BitTest, _: &CStr, _: &mut Reader) -> Outcome {
        match self {}
    }
}
