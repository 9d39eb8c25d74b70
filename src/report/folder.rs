//! The report on all that was run in a folder: a part for each plan.

use std::collections::HashMap;

use super::html;
use super::part::Report;
use super::sheet::{Sheet, markdown_text};
use super::summary::Summary;
use crate::store::Survey;

pub(crate) struct FolderReport<'a> {
    /// The main plan's comes first.
    pub(crate) parts: Vec<Report<'a>>,
}

impl<'a> FolderReport<'a> {
    pub(crate) fn new(surveys: &'a [Survey<'a>]) -> Self {
        let mut parts: Vec<_> = surveys.iter().map(Report::new).collect();
        let mut first_of_name = HashMap::new();
        for summary in parts.iter_mut().flat_map(|part| &mut part.rows) {
            let source = &summary.row.source;
            let first = first_of_name
                .entry(source.to_string())
                .or_insert(&source.fingerprint);
            summary.has_other_data = **first != source.fingerprint;
        }
        Self { parts }
    }

    /// What tells a part from the others, if there are any.
    pub(crate) fn heading(&self, part: &Report<'_>) -> Option<String> {
        (self.parts.len() > 1).then(|| part.heading())
    }

    /// The sheets of all the parts, one under another.
    pub(crate) fn stacked(&self, of_part: fn(&Report<'a>) -> Sheet) -> Sheet {
        Sheet::stack(self.parts.iter().map(of_part))
    }

    /// An experiment has the folder's table files to itself. Single tests share them.
    pub(crate) fn for_file(&self, of_part: fn(&Report<'a>) -> Sheet) -> Sheet {
        match &self.parts[..] {
            [main, ..] if !main.plan.is_single_test() => of_part(main),
            _ => self.stacked(of_part),
        }
    }

    /// Returns whether there were any.
    pub(crate) fn drop_tests_beside_experiment(&mut self) -> bool {
        let count = self.parts.len();
        if !self.parts[0].plan.is_single_test() {
            self.parts.retain(|part| !part.plan.is_single_test());
        }
        self.parts.len() < count
    }

    /// With several parts, a last column says which run each statistic is of.
    pub(crate) fn statistics(&self, of_rows: fn(&[Summary<'_>]) -> Sheet) -> Sheet {
        if let [only] = &self.parts[..] {
            return of_rows(&only.rows);
        }
        let sheets = self.parts.iter().flat_map(|part| {
            part.rows.iter().map(move |summary| {
                let run = [vec![part.heading()], summary.caveats()]
                    .concat()
                    .join("; ");
                of_rows(std::slice::from_ref(summary)).with_column("run", &run.into())
            })
        });
        Sheet::stack(sheets)
    }

    /// Every row's, for a form that has no place for them.
    pub(crate) fn caveats(&self) -> impl Iterator<Item = String> {
        self.parts
            .iter()
            .flat_map(|part| &part.rows)
            .flat_map(|summary| {
                let caveats = summary.caveats().into_iter();
                caveats.map(|caveat| format!("{}: {caveat}", summary.row))
            })
    }

    pub(crate) fn markdown(&self, with_published: bool) -> String {
        let section = |part| {
            let heading = self
                .heading(part)
                .map(|text| format!("## {}\n\n", markdown_text(&text)));
            heading.unwrap_or_default() + &part.markdown(with_published)
        };
        self.parts
            .iter()
            .map(section)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub(crate) fn latex(&self, with_published: bool) -> String {
        let table = |part| Report::latex(part, &self.title(part), with_published);
        self.parts.iter().map(table).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn html(&self) -> String {
        let parts = Vec::from_iter(self.parts.iter().map(|part| (self.title(part), part)));
        html::page(&self.parts[0].plan.title, &parts)
    }

    fn title(&self, part: &Report<'_>) -> String {
        self.heading(part)
            .unwrap_or_else(|| part.plan.title.clone())
    }
}
