//! `wordcrush report`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::exit::{Exit, Failure};
use super::output::{print, say, warn};
use crate::report::{Report, Sheet, long_statistics, testu01_statistics};
use crate::store::{Store, Survey};

#[derive(Args)]
pub(super) struct Arguments {
    /// The folder that a run wrote to, or is writing to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// csv gives the run's table.csv, and html one page with plots
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Form,
    /// What to report
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    show: Subject,
    /// Put the paper's figures beside ours, as the page always does
    #[arg(long)]
    published: bool,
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
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Subject {
    /// A line for each generator
    #[default]
    Rows,
    /// A line for each TestU01 statistic
    Testu01,
    /// A line for each long-stream statistic and length
    Long,
    /// What TestU01 printed, for tests run on the stock engine
    StockReports,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let store = Store::open(&arguments.folder)?;
    let plan = store.plan()?;
    let mut survey = Survey::take(&store, &plan)?;
    survey.new_damage().iter().for_each(|error| {
        warn(format!(
            "{error}; it is left out, and a run will compute it again"
        ))
    });
    let report = Report::new(&survey);
    let text = match (arguments.show, arguments.format) {
        (Subject::Rows, Form::Table) => {
            print(report.overview(arguments.published).terminal())?;
            report.remarks(arguments.published).iter().for_each(say);
            return Ok(Exit::Done);
        }
        (Subject::Rows, Form::Markdown) => report.markdown(arguments.published),
        (Subject::Rows, Form::Latex) => report.latex(arguments.published),
        (Subject::Rows, Form::Html) => report.html(),
        (Subject::Rows, form) => render(&report.table(), form)?,
        (Subject::Testu01, form) => render(&testu01_statistics(&report.rows), form)?,
        (Subject::Long, form) => render(&long_statistics(&report.rows), form)?,
        (Subject::StockReports, _) => {
            let records = survey.rows.iter().flat_map(|row| &row.chain.results);
            let text: String = records
                .filter_map(|record| record.result.report.as_deref())
                .collect();
            if text.is_empty() {
                warn("no test here was run with --engine stock, so TestU01 wrote no report");
            }
            text
        }
    };
    print(text).map(|()| Exit::Done)
}

fn render(sheet: &Sheet, form: Form) -> Result<String, Failure> {
    match form {
        Form::Table => Ok(sheet.terminal()),
        Form::Csv => Ok(sheet.csv()),
        Form::Json => Ok(sheet.json()),
        Form::Markdown => Ok(sheet.markdown()),
        Form::Latex | Form::Html => Err(Failure::input(
            "statistics come as table, csv, json or markdown",
        )),
    }
}
