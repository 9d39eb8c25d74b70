//! The report on one plan.

use super::line::Line;
use super::repeats;
use super::summary::Summary;
use crate::battery::{Battery, Shape};
use crate::experiment::Plan;
use crate::store::Survey;

pub(crate) struct Report<'a> {
    pub(super) plan: &'a Plan,
    pub(crate) rows: Vec<Summary<'a>>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(survey: &'a Survey<'a>) -> Self {
        let rows = (0..survey.plan.rows.len()).map(|row| Summary::new(survey, row));
        let mut rows: Vec<_> = rows.collect();
        repeats::mark(&mut rows);
        Self {
            plan: survey.plan,
            rows,
        }
    }

    /// The warm-up, if all rows have the same.
    pub(super) fn skip(&self) -> Option<u64> {
        self.plan.common_skip(&self.plan.rows)
    }

    /// Each with its index in the plan, and with times last.
    pub(super) fn batteries(&self) -> Vec<(usize, &'a dyn Battery)> {
        let batteries = self
            .plan
            .protocol
            .batteries
            .iter()
            .map(|battery| &**battery);
        let mut batteries: Vec<_> = batteries.enumerate().collect();
        batteries.sort_by_key(|(_, battery)| battery.shape() == Shape::Time);
        batteries
    }

    /// The long table.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &Line<'a>> {
        self.rows.iter().flat_map(|summary| &summary.lines)
    }

    pub(super) fn lines_of(&self, battery: usize) -> impl Iterator<Item = &Line<'a>> {
        self.rows.iter().filter_map(move |row| row.line(battery))
    }

    /// The lines of a battery that are trials of their own.
    pub(super) fn independent(&self, battery: usize) -> impl Iterator<Item = &Line<'a>> {
        self.lines_of(battery).filter(|line| line.repeats.is_none())
    }

    /// The battery's label, or more where another has the same.
    pub(super) fn column_name(&self, battery: &dyn Battery) -> String {
        let all = self.plan.protocol.batteries.iter();
        match all.filter(|other| other.label() == battery.label()).count() {
            1 => battery.label(),
            _ => battery.heading(),
        }
    }

    /// The title, and the settings in which two plans of one title may differ.
    pub(super) fn heading(&self) -> String {
        let skip = self.skip().filter(|&skip| skip > 0);
        let skip = skip.map(|skip| format!("after skipping {skip} values"));
        let batteries = self.batteries().into_iter();
        let settings = batteries.map(|(_, battery)| battery.heading()).chain(skip);
        let settings = Vec::from_iter(settings).join(", ");
        match self.plan.title.as_str() {
            "" => settings,
            title => format!("{title}: {settings}"),
        }
    }
}
