//! What one battery gives to a check.

use crate::battery::longrun_full::THRESHOLD;
use crate::battery::statistic::Statistic;
use crate::battery::verdict::Verdict;

pub(crate) struct Part {
    pub(crate) battery: &'static str,
    pub(crate) version: String,
    /// Those that its tests were given.
    pub(crate) bytes: u64,
    /// Those that ran.
    pub(crate) tests: Vec<TestResult>,
    /// The tests that need more data, such as `tests 22-23`.
    pub(crate) too_short: Option<String>,
}

pub(crate) struct TestResult {
    pub(crate) name: String,
    /// What a failure means for someone who uses the generator.
    pub(crate) meaning: &'static str,
    pub(crate) statistics: Vec<Statistic>,
    /// It came to the end of data that a random stream never uses up, and has no p-values.
    pub(crate) overran: bool,
}

impl Part {
    pub(crate) fn is_rejected(&self) -> bool {
        self.tests.iter().any(TestResult::has_failed)
    }
}

impl TestResult {
    /// On one of its statistics. A known bias makes a suspect of a failure.
    pub(crate) fn verdict(&self, statistic: &Statistic) -> Verdict {
        match statistic.q() {
            None if self.overran => Verdict::Overran,
            None => Verdict::Undefined,
            Some(q) if q >= THRESHOLD => Verdict::Passed,
            Some(_) if statistic.is_excused() => Verdict::Suspect,
            Some(_) => Verdict::Failed,
        }
    }

    pub(crate) fn has_failed(&self) -> bool {
        let mut statistics = self.statistics.iter();
        statistics.any(|own| self.verdict(own).is_failure())
    }
}
