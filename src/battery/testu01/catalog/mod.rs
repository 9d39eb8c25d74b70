//! The batteries as tables.
//!
//! Parameters and names are those that the library uses and prints. Its guide differs in places:
//! in BigCrush, test 39 has N = 10 and tests 40 to 42 have r = 5, and the sizes of LinearComp,
//! LongestHeadRun and AutoCor are a little over the round numbers.

mod big_crush;
mod crush;
mod small_crush;

pub(super) use big_crush::BIG_CRUSH;
pub(super) use crush::CRUSH;
pub(super) use small_crush::SMALL_CRUSH;

use super::family::Family;

pub(crate) struct Test {
    pub(super) number: usize,
    pub(super) family: &'static dyn Family,
    pub(super) statistics: &'static [&'static str],
}

impl Test {
    /// What its statistics' names begin with, such as `ClosePairs` or `Run of bits`.
    pub(super) fn name(&self) -> &'static str {
        let first = self.statistics[0];
        let ends: &[char] = if first.contains(" of ") {
            &[',']
        } else {
            &[' ', ',']
        };
        first.split_once(ends).map_or(first, |(name, _)| name)
    }
}

const fn test(
    number: usize,
    family: &'static dyn Family,
    statistics: &'static [&'static str],
) -> Test {
    Test {
        number,
        family,
        statistics,
    }
}
