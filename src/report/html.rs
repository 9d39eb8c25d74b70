//! The whole report as one page that needs no other file.

use std::collections::BTreeSet;

use super::line::Line;
use super::part::Report;
use super::sheet::{Cell, Sheet};
use super::summary::Summary;
use super::verdict::failed_retests;
use super::{plot, published};
use crate::battery::{Reach, Score, Statistic, Tally};

const STYLE: &str = include_str!("page.css");

pub(super) fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n",
        title_text(title)
    )
}

fn title_text(title: &str) -> String {
    escape(if title.is_empty() {
        "wordcrush report"
    } else {
        title
    })
}

impl Report<'_> {
    pub(super) fn article(&self, title: &str) -> String {
        let parts = [
            format!("<h1>{}</h1>", title_text(title)),
            table(&self.overview(true)),
            list(self.remarks(true)),
            self.histograms(),
            format!("<h2>How it was made</h2>\n{}", list(self.provenance())),
            format!(
                "<h2>Rows</h2>\n{}",
                self.rows.iter().map(Summary::section).collect::<String>()
            ),
        ];
        parts.join("\n")
    }

    fn histograms(&self) -> String {
        let figure = |(index, battery)| {
            let lines: Vec<_> = self.independent(index).collect();
            let name = match &lines.first()?.score {
                Score::Tests(_) | Score::Time { .. } => self.column_name(battery),
                Score::Length(_) => format!("{} at its last length", self.column_name(battery)),
            };
            let p_values: Vec<_> = lines.into_iter().flat_map(sample).collect();
            (!p_values.is_empty()).then(|| {
                format!(
                    "<div><h3>{}: {} statistics</h3>{}</div>",
                    escape(&name),
                    p_values.len(),
                    plot::histogram(&p_values)
                )
            })
        };
        let figures: String = self.batteries().into_iter().filter_map(figure).collect();
        if figures.is_empty() {
            return figures;
        }
        format!(
            "<h2>All p-values</h2>\n<p>The red line is the level of a uniform distribution.</p>\n<div class=\"beside\">{figures}</div>"
        )
    }

    fn provenance(&self) -> Vec<String> {
        let records = self.lines().flat_map(|line| line.score.records());
        let makers = BTreeSet::from_iter(records.map(|record| &record.made_by));
        let makers = makers.into_iter().map(|maker| {
            format!(
                "{} on {}, back end {}.",
                maker.program, maker.processor, maker.backend
            )
        });
        let programs = self.lines().filter_map(Line::reach).filter_map(|reach| {
            let (title, sha256) = (reach.title, reach.sha256?);
            Some(format!("{title}'s binary has the SHA-256 {sha256}."))
        });
        let skip = self.skip();
        let skip = skip.map(|skip| format!("The first {skip} values of each stream were skipped."));
        let programs = BTreeSet::from_iter(programs);
        skip.into_iter().chain(makers).chain(programs).collect()
    }
}

/// Its p-values. Successive lengths share their data, so only the last one is a sample.
fn sample(line: &Line<'_>) -> Vec<f64> {
    let statistics: Vec<&Statistic> = match &line.score {
        Score::Tests(tally) => {
            let runs = tally.chain.results.iter();
            runs.flat_map(|run| &run.outcome.statistics).collect()
        }
        Score::Length(reach) => {
            let last = reach.milestones().last();
            last.iter().flat_map(|at| &at.statistics).collect()
        }
        Score::Time { .. } => Vec::new(),
    };
    let counted = statistics.into_iter().filter(|statistic| !statistic.newer);
    counted.filter_map(Statistic::p).collect()
}

