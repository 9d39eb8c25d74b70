//! The table for people: the paper's layout, with a column for each battery.

use super::line::{Line, Status};
use super::part::Report;
use super::published::{self, Published};
use super::repeats;
use super::sheet::{Cell, Sheet, markdown_text};
use super::summary::Summary;
use super::table::identity;
use crate::battery::{Battery, Score, Shape};

pub(super) const TIME_COLUMN: &str = "Time 10^10";

impl Report<'_> {
    /// Leaves out the columns that would say nothing.
    pub(crate) fn overview(&self, with_published: bool) -> Sheet {
        let rows = || self.rows.iter().map(|summary| summary.row);
        let any_shuffle = rows().any(|row| row.source.generator.word().is_some());
        let first = if any_shuffle { "0" } else { "Generator" };
        let batteries = self.batteries();
        let columns = ["Word", "Group", first, "1", "2", "Seed", "Skip"].map(String::from);
        let columns = columns
            .into_iter()
            .chain(
                batteries
                    .iter()
                    .flat_map(|&(index, battery)| self.headings(index, battery)),
            )
            .chain(["Status".into(), "Note".into()]);
        let mut sheet = Sheet::new(columns);

        let seeds_differ = rows().any(|row| row.source.seeding != self.plan.rows[0].source.seeding);
        let skips_differ = self.skip().is_none();
        let all_complete = self.rows.iter().all(|row| row.status == Status::Complete);
        for summary in &self.rows {
            let seeding = summary.row.source.seeding;
            let apart = if seeding.is_apart() { " apart" } else { "" };
            let seed = seeds_differ.then(|| format!("{}{apart}", seeding.seed()));
            let paper =
                published::row(&summary.row.source, summary.skip).filter(|_| with_published);
            let results = batteries.iter().flat_map(|&(index, _)| {
                let line = summary.line(index);
                line.map_or([const { Cell::Empty }; 3], |line| {
                    cells(summary, line, paper)
                })
            });
            let status = (!all_complete).then_some(summary.status.name());
            sheet.push(
                identity(summary.row)
                    .into_iter()
                    .chain([seed.into(), skips_differ.then_some(summary.skip).into()])
                    .chain(results)
                    .chain([status.into(), summary.caveats().join("; ").into()]),
            );
        }
        sheet.retain_columns(|_, cells| cells.filter(|cell| **cell != Cell::Empty).count() > 0)
    }

    /// Above its result, the paper's figure, and its first failure outside the paper's rule.
    fn headings(&self, index: usize, battery: &dyn Battery) -> [String; 3] {
        let folding = self
            .folding(index, battery)
            .map(|folding| format!(": {folding}"));
        let name = self.column_name(battery) + &folding.unwrap_or_default();
        let (own, paper) = match battery.shape() {
            Shape::Tests => (name, published::BIG_CRUSH_COLUMN),
            Shape::Length => (name, published::PRACTRAND_COLUMN),
            Shape::Time if name == battery.label() => (TIME_COLUMN.into(), published::TIME_COLUMN),
            Shape::Time => (format!("{TIME_COLUMN}, by {name}"), published::TIME_COLUMN),
        };
        [own, paper.into(), "any test".into()]
    }

    /// Such as `lowest bit`, unless it is the standard folding or the column's name has it.
    pub(super) fn folding(&self, index: usize, battery: &dyn Battery) -> Option<String> {
        let reach = self.lines_of(index).find_map(Line::reach)?;
        match reach.folding.as_str() {
            _ if self.column_name(battery) != battery.label() => None,
            "standard" => None,
            "low1" => Some("lowest bit".into()),
            folding => Some(format!("{folding} folding")),
        }
    }

    /// The legend, the findings and the warnings.
    pub(crate) fn remarks(&self, with_published: bool) -> Vec<String> {
        [
            self.legend(with_published),
            self.findings(),
            self.warnings(),
        ]
        .concat()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let warnings = repeats::warnings(&self.rows).into_iter();
        Vec::from_iter(warnings.map(|text| format!("warning: {text}")))
    }

    pub(super) fn markdown(&self, with_published: bool) -> String {
        let remarks: String = self
            .remarks(with_published)
            .iter()
            .map(|line| format!("- {}\n", markdown_text(line)))
            .collect();
        format!("{}\n{remarks}", self.overview(with_published).markdown())
    }
}

fn cells(summary: &Summary<'_>, line: &Line<'_>, paper: Option<&Published>) -> [Cell; 3] {
    let papers = summary.papers(line.score.shape());
    let paper = paper.filter(|_| papers.is_some_and(|papers| papers.index == line.index));
    let published = paper.and_then(|paper| match &line.score {
        Score::Tests(tally) => tally
            .engine
            .title
            .ends_with("Crush")
            .then(|| published::failed_and_suspect(paper.failed, paper.suspect)),
        Score::Length(_) => Some(paper.length()),
        Score::Time { .. } => Some(paper.seconds.clone()),
    });
    let any_failure = line.reach().and_then(|reach| reach.first_called_failure());
    [
        line.result().into(),
        published.into(),
        any_failure.map(|(log2, _)| log2).into(),
    ]
}
