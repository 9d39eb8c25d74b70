//! TestU01's own code for one test of a battery, in a build that links it.
//!
//! A [`Stock`] is the one way to that code, and a build without the library has none to give.

#[cfg(not(testu01))]
mod absent;
#[cfg(testu01)]
mod linked;

#[cfg(not(testu01))]
pub(crate) use absent::Stock;
#[cfg(testu01)]
pub(crate) use linked::Stock;

use super::Statistic;
use super::bit_batteries::BitBattery;
use super::reader::Stop;

/// How to get a build that links TestU01.
pub(crate) const REMEDY: &str = if cfg!(feature = "testu01") {
    "install TestU01 and build wordcrush again, with TESTU01_DIR set to the folder that holds its lib/ (see vendor/README.md)"
} else {
    "build wordcrush again with the cargo feature `testu01`, which is on by default (see vendor/README.md)"
};

/// The work needs TestU01's own code, and this build does not link it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{work} needs the TestU01 library, which is not in this build; {REMEDY}")]
pub struct NotLinked {
    work: &'static str,
}

/// A test's statistics, and the library's report on it.
type Outcome = Result<(Vec<Statistic>, String), Stop>;

/// A test of Rabbit or Alphabit, as the library is asked for it.
#[cfg_attr(not(testu01), expect(dead_code, reason = "the library alone reads it"))]
pub(super) struct BitTest {
    pub(super) battery: BitBattery,
    /// Its number in Rabbit or Alphabit.
    pub(super) number: usize,
    /// The length that the library is given, in values.
    pub(super) words: u64,
    pub(super) block_width: Option<u32>,
    /// The values before its own.
    pub(super) passed_over: u64,
}
