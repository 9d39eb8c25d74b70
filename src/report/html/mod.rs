//! The whole report as one page that needs no other file.

mod markup;
mod matrix;
mod opening;
mod overview;
mod picture;
mod plot;
mod rows;

use std::collections::BTreeSet;

use super::line::Line;
use super::part::Report;
use crate::battery::{Battery, Statistic};
use crate::text::counted;
use markup::{escape, list, marked_up_list};

const STYLE: &str = include_str!("page.css");

/// With an article for each report, under its title.
pub(super) fn page<'a, 'plan>(title: &str, parts: &[(String, &'a Report<'plan>)]) -> String {
    let article = |(number, (title, report)): (usize, &(String, &'a Report<'plan>))| {
        (title_text(title), Article { report, number })
    };
    let articles = Vec::from_iter((1..).zip(parts).map(article));
    // One run's pass must not hide another's rejection further down.
    let contents = articles.iter().map(|(title, article)| {
        let headline = escape(&article.headline());
        format!(
            "<a href=\"#run-{}\">{title}</a>: <b>{headline}</b>",
            article.number
        )
    });
    let contents = (articles.len() > 1).then(|| {
        format!(
            "<div class=\"found\"><p class=\"headline\">This folder has {} runs.</p>{}</div>\n",
            articles.len(),
            marked_up_list(contents)
        )
    });
    let body = String::from_iter(
        articles
            .iter()
            .map(|(title, article)| article.html(title) + "\n"),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}{body}</body>\n</html>\n",
        title_text(title),
        contents.unwrap_or_default()
    )
}

fn title_text(title: &str) -> String {
    escape(if title.is_empty() {
        "wordcrush report"
    } else {
        title
    })
}

/// The part of the page that reports on one plan.
struct Article<'a, 'plan> {
    report: &'a Report<'plan>,
    /// Among the page's articles, from 1.
    number: usize,
}

impl Article<'_, '_> {
    /// `title` is HTML.
    fn html(&self, title: &str) -> String {
        let sections = self.report.rows.iter().enumerate().map(|(row, summary)| {
            summary.section(
                &self.id(row),
                &format!("Row {}: {}", row + 1, self.name(row)),
            )
        });
        let parts = [
            format!("<h1 id=\"run-{}\">{title}</h1>", self.number),
            self.opening(),
            self.matrix(),
            self.overview(),
            self.histograms(),
            format!("<h2>How it was made</h2>\n{}", list(self.provenance())),
            format!("<h2>Rows</h2>\n{}", String::from_iter(sections)),
        ];
        parts.join("\n")
    }

    /// That of the row's section.
    fn id(&self, row: usize) -> String {
        match self.number {
            1 => format!("row-{}", row + 1),
            number => format!("run-{number}-row-{}", row + 1),
        }
    }

    fn name(&self, row: usize) -> String {
        self.report.rows[row].row.to_string()
    }

    /// Such as `longrun on the lowest bit`.
    fn battery_name(&self, index: usize, battery: &dyn Battery) -> String {
        let folding = self
            .report
            .folding(index, battery)
            .map(|folding| format!(" on the {folding}"));
        self.report.column_name(battery) + &folding.unwrap_or_default()
    }

    fn link(&self, row: usize, text: &str) -> String {
        format!("<a href=\"#{}\">{}</a>", self.id(row), escape(text))
    }

    /// Of the lists of tests alone. A long stream stops at a rejection, so its last p-values are not uniform.
    fn histograms(&self) -> String {
        let figure = |(index, battery)| {
            let tallies = self.report.independent(index).filter_map(Line::tally);
            let runs = tallies.flat_map(|tally| &tally.chain.results);
            let statistics = runs.flat_map(|run| &run.outcome.statistics);
            let p_values = Vec::from_iter(statistics.filter_map(Statistic::p));
            (!p_values.is_empty()).then(|| {
                format!(
                    "<div><h3>{}: {}</h3>{}</div>",
                    escape(&self.report.column_name(battery)),
                    counted(p_values.len(), "statistic"),
                    plot::histogram(&p_values)
                )
            })
        };
        let figures = String::from_iter(self.report.batteries().into_iter().filter_map(figure));
        if figures.is_empty() {
            return figures;
        }
        format!(
            "<h2>All p-values</h2>\n<p>The red line is the level of a uniform distribution.</p>\n<div class=\"beside\">{figures}</div>"
        )
    }

    fn provenance(&self) -> Vec<String> {
        let records = self.report.lines().flat_map(|line| line.score.records());
        let makers = BTreeSet::from_iter(records.map(|record| &record.made_by));
        let makers = makers.into_iter().map(|maker| {
            format!(
                "{} on {}, back end {}.",
                maker.program, maker.processor, maker.backend
            )
        });
        let programs = self
            .report
            .lines()
            .filter_map(Line::reach)
            .filter_map(|reach| {
                let (title, sha256) = (reach.title, reach.sha256?);
                Some(format!("{title}'s binary has the SHA-256 {sha256}."))
            });
        let skip = self.report.skip().filter(|&skip| skip > 0);
        let skip = skip.map(|skip| format!("The first {skip} values of each stream were skipped."));
        let programs = BTreeSet::from_iter(programs);
        skip.into_iter().chain(makers).chain(programs).collect()
    }
}
