//! A verdict with its words and its statistics, as one JSON object for a program that embeds us.

use serde::Serialize;
use serde_json::value::RawValue;

use super::sheet::{Sheet, one_line};
use super::statistics::{long_statistics, test_statistics};
use super::summary::Summary;
use crate::NAME_AND_VERSION;
use crate::battery::Score;
use crate::battery::longrun_full::check::Checked;

#[derive(Serialize)]
struct Answer<'a> {
    verdict: Option<&'static str>,
    source: String,
    text: String,
    engine: String,
    /// The battery's, for the statistics that do not give their own.
    version: Option<&'a str>,
    statistics: Box<RawValue>,
}

impl Answer<'_> {
    fn json(&self) -> String {
        serde_json::to_string(self).expect("an answer has plain values")
    }
}

fn rows(sheet: &Sheet) -> Box<RawValue> {
    // On one line. A line break within a text is escaped.
    RawValue::from_string(sheet.json().replace('\n', "")).expect("a sheet gives valid JSON")
}

impl Checked<'_> {
    pub(crate) fn answer(&self) -> String {
        let answer = Answer {
            verdict: self.verdict(),
            source: self.subject.source.to_string(),
            text: self.text().trim_end().into(),
            engine: self.engines(),
            version: None,
            statistics: rows(&self.sheet()),
        };
        answer.json()
    }
}

impl Summary<'_> {
    /// For a row of one battery.
    pub(crate) fn answer(&self) -> String {
        let (line, own) = (&self.lines[0], std::slice::from_ref(self));
        let (engine, sheet) = match &line.score {
            Score::Tests(tally) => (
                format!("{}, {}", line.battery.heading(), tally.engine.version),
                test_statistics(own),
            ),
            Score::Length(_) | Score::Time { .. } => {
                (line.name_and_version(), long_statistics(own))
            }
        };
        let (source, engine) = (&self.row.source, format!("{engine}, in {NAME_AND_VERSION}"));
        let lines = [
            self.verdict_line(),
            format!("  source      {source}"),
            format!("  engine      {engine}"),
        ];
        let answer = Answer {
            verdict: self.verdict(),
            source: source.to_string(),
            text: lines.map(|line| one_line(&line)).join("\n"),
            engine,
            version: line.version(),
            statistics: rows(&sheet),
        };
        answer.json()
    }
}
