//! The `FAIL`s that PractRand's NS3 gives on sound data too.

use super::TITLE;
use crate::battery::statistic::{Milestone, Statistic};

/// NS3 sums exponential scores and reads the sum as normal, even where it has one term. A lone
/// term that it gives this q comes by chance once in 6e11 trials.
const LEAST_EXCUSED_Q: f64 = 1e-150;

fn is_exaggerated(statistic: &Statistic) -> bool {
    statistic.called_failure
        && statistic.name.starts_with("NS3[")
        && statistic.q().is_some_and(|q| q >= LEAST_EXCUSED_Q)
}

/// Names the first of them.
pub(super) fn caveat(milestones: &[Milestone]) -> Option<String> {
    milestones.iter().find_map(|at| {
        Some(format!(
            "{TITLE}'s FAIL for {} at 2^{} bytes is no rejection, since that test is known to exaggerate",
            at.most_extreme(is_exaggerated)?.label(),
            at.log2_bytes
        ))
    })
}

/// For a copy: the store keeps what PractRand said.
pub(super) fn withdraw(milestones: &mut [Milestone]) {
    for statistic in milestones.iter_mut().flat_map(|at| &mut at.statistics) {
        statistic.called_failure &= !is_exaggerated(statistic);
    }
}
