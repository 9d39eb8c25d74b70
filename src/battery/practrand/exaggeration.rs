//! The `FAIL`s that PractRand's NS3 gives on sound data too.

use super::TITLE;
use crate::battery::statistic::{Bias, Milestone, Statistic};

/// NS3 sums exponential scores and reads the sum as normal, even where it has one term. A lone
/// term that it gives this q comes by chance once in 6e11 trials.
const NS3_BIAS: Bias = Bias::BothTails { least_q: 1e-150 };

/// Done when results are read, so that it also covers those stored by an earlier release.
pub(super) fn mark(milestones: &mut [Milestone]) {
    for statistic in milestones.iter_mut().flat_map(|at| &mut at.statistics) {
        statistic.bias = statistic.name.starts_with("NS3[").then_some(NS3_BIAS);
    }
}

/// Names the first of them.
pub(super) fn caveat(milestones: &[Milestone]) -> Option<String> {
    let is_exaggerated = |statistic: &Statistic| statistic.called_failure && statistic.is_excused();
    milestones.iter().find_map(|at| {
        Some(format!(
            "{TITLE}'s FAIL for {} at 2^{} bytes is no rejection, since that test is known to exaggerate",
            at.most_extreme(is_exaggerated)?.label(),
            at.log2_bytes
        ))
    })
}
