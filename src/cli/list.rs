//! `wordcrush list`.

use std::path::Path;

use clap::Args;

use super::exit::{Exit, Failure};
use super::output::Format;
use crate::battery::registry;
use crate::experiment::{Experiment, SHIPPED};
use crate::generator::{self, Filter};
use crate::report::Sheet;
use crate::word;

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
        (
            "battery",
            registry::kinds()
                .map(|kind| (kind.name, kind.summary))
                .collect(),
        ),
    ];
    for (kind, entries) in kinds {
        for (name, description) in entries {
            sheet.push([kind.into(), name.into(), description.into()]);
        }
    }
    for &(name, text) in SHIPPED {
        let title = Experiment::from_bytes(Path::new(name), text.as_bytes())?.title;
        sheet.push(["experiment".into(), name.into(), title.into()]);
    }
    arguments.format.print(&sheet).map(|()| Exit::Done)
}
