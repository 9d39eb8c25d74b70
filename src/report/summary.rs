//! All the lines of one row.

use std::collections::HashSet;

use super::line::{Line, Status};
use crate::battery::Shape;
use crate::battery::testu01::crush::ORIGIN;
use crate::experiment::Row;
use crate::store::Survey;

pub(crate) struct Summary<'a> {
    pub(crate) row: &'a Row,
    /// The values dropped before any test.
    pub(super) skip: u64,
    /// In the plan's order, but with times last.
    pub(crate) lines: Vec<Line<'a>>,
    pub(crate) status: Status,
    /// An earlier row of the folder has the same name, but another file, program or pipe behind it.
    pub(super) has_other_data: bool,
}

impl<'a> Summary<'a> {
    pub(super) fn new(survey: &'a Survey<'a>, row: usize) -> Self {
        let lines = survey.tracks_of(row).map(|track| Line::new(survey, track));
        let mut lines: Vec<_> = lines.collect();
        lines.sort_by_key(|line| !line.gives_verdict());
        let worst = lines.iter().map(|line| line.status).max();
        let row = &survey.plan.rows[row];
        Self {
            row,
            skip: row.subject(&survey.plan.protocol).skip,
            status: worst.unwrap_or(Status::Complete),
            lines,
            has_other_data: false,
        }
    }

    pub(super) fn line(&self, battery: usize) -> Option<&Line<'a>> {
        self.lines.iter().find(|line| line.index == battery)
    }

    /// Whether it has a result or an error, or lacks a program that it needs.
    pub(crate) fn has_begun(&self) -> bool {
        let has_news =
            |line: &Line<'_>| !line.score.records().is_empty() || line.battery.absence().is_some();
        self.status == Status::Error || self.lines.iter().any(has_news)
    }

    /// The line that fills one of the paper's three columns.
    pub(super) fn papers(&self, shape: Shape) -> Option<&Line<'a>> {
        self.lines.iter().find(|line| {
            line.score.shape() == shape
                && line
                    .tally()
                    .is_none_or(|tally| tally.engine.origin == ORIGIN)
        })
    }

    /// What a reader must know of the row beside its figures.
    pub(super) fn caveats(&self) -> Vec<String> {
        self.caveats_of(&self.lines)
    }

    pub(super) fn caveats_of(&self, lines: &[Line<'_>]) -> Vec<String> {
        let other_data = self
            .has_other_data
            .then(|| "other data than in the first row of this name".into());
        let repeat = lines.iter().filter_map(|line| line.repeats).min();
        let repeat = repeat.map(|seed| format!("results identical to seed {seed}'s"));
        let mut said = HashSet::new();
        let own = lines.iter().flat_map(|line| &line.caveats);
        let own = own.filter(|&caveat| said.insert(caveat)).cloned();
        own.chain(other_data).chain(repeat).collect()
    }

    /// The shortfalls, then the caveats.
    pub(crate) fn notes(&self) -> Vec<String> {
        [self.shortfalls(), self.caveats()].concat()
    }

    /// What keeps the row from being complete.
    pub(crate) fn shortfalls(&self) -> Vec<String> {
        shortfalls(&self.lines)
    }
}

pub(super) fn shortfalls(lines: &[Line<'_>]) -> Vec<String> {
    let failures = lines.iter().filter_map(Line::failure);
    let mut notes: Vec<_> = failures.chain(lines.iter().flat_map(Line::gaps)).collect();
    notes.dedup();
    notes
}
