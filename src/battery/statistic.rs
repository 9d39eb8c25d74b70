//! The one form in which every battery gives its p-values.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::stats::Tails;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Statistic {
    /// The bits of each value that were tested, such as `all`, `low8` or `low1/64`. Empty in a
    /// battery that has no foldings.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) fold: String,
    pub(crate) name: String,
    /// `None` where the test gave no number in [0, 1], which is never a pass.
    pub(crate) tails: Option<Tails>,
    /// Of a test that came after the paper, and that its rule for long streams leaves out.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) newer: bool,
    /// The battery itself calls it a failure. Verdicts go by [`Self::is_upheld_failure`].
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) called_failure: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bias: Option<Bias>,
    /// Kept only where it fails or comes near, and only by a battery that can tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) evidence: Option<Box<Evidence>>,
}

/// What lies behind a p-value, for people.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Evidence {
    /// Of each value, such as `bit 0` or `all bits`.
    pub(crate) bits: String,
    /// What was seen, as a clause. It may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) detail: String,
}

/// Where another tool's test is known to give extreme p-values on sound data too.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bias {
    NearOne,
    /// Near 1, and near 0 as far down as this.
    BothEnds {
        least_p: f64,
    },
    /// In either tail, as far out as this.
    BothTails {
        least_q: f64,
    },
}

impl Statistic {
    /// From a battery that gives p alone, and so no tail under 1e-16 next to 1.
    pub(crate) fn new(name: &str, p: Option<f64>) -> Self {
        Self::folded("", name, p.map(|p| (p, p.min(1.0 - p))))
    }

    /// From p and q = min(p, 1 - p).
    pub(crate) fn folded(fold: &str, name: &str, p_and_q: Option<(f64, f64)>) -> Self {
        let valid = p_and_q.filter(|(p, _)| (0.0..=1.0).contains(p));
        Self {
            fold: fold.to_owned(),
            name: name.to_owned(),
            tails: valid.map(|(p, q)| Tails {
                upper: p,
                lower: if q < p { q } else { 1.0 - p },
            }),
            newer: false,
            called_failure: false,
            bias: None,
            evidence: None,
        }
    }

    pub(crate) fn p(&self) -> Option<f64> {
        self.tails.map(|tails| tails.upper)
    }

    /// The lesser tail.
    pub(crate) fn q(&self) -> Option<f64> {
        self.tails.map(Tails::lesser)
    }

    /// Whether its bias may be all that puts p on the side where it is.
    pub(crate) fn is_excused(&self) -> bool {
        match self.bias.zip(self.tails) {
            Some((Bias::NearOne, tails)) => tails.upper > 0.5,
            Some((Bias::BothEnds { least_p }, tails)) => tails.upper >= least_p,
            Some((Bias::BothTails { least_q }, tails)) => tails.lesser() >= least_q,
            None => false,
        }
    }

    /// Whether the battery calls it a failure, and no bias accounts for that.
    pub(crate) fn is_upheld_failure(&self) -> bool {
        self.called_failure && !self.is_excused()
    }

    pub(crate) fn label(&self) -> String {
        match self.fold.as_str() {
            "" => self.name.clone(),
            fold => format!("[{fold}]{}", self.name),
        }
    }

    /// Such as `, on bit 0: 128 of these bits follow a recurrence`, to end a sentence. It may be empty.
    pub(crate) fn explanation(&self) -> String {
        match self.evidence.as_deref() {
            None => String::new(),
            Some(Evidence { bits, detail }) if detail.is_empty() => format!(", on {bits}"),
            Some(Evidence { bits, detail }) => format!(", on {bits}: {detail}"),
        }
    }

    pub(crate) fn rejects(&self, threshold: f64) -> bool {
        !self.newer && self.q().is_some_and(|q| q < threshold)
    }
}

/// Whether both are on the same side, with min(p, 1 - p) within a relative 1e-6.
pub(crate) fn p_values_agree(a: Option<f64>, b: Option<f64>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => (a - b).abs() <= 1e-6 * a.min(1.0 - a).max(b.min(1.0 - b)),
        _ => a == b,
    }
}

/// What a long-stream battery reports at one doubling of the length.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Milestone {
    /// In bytes of the generator's stream, whatever the folding.
    pub(crate) log2_bytes: u32,
    pub(crate) statistics: Vec<Statistic>,
    /// How many more results the battery called sound without giving a p-value.
    pub(crate) unlisted: u64,
}

impl Milestone {
    /// The statistic with the least q among those that `keep` accepts.
    pub(crate) fn most_extreme(&self, keep: impl Fn(&Statistic) -> bool) -> Option<&Statistic> {
        let q = |statistic: &Statistic| statistic.q().unwrap_or(1.0);
        let candidates = self.statistics.iter().filter(|statistic| keep(statistic));
        candidates.min_by(|a, b| q(a).total_cmp(&q(b)))
    }

    pub(crate) fn rejection(&self, threshold: f64) -> Option<&Statistic> {
        self.most_extreme(|statistic| statistic.rejects(threshold))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_far_tail_keeps_its_digits_on_either_side() {
        for (p, q) in [(1e-200, 1e-200), (1.0, 1e-200), (0.5, 0.5), (0.75, 0.25)] {
            let statistic = Statistic::folded("all", "gap", Some((p, q)));
            assert_eq!((statistic.p(), statistic.q()), (Some(p), Some(q)));
        }
        for p in [-1.0, 1.5, f64::NAN] {
            assert_eq!(Statistic::new("Gap", Some(p)).tails, None);
        }
    }

    #[test]
    fn agreement_is_relative_to_the_nearer_end() {
        let agree = |a, b| p_values_agree(Some(a), Some(b));
        assert!(agree(0.0, 0.0) && agree(1e-40, 1.0000001e-40));
        assert!(!agree(0.0, 1e-300) && !agree(0.25, 0.75) && !agree(1.0 - 1e-9, 1.0 - 2e-9));
        assert!(!p_values_agree(None, Some(0.5)));
    }
}
