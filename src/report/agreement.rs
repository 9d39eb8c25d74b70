//! How a result compares with the paper's, where the two were made by the same rule.

use super::line::Line;
use super::published::{self, Published};
use crate::battery::{
    LengthVerdict, PAPERS_THRESHOLD, Reach, Score, Tally, Thresholds, Verdict, testu01,
};

/// Lengths from one seed and from other statistics may lie so many doublings apart.
pub(super) const NEAR_DOUBLINGS: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Agreement {
    Equal,
    /// Only the suspects differ, or both streams are rejected within [`NEAR_DOUBLINGS`].
    Near,
    Different,
}

impl Line<'_> {
    /// `None` where the paper has nothing to compare, or our result does not tell yet.
    pub(super) fn agreement(&self) -> Option<Agreement> {
        let paper = published::row(self.subject.source, self.subject.skip)?;
        match &self.score {
            Score::Tests(tally) => of_tests(tally, paper),
            Score::Length(reach) => of_reach(reach, paper),
            Score::Time { .. } => None,
        }
    }
}

fn of_tests(tally: &Tally<'_>, paper: &Published) -> Option<Agreement> {
    let is_papers = tally.engine.title == "BigCrush"
        && tally.chain.results.len() == testu01::Battery::BigCrush.test_count()
        && tally.thresholds == Thresholds::default();
    is_papers.then(|| match (tally.failed(), tally.count(Verdict::Suspect)) {
        ours if ours == (paper.failed, paper.suspect) => Agreement::Equal,
        (failed, _) if failed == paper.failed => Agreement::Near,
        _ => Agreement::Different,
    })
}

fn of_reach(reach: &Reach<'_>, paper: &Published) -> Option<Agreement> {
    let is_papers = reach.limits.threshold == PAPERS_THRESHOLD;
    of_lengths(reach.verdict(), paper.rejected_at).filter(|_| is_papers)
}

/// `published` is `None` where the paper's stream passed to its limit.
fn of_lengths(ours: LengthVerdict, published: Option<u32>) -> Option<Agreement> {
    match (ours, published) {
        (LengthVerdict::Unfinished | LengthVerdict::Undefined, _) => None,
        (LengthVerdict::Rejected(ours), Some(theirs)) => Some(match ours.abs_diff(theirs) {
            0 => Agreement::Equal,
            1..=NEAR_DOUBLINGS => Agreement::Near,
            _ => Agreement::Different,
        }),
        (LengthVerdict::Rejected(ours), None) if ours > published::MOST_LOG2 => {
            Some(Agreement::Equal)
        }
        (LengthVerdict::Rejected(_), None) => Some(Agreement::Different),
        // A stream that was stopped sooner might still have been rejected near the paper's length.
        (LengthVerdict::Clean(ours), Some(theirs)) => (ours
            >= (theirs + NEAR_DOUBLINGS).min(published::MOST_LOG2))
        .then_some(Agreement::Different),
        (LengthVerdict::Clean(ours), None) => {
            (ours >= published::MOST_LOG2).then_some(Agreement::Equal)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Agreement::{Different, Equal, Near};
    use super::LengthVerdict::{Clean, Rejected, Unfinished};
    use super::*;

    #[test]
    fn lengths_are_compared_only_as_far_as_both_streams_went() {
        let cases = [
            (Rejected(41), Some(41), Some(Equal)),
            (Rejected(39), Some(41), Some(Near)),
            (Rejected(38), Some(41), Some(Different)),
            (Rejected(44), None, Some(Different)),
            (Rejected(45), None, Some(Equal)),
            (Clean(44), None, Some(Equal)),
            (Clean(43), None, None),
            (Clean(41), Some(40), None),
            (Clean(42), Some(40), Some(Different)),
            (Clean(44), Some(43), Some(Different)),
            (Unfinished, Some(27), None),
        ];
        for (index, (ours, published, wanted)) in cases.into_iter().enumerate() {
            assert_eq!(of_lengths(ours, published), wanted, "case {index}");
        }
    }
}
