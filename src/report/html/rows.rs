//! A section for each row: its failures, its plots and the commands that give it again.

use super::markup::{escape, list, p_text, q_text, table};
use super::plot;
use crate::battery::{Reach, RetestOutcome, Score, Tally};
use crate::report::line::Line;
use crate::report::summary::Summary;
use crate::report::verdict::failed_retests;

impl Summary<'_> {
    pub(super) fn section(&self, id: &str, heading: &str) -> String {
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
            Some((line, flagged(tally)))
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
            "<section id=\"{id}\">\n<h3>{}</h3>\n{}\n<div class=\"beside\">{}</div>\n<pre>{}</pre>\n</section>\n",
            escape(heading),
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

pub(super) fn first_failures(reach: &Reach<'_>) -> Vec<String> {
    let by_rule = reach.rejection().map(|(log2, statistic)| {
        let q = statistic.q().map(q_text).unwrap_or_default();
        format!(
            "Rejected at 2^{log2} bytes by {}, with {q}{}.",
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

fn flagged(tally: &Tally<'_>) -> String {
    let head = ["Test", "Statistic", "p", "Verdict"].map(|name| format!("<th>{name}</th>"));
    let rows = tally.flagged.iter().map(|entry| {
        let retest = match tally.chain.retest_of(entry.test) {
            Some(RetestOutcome::Cleared) => ", cleared on retest",
            Some(RetestOutcome::Failed) => ", <span class=\"error\">failed on retest</span>",
            None => "",
        };
        format!(
            "<td>{}</td><td>{}</td><td>{}</td><td class=\"{verdict}\">{verdict}{retest}</td>",
            entry.test,
            escape(&entry.statistic.name),
            p_text(entry.statistic),
            verdict = entry.verdict
        )
    });
    let is_at_an_end = tally
        .flagged
        .iter()
        .any(|entry| entry.statistic.q() == Some(0.0));
    let ends = match is_at_an_end {
        true => "<p class=\"aside\">≈ marks a p-value too near 0 or 1 for the battery to tell.</p>",
        false => "",
    };
    table([head.concat()].into_iter().chain(rows)) + ends
}
