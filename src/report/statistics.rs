//! Sheets with a row for each statistic.

use super::line::Line;
use super::sheet::{Cell, Sheet};
use super::summary::Summary;
use super::table::{SOURCE_COLUMNS, source_cells};
use crate::battery::testu01::crush::ORIGIN;
use crate::battery::{Milestone, Statistic, Tally};

/// Filled where a statistic fails or comes near, by a battery that can tell.
pub(crate) const EVIDENCE_COLUMNS: [&str; 2] = ["bits", "detail"];

fn columns<'a>(own: &[&'a str]) -> Vec<&'a str> {
    [own, &SOURCE_COLUMNS, &["battery"]].concat()
}

/// Drops the columns of evidence unless a battery among `lines` gives any, and a skip that all share.
pub(crate) fn without_idle_columns<'a>(
    mut lines: impl Iterator<Item = &'a Line<'a>>,
    sheet: Sheet,
) -> Sheet {
    let is_given = lines.any(|line| line.reach().is_some_and(|reach| reach.explains));
    sheet
        .retain_columns(|name, _| is_given || !EVIDENCE_COLUMNS.contains(&name))
        .without_constant("skip")
}

pub(super) fn evidence_cells(statistic: &Statistic) -> [Cell; 2] {
    match statistic.evidence.as_deref() {
        Some(evidence) => [&evidence.bits, &evidence.detail].map(|text| text.as_str().into()),
        None => [Cell::Empty, Cell::Empty],
    }
}

fn last_cells(line: &Line<'_>) -> impl Iterator<Item = Cell> {
    let source = source_cells(line.subject.source);
    source.into_iter().chain([line.battery.name().into()])
}

/// Of every list of tests: its statistics in order, then those of retests, whose `round` counts from 1.
pub(crate) fn test_statistics(rows: &[Summary<'_>]) -> Sheet {
    tests_sheet(rows, |_| true)
}

pub(crate) fn testu01_statistics(rows: &[Summary<'_>]) -> Sheet {
    tests_sheet(rows, |tally| tally.engine.origin == ORIGIN)
}

fn tests_sheet(rows: &[Summary<'_>], keep: fn(&Tally<'_>) -> bool) -> Sheet {
    let mut sheet = Sheet::new(columns(&[
        "test",
        "statistic",
        "position",
        "values_drawn",
        "p_value",
        "verdict",
        "engine",
        "version",
        "cpu_seconds",
        "round",
    ]));
    for line in rows.iter().flat_map(|summary| &summary.lines) {
        let Some(tally) = line.tally().filter(|tally| keep(tally)) else {
            continue;
        };
        let retests = tally.chain.retests();
        let retests = retests.flat_map(|retest| (1usize..).zip(&retest.rounds));
        let firsts = tally.chain.results.iter().map(|run| (0, run));
        for (round, run) in firsts.chain(retests) {
            for (statistic, verdict) in run.outcome.verdicts(tally.thresholds) {
                let cells = [
                    run.number.into(),
                    statistic.name.as_str().into(),
                    run.outcome.position.into(),
                    run.outcome.values_drawn.into(),
                    statistic.p().into(),
                    verdict.to_string().into(),
                    tally.engine.name.as_str().into(),
                    run.record.work.version.as_str().into(),
                    Cell::rounded(run.record.cpu_seconds, 3),
                    round.into(),
                ];
                sheet.push(cells.into_iter().chain(last_cells(line)));
            }
        }
    }
    sheet
}

pub(crate) fn long_statistics(rows: &[Summary<'_>]) -> Sheet {
    long_sheet(rows, |milestone| milestone.statistics.iter().collect())
}

/// At each length, the most extreme statistic that counts, and a newer test's if that has failed.
pub(crate) fn long_extremes(rows: &[Summary<'_>]) -> Sheet {
    long_sheet(rows, |milestone| {
        let counted = milestone.most_extreme(|statistic| !statistic.newer);
        let newer =
            milestone.most_extreme(|statistic| statistic.newer && statistic.is_upheld_failure());
        counted.into_iter().chain(newer).collect()
    })
}

fn long_sheet(rows: &[Summary<'_>], choose: fn(&Milestone) -> Vec<&Statistic>) -> Sheet {
    let columns = columns(&[
        "log2_bytes",
        "fold",
        "statistic",
        "p_value",
        "q",
        "verdict",
        "engine",
    ]);
    let mut sheet = Sheet::new(columns.into_iter().chain(EVIDENCE_COLUMNS).chain(["skip"]));
    for line in rows.iter().flat_map(|summary| &summary.lines) {
        let Some(reach) = line.reach() else { continue };
        for milestone in reach.milestones().iter().chain(reach.unconfirmed()) {
            for statistic in choose(milestone) {
                let verdict = match statistic {
                    _ if !reach.unconfirmed().is_empty() => "unconfirmed",
                    Statistic {
                        newer: true,
                        called_failure: true,
                        ..
                    } => "failed, not counted",
                    Statistic { newer: true, .. } => "not counted",
                    Statistic { tails: None, .. } => "undefined",
                    _ if statistic.rejects(reach.limits.threshold) => "failed",
                    _ => "passed",
                };
                let cells = [
                    milestone.log2_bytes.into(),
                    statistic.fold.as_str().into(),
                    statistic.name.as_str().into(),
                    statistic.p().into(),
                    statistic.q().map(|q| Cell::rounded(q, 6)).into(),
                    verdict.into(),
                    line.name_and_version().into(),
                ];
                let cells = cells.into_iter().chain(last_cells(line));
                sheet.push(
                    cells
                        .chain(evidence_cells(statistic))
                        .chain([line.subject.skip.into()]),
                );
            }
        }
    }
    sheet
}
