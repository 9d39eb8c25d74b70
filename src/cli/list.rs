//! `wordcrush list`.

use std::path::Path;

use clap::Args;

use super::exit::{Exit, Failure};
use super::output::Format;
use crate::experiment::{Experiment, SHIPPED};
use crate::generator::{self, Filter};
use crate::report::Sheet;
use crate::word;

const BATTERIES: [(&str, &str); 5] = [
    ("smallcrush", "TestU01: 10 tests on 0.9 GB"),
    ("crush", "TestU01: 96 tests on 135 GB"),
    ("bigcrush", "TestU01: 106 tests on 1.4 TB"),
    (
        "practrand",
        "an installed PractRand, judged by BCFN, DC6 and Gap-16",
    ),
    (
        "longrun",
        "the built-in battery for long streams, which resumes and uses every core",
    ),
];

#[derive(Args)]
pub(super) struct Arguments {
    /// The form of the list
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let mut sheet = Sheet::new(["kind", "name", "description"]);
    let kinds = [
        ("generator", generator::catalog()),
        ("word", word::catalog()),
        ("filter", Filter::catalog()),
        ("battery", BATTERIES.to_vec()),
    ];
    for (kind, entries) in kinds {
        for (name, description) in entries {
            sheet.push([kind.into(), name.into(), description.into()]);
        }
    }
    for (name, text) in SHIPPED {
        let title = Experiment::from_bytes(Path::new(name), text.as_bytes())?.title;
        sheet.push(["experiment".into(), name.into(), title.into()]);
    }
    arguments.format.print(&sheet).map(|()| Exit::Done)
}
