//! From p-values to verdicts.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Statistic, TestResult};

/// The bounds on q = min(p, 1 - p) under which a statistic has failed or is suspect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// 1e-6 by default.
    pub failed: f64,
    /// 1e-4 by default.
    pub suspect: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            failed: 1e-6,
            suspect: 1e-4,
        }
    }
}

/// What a statistic says of the generator, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Nothing unusual.
    Passed,
    /// Unusual, but chance gives as much now and then.
    Suspect,
    /// The test gave no valid p-value, so this is neither a pass nor a failure.
    Undefined,
    /// The test was stopped for drawing far more values than a random stream needs.
    Overran,
    /// Beyond what chance explains.
    Failed,
}

impl Verdict {
    /// Whether the generator is rejected.
    pub fn is_failure(self) -> bool {
        self >= Self::Overran
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl TestResult {
    /// Each statistic with its verdict.
    pub fn verdicts(&self, thresholds: Thresholds) -> impl Iterator<Item = (&Statistic, Verdict)> {
        self.statistics.iter().map(move |statistic| {
            let verdict = match statistic.q() {
                None if self.overran => Verdict::Overran,
                None => Verdict::Undefined,
                Some(q) if q < thresholds.failed => Verdict::Failed,
                Some(q) if q < thresholds.suspect => Verdict::Suspect,
                Some(_) => Verdict::Passed,
            };
            (statistic, verdict)
        })
    }

    /// The worst verdict of its statistics, under the default thresholds.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self
            .verdicts(Thresholds::default())
            .map(|(_, verdict)| verdict);
        verdicts.max().unwrap_or(Verdict::Undefined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_tails_count_and_no_invalid_p_value_passes() {
        let cases = [
            (0.0009, Verdict::Passed),
            (1e-4, Verdict::Passed),
            (1e-6, Verdict::Suspect),
            (0.99995, Verdict::Suspect),
            (9e-7, Verdict::Failed),
            (1.0, Verdict::Failed),
            (-1.0, Verdict::Undefined),
        ];
        for (p, verdict) in cases {
            assert_eq!(
                TestResult::with_p_values(1, &[0.5, p]).verdict(),
                verdict,
                "{p}"
            );
        }
    }
}