impl Summary<'_> {
    fn section(&self) -> String {
        let plots = self.lines.iter().filter_map(|line| {
            let reach = line
                .reach()
                .filter(|reach| !reach.milestones().is_empty())?;
            Some((
                line,
                plot::long_stream(reach.milestones(), reach.limits.threshold),
            ))
        });
        let tables = self.lines.iter().filter_map(|line| {
            let tally = line.tally().filter(|tally| !tally.flagged.is_empty())?;
            Some((line, table(&flagged(tally))))
        });
        let figure = |(line, figure): (&Line<'_>, String)| {
            format!(
                "<div><h4>{}</h4>{figure}</div>",
                escape(&line.battery.heading())
            )
        };
        let commands = self
            .lines
            .iter()
            .map(|line| line.battery.command(line.subject));
        format!(
            "<section>\n<h3>{}</h3>\n{}\n<div class=\"beside\">{}</div>\n<pre>{}</pre>\n</section>\n",
            escape(&self.row.source.to_string()),
            list(self.remarks()),
            plots.chain(tables).map(figure).collect::<String>(),
            escape(&Vec::from_iter(commands).join("\n"))
        )
    }

    fn remarks(&self) -> Vec<String> {
        let of_lines = self.lines.iter().flat_map(|line| {
            let remarks = match &line.score {
                Score::Tests(tally) => all_passed(tally)
                    .into_iter()
                    .chain(failed_retests(tally))
                    .collect(),
                Score::Length(reach) => first_failures(reach),
                Score::Time { .. } => Vec::new(),
            };
            remarks.into_iter().map(|text| line.attribute(text))
        });
        let replay = self
            .row
            .replay_log2()
            .map(|log2| format!("One instance repeats another's values from 2^{log2:.1} bytes."));
        self.notes()
            .into_iter()
            .chain(of_lines)
            .chain(replay)
            .collect()
    }
}

fn all_passed(tally: &Tally<'_>) -> Option<String> {
    tally.whole()?.flagged.is_empty().then(|| {
        format!(
            "None of {} {} statistics failed or is suspect.",
            tally.statistics, tally.engine.origin
        )
    })
}

fn first_failures(reach: &Reach<'_>) -> Vec<String> {
    let by_rule = reach.rejection().map(|(log2, statistic)| {
        let q = Cell::from(statistic.q().map(|q| Cell::rounded(q, 2)));
        format!(
            "Rejected at 2^{log2} bytes by {}, with q = {q}{}.",
            statistic.label(),
            statistic.explanation()
        )
    });
    let in_any_test = reach.first_called_failure().map(|(log2, statistic)| {
        format!(
            "{}'s first FAIL in any test: {} at 2^{log2} bytes.",
            reach.title,
            statistic.label()
        )
    });
    by_rule.into_iter().chain(in_any_test).collect()
}

fn flagged(tally: &Tally<'_>) -> Sheet {
    let mut sheet = Sheet::new(["Test", "Statistic", "p", "Verdict"]);
    for entry in &tally.flagged {
        let p_and_q = entry.statistic.p().zip(entry.statistic.q());
        let p = p_and_q.map(|(p, q)| match Cell::rounded(q, 2) {
            tail if p > 0.5 && q > 0.0 => format!("1 - {tail}").into(),
            _ => Cell::rounded(p, 2),
        });
        sheet.push([
            entry.test.into(),
            entry.statistic.name.as_str().into(),
            p.into(),
            entry.verdict.to_string().into(),
        ]);
    }
    sheet
}

fn table(sheet: &Sheet) -> String {
    let row = |(index, cells): (usize, Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |(text, column): (&String, &String)| {
            let class = if published::is_column(column) {
                " class=\"published\""
            } else {
                ""
            };
            format!("<{tag}{class}>{text}</{tag}>")
        };
        format!(
            "<tr>{}</tr>\n",
            cells
                .iter()
                .zip(&sheet.columns)
                .map(cell)
                .collect::<String>()
        )
    };
    let rows: String = sheet
        .lines(escape)
        .into_iter()
        .enumerate()
        .map(row)
        .collect();
    format!("<div class=\"scroll\"><table>\n{rows}</table></div>")
}

fn list(lines: Vec<String>) -> String {
    format!(
        "<ul>{}</ul>",
        lines
            .iter()
            .map(|line| format!("<li>{}</li>", escape(line)))
            .collect::<String>()
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
