//! `wordcrush report`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::exit::{Exit, Failure};
use super::output::{NO_SUMMARY, print, print_summaries, say, warn};
use crate::report::{
    FolderReport, Report, Sheet, Summaries, Summary, long_statistics, one_line, test_statistics,
    testu01_statistics, without_idle_columns,
};
use crate::store::{Contents, Store, Survey};

#[derive(Args)]
pub(super) struct Arguments {
    /// The folder that a run wrote to, or is writing to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// csv gives the columns of table.csv, and html one page with plots
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Form,
    /// What to report
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    show: Subject,
    /// Put the paper's figures beside ours, as the page always does
    #[arg(long)]
    published: bool,
    /// In a list of statistics, include the single tests that were run beside an experiment
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Form {
    #[default]
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
    Html,
    /// The summary of each of TestU01's batteries, in TestU01's own layout
    Testu01,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Subject {
    /// A line for each generator
    #[default]
    Rows,
    /// A line for each generator and battery, as in results.csv
    Batteries,
    /// A line for each statistic of a list of tests
    Tests,
    /// The same, for TestU01 alone
    Testu01,
    /// A line for each long-stream statistic and length
    Long,
    /// What TestU01's own code or an outside program printed for each test
    StockReports,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let store = Store::open(&arguments.folder)?;
    let contents = Contents::of(&store)?;
    let surveys = surveys(&contents)?;
    let report = FolderReport::new(&surveys);
    let statistics = |of_rows: fn(&[Summary<'_>]) -> Sheet| {
        let mut report = FolderReport::new(&surveys);
        if !arguments.all && report.drop_tests_beside_experiment() {
            warn("single tests were run beside this experiment; --all lists their statistics too");
        }
        report.caveats().for_each(warn);
        let lines = report.parts.iter().flat_map(Report::lines);
        without_idle_columns(lines, report.statistics(of_rows))
    };
    let text = match (arguments.show, arguments.format) {
        (Subject::Rows, Form::Table) => {
            for part in &report.parts {
                print_part(report.heading(part), &part.overview(arguments.published))?;
                part.remarks(arguments.published).iter().for_each(say);
            }
            return Ok(Exit::Done);
        }
        (Subject::Rows, Form::Markdown) => report.markdown(arguments.published),
        (Subject::Rows, Form::Latex) => report.latex(arguments.published),
        (Subject::Rows, Form::Html) => report.html(),
        (Subject::Rows | Subject::Batteries | Subject::Testu01, Form::Testu01) => {
            if !surveys
                .iter()
                .any(|survey| Summaries::apply_to(survey.plan))
            {
                return Err(Failure::input(NO_SUMMARY));
            }
            let rows = report.parts.iter().flat_map(|part| &part.rows);
            return print_summaries(Summaries::of(rows)).map(|()| Exit::Done);
        }
        (Subject::Rows, form) => render(&report.stacked(Report::table), form)?,
        (Subject::Batteries, form) => render(&report.stacked(Report::results), form)?,
        (Subject::Tests, form) => render(&statistics(test_statistics), form)?,
        (Subject::Testu01, form) => render(&statistics(testu01_statistics), form)?,
        (Subject::Long, form) => render(&statistics(long_statistics), form)?,
        (Subject::StockReports, _) => {
            let lines = report.parts.iter().flat_map(Report::lines);
            let runs = lines
                .filter_map(|line| line.tally())
                .flat_map(|tally| &tally.chain.results);
            let text: String = runs
                .filter_map(|run| run.outcome.report.as_deref())
                .collect();
            if text.is_empty() {
                warn("no test here was run with --engine stock, so TestU01 wrote no report");
            }
            text
        }
    };
    print(text).map(|()| Exit::Done)
}

/// A survey of each plan, with a warning for each damaged file.
pub(super) fn surveys<'a>(contents: &'a Contents<'_>) -> Result<Vec<Survey<'a>>, Failure> {
    let mut surveys = contents.surveys()?;
    let of_records = surveys.iter_mut().flat_map(Survey::new_damage);
    let damage: BTreeSet<_> = contents
        .damage
        .iter()
        .map(ToString::to_string)
        .chain(of_records)
        .collect();
    for error in damage {
        warn(format!(
            "{error}; it is left out, and a run will compute it again"
        ));
    }
    Ok(surveys)
}

pub(super) fn print_part(heading: Option<String>, sheet: &Sheet) -> Result<(), Failure> {
    let heading = heading.map(|text| one_line(&text) + "\n");
    print(heading.unwrap_or_default() + &sheet.terminal())
}

fn render(sheet: &Sheet, form: Form) -> Result<String, Failure> {
    match form {
        Form::Table => Ok(sheet.terminal()),
        Form::Csv => Ok(sheet.csv()),
        Form::Json => Ok(sheet.json()),
        Form::Markdown => Ok(sheet.markdown()),
        Form::Latex | Form::Html | Form::Testu01 => Err(Failure::input(
            "statistics come as table, csv, json or markdown, and so does the list of batteries",
        )),
    }
}
