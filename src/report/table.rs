//! `table.csv`: the long table in the paper's layout, with a row for each generator. Columns may be
//! added at the end, and never changed.

use super::line::Line;
use super::part::Report;
use super::sheet::{Cell, Sheet};
use super::summary::Summary;
use super::verdict::long_log2;
use crate::battery::{Reach, RetestOutcome, Shape, Source, Tally, Verdict};
use crate::experiment::Row;

pub(crate) const IDENTITY_COLUMNS: [&str; 5] = ["word", "group", "g0", "g1", "g2"];
pub(crate) const SOURCE_COLUMNS: [&str; 3] = ["generator", "seed", "seeding"];

const PAPERS_SHAPES: [Shape; 3] = [Shape::Tests, Shape::Length, Shape::Time];

const VERDICT_COLUMNS: [&str; 7] = [
    "testu01",
    "failed",
    "suspect",
    "long_engine",
    "long_log2",
    "seconds_1e10",
    "status",
];
const CRUSH_COLUMNS: [&str; 6] = [
    "testu01_engine",
    "statistics",
    "suspect_1e-3",
    "undefined",
    "retests_cleared",
    "retests_failed",
];
const LONG_COLUMNS: [&str; 6] = [
    "long_fold",
    "long_statistic",
    "long_sha256",
    "any_failure_log2",
    "any_failure_statistic",
    "replay_log2",
];

/// A plain generator stands in `g0`. A shuffle of more than three has the rest in `g2`.
pub(crate) fn identity(row: &Row) -> [Cell; 5] {
    let generator = &row.source.generator;
    let mut parts: Vec<_> = generator
        .components()
        .iter()
        .map(ToString::to_string)
        .collect();
    if parts.is_empty() {
        parts.push(generator.to_string());
    }
    let word = generator.word().map(|word| word.label().to_string());
    [
        word.into(),
        row.group.as_str().into(),
        parts[0].as_str().into(),
        parts.get(1).cloned().into(),
        parts.get(2..).map(|rest| rest.join(",")).into(),
    ]
}

pub(crate) fn source_cells(source: &Source) -> [Cell; 3] {
    let seeding = if source.seeding.is_apart() {
        "apart"
    } else {
        "equal"
    };
    [
        source.generator.to_string().into(),
        source.seeding.seed().into(),
        seeding.into(),
    ]
}

impl Report<'_> {
    pub(crate) fn table(&self) -> Sheet {
        let columns = [
            &IDENTITY_COLUMNS[..],
            &VERDICT_COLUMNS,
            &SOURCE_COLUMNS,
            &["skip"],
            &CRUSH_COLUMNS,
            &LONG_COLUMNS,
            &["seconds_basis", "note"],
        ];
        let mut sheet = Sheet::new(columns.concat());
        for summary in &self.rows {
            let [crush, long, time] = PAPERS_SHAPES.map(|shape| summary.papers(shape));
            let (whole, time) = (
                crush.and_then(|line| line.tally()?.whole()),
                time.and_then(Line::time),
            );
            let verdict_cells = [
                crush.map(|line| line.battery.label()).into(),
                whole.map(Tally::failed).into(),
                whole.map(|tally| tally.count(Verdict::Suspect)).into(),
                long.map(Line::name_and_version).into(),
                long.and_then(|line| long_log2(line.reach()?)).into(),
                time.map(|(_, seconds)| Cell::rounded(seconds, 3)).into(),
                summary.status.name().into(),
            ];
            let basis = time.map(|(values, _)| match values {
                10_000_000_000 => "measured".into(),
                values => format!("scaled from {values} values"),
            });
            let notes = [other_verdicts(summary), summary.notes()].concat();
            let cells = [
                &identity(summary.row)[..],
                &verdict_cells,
                &source_cells(&summary.row.source),
                &[summary.skip.into()],
                &crush_cells(crush),
                &long_cells(long.and_then(Line::reach), summary.row),
                &[basis.into(), notes.join("; ").into()],
            ];
            sheet.push(cells.concat());
        }
        sheet
    }
}

/// Of the batteries for which, or for whose length, the layout has no columns.
fn other_verdicts(summary: &Summary<'_>) -> Vec<String> {
    let shown = PAPERS_SHAPES.map(|shape| summary.papers(shape).map(|line| line.index));
    let describe = |line: &Line<'_>| {
        let name = match line.tally().and_then(|tally| tally.bits) {
            Some(_) => line.label_with_length(),
            None if shown.contains(&Some(line.index)) => return None,
            None => line.battery.heading(),
        };
        let (version, verdict) = (line.version()?, line.verdict()?);
        Some(format!(
            "{name}, version {version}: {verdict}, {}",
            line.result()
        ))
    };
    summary.lines.iter().filter_map(describe).collect()
}

fn crush_cells(line: Option<&Line<'_>>) -> [Cell; 6] {
    let tally = line.and_then(Line::tally);
    let whole = tally.and_then(Tally::whole);
    let is_finished = line.is_some_and(|line| line.is_finished);
    let retested = tally.filter(|tally| is_finished && tally.chain.retests.is_some());
    let retests = |outcome| retested.map(|tally| tally.chain.count_retests(outcome));
    [
        tally
            .map(|tally| format!("{} ({})", tally.engine.name, tally.engine.version))
            .into(),
        whole.map(|tally| tally.statistics).into(),
        whole.map(|tally| tally.wide_suspects).into(),
        whole.map(|tally| tally.count(Verdict::Undefined)).into(),
        retests(RetestOutcome::Cleared).into(),
        retests(RetestOutcome::Failed).into(),
    ]
}

fn long_cells(reach: Option<&Reach<'_>>, row: &Row) -> [Cell; 6] {
    let rejection = reach.and_then(Reach::rejection);
    let any_failure = reach.and_then(Reach::first_called_failure);
    [
        reach
            .map(|reach| reach.width.qualify(&reach.folding))
            .into(),
        rejection.map(|(_, statistic)| statistic.label()).into(),
        reach.and_then(|reach| reach.sha256).into(),
        any_failure.map(|(log2, _)| log2).into(),
        any_failure.map(|(_, statistic)| statistic.label()).into(),
        row.replay_log2()
            .map(|log2| (log2 * 10.0).round() / 10.0)
            .into(),
    ]
}
