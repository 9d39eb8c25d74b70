//! Writing to stdout and stderr.

use std::fmt::Display;
use std::io::{self, Write};

use clap::ValueEnum;

use super::exit::Failure;
use crate::report::Sheet;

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
