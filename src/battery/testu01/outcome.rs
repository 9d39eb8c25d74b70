//! What one test gives.

use serde::{Deserialize, Serialize};

use super::Engine;

/// One statistic of a test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistic {
    /// TestU01's name for it.
    pub name: String,
    /// `None` where the test gave no number in [0, 1], which is never a pass.
    pub p_value: Option<f64>,
}

impl Statistic {
    pub(super) fn new(name: &str, p_value: f64) -> Self {
        Self {
            name: name.to_owned(),
            p_value: (0.0..=1.0).contains(&p_value).then_some(p_value),
        }
    }

    /// min(p, 1 - p): how far the p-value is from the nearer end.
    pub fn q(&self) -> Option<f64> {
        self.p_value.map(|p| p.min(1.0 - p))
    }
}

/// The result of one test on one stretch of a stream.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's number in its battery, from 1.
    pub test: usize,
    /// The position in the stream of its first value.
    pub position: u64,
    /// How many values it drew.
    pub values_drawn: u64,
    /// Whether it was stopped for drawing ten times what a random stream needs. Its statistics
    /// then have no p-values.
    pub overran: bool,
    /// The engine that ran it.
    pub engine: Engine,
    /// Its statistics, in TestU01's order.
    pub statistics: Vec<Statistic>,
    /// What TestU01 printed, on the stock engine.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub report: Option<String>,
}

impl TestResult {
    /// How this differs from `other`, if it does. Equal results have the same position and values
    /// drawn, and p-values on the same side whose min(p, 1 - p) are within a relative 1e-6.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let extent = |result: &Self| {
            (
                result.position,
                result.values_drawn,
                result.statistics.len(),
            )
        };
        if extent(self) != extent(other) {
            let describe = |(position, drawn, count)| {
                format!("{count} statistics from {drawn} values at {position}")
            };
            return Some(format!(
                "{} against {}",
                describe(extent(self)),
                describe(extent(other))
            ));
        }
        let mut pairs = self.statistics.iter().zip(&other.statistics);
        let (ours, theirs) =
            pairs.find(|(ours, theirs)| !p_values_agree(ours.p_value, theirs.p_value))?;
        Some(format!(
            "{}: p = {:?} against {:?}",
            ours.name, ours.p_value, theirs.p_value
        ))
    }
}

#[cfg(test)]
impl TestResult {
    pub(crate) fn with_p_values(test: usize, p_values: &[f64]) -> Self {
        let statistics = p_values.iter().map(|&p| Statistic::new("Gap", p)).collect();
        Self {
            test,
            position: 0,
            values_drawn: 10,
            overran: false,
            engine: Engine::Fast,
            statistics,
            report: None,
        }
    }
}

pub(crate) fn p_values_agree(a: Option<f64>, b: Option<f64>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => (a - b).abs() <= 1e-6 * a.min(1.0 - a).max(b.min(1.0 - b)),
        _ => a == b,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agreement_is_relative_to_the_nearer_end() {
        let agree = |a, b| p_values_agree(Some(a), Some(b));
        assert!(agree(0.0, 0.0) && agree(1e-40, 1.0000001e-40));
        assert!(!agree(0.0, 1e-300) && !agree(0.25, 0.75) && !agree(1.0 - 1e-9, 1.0 - 2e-9));
        assert!(!p_values_agree(None, Some(0.5)));
    }

    #[test]
    fn a_number_outside_the_unit_interval_is_no_p_value() {
        for number in [-1.0, 1.5, f64::NAN] {
            assert_eq!(Statistic::new("Run of bits", number).p_value, None);
        }
    }
}
