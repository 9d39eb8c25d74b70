//! Verdicts in words: what rejects a generator, or how much it has passed.

use super::line::{Line, Status};
use super::published;
use super::sheet::Cell;
use super::summary::Summary;
use crate::battery::{LengthVerdict, Reach, RetestOutcome, Score, Statistic, Tally, Verdict};

const NOT_RUN: &str = "not run";

/// `rejected` from the first failure on, and `passed` only once all the work is done.
fn verdict(lines: &[Line<'_>]) -> Option<&'static str> {
    if lines.iter().any(Line::is_rejected) {
        return Some("rejected");
    }
    let is_complete = lines.iter().all(|line| line.status == Status::Complete);
    (is_complete && lines.iter().any(Line::gives_verdict)).then_some("passed")
}

impl Line<'_> {
    /// By any test, including those that the paper's rule leaves out.
    fn is_rejected(&self) -> bool {
        !self.rejections().is_empty()
    }

    pub(super) fn verdict(&self) -> Option<&'static str> {
        verdict(std::slice::from_ref(self))
    }

    /// A sentence for each test that rejects the row. Later results add to them, and change none.
    pub(crate) fn rejections(&self) -> Vec<String> {
        match &self.score {
            Score::Tests(tally) => failed_tests(tally),
            Score::Length(reach) => long_rejections(reach),
            Score::Time { .. } => Vec::new(),
        }
    }

    fn grounds(&self) -> Vec<String> {
        let rejections = self
            .rejections()
            .into_iter()
            .map(|text| self.attribute(text));
        match &self.score {
            Score::Tests(tally) => {
                let counts = tally.whole().map(|tally| {
                    format!(
                        "{}: {} of {} statistics failed, {} suspect",
                        self.label_with_length(),
                        tally.failed(),
                        tally.judged(),
                        tally.count(Verdict::Suspect)
                    )
                });
                counts.into_iter().chain(rejections.take(1)).collect()
            }
            Score::Length(reach) => match reach.verdict() {
                LengthVerdict::Clean(log2) if rejections.len() == 0 => vec![format!(
                    "{}, {} folding: no fault up to 2^{log2} bytes",
                    self.name_and_version(),
                    reach.width.qualify(&reach.folding)
                )],
                _ => rejections.collect(),
            },
            Score::Time { .. } => Vec::new(),
        }
    }

    /// Its cell in a table for people, in the paper's notation.
    pub(super) fn result(&self) -> String {
        match &self.score {
            Score::Tests(tally) => counts_text(tally),
            Score::Length(reach) => long_log2(reach).unwrap_or_else(|| {
                match (reach.verdict(), reach.milestones().last()) {
                    (LengthVerdict::Undefined, _) => "undefined".into(),
                    (_, Some(last)) => format!("unfinished at {}", last.log2_bytes),
                    (_, None) if reach.unconfirmed().is_empty() => NOT_RUN.into(),
                    (_, None) => "unconfirmed".into(),
                }
            }),
            Score::Time { .. } => self.time().map_or(NOT_RUN.into(), |(_, seconds)| {
                Cell::rounded(seconds, 3).to_string()
            }),
        }
    }
}

impl Summary<'_> {
    pub(crate) fn is_rejected(&self) -> bool {
        self.lines.iter().any(Line::is_rejected)
    }

    pub(crate) fn verdict(&self) -> Option<&'static str> {
        verdict(&self.lines)
    }

    /// The verdict with its grounds, on one line.
    pub(crate) fn verdict_line(&self) -> String {
        let grounds = self.lines.iter().flat_map(Line::grounds);
        format!(
            "Verdict: {} ({}).",
            self.verdict().unwrap_or("none"),
            Vec::from_iter(grounds.chain(self.notes())).join("; ")
        )
    }
}

/// `33`, `>44`, or nothing while there is no verdict.
pub(super) fn long_log2(reach: &Reach<'_>) -> Option<String> {
    match reach.verdict() {
        LengthVerdict::Rejected(log2) => Some(log2.to_string()),
        LengthVerdict::Clean(log2) => Some(format!(">{log2}")),
        LengthVerdict::Unfinished | LengthVerdict::Undefined => None,
    }
}

fn counts_text(tally: &Tally<'_>) -> String {
    let (done, failed) = (tally.chain.results.len(), tally.failed());
    match tally.chain.missing {
        0 => {
            let counts = published::failed_and_suspect(failed, tally.count(Verdict::Suspect));
            let others = [
                (tally.count(Verdict::Undefined), "undefined"),
                (
                    tally.chain.count_retests(RetestOutcome::Failed),
                    "failed on retest",
                ),
            ];
            let others = others.into_iter().filter(|&(count, _)| count > 0);
            others.fold(counts, |text, (count, what)| {
                format!("{text}, {count} {what}")
            })
        }
        _ if done == 0 => NOT_RUN.into(),
        missing if failed == 0 => format!("tests done: {done} of {}", done + missing),
        missing => format!("tests done: {done} of {}, {failed} failed", done + missing),
    }
}

fn failed_tests(tally: &Tally<'_>) -> Vec<String> {
    let mut failures: Vec<_> = tally.failures().collect();
    failures.dedup_by_key(|flagged| flagged.test);
    let failed = failures.into_iter().map(|flagged| {
        let how = flagged.statistic.q().map_or("overran".into(), |q| {
            format!("failed, with q = {}", Cell::rounded(q, 2))
        });
        format!("test {} ({}) {how}", flagged.test, flagged.statistic.name)
    });
    failed.chain(failed_retests(tally)).collect()
}

pub(super) fn failed_retests(tally: &Tally<'_>) -> Vec<String> {
    let retests = tally.chain.retests();
    let failed = retests.filter(|retest| retest.outcome == Some(RetestOutcome::Failed));
    let firsts = failed.filter_map(|retest| retest.rounds.first());
    firsts
        .map(|round| format!("test {} failed its retests", round.number))
        .collect()
}

fn long_rejections(reach: &Reach<'_>) -> Vec<String> {
    let by_rule = reach.rejection();
    let called = reach
        .first_called_failure()
        .filter(|&called| Some(called) != by_rule);
    let describe = |(log2, statistic): (u32, &Statistic)| {
        let q = statistic
            .q()
            .map(|q| format!(", with q = {}", Cell::rounded(q, 2)));
        let rule = if statistic.newer {
            " (outside the paper's rule)"
        } else {
            ""
        };
        format!(
            "{} failed at 2^{log2} bytes{}{rule}{}",
            statistic.label(),
            q.unwrap_or_default(),
            statistic.explanation()
        )
    };
    let mut both: Vec<_> = by_rule.into_iter().chain(called).collect();
    both.sort_by_key(|&(log2, _)| log2);
    both.into_iter().map(describe).collect()
}
