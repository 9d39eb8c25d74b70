//! Writing to stdout and stderr.

use std::fmt::Display;
use std::io::{self, Write};

use clap::ValueEnum;

use super::exit::{Exit, Failure};
use crate::experiment::Plan;
use crate::report::{Sheet, Summaries};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

impl Format {
    pub(super) fn print(self, sheet: &Sheet) -> Result<(), Failure> {
        print(match self {
            Self::Table => sheet.terminal(),
            Self::Csv => sheet.csv(),
            Self::Json => sheet.json(),
        })
    }
}

/// As [`Format`], for a command that runs batteries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum RunFormat {
    #[default]
    Table,
    Csv,
    Json,
    /// The summary of each of TestU01's batteries, in TestU01's own layout
    Testu01,
}

impl RunFormat {
    /// `None` for the one that shows no sheet.
    pub(super) fn of_sheets(self) -> Option<Format> {
        match self {
            Self::Table => Some(Format::Table),
            Self::Csv => Some(Format::Csv),
            Self::Json => Some(Format::Json),
            Self::Testu01 => None,
        }
    }

    /// Refuses, before any work is done, a plan of which it could show nothing.
    pub(super) fn check(self, plan: &Plan) -> Result<(), Failure> {
        if self == Self::Testu01 && !Summaries::apply_to(plan) {
            return Err(Failure::input(NO_SUMMARY));
        }
        Ok(())
    }
}

pub(super) const NO_SUMMARY: &str =
    "--format testu01 is for TestU01's batteries, and there is none here";

pub(super) const STDIN_IS_TERMINAL: &str =
    "standard input is a terminal; pipe the generator's raw values into wordcrush";

pub(super) fn print_summaries(Summaries { text, left_out }: Summaries) -> Result<(), Failure> {
    left_out.iter().for_each(warn);
    print(text)
}

/// On a line of its own, whatever a plugin has printed. The verdict is in it, and not in the status.
pub(super) fn print_answer(answer: &str) -> Result<Exit, Failure> {
    print(format!("\n{answer}\n")).map(|()| Exit::Done)
}

pub(super) fn print(data: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(data.as_ref())
        .and_then(|()| stdout.flush())
        .or_else(unless_reader_left)
}

/// A reader that closes the pipe has had all that it wants.
pub(super) fn unless_reader_left(error: io::Error) -> Result<(), Failure> {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(Failure::work(format!(
            "cannot write to standard output: {error}"
        ))),
    }
}

/// A line on stderr. A run must outlive a closed terminal, so a failed write is let go.
pub(super) fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) fn warn(line: impl Display) {
    say(format!("warning: {line}"));
}
