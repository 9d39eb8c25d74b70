//! What the whole matrix says, against what chance would give.

use std::collections::{BTreeMap, BTreeSet};

use super::line::Line;
use super::part::Report;
use super::sheet::Cell;
use crate::battery::{Reach, RetestOutcome, Score, Tally, Thresholds, Verdict, WIDE_SUSPECT};
use crate::text::count_is;

impl Report<'_> {
    pub(crate) fn findings(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (index, battery) in self.batteries() {
            let has_peers = self
                .lines_of(index)
                .next()
                .is_some_and(|line| line.has_peers);
            sentences.extend(
                self.findings_of(index)
                    .into_iter()
                    .map(|text| match has_peers {
                        true => format!("{}: {text}", self.column_name(battery)),
                        false => text,
                    }),
            );
        }
        sentences
    }

    pub(super) fn findings_of(&self, battery: usize) -> Vec<String> {
        let lines: Vec<_> = self.independent(battery).collect();
        match lines.first().map(|first| &first.score) {
            Some(Score::Tests(tally)) => of_tests(tally, &lines),
            Some(Score::Length(reach)) => of_lengths(reach, &lines),
            Some(Score::Time { .. }) | None => Vec::new(),
        }
    }

    /// Whether a retest would tell more.
    pub(crate) fn has_untried_suspects(&self) -> bool {
        let is_open = |tally: &Tally<'_>| {
            tally.count(Verdict::Suspect) > 0 && tally.can_retest && tally.chain.retests.is_none()
        };
        let unrejected = self.rows.iter().filter(|summary| !summary.is_rejected());
        let lines = unrejected.flat_map(|summary| &summary.lines);
        lines.filter_map(Line::tally).any(is_open)
    }
}

fn of_tests(first: &Tally<'_>, lines: &[&Line<'_>]) -> Vec<String> {
    let total = |count: &dyn Fn(&Tally<'_>) -> usize| -> usize {
        lines
            .iter()
            .filter_map(|line| line.tally())
            .map(count)
            .sum()
    };
    let Thresholds { failed, suspect } = first.thresholds;
    let statistics = total(&|tally| tally.judged());
    let counts = (statistics > 0).then(|| {
        format!(
            "Of {statistics} {} statistics, {} failed (chance gives {}), {} suspect at {suspect:e} (chance {}) and {} at {WIDE_SUSPECT:e} (chance {}).",
            first.engine.origin,
            total(&|tally| tally.failed()),
            chance(statistics, failed),
            count_is(total(&|tally| tally.count(Verdict::Suspect))),
            chance(statistics, suspect - failed),
            total(&|tally| tally.wide_suspects),
            chance(statistics, (WIDE_SUSPECT - failed).max(0.0)),
        )
    });
    let [cleared, failed] = [RetestOutcome::Cleared, RetestOutcome::Failed]
        .map(|outcome| total(&|tally| tally.chain.count_retests(outcome)));
    let retests = (cleared + failed > 0).then(|| {
        format!("Suspect tests run again on fresh stretches: {cleared} cleared, {failed} failed.")
    });
    let on_most_seeds = failures_on_most_seeds(lines);
    counts
        .into_iter()
        .chain(on_most_seeds)
        .chain(retests)
        .collect()
}

fn of_lengths(first: &Reach<'_>, lines: &[&Line<'_>]) -> Vec<String> {
    let reaches = || lines.iter().filter_map(|line| line.reach());
    let milestones = reaches().flat_map(Reach::milestones);
    let statistics = milestones.flat_map(|at| &at.statistics);
    let statistics = statistics.filter(|statistic| !statistic.newer).count();
    let rejected = reaches().filter_map(Reach::rejection).count();
    let by_rule = (statistics > 0).then(|| {
        let threshold = first.limits.threshold;
        let chance = chance(statistics, threshold);
        let tests = first.counted_tests.map(|tests| format!(" in {tests}")).unwrap_or_default();
        format!("Long streams rejected at q under {threshold:e}{tests}: {rejected}, on {statistics} statistics (chance gives at most {chance}).")
    });

    let failures = reaches().filter_map(Reach::first_called_failure);
    let newer: Vec<_> = failures.filter(|(_, statistic)| statistic.newer).collect();
    let soonest = newer.iter().min_by_key(|(log2, _)| *log2);
    let outside_rule = soonest.map(|(log2, statistic)| {
        format!(
            "Long streams that fail a {} test outside the paper's rule: {}; the soonest at 2^{log2} bytes, in {}.",
            first.title,
            newer.len(),
            statistic.label()
        )
    });
    by_rule.into_iter().chain(outside_rule).collect()
}

/// A test that fails on most seeds shows a fault of the generator, and not of one seed.
fn failures_on_most_seeds(lines: &[&Line<'_>]) -> Vec<String> {
    #[derive(Default)]
    struct Seeds<'a> {
        tried: BTreeSet<u64>,
        failing: BTreeMap<usize, (&'a str, BTreeSet<u64>)>,
    }
    let mut by_generator: BTreeMap<String, Seeds<'_>> = BTreeMap::new();
    for line in lines {
        let Some(tally) = line.tally().and_then(Tally::whole) else {
            continue;
        };
        let source = line.subject.source;
        let apart = if source.seeding.is_apart() {
            " seeded apart"
        } else {
            ""
        };
        let seeds = by_generator
            .entry(format!("{}{apart}", source.generator))
            .or_default();
        seeds.tried.insert(source.seeding.seed());
        for flagged in tally.failures() {
            let (_, failing) = seeds
                .failing
                .entry(flagged.test)
                .or_insert((&flagged.statistic.name, BTreeSet::new()));
            failing.insert(source.seeding.seed());
        }
    }
    let mut sentences = Vec::new();
    for (generator, Seeds { tried, failing }) in by_generator {
        for (test, (name, seeds)) in failing {
            if tried.len() > 1 && 2 * seeds.len() > tried.len() {
                sentences.push(format!(
                    "{generator} fails test {test} ({name}) on {} of {} seeds.",
                    seeds.len(),
                    tried.len()
                ));
            }
        }
    }
    sentences
}

/// How many of `statistics` fall by chance in a band of q this wide, counting both tails.
fn chance(statistics: usize, width: f64) -> Cell {
    Cell::rounded(2.0 * width * statistics as f64, 2)
}
